"""The frame pose task."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Matrix, Vector, checked, fits
from surefoot.control.tasks.rotation_error import is_rotation, rotation_error, tilt_error
from surefoot.control.tasks.targeted import TargetedTask, unpack
from surefoot.control.tasks.task import DRIFT, ERROR, FEEDFORWARD, VELOCITY_ERROR, WEIGHT
from surefoot.control.tick import Tick
from surefoot.errors import StateError
from surefoot.kernels import kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot

# Rows of the target. Each rate is a linear row and then an angular one.
_POSITION, _ROTATION, _VELOCITY, _ACCELERATION = 0, 1, 4, 6


class FrameTask(TargetedTask):
    """Moves a frame. Rows are position (m), then orientation (rad), in world axes.

    The orientation error is log(R_target Rᵀ). If just one axis of it has no weight, the frame is free to turn
    about that axis, by any angle. The target starts as the pose at `robot.home`.
    While a contact of the same name holds the frame, the task is left out.

    Args:
        frame: a contact, pad, role or link.
        name: default `frame`.
        gains: `weight`, `kp` and `kd`, as for `Task`, over 6 axes.
    """

    def __init__(self, robot: Robot, frame: str, *, name: str | None = None, **gains: Any) -> None:
        super().__init__(robot, name or frame, 6, scale=[robot.com_height] * 3 + [1.0] * 3, **gains)
        self.frame = frame
        self._target = np.zeros((8, 3))
        self.hold(Dynamics(robot))

    @property
    def frame(self) -> str:
        """Assign another to send that to the same target."""
        return self._frame

    @frame.setter
    def frame(self, name: str) -> None:
        self.robot.frame_id(name)
        self._frame = name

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
        target, what = self._target.copy(), f"Task '{self.name}':"
        if position is not None:
            target[_POSITION] = checked(position, (3,), f"{what} position")
        if rotation is not None:
            target[_ROTATION:_VELOCITY] = checked(rotation, (3, 3), f"{what} rotation")
        for row, key, rate in ((_VELOCITY, "velocity", velocity), (_ACCELERATION, "acceleration", acceleration)):
            target[row : row + 2] = 0.0 if rate is None else checked(rate, (6,), f"{what} {key}").reshape(2, 3)
        self._take_packed(target.ravel())

    def _take_packed(self, packed: ArrayLike) -> None:
        if fits(packed, (24,)) and _unpack_pose(packed, self._target):
            return
        if not _unpack_pose(checked(packed, (24,), f"Task '{self.name}': target").copy(), self._target):
            raise StateError(f"Task '{self.name}': rotation must be an orthonormal, right-handed matrix.")

    def hold(self, dynamics: Dynamics) -> None:
        frame = dynamics.frame(self._frame)
        self.set_target(frame.position, frame.rotation)

    def update(self, dynamics: Dynamics) -> None:
        pose, motion, jacobian = dynamics.terms.frames[self._frame]
        _frame_task_terms(pose, motion, jacobian, self._target, self._gains, self._jacobian, self._terms)

    def write_cost(self, tick: Tick, dynamics: Dynamics) -> None:
        if self._frame not in tick.wrench_columns:
            TargetedTask.write_cost(self, tick, dynamics)


@kernel
def _unpack_pose(packed: Vector, target: Matrix) -> bool:
    return is_rotation(packed[3:12]) and unpack(packed, target)


@kernel
def _frame_task_terms(
    pose: Matrix, motion: Matrix, frame_jacobian: Matrix, target: Matrix, gains: Matrix, jacobian: Matrix, terms: Matrix
) -> None:
    free = unweighted = 0
    for axis in range(3):
        terms[ERROR, axis] = target[_POSITION, axis] - pose[3, axis]
        if gains[WEIGHT, 3 + axis] == 0.0:
            free, unweighted = axis, unweighted + 1
    rotation_error(target[_ROTATION:], pose, terms[ERROR, 3:])
    if unweighted == 1:
        tilt_error(target[_ROTATION:], pose, free, terms[ERROR, 3:])
    for axis in range(6):
        terms[VELOCITY_ERROR, axis] = target[_VELOCITY + axis // 3, axis % 3] - motion[0, axis]
        terms[FEEDFORWARD, axis] = target[_ACCELERATION + axis // 3, axis % 3]
        terms[DRIFT, axis] = motion[1, axis]
        for column in range(jacobian.shape[1]):
            jacobian[axis, column] = frame_jacobian[axis, column]
