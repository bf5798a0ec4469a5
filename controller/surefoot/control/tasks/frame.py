"""The frame pose task."""

import functools
from collections.abc import Container, Sequence
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import FLOAT, Array, GivenMatrix, GivenVector, Matrix, Vector, checked, fits
from surefoot.attributes import is_ours
from surefoot.config.gains_schema import Axes
from surefoot.control.restraint import DEEPEST_STEP, HOVER, ORIENTATION, POSITION, SOLE_SINKING
from surefoot.control.tasks.rotation_error import is_rotation, rotation_error, tilt_error
from surefoot.control.tasks.targeted import KernelCall, TargetedTask, unpack
from surefoot.control.tasks.task import Task
from surefoot.control.term_rows import DRIFT, ERROR, FEEDFORWARD, LEASH, SINKING, STRAINED, VELOCITY_ERROR, WEIGHT
from surefoot.control.tick import Call, Program, Tick
from surefoot.errors import ConfigError, StateError, suggest
from surefoot.kernels import bound, copy, direct, kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.relative import express, relate
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms
from surefoot.qp.squares import Squares

# Rows of the target. Each rate is a linear row and then an angular one.
_POSITION, _ROTATION, _VELOCITY, _ACCELERATION = 0, 1, 4, 6
_AT_REST = np.zeros(6)


