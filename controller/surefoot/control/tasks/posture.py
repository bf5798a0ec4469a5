"""The joint posture task."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Matrix, Vector
from surefoot.control.tasks.targeted import TargetedTask
from surefoot.control.tasks.task import ERROR, FEEDFORWARD, VELOCITY_ERROR
from surefoot.kernels import kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot


class PostureTask(TargetedTask):
    """Moves every joint, in the order of `robot.joint_names`. It starts with the target of `robot.home`.

    Args:
        gains: `weight`, `kp` and `kd`, as for `Task`, over the joints.
    """

    computed_terms = ("error", "velocity_error", "feedforward")

    def __init__(self, robot: Robot, *, name: str = "posture", **gains: Any) -> None:
        count = len(robot.joint_names)
        super().__init__(robot, name, count, **gains)
        self._jacobian[:, 6:] = np.eye(count)
        self._target = np.zeros((3, count))
        self.set_target(robot.home[7:])

    def set_target(
        self, position: ArrayLike, velocity: ArrayLike | None = None, acceleration: ArrayLike | None = None
    ) -> None:
        """One value for each joint: rad, rad/s and rad/s² (m for sliding joints). What is left out is zero."""
        self._store_target(position=position, velocity=velocity, acceleration=acceleration)

    def hold(self, dynamics: Dynamics) -> None:
        self.set_target(dynamics.q[7:])

    def update(self, dynamics: Dynamics) -> None:
        terms = dynamics.terms
        _posture_terms(terms.q, terms.v, self._target, self._terms)


@kernel
def _posture_terms(q: Vector, v: Vector, target: Matrix, terms: Matrix) -> None:
    for joint in range(target.shape[1]):
        terms[ERROR, joint] = target[0, joint] - q[7 + joint]
        terms[VELOCITY_ERROR, joint] = target[1, joint] - v[6 + joint]
        terms[FEEDFORWARD, joint] = target[2, joint]
