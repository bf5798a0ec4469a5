"""Carrying a plan, which starts at the origin, to where the robot stands."""

import math

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array, Matrix, Vector
from surefoot.kernels import direct, kernel, subroutine
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.motion.curves import minimum_jerk
from surefoot.motion.plan import Plan
from surefoot.motion.schedule import Phases
from surefoot.motion.targets import FRAME_SIZE, TargetTable

_JOINING = 1.0  # s in which the robot's own posture gives way to the plan's
_SHIFTING = 1.5  # s, for each of the two moves that lead from both feet to a start on one
_ON_FLOOR = 0.02  # CoM heights above the support's plane, within which a sole stands on it
_NEGLIGIBLE = 1e-9


def stance_at(robot: Robot, plan: Plan, q: Array) -> tuple[pin.SE3, Array]:
    """The shift and turn about z that take the plan's first soles to those at `q`; and the floor under them.

    The floor is the rotation from its axes to the plan's.
    """
    held = plan.phases[0][1] or list(robot.contacts)
    actual, planned = ([robot.frame_pose(name, at) for name in held] for at in (q, plan.start))
    turn = np.sum([now.rotation @ then.rotation.T for now, then in zip(actual, planned, strict=True)], axis=0)
    heading = pin.exp3(np.array([0, 0, math.atan2(turn[1, 0] - turn[0, 1], turn[0, 0] + turn[1, 1])]))
    now, then = (np.mean([pose.translation for pose in poses], axis=0) for poses in (actual, planned))
    normal = heading.T @ turn @ plan.floor[:, 2]
    floor = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), normal).matrix()
    return pin.SE3(heading, now - heading @ then), floor


