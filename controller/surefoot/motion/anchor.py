"""Moving a motion from its written start to where the robot stands, by a shift and a yaw."""

import math
from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array, Matrix, Vector
from surefoot.control.tasks.packing import point_target, pose_target
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import matvec, put, rows_of, vector_at
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.motion.planning.curves import minimum_jerk
from surefoot.motion.source import Stance

_EASING = 1.0  # s in which the robot's own posture gives way to the motion's
_SHIFTING = 1.5  # s, for each of the two moves that lead from both feet to a start on one: slow enough to be static
_DRIFTING = 0.1  # s in which the motion follows soles that are out of place: quick beside the pendulum
_ON_FLOOR = 0.02  # CoM heights above the support's plane, within which a sole stands on it
_NEGLIGIBLE = 1e-9  # m and rad


def stance_offset(robot: Robot, start: Array, q: Array, held: Collection[str]) -> tuple[pin.SE3, Array]:
    """The shift and yaw that take the `held` soles at `start` to those at `q`; and the tilt that then remains.

    The tilt is a sum of rotation matrices, in the axes of `start`.
    """
    actual, planned = ([robot.frame_pose(name, at) for name in held or robot.contacts] for at in (q, start))
    rotation = np.sum([now.rotation @ then.rotation.T for now, then in zip(actual, planned, strict=True)], axis=0)
    heading = pin.exp3(np.array([0, 0, math.atan2(rotation[1, 0] - rotation[0, 1], rotation[0, 0] + rotation[1, 1])]))
    now, then = (np.mean([pose.translation for pose in poses], axis=0) for poses in (actual, planned))
    return pin.SE3(heading, now - heading @ then), heading.T @ rotation


