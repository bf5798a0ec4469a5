"""The frame pose task."""

from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import FLOAT, Vector, checked
from surefoot.attributes import sealed
from surefoot.config.gains_schema import Axes
from surefoot.control.part import computes, label
from surefoot.control.tasks.arrays import TaskTerms
from surefoot.control.tasks.floor_guard import FloorGuard
from surefoot.control.tasks.packing import POSE_SIZE, pose_target, take_pose
from surefoot.control.tasks.rotation_error import rotation_error, tilt_error
from surefoot.control.tasks.saturation import ORIENTATION_BOUNDS, POSITION_BOUNDS
from surefoot.control.tasks.state import TaskState
from surefoot.control.tasks.targeted import ALL_TERMS, TargetedTask, run_update, state_and_terms, store_packed
from surefoot.control.tasks.task import task_state
from surefoot.control.tick import Call
from surefoot.errors import ConfigError, suggest
from surefoot.kernels import kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.frames import FrameTerms
from surefoot.model.relative import express, relate
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms

_AT_REST = np.zeros(6)


@sealed
class FrameTask(TargetedTask):
    """Moves a frame. Rows are position (m), then orientation (rad), in world axes unless told otherwise.

    The orientation error is log(R_target Rᵀ). If just one axis of it has no weight, the frame is free to turn
    about that axis, by any angle. The target starts as the pose at `robot.home`.
    While a contact of the same name holds the frame, the task is left out, unless its reference is free to move or
    the contact is on its heel or toe.

    Args:
        frame: a contact, pad, role or link.
        name: default `frame`.
        reference: another such frame that stands in for the world: targets and rows are as seen from it.
        axes: `own` lays the rows, and so the gains, along the frame's own axes. Targets stay as they are.
        gains: `weight`, `kp`, `kd` and `priority`, as for `Task`, over 6 axes.
    """

    def __init__(
        self,
        robot: Robot,
        frame: str,
        *,
        name: str | None = None,
        reference: str | None = None,
        axes: Axes = "reference",
        **gains: Any,
    ) -> None:
        super().__init__(robot, name or frame, 6, scale=[robot.com_height] * 3 + [1.0] * 3, **gains)
        state = task_state(self)
        state.target, state.is_pose = np.zeros(POSE_SIZE), True
        state.bind_update = _bind_update
        state.saturate_in_blocks(3, [POSITION_BOUNDS, ORIENTATION_BOUNDS])
        self.__draft, self.__own_axes = np.zeros(POSE_SIZE), False
        self.__reference: str | None = None
        self.frame, self.axes, self.reference = frame, axes, reference

    @property
    def reference(self) -> str | None:
        """When it is assigned, the target becomes the pose at `robot.home` as seen from it."""
        return self.__reference

    @reference.setter
    def reference(self, name: str | None) -> None:
        if name is not None and self.robot.frame_id(name) == self.robot.frame_id(self.__frame):
            raise ConfigError(f"{label(self)}: a frame cannot be its own reference. Name another.")
        self.__reference = name
        self.__note_frames()
        FrameTask.hold(self, Dynamics(self.robot))

    @property
    def axes(self) -> Axes:
        return "own" if self.__own_axes else "reference"

    @axes.setter
    def axes(self, axes: Axes) -> None:
        if axes not in get_args(Axes):
            raise ConfigError(f"{label(self)}: axes cannot be {axes!r}. {suggest(str(axes), get_args(Axes))}")
        self.__own_axes = axes == "own"
        self.__note_frames()

    @property
    def frame(self) -> str:
        """Assign another to send that to the same target."""
        return self.__frame

    @frame.setter
    def frame(self, name: str) -> None:
        self.robot.frame_id(name)
        self.__frame = name
        self.__note_frames()

    def __note_frames(self) -> None:
        state, in_world_axes = task_state(self), not (self.__reference or self.__own_axes)
        state.frames = frozenset([self.__frame, self.__reference or self.__frame])
        state.changes += 1
        is_sole = self.__frame in self.robot.contacts
        state.guard_floor(FloorGuard(self.robot, self.__frame, in_world_axes) if is_sole else None)

    def set_target(
        self,
        position: ArrayLike | None = None,
        rotation: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        acceleration: ArrayLike | None = None,
    ) -> None:
        """Set the target, in the world or the reference.

        Args:
            position: (3,), in m. Left out, it stays as it was.
            rotation: (3, 3), from the frame to the world. Left out, it stays as it was.
            velocity: (6,), linear then angular. Left out, it is zero.
            acceleration: (6,), likewise.
        """
        target = task_state(self).target
        if position is None or rotation is None:
            last_position, last_rotation, _, _ = pose_target(target)
            position = last_position if position is None else position
            rotation = last_rotation if rotation is None else rotation
        velocity = _AT_REST if velocity is None else velocity
        acceleration = _AT_REST if acceleration is None else acceleration
        try:
            a, b = np.asarray(position, FLOAT), np.asarray(rotation, FLOAT)
            c, d = np.asarray(velocity, FLOAT), np.asarray(acceleration, FLOAT)
            if (
                a.ndim == c.ndim == d.ndim == 1
                and b.ndim == 2
                and take_pose.unchecked(a, b, c, d, self.__draft, target)
            ):
                return
        except (TypeError, ValueError):
            pass  # the checks below say what is wrong
        given = {"position": position, "rotation": rotation, "velocity": velocity, "acceleration": acceleration}
        for (what, value), part in zip(given.items(), pose_target(self.__draft), strict=True):
            part[:] = checked(value, part.shape, f"{label(self)}: {what}")
        store_packed(self, self.__draft)

    def hold(self, dynamics: Dynamics) -> None:
        terms = state_and_terms(self, dynamics)[1]
        # `once`, or a disabled task's frame would be worked out on every tick from now on.
        frame = _seen(self, terms) if self.__reference else FrameTerms.of(*terms.frames.once(self.__frame))
        FrameTask.set_target(self, frame.position, frame.rotation)

    @computes(*ALL_TERMS)
    def update(self, dynamics: Dynamics) -> None:
        run_update(self, dynamics)