class Anchor:
    """Turns a plan's targets into the world's, and eases the robot from its own posture into them.

    Attributes:
        turn: from the plan's axes to the world's.
        lead_in: the ticks before the plan's first, in which a robot on both feet gets to a start on one.
        phases: the plan's, with the lead-in before them.
    """

    def __init__(self, robot: Robot, plan: Plan, table: TargetTable, q: Array, period: float) -> None:
        place, _ = stance_at(robot, plan, q)
        self._place = np.ascontiguousarray(np.vstack([place.rotation, place.translation]))
        self.turn = self._place[:3].copy()
        self._spans, self._frame_count = table.spans, len(table.frames)
        dynamics = Dynamics(robot)
        dynamics.update(q, np.zeros(robot.model.nv))
        planned = Dynamics(robot)
        planned.update(plan.start, np.zeros(robot.model.nv))
        # What parts the robot from the plan's start, in the world's axes.
        self._com_gap, self._joint_gap = dynamics.com - place.act(planned.com), dynamics.q[7:] - plan.start[7:]
        self._gaps: dict[str, tuple[Array, Array]] = {}
        for name in table.frames:
            now, then = dynamics.frame(name), planned.frame(name)
            turn = pin.log3(now.rotation @ (place.rotation @ then.rotation).T)
            self._gaps[name] = now.position - place.act(then.position), turn
        held = plan.phases[0][1]
        self._differs = np.abs(np.concatenate([self._com_gap, self._joint_gap])).max() > _NEGLIGIBLE
        self._soles = [name for name in held if name in robot.contacts]
        self._sole_gaps = np.array([self._gaps[name][0] for name in self._soles]).reshape(-1, 3)
        self._sole_shares = (np.abs(self._sole_gaps) > _NEGLIGIBLE).any(axis=1).astype(float)
        self._off_plan = bool(self._sole_shares.any())
        if self._off_plan:
            places = np.array([place.act(planned.frame(name).position)[:2] for name in self._soles])
            self._middle = places.mean(axis=0)
            self._nearness = np.linalg.pinv(places - self._middle, rcond=1e-6)
            shifted = np.concatenate([place.act(planned.com), np.zeros(6)])
            self._follow_soles(shifted)
            self._com_gap = dynamics.com - shifted[:3]

        def stands(frames: Dynamics, name: str) -> bool:
            sole, support = frames.frame(name), frames.frame(next(iter(held)))
            return bool((sole.position - support.position) @ support.rotation[:, 2] < _ON_FLOOR * robot.com_height)

        to_lift = [
            n for n in robot.contacts if held and n not in held and stands(dynamics, n) and not stands(planned, n)
        ]
        self.lead_in = round(2 * _SHIFTING / period) if to_lift else 0
        self.phases: Phases = plan.phases
        self._joining = 0.0, _JOINING  # when it starts, and how long it lasts
        self._shifting = self._joining
        if to_lift:
            self._shifting, self._joining = (0.0, _SHIFTING), (_SHIFTING, _SHIFTING)
            later = [(time + self.lead_in * period, contacts) for time, contacts in plan.phases[1:]]
            self.phases = [(0.0, [*held, *to_lift]), (_SHIFTING, held), *later]

    def carry(self, planned: Array, time: float, row: Array) -> None:
        """Fill `row` with the world's targets for the plan's row `planned`, `time` seconds after the first tick."""
        direct(_carry)(planned, self._place, 3 + self._frame_count * FRAME_SIZE // 3, row)
        if self._off_plan:
            self._follow_soles(row)
        if self._differs and time < sum(self._joining):
            self._ease_in(time, row)

    def let_go(self, sole: str, share: float) -> None:
        """A sole has lifted off, and only `share` is left of how far from the plan it first stood."""
        if self._off_plan and sole in self._soles:
            index = self._soles.index(sole)
            self._sole_shares[index] = min(share, self._sole_shares[index])
            self._off_plan = bool(self._sole_shares.any())

    def _follow_soles(self, row: Array) -> None:
        """Move the centre of mass as far off the plan as the soles are: wholly that one's way when over one."""
        com, gaps = row[:9].reshape(3, 3), self._sole_gaps * self._sole_shares[:, None]
        weights = com[:, :2] @ self._nearness
        weights[0] += 1 / len(gaps) - self._middle @ self._nearness
        com += weights @ gaps

    def _ease_in(self, time: float, row: Array) -> None:
        left, shift_left = _fading(time, *self._joining), _fading(time, *self._shifting)
        row[:9] += np.outer(shift_left, self._com_gap).ravel()
        row[self._spans["posture"]] += np.outer(left, self._joint_gap).ravel()
        for name, (shift, turn) in self._gaps.items():
            target = row[self._spans[name]]
            target[:3] += left[0] * shift
            target[3:12] = (pin.exp3(left[0] * turn) @ target[3:12].reshape(3, 3)).ravel()
            target[12:] += np.outer(left[1:], np.concatenate([shift, turn])).ravel()


def _fading(time: float, start: float, duration: float) -> Array:
    """From 1 to 0, with its two derivatives."""
    s = min(max((time - start) / duration, 0.0), 1.0)
    rate = 30 * (s * (1 - s)) ** 2 / duration
    return np.array([1 - minimum_jerk(s), -rate, -60 * s * (1 - s) * (1 - 2 * s) / duration**2])


@subroutine
def _turn(place: Array, source: Array, first: int, stride: int, target: Array) -> None:
    x, y, z = source[first], source[first + stride], source[first + 2 * stride]
    for i in range(3):
        target[first + i * stride] = place[i, 0] * x + place[i, 1] * y + place[i, 2] * z


@kernel
def _carry(planned: Vector, place: Matrix, triples: int, row: Vector) -> None:
    """The first `triples` × 3 entries are in space: the CoM's three vectors, then eight for each frame."""
    for triple in range(triples):
        part = (triple - 3) % 8 if triple >= 3 else 4 * (triple > 0)
        if 1 <= part <= 3:  # a column of the rotation
            _turn(place, planned, 3 * (triple - part + 1) + part - 1, 3, row)
        else:
            _turn(place, planned, 3 * triple, 1, row)
        for i in range(3 if part == 0 else 0):
            row[3 * triple + i] += place[3, i]
    for i in range(3 * triples, len(row)):
        row[i] = planned[i]
