"""Position and velocity targets, for robots that take no torque commands."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked
from surefoot.controller import Controller, Output


class JointTargets(NamedTuple):
    """In the order of `robot.joint_names`: rad and rad/s."""

    positions: Array
    velocities: Array


class Integrator:
    """Integrates the controller's accelerations into a motion that stiff joint servos can follow.

    Step the controller on `q` and `v` from here, not on the measured state: servos lag their targets, and the
    controller would take that lag for an error. The motion respects every row of the QP, but it is open-loop.

    Args:
        controller: gives the robot and the period.
        q: the starting configuration, at rest. Default: `robot.home`.

    Attributes:
        q, v: the integrated state.
    """

    def __init__(self, controller: Controller, q: ArrayLike | None = None) -> None:
        self._model, self._period = controller.robot.model, controller.period
        self.q = checked(controller.robot.home if q is None else q, (self._model.nq,), "q").copy()
        self.v = np.zeros(self._model.nv)

    def advance(self, output: Output) -> JointTargets:
        """Move on by one period. A failed tick stops the motion where it is."""
        model = self._model
        self.v = 0 * self.v if output.status == "failed" else self.v + self._period * output.accelerations
        self.q = pin.integrate(model, self.q, self._period * self.v)
        positions = self.q[7:].clip(model.lowerPositionLimit[7:], model.upperPositionLimit[7:])
        return JointTargets(positions, self.v[6:].clip(-model.velocityLimit[6:], model.velocityLimit[6:]))
