"""The frame pose task."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Matrix, checked
from surefoot.dynamics import Dynamics
from surefoot.errors import StateError
from surefoot.kernels import kernel, subroutine
from surefoot.qp import dot
from surefoot.robot import Robot
from surefoot.tasks.task import DRIFT, ERROR, FEEDFORWARD, VELOCITY_ERROR, Task


class FrameTask(Task):
    """Moves a frame. Rows are position (m), then orientation (rad), in world axes.

    The orientation error is log(R_target Rᵀ). The target starts as the pose at `robot.home`.
    While a contact of the same name holds the frame, the task is left out.

    Args:
        frame: a contact, pad, role or link.
        name: default `frame`.
        gains: `weight`, `kp` and `kd`, as for `Task`, over 6 axes.
    """

    def __init__(self, robot: Robot, frame: str, *, name: str | None = None, **gains: Any) -> None:
        super().__init__(robot, name or frame, 6, scale=[robot.com_height] * 3 + [1.0] * 3, **gains)
        self.frame = self._idle_while_held = frame
        self._pose, self._motion = np.zeros((4, 3)), np.zeros((2, 6))
        self.hold(Dynamics(robot))

    def set_target(
        self,
        position: ArrayLike | None = None,
        rotation: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        acceleration: ArrayLike | None = None,
    ) -> None:
        """Set the target, in world axes.

        Args:
            position: (3,), in m. Left out, it stays as it was.
            rotation: (3, 3), from the frame to the world. Left out, it stays as it was.
            velocity: (6,), linear then angular. Left out, it is zero.
            acceleration: (6,), likewise.
        """
        position = self._pose[3] if position is None else checked(position, (3,), f"Task '{self.name}': position")
        rotation = self._pose[:3] if rotation is None else checked(rotation, (3, 3), f"Task '{self.name}': rotation")
        if not _is_rotation(np.array(rotation, order="C")):
            raise StateError(f"Task '{self.name}': rotation must be an orthonormal, right-handed matrix.")
        self._store_target(self._motion, velocity=velocity, acceleration=acceleration)
        self._pose[:3], self._pose[3] = rotation, position

    def hold(self, dynamics: Dynamics) -> None:
        self._pose[:], self._motion[:] = dynamics.frame(self.frame).pose, 0.0

    def update(self, dynamics: Dynamics) -> None:
        frame = dynamics.frame(self.frame)
        _frame_task_terms(
            frame.pose, frame.motion, frame.jacobian, self._pose, self._motion, self._jacobian, self._terms
        )


@kernel
def _is_rotation(matrix: Matrix) -> bool:
    """Whether each row is of unit length, and the cross product of the next two."""
    worst = 0.0
    for i in range(3):
        a, b, c = matrix[i], matrix[(i + 1) % 3], matrix[(i + 2) % 3]
        worst = max(worst, abs(a[0] ** 2 + a[1] ** 2 + a[2] ** 2 - 1))
        for k in range(3):
            worst = max(worst, abs(a[k] - b[(k + 1) % 3] * c[(k + 2) % 3] + b[(k + 2) % 3] * c[(k + 1) % 3]))
    return worst < 1e-2


@subroutine
def _entry(target: Array, rotation: Array, i: int, j: int) -> float:
    """Of target rotationᵀ."""
    return dot(target[i], rotation[j], 3)


@subroutine
def _rotation_error(target: Array, rotation: Array, error: Array) -> None:
    """log(target rotationᵀ), through the quaternion's largest component so that it holds up to π."""
    trace = _entry(target, rotation, 0, 0) + _entry(target, rotation, 1, 1) + _entry(target, rotation, 2, 2)
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        error[i] = _entry(target, rotation, k, j) - _entry(target, rotation, j, k)
    w = 1 + trace
    if trace <= 0:
        axis = 0
        for i in (1, 2):
            axis = i if _entry(target, rotation, i, i) > _entry(target, rotation, axis, axis) else axis
        w = error[axis]
        for i in range(3):
            error[i] = _entry(target, rotation, axis, i) + _entry(target, rotation, i, axis)
        error[axis] += 1 - trace
    length = math.sqrt(error[0] ** 2 + error[1] ** 2 + error[2] ** 2)
    if length > 0:
        factor = math.copysign(2 * math.atan2(length, abs(w)) / length, w)
        for i in range(3):
            error[i] *= factor


@kernel
def _frame_task_terms(
    pose: Matrix,
    motion: Matrix,
    frame_jacobian: Matrix,
    target_pose: Matrix,
    target_motion: Matrix,
    jacobian: Matrix,
    terms: Matrix,
) -> None:
    for axis in range(3):
        terms[ERROR, axis] = target_pose[3, axis] - pose[3, axis]
    _rotation_error(target_pose, pose, terms[ERROR, 3:])
    for axis in range(6):
        terms[VELOCITY_ERROR, axis] = target_motion[0, axis] - motion[0, axis]
        terms[FEEDFORWARD, axis] = target_motion[1, axis]
        terms[DRIFT, axis] = motion[1, axis]
        for column in range(jacobian.shape[1]):
            jacobian[axis, column] = frame_jacobian[axis, column]
