"""Position and velocity targets, for robots that take no torque commands."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked
from surefoot.attributes import CopiesArrays, sealed
from surefoot.control.controller import Controller
from surefoot.control.output import Output


class JointTargets(NamedTuple):
    """In the order of `robot.joint_names`: rad and rad/s."""

    positions: Array
    velocities: Array


@sealed
class Integrator(CopiesArrays):
    """Integrates the controller's accelerations into a motion that stiff joint servos can follow.

    Step the controller on `q` and `v` from here, not on the measured state: servos lag their targets, and the
    controller would take that lag for an error. The motion respects every row of the QP, but it is open-loop.

    Args:
        controller: gives the robot and the period.
        q: the starting configuration, at rest. Default: `robot.home`.
    """

    def __init__(self, controller: Controller, q: ArrayLike | None = None) -> None:
        self.__model, self.__period = controller.robot.model, controller.period
        self.q = controller.robot.home if q is None else q
        self.v = np.zeros(self.__model.nv)

    @property
    def q(self) -> Array:
        """The integrated configuration. It may be assigned."""
        return self.__q

    @q.setter
    def q(self, q: ArrayLike) -> None:
        self.__q = checked(q, (self.__model.nq,), "q")

    @property
    def v(self) -> Array:
        """The integrated velocity, likewise."""
        return self.__v

    @v.setter
    def v(self, v: ArrayLike) -> None:
        self.__v = checked(v, (self.__model.nv,), "v")

    def advance(self, output: Output) -> JointTargets:
        """Move on by one period. A failed tick stops the motion where it is."""
        model = self.__model
        self.__v = 0 * self.v if output.status == "failed" else self.v + self.__period * output.accelerations
        self.__q = pin.integrate(model, self.q, self.__period * self.v)
        positions = self.q[7:].clip(model.lowerPositionLimit[7:], model.upperPositionLimit[7:])
        return JointTargets(positions, self.v[6:].clip(-model.velocityLimit[6:], model.velocityLimit[6:]))
