"""What a controller keeps of one task."""

from collections.abc import Callable, Set
from typing import Any, ClassVar

import numpy as np

from surefoot.arrays import Array
from surefoot.attributes import Scratch
from surefoot.control.tasks.arrays import RowCosts, RowGains, TaskTerms
from surefoot.control.tasks.floor_guard import FloorGuard
from surefoot.control.tasks.saturation import Block, TaskSaturation
from surefoot.control.tick import Call
from surefoot.model.terms import Terms


class TaskState:
    """A task's arrays, and how its rows enter the QP. The library's own kinds of task set the attributes below.

    Attributes:
        target: its packed target. `is_pose` is whether that is a frame's.
        contact: the contact whose wrench the rows act on; None for q̈.
        frames: if contacts hold all of these, the task has nothing to decide, and is left out.
        floor_guard: for a sole's task.
        unused_gains: those that must stay at zero.
        bind_update: gives the kernel that its kind's `update` runs, bound to the task and to some `Terms`.
        changes: counts the changes after which a controller must bind the task's kernels again, or leave them out.
        updates: caches the kernel that a direct call of `update` last bound.
        by_joint: whether its gains may be given by joint name.
    """

    kind: ClassVar[str] = "Task"

    def __init__(self, size: int, nv: int) -> None:
        def zeros(count: int) -> list[Any]:
            return [np.zeros(size) for _ in range(count)]

        self.nv, self.terms = nv, TaskTerms(np.zeros((size, nv)), *zeros(4))
        self.gains, self.costs, self.saturation = RowGains(*zeros(5)), RowCosts(*zeros(2)), TaskSaturation.of(size)
        self.target: Array = np.zeros(0)
        self.contact: str | None = None
        self.frames: frozenset[str] | None = None
        self.floor_guard: FloorGuard | None = None
        self.unused_gains: tuple[str, ...] = ()
        self.bind_update: Callable[[Any, TaskState, Terms], Call] | None = None
        self.changes, self.updates = 0, Scratch()
        self.is_pose = self.by_joint = False

    def saturate_in_blocks(self, size: int, bounds: list[dict[str, float]]) -> None:
        """Make each `size` rows yield to balance as one vector, within their bounds."""
        blocks = [Block(first=size * i, stop=size * (i + 1), **each) for i, each in enumerate(bounds)]
        self.saturation = self.saturation._replace(blocks=Block.stack(blocks))

    def guard_floor(self, guard: FloorGuard | None) -> None:
        self.floor_guard = guard
        self.saturation.min_error[2] = guard.min_error if guard else -np.inf

    def is_idle(self, held: Set[str]) -> bool:
        """Whether the contacts that hold leave it nothing to decide."""
        return self.frames is not None and self.frames <= held

    def reset(self) -> None:
        """Forget past ticks, and a wrench's target."""
        self._blocks["stalled_time"] = self._blocks["saturated"] = 0
        self.saturation.abandoned[:] = self.saturation.stretch[:] = 0.0
        if self.floor_guard:
            self.floor_guard.reset()
            self.guard_floor(self.floor_guard)
        if self.contact:
            self.terms.feedforward[:] = 0.0

    @property
    def saturated(self) -> bool:
        """Whether balance first held it back on its last tick."""
        return bool(self._blocks["saturated"].any())

    def error_share(self) -> float:
        """For a task that saturates: its largest error that counts, as a share of its clamp."""
        clamps = np.repeat(self._blocks["max_error"], self._blocks["stop"] - self._blocks["first"])
        return float((np.abs(self.terms.error) * (self.gains.weight != 0) / self.gains.scale / clamps).max())

    @property
    def _blocks(self) -> Any:
        return self.saturation.blocks
