"""The joint posture task."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Vector
from surefoot.attributes import sealed
from surefoot.control.part import computes, label
from surefoot.control.tasks.arrays import TaskTerms
from surefoot.control.tasks.packing import point_target
from surefoot.control.tasks.saturation import JOINT_BOUNDS
from surefoot.control.tasks.state import TaskState
from surefoot.control.tasks.targeted import TargetedTask, run_update, store_derivatives, store_vectors
from surefoot.control.tasks.task import task_state
from surefoot.control.tick import Call
from surefoot.errors import StateError
from surefoot.kernels import kernel
from surefoot.model.by_joint import by_joint
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms


@sealed
class PostureTask(TargetedTask):
    """Moves every joint, in the order of `robot.joint_names`. It starts with the target of `robot.home`.

    Args:
        gains: `weight`, `kp` and `kd`, as for `Task`, over the joints. Here and in `set_target`, a mapping by
            joint name changes those joints alone; its key `others` stands for all the rest.
    """

    def __init__(self, robot: Robot, *, name: str = "posture", **gains: Any) -> None:
        count = len(robot.joint_names)
        named = {key: gains.pop(key) for key in ("weight", "kp", "kd") if isinstance(gains.get(key), Mapping)}
        super().__init__(robot, name, count, **gains)
        state = task_state(self)
        state.bind_update = _bind_update
        state.target, state.by_joint = np.zeros(3 * count), True
        state.terms.jacobian[:, 6:] = np.eye(count)
        state.saturate_in_blocks(1, [JOINT_BOUNDS] * count)
        for key, value in named.items():
            setattr(self, key, value)
        self.set_target(robot.home[7:])

    def set_target(
        self, position: ArrayLike | None, velocity: ArrayLike | None = None, acceleration: ArrayLike | None = None
    ) -> None:
        """One value for each joint: rad, rad/s and rad/s² (m for sliding joints).

        A rate that is left out is zero, and a position of None stays as it was.
        """
        if store_vectors(self, position, velocity, acceleration):
            return
        what, present = label(self), point_target(task_state(self).target)[0]
        store_derivatives(
            self,
            position=present if position is None else by_joint(self.robot, position, present, what, StateError),
            velocity=by_joint(self.robot, velocity, 0.0, what, StateError),
            acceleration=by_joint(self.robot, acceleration, 0.0, what, StateError),
        )

    def hold(self, dynamics: Dynamics) -> None:
        self.set_target(dynamics.q[7:])

    @computes("error", "velocity_error", "feedforward")
    def update(self, dynamics: Dynamics) -> None:
        run_update(self, dynamics)


def _bind_update(_: object, state: TaskState, terms: Terms) -> Call:
    return _posture_terms.bind(terms.q, terms.v, state.target, state.terms)


@kernel
def _posture_terms(q: Vector, v: Vector, target: Vector, terms: TaskTerms, /) -> None:
    position, velocity, acceleration = point_target(target)
    for joint in range(len(position)):
        terms.error[joint] = position[joint] - q[7 + joint]
        terms.velocity_error[joint] = velocity[joint] - v[6 + joint]
        terms.feedforward[joint] = acceleration[joint]