class FrameTask(TargetedTask):
    """Moves a frame. Rows are position (m), then orientation (rad), in world axes unless told otherwise.

    The orientation error is log(R_target Rᵀ). If just one axis of it has no weight, the frame is free to turn
    about that axis, by any angle. The target starts as the pose at `robot.home`.
    While a contact of the same name holds the frame, the task is left out, unless its reference is free to move.

    Args:
        frame: a contact, pad, role or link.
        name: default `frame`.
        reference: another such frame that stands in for the world: targets and rows are as seen from it.
        axes: `own` lays the rows, and so the gains, along the frame's own axes. Targets stay as they are.
        gains: `weight`, `kp`, `kd` and `priority`, as for `Task`, over 6 axes.
    """

    balance_role = 3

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
        self._gains[LEASH:] = np.repeat([POSITION, ORIENTATION], 3, axis=0).T
        self._target, self._packed = np.zeros((8, 3)), np.zeros(24)
        self._seen = np.zeros((4, 3)), np.zeros((2, 6)), np.zeros((6, robot.model.nv))  # scratch, for a reference
        self.frame, self.axes, self.reference = frame, axes, reference

    @property
    def reference(self) -> str | None:
        """When it is assigned, the target becomes the pose at `robot.home` as seen from it."""
        return self._reference

    @reference.setter
    def reference(self, name: str | None) -> None:
        if name is not None and self.robot.frame_id(name) == self.robot.frame_id(self._frame):
            raise ConfigError(f"Task '{self.name}': a frame cannot be its own reference. Name another.")
        self._reference = name
        FrameTask.hold(self, Dynamics(self.robot))

    @property
    def axes(self) -> Axes:
        return "own" if self._own_axes else "reference"

    @axes.setter
    def axes(self, axes: Axes) -> None:
        if axes not in get_args(Axes):
            raise ConfigError(f"Task '{self.name}': axes cannot be {axes!r}. {suggest(str(axes), get_args(Axes))}")
        self._own_axes = axes == "own"

    @property
    def frame(self) -> str:
        """Assign another to send that to the same target."""
        return self._frame

    @frame.setter
    def frame(self, name: str) -> None:
        self.robot.frame_id(name)
        self._frame = name
        is_sole = name in self.robot.contacts
        self._gains[SINKING, 2] = self._sinking = -SOLE_SINKING * self.robot.com_height if is_sole else -np.inf
        self._hovers = False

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
        try:
            place = self._target[_POSITION] if position is None else np.asarray(position, FLOAT)
            turn = self._target[_ROTATION:_VELOCITY] if rotation is None else np.asarray(rotation, FLOAT)
            rate = _AT_REST if velocity is None else np.asarray(velocity, FLOAT)
            second = _AT_REST if acceleration is None else np.asarray(acceleration, FLOAT)
            shaped = place.ndim == rate.ndim == second.ndim == 1 and turn.ndim == 2
            if shaped and direct(_take_pose)(place, turn, rate, second, self._packed, self._target):
                return
        except (TypeError, ValueError):
            pass  # the checks below say what is wrong
        target, what = self._target.copy(), f"Task '{self.name}':"
        if position is not None:
            target[_POSITION] = checked(position, (3,), f"{what} position")
        if rotation is not None:
            target[_ROTATION:_VELOCITY] = checked(rotation, (3, 3), f"{what} rotation")
        for row, key, given in ((_VELOCITY, "velocity", velocity), (_ACCELERATION, "acceleration", acceleration)):
            target[row : row + 2] = 0.0 if given is None else checked(given, (6,), f"{what} {key}").reshape(2, 3)
        self._take_packed(target.ravel())

    def _take_packed(self, packed: ArrayLike) -> None:
        if fits(packed, (24,)) and direct(_unpack_pose)(packed, self._target):
            return
        if not _unpack_pose(checked(packed, (24,), f"Task '{self.name}': target").copy(), self._target):
            raise StateError(f"Task '{self.name}': rotation must be an orthonormal, right-handed matrix.")

    def hold(self, dynamics: Dynamics) -> None:
        pose = self._frame_terms(dynamics.terms)[0]
        FrameTask.set_target(self, pose[3], pose[:3])

    def start_afresh(self, dynamics: Dynamics) -> None:
        self._hovers, self._gains[SINKING, 2] = False, self._sinking
        super().start_afresh(dynamics)

    def _terms_call(self, terms: Terms) -> KernelCall:
        frame = self._frame_terms(terms) if self._reference else terms.frames[self._frame]
        return _frame_task_terms, (*frame, self._target, self._gains, self._jacobian, self._terms, self._own_axes)

    def program(self, tick: Tick, dynamics: Dynamics) -> Program:
        """The usual case is bound ahead. A disabled task is not, since its frame would be worked out on each tick."""
        general = Task.program(self, tick, dynamics)
        if self._reference or not self.enabled:
            return general
        function, arguments = self._terms_call(tick.terms)
        update, add, frame = bound(function, *arguments[:-1]), self._adder(tick), self._frame
        strained = self._terms[STRAINED].data

        def write_sole() -> None:
            if self._hovers or strained[2]:
                self.write_cost(tick, dynamics)
            else:
                update(self._own_axes)
                add(self._kd_table)

        def calls() -> Sequence[Call]:
            if self._frame != frame or self._reference or not is_ours(self.update):
                return general()
            if frame in self.robot.contacts or frame in tick.wrench_columns:
                return [] if frame in tick.wrench_columns else [write_sole]
            return functools.partial(update, self._own_axes), functools.partial(add, self._kd_table)

        return calls

    def _frame_terms(self, terms: Terms) -> tuple[Array, Array, Array]:
        if not self._reference:
            return terms.frames.once(self._frame)
        relate(*terms.frames[self._frame], *terms.frames[self._reference], *self._seen)
        return self._seen

    def is_idle(self, held: Container[str]) -> bool:
        """Whether the contacts that hold leave it nothing to decide."""
        return self._frame in held and (self._reference is None or self._reference in held)

    def write_cost(self, tick: Tick, dynamics: Dynamics) -> None:
        if self._frame not in tick.wrench_columns or not self.is_idle(tick.wrench_columns):
            if self._hovers or self._terms[STRAINED, 2]:
                rise = self._rise_to_hover(tick)
                self._hovers, self._gains[SINKING, 2] = rise > self._sinking, max(rise, self._sinking)
            TargetedTask.write_cost(self, tick, dynamics)

    def _rise_to_hover(self, tick: Tick) -> float:
        """How far a sole whose target is underground should rise, a little at a time, to clear the floor; else -inf.

        The floor is taken to be the plane of a sole that stands. Its push on a free sole is unknown to the QP, and
        a wedged toe makes it large enough to tip the robot.
        """
        soles, size, rises = self.robot.contacts, self.robot.com_height, []
        if self._frame not in soles or self._reference or self._own_axes:
            return -np.inf
        pose, sole = tick.terms.frames[self._frame][0], soles[self._frame]
        for name in soles.keys() & tick.wrench_columns.keys():
            floor = tick.terms.frames[name][0]
            up, origin = floor[:3, 2], floor[3]
            if up @ (origin - self._target[_POSITION]) < DEEPEST_STEP * size:
                return -np.inf
            # The lowest corner, now and once the sole has turned as it is told.
            turns = pose[:3], self._target[_ROTATION:_VELOCITY]
            drop = max(np.abs(up @ turn[:, :2]) @ (sole.half_length, sole.half_width) for turn in turns)
            rises.append(float(HOVER * size + drop - up @ (pose[3] - origin)))
        return min(max(rises, default=-np.inf), HOVER * size)

    def written_squares(self, tick: Tick) -> Squares | None:
        return None if self.is_idle(tick.wrench_columns) else super().written_squares(tick)


