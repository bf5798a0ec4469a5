"""The motion source that plays a plan. Its targets are worked out ahead, and packed as the tasks take them."""

import bisect
import math
from collections.abc import Set

import numpy as np

from surefoot.arrays import Array
from surefoot.attributes import Scratch
from surefoot.control.contacts.area import end_area
from surefoot.control.tasks.packing import POSE_SIZE
from surefoot.model.dynamics import Dynamics
from surefoot.motion.clips.edges import bearing_edges
from surefoot.motion.source import MotionSource, References, Stance
from surefoot.motion.sources.parts import Phases
from surefoot.motion.sources.plan import Plan

_AHEAD = 60_000  # ticks that are worked out before the first: about 2 kB each
_BLOCK = 500  # ticks that are worked out together, beyond those


class PlannedSource(MotionSource):
    """Gives all of a plan but its `live_tasks`. If it has those, the contacts are their source's too.

    Attributes:
        spans: by task that it moves, where the target lies in a row of `table`.
    """

    def __init__(self, plan: Plan, period: float, speed: float) -> None:
        self.start, self.duration, self._period = plan.start, plan.duration, period
        self.table = TargetTable(plan, period)
        self.spans = {name: span for name, span in self.table.spans.items() if name not in plan.live_tasks}
        # A clip's steps are quick and low, and its balance counts on each landing.
        clip, self._stepping = plan.fit.clip, bool(plan.clip)
        self.follows_soles, self.least_friction = bool(clip), clip.least_friction if clip else 0.0
        like = (
            Stance(ramp=clip.ramp, early=2 * clip.ramp, urgent=True) if clip else Stance(early=Stance().early / speed)
        )
        stances = {name: _stances(plan.phases, name, like) for name in plan.soles}
        self._stances = {} if plan.live_tasks else stances
        self._lift_offs = {name: [stance.lift_off for stance in own] for name, own in self._stances.items()}
        self._soles, self._knots, self._edges = plan.robot.contacts, clip.times if clip else np.empty(0), {}
        if clip and clip.pitches.any():
            self._edges = dict(zip(self._soles, bearing_edges(clip.pitches, clip.down).T.copy(), strict=True))

    def references(self, time: float, dynamics: Dynamics, held: Set[str]) -> References:
        row = self.table.row(round(time / self._period))
        stances = {name: own[bisect.bisect(self._lift_offs[name], time)] for name, own in self._stances.items()}
        for name, edges in self._edges.items():
            if edge := float(np.interp(time, self._knots, edges)):  # between two knots, the area shrinks or grows
                sole = self._soles[name]
                area = end_area(sole.half_length, sole.half_width, 1 if edge > 0 else -1, 1 - abs(edge))
                stances[name] = stances[name]._replace(area=area)
        return References({name: row[span] for name, span in self.spans.items()}, stances, self._stepping)


def _stances(phases: Phases, name: str, like: Stance) -> list[Stance]:
    """One contact's stances, with the other fields of `like`. The last never ends, or never begins."""
    switches: list[float] = []
    for time, contacts in phases:
        if (name in contacts) != len(switches) % 2:
            switches.append(time)
    switches += [math.inf] * (2 - len(switches) % 2)
    spans = zip(switches[::2], switches[1::2], strict=True)
    return [like._replace(touchdown=touchdown, lift_off=lift_off) for touchdown, lift_off in spans]


class TargetTable:
    """A row is the `packed_target` of `com`, then those of `frames`, of frames that have a reference, and of `posture`.

    A plan that has an angular momentum adds that.

    Attributes:
        frames: the frame tasks that the plan moves in the world.
        spans: where each task's target lies in a row.
        ticks: how many the plan lasts. From then on a row is its last pose, at rest.
    """

    def __init__(self, plan: Plan, period: float) -> None:
        self._plan, self._period, self.ticks = plan, period, max(1, round(plan.duration / period))
        start = plan.poses(np.zeros(1))
        self.frames = [name for name in start.frames if name not in plan.references]
        self._bases = {name: plan.robot.frame_pose(base, plan.start) for name, base in plan.references.items()}
        sizes = {"com": 9, **dict.fromkeys([*self.frames, *self._bases], POSE_SIZE), "posture": 3 * start.joints.size}
        sizes |= {} if start.momentum is None else {"angular_momentum": 6}
        ends = np.cumsum(list(sizes.values())).tolist()
        self.spans = {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}
        self._last_rest = self._rows(np.full(3, plan.duration))[0]
        self._blocks = Scratch({0: self._ticks_from(0, _AHEAD)})  # one, by its first tick. It is too large to copy

    def row(self, tick: int) -> Array:
        """It is the table's own: do not write to it."""
        if tick >= self.ticks:
            return self._last_rest
        first = 0 if tick < _AHEAD else tick - (tick - _AHEAD) % _BLOCK
        if first not in self._blocks:
            self._blocks = Scratch({first: self._ticks_from(first, _BLOCK if first else _AHEAD)})
        return self._blocks[first][tick - first]

    def _ticks_from(self, first: int, count: int) -> Array:
        return self._rows(np.arange(first - 1, min(first + count, self.ticks) + 1, dtype=np.float64) * self._period)

    def _rows(self, times: Array) -> Array:
        """A row for each time but the first and last. Velocities and accelerations are central differences."""
        poses, step = self._plan.poses(times), self._period

        def rates(differences: Array) -> list[Array]:
            return [(differences[1:] + differences[:-1]) / (2 * step), np.diff(differences, axis=0) / step**2]

        columns = [poses.com[1:-1], *rates(np.diff(poses.com, axis=0))]
        for name in (*self.frames, *self._bases):
            positions, rotations = poses.frames[name]
            if (base := self._bases.get(name)) is not None:
                positions, rotations = (positions - base.translation) @ base.rotation, base.rotation.T @ rotations
            steps = rotations[1:] @ rotations[:-1].swapaxes(1, 2)  # so small that each is its own skew part
            turns = (steps - steps.swapaxes(1, 2))[:, (2, 0, 1), (1, 2, 0)] / 2
            columns += [positions[1:-1], rotations[1:-1].reshape(-1, 9)]
            columns += rates(np.hstack([np.diff(positions, axis=0), turns]))
        columns += [poses.joints[1:-1], *rates(np.diff(poses.joints, axis=0))]
        if poses.momentum is not None:
            columns += [poses.momentum[1:-1], rates(np.diff(poses.momentum, axis=0))[0]]
        return np.ascontiguousarray(np.hstack(columns))
