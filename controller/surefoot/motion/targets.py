"""A plan's targets for each tick, worked out ahead and packed as the tasks take them."""

from typing import Any

import numpy as np

from surefoot.arrays import Array
from surefoot.motion.plan import Plan

_AHEAD = 60_000  # ticks that are worked out before the first: about 2 kB each
_BLOCK = 500  # ticks that are worked out together, beyond those
FRAME_SIZE = 24


class TargetTable:
    """A row is the `packed_target` of `com`, then those of `frames`, of frames that have a reference, and of `posture`.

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
        sizes = {"com": 9, **dict.fromkeys([*self.frames, *self._bases], FRAME_SIZE), "posture": 3 * start.joints.size}
        ends = np.cumsum(list(sizes.values())).tolist()
        self.spans = {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}
        self._first_rest, self._last_rest = (self._rows(np.full(3, time))[0] for time in (0.0, plan.duration))
        self._first, self._block = 0, self._ticks_from(0, _AHEAD)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_block": self._block[:0]}  # it is large, and a copy can work it out again

    def row(self, tick: int) -> Array:
        """It is the table's own: do not write to it."""
        if not 0 <= tick < self.ticks:
            return self._first_rest if tick < 0 else self._last_rest
        if not 0 <= tick - self._first < len(self._block):
            self._first = 0 if tick < _AHEAD else tick
            self._block = self._ticks_from(self._first, _AHEAD if tick < _AHEAD else _BLOCK)
        return self._block[tick - self._first]

    def _ticks_from(self, first: int, count: int) -> Array:
        return self._rows(np.arange(first - 1, min(first + count, self.ticks) + 1, dtype=np.float64) * self._period)

    def _rows(self, times: Array) -> Array:
        """For all but the first and last time. Rates are central differences: what can be placed can be tracked."""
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
        return np.ascontiguousarray(np.hstack([*columns, poses.joints[1:-1], *rates(np.diff(poses.joints, axis=0))]))