def _seen(task: FrameTask, terms: Terms) -> FrameTerms:
    """The frame, as seen from the reference."""
    seen = FrameTerms.of(np.zeros((4, 3)), np.zeros((2, 6)), np.zeros((6, len(terms.v))))
    relate(terms.frames[task.frame], terms.frames[str(task.reference)], seen)
    return seen


def _bind_update(task: FrameTask, state: TaskState, terms: Terms) -> Call:
    frame = _seen(task, terms) if task.reference else terms.frames[task.frame]
    write = _frame_task_terms.bind(frame, state.target, state.gains.weight, task.axes == "own", state.terms)
    if not task.reference:
        return write
    see = relate.bind(terms.frames[task.frame], terms.frames[task.reference], frame)
    return lambda: (see(), write())


@kernel
def _frame_task_terms(frame: FrameTerms, target: Vector, weight: Vector, own_axes: bool, terms: TaskTerms, /) -> None:
    position, rotation, velocity, acceleration = pose_target(target)
    free_axis = unweighted = 0
    for axis in range(3):
        terms.error[axis] = position[axis] - frame.position[axis]
        if weight[3 + axis] == 0.0:
            free_axis, unweighted = axis, unweighted + 1
    rotation_error(rotation, frame.rotation, terms.error[3:])
    if unweighted == 1 and not own_axes:
        tilt_error(rotation, frame.rotation, free_axis, terms.error[3:])
    for axis in range(6):
        terms.velocity_error[axis] = velocity[axis] - frame.velocity[axis]
        terms.feedforward[axis], terms.drift[axis] = acceleration[axis], frame.drift[axis]
        for column in range(terms.jacobian.shape[1]):
            terms.jacobian[axis, column] = frame.jacobian[axis, column]
    if not own_axes:
        return
    for column in range(terms.jacobian.shape[1]):
        express(frame.rotation, terms.jacobian[:, column])
    for term in (terms.error, terms.velocity_error, terms.feedforward, terms.drift):
        express(frame.rotation, term)
    if unweighted == 1:  # the same tilt, with the world and the body in each other's place
        tilt_error(rotation.T, frame.rotation.T, free_axis, terms.error[3:])
        for axis in range(3):
            terms.error[3 + axis] *= 1 if axis == free_axis else -1