@kernel
def _unpack_pose(packed: Vector, target: Matrix) -> bool:
    return is_rotation(packed[3:12]) and unpack(packed, target)


@kernel
def _take_pose(
    position: GivenVector, rotation: GivenMatrix, velocity: GivenVector, acceleration: GivenVector,
    packed: Vector, target: Matrix,
) -> bool:  # fmt: skip
    if (len(position), rotation.shape[0], rotation.shape[1], len(velocity), len(acceleration)) != (3, 3, 3, 6, 6):
        return False
    copy(position, packed)
    for row in range(3):
        copy(rotation[row], packed[3 + 3 * row :])
    copy(velocity, packed[12:])
    copy(acceleration, packed[18:])
    return _unpack_pose(packed, target)


@kernel
def _frame_task_terms(
    pose: Matrix, motion: Matrix, frame_jacobian: Matrix, target: Matrix, gains: Matrix, jacobian: Matrix,
    terms: Matrix, own_axes: bool,
) -> None:  # fmt: skip
    free = unweighted = 0
    for axis in range(3):
        terms[ERROR, axis] = target[_POSITION, axis] - pose[3, axis]
        if gains[WEIGHT, 3 + axis] == 0.0:
            free, unweighted = axis, unweighted + 1
    rotation_error(target[_ROTATION:], pose, terms[ERROR, 3:])
    if unweighted == 1 and not own_axes:
        tilt_error(target[_ROTATION:], pose, free, terms[ERROR, 3:])
    for axis in range(6):
        terms[VELOCITY_ERROR, axis] = target[_VELOCITY + axis // 3, axis % 3] - motion[0, axis]
        terms[FEEDFORWARD, axis] = target[_ACCELERATION + axis // 3, axis % 3]
        terms[DRIFT, axis] = motion[1, axis]
        for column in range(jacobian.shape[1]):
            jacobian[axis, column] = frame_jacobian[axis, column]
    for first in range(0, 6 * own_axes, 3):
        for column in range(jacobian.shape[1]):
            express(pose, jacobian, first, column)
        for term in (ERROR, VELOCITY_ERROR, FEEDFORWARD, DRIFT):
            express(pose, terms.T, first, term)
    if unweighted == 1 and own_axes:  # the same, with the world and the body in each other's place
        tilt_error(target[_ROTATION:_VELOCITY].T, pose[:3].T, free, terms[ERROR, 3:])
        for axis in range(3):
            terms[ERROR, 3 + axis] *= 1 if axis == free else -1