class Anchor:
    """Turns a motion's packed targets into the world's, in place, and eases the robot from its own posture into them.

    Args:
        start: the configuration that the motion is written from.
        actual: the robot, as it stands.
        held: the contacts that hold at the start.
        frames: those that the motion moves in the world.
        drifts: whether `drift` will be called. If not, the CoM's target allows for the soles' offsets at the start.

    Attributes:
        rotation: from the motion's axes to the world's.
        lead_in: the time before the motion's own, in which a robot on both feet gets to a start on one, in s.
    """

    def __init__(self, start: Array, actual: Dynamics, held: list[str], frames: Iterable[str], drifts: bool) -> None:
        robot, planned = actual.robot, Dynamics(actual.robot)
        planned.update(start, np.zeros(robot.model.nv))
        offset, _ = stance_offset(robot, start, actual.q, held)
        self.rotation, self._shift = np.array(offset.rotation, order="C"), offset.translation.copy()

        # The robot's offsets (gaps) from the motion's start, in the world's axes.
        self._soles = [name for name in held if name in robot.contacts]
        self._frame_gaps: dict[str, tuple[Array, Array]] = {}
        for name in {*frames, *self._soles}:
            now, then = actual.frame(name), planned.frame(name)
            turn = pin.log3(now.rotation @ (self.rotation @ then.rotation).T)
            self._frame_gaps[name] = now.position - offset.act(then.position), turn
        self._sole_gaps = np.array([self._frame_gaps[name][0] for name in self._soles]).reshape(-1, 3)
        self._sole_shares = (np.abs(self._sole_gaps) > _NEGLIGIBLE).any(axis=1) * float(not drifts)
        self._soles_differ = bool(self._sole_shares.any())
        com, self._joint_gap = np.append(offset.act(planned.com), np.zeros(6)), actual.q[7:] - start[7:]
        differs = np.abs(np.append(actual.com - com[:3], self._joint_gap)).max() > _NEGLIGIBLE
        if self._soles_differ:
            positions = np.array([offset.act(planned.frame(name).position)[:2] for name in self._soles])
            self._middle = positions.mean(axis=0)
            self._nearness = np.linalg.pinv(positions - self._middle, rcond=1e-6)
            self._follow_soles(com)
        self._com_gap = actual.com - com[:3]

        def stands(dynamics: Dynamics, name: str) -> bool:
            sole, support = dynamics.frame(name), dynamics.frame(held[0])
            return bool((sole.position - support.position) @ support.rotation[:, 2] < _ON_FLOOR * robot.com_height)

        free = [name for name in robot.contacts if held and name not in held]
        self._to_lift = [name for name in free if stands(actual, name) and not stands(planned, name)]
        self.lead_in = 2 * _SHIFTING if self._to_lift else 0.0
        # When each gap starts to close, in the motion's time, and how long that takes. The weight shifts first.
        self._com_fade = (-self.lead_in, _SHIFTING) if self._to_lift else (0.0, _EASING)
        self._posture_fade = (-_SHIFTING, _SHIFTING) if self._to_lift else (0.0, _EASING)
        self._eased_from = sum(self._posture_fade) if differs else -math.inf

    def lead_in_stances(self, first: Mapping[str, Stance]) -> dict[str, Stance]:
        """The stances during the lead-in, given the motion's first."""
        held = {name: stance._replace(touchdown=-math.inf) for name, stance in first.items() if stance.touchdown <= 0}
        return {**first, **held} | dict.fromkeys(self._to_lift, Stance(lift_off=-_SHIFTING))

    def carry_com(self, target: Array, time: float) -> None:
        _carry_point.unchecked(self.rotation, self._shift, target)
        if self._soles_differ:
            self._follow_soles(target)
        if time < self._eased_from:
            target += np.outer(_fading(time, *self._com_fade), self._com_gap).ravel()

    def carry_frame(self, frame: str, target: Array, time: float) -> None:
        _carry_pose.unchecked(self.rotation, self._shift, target)
        if time < self._eased_from and frame in self._frame_gaps:
            (shift, turn), (share, rate, second) = self._frame_gaps[frame], _fading(time, *self._posture_fade)
            (position, rotation, velocity, acceleration), gap = pose_target(target), np.append(shift, turn)
            position += share * shift
            rotation[:] = pin.exp3(share * turn) @ rotation
            velocity += rate * gap
            acceleration += second * gap

    def carry_posture(self, target: Array, time: float) -> None:
        if time < self._eased_from:
            target += np.outer(_fading(time, *self._posture_fade), self._joint_gap).ravel()

    def carry_vectors(self, target: Array) -> None:
        target[:] = (target.reshape(-1, 3) @ self.rotation.T).ravel()

    def drift(self, x: float, y: float, period: float) -> None:
        """Shift the whole motion toward the loaded soles, which are (x, y) from their targets, in m."""
        share = min(1.0, period / _DRIFTING)
        self._shift[0] += share * x
        self._shift[1] += share * y

    def fade_sole(self, sole: str, share: float) -> None:
        """After a sole has lifted off: keep only `share` of its offset from the motion's start."""
        if self._soles_differ and sole in self._soles:
            index = self._soles.index(sole)
            self._sole_shares[index] = min(share, self._sole_shares[index])
            self._soles_differ = bool(self._sole_shares.any())

    def _follow_soles(self, target: Array) -> None:
        """Add the soles' offsets to the CoM's target, interpolated linearly by where it lies between them."""
        com, gaps = target.reshape(3, 3), self._sole_gaps * self._sole_shares[:, None]
        weights = com[:, :2] @ self._nearness
        weights[0] += 1 / len(gaps) - self._middle @ self._nearness
        com += weights @ gaps


def _fading(time: float, start: float, duration: float) -> Array:
    """From 1 to 0 with minimum jerk, and its two derivatives."""
    s = min(max((time - start) / duration, 0.0), 1.0)
    rate = 30 * (s * (1 - s)) ** 2 / duration
    return np.array([1 - minimum_jerk(s), -rate, -60 * s * (1 - s) * (1 - 2 * s) / duration**2])


@subroutine
def _rotate(rotation: Array, vectors: Array) -> None:
    """Rotate each group of three entries, in place."""
    for first in range(0, len(vectors), 3):
        put(vectors, first, matvec(rows_of(rotation), vector_at(vectors, first)))


@kernel
def _carry_point(rotation: Matrix, shift: Vector, target: Vector) -> None:
    _rotate(rotation, target)
    position = point_target(target)[0]
    for axis in range(3):
        position[axis] += shift[axis]


@kernel
def _carry_pose(rotation: Matrix, shift: Vector, target: Vector) -> None:
    position, orientation, velocity, acceleration = pose_target(target)
    for vectors in (position, velocity, acceleration):
        _rotate(rotation, vectors)
    for axis in range(3):
        position[axis] += shift[axis]
        _rotate(rotation, orientation[:, axis])
