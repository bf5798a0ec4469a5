"""The joint posture task."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Matrix, Vector
from surefoot.control.restraint import JOINT
from surefoot.control.tasks.targeted import KernelCall, TargetedTask
from surefoot.control.term_rows import ERROR, FEEDFORWARD, LEASH, VELOCITY_ERROR
from surefoot.errors import StateError
from surefoot.kernels import kernel
from surefoot.model.by_joint import by_joint
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms


class PostureTask(TargetedTask):
    """Moves every joint, in the order of `robot.joint_names`. It starts with the target of `robot.home`.

    Args:
        gains: `weight`, `kp` and `kd`, as for `Task`, over the joints. Here and in `set_target`, a mapping by
            joint name changes those joints alone; its key `others` stands for all the rest.
    """

    computed_terms = ("error", "velocity_error", "feedforward")
    balance_role, selects_joints = 1, True

    def __init__(self, robot: Robot, *, name: str = "posture", **gains: Any) -> None:
        count = len(robot.joint_names)
        named = {key: gains.pop(key) for key in ("weight", "kp", "kd") if isinstance(gains.get(key), Mapping)}
        super().__init__(robot, name, count, **gains)
        for key, value in named.items():
            setattr(self, key, value)
        self._gains[LEASH:] = np.array(JOINT)[:, None]
        self._jacobian[:, 6:] = np.eye(count)
        self._target = np.zeros((3, count))
        self.set_target(robot.home[7:])

    def set_target(
        self, position: ArrayLike, velocity: ArrayLike | None = None, acceleration: ArrayLike | None = None
    ) -> None:
        """One value for each joint: rad, rad/s and rad/s² (m for sliding joints). What is left out is zero."""
        if self._store_quickly(position, velocity, acceleration):
            return
        what = f"Task '{self.name}'"
        self._store_target(
            position=by_joint(self.robot, position, self._target[0], what, StateError),
            velocity=by_joint(self.robot, velocity, 0.0, what, StateError),
            acceleration=by_joint(self.robot, acceleration, 0.0, what, StateError),
        )

    def _by_row(self, gain: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        return by_joint(self.robot, value, getattr(self, gain), f"Task '{self.name}': {gain}")

    def hold(self, dynamics: Dynamics) -> None:
        self.set_target(dynamics.q[7:])

    def _terms_call(self, terms: Terms) -> KernelCall:
        return _posture_terms, (terms.q, terms.v, self._target, self._terms)


@kernel
def _posture_terms(q: Vector, v: Vector, target: Matrix, terms: Matrix) -> None:
    for joint in range(target.shape[1]):
        terms[ERROR, joint] = target[0, joint] - q[7 + joint]
        terms[VELOCITY_ERROR, joint] = target[1, joint] - v[6 + joint]
        terms[FEEDFORWARD, joint] = target[2, joint]
