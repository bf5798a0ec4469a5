"""What a controller keeps of one limit, and how that limit's rows get into the QP."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from surefoot.arrays import Array
from surefoot.control.tick import Call, Tick
from surefoot.qp.problem import Rows, Tier


class LimitState(ABC):
    """A limit's rows.

    Attributes:
        weight, scale: as `Limit` describes them.
        hard_tier: when the rows may give way, if they are hard.
        constant_matrix: whether `bind` writes the matrix once and for all.
        resting: whether the rows are left out, although the limit is enabled.
        changes: how many times `enabled`, `weight` or `resting` has changed. `Switches` watches it.
    """

    kind: ClassVar[str] = "Limit"
    hard_tier: ClassVar[Tier] = Tier.JOINT_LIMITS
    constant_matrix: ClassVar[bool] = False
    weight: float | None = None
    scale = 1.0
    resting = False
    changes = 0

    @abstractmethod
    def row_labels(self) -> list[str]:
        """What follows the limit's name in each row's."""

    def present_row_labels(self) -> list[str] | None:
        """The last tick's labels, if they change from tick to tick; else None."""
        return None

    @abstractmethod
    def bind(self, tick: Tick, rows: Rows, update: Callable[[], None]) -> Call:
        """Fill in what never changes, and return what fills in the rest. `update` calls the limit's own."""


class _LimitTerms(NamedTuple):
    """As `Limit` describes them."""

    jacobian: Array
    drift: Array
    lower: Array
    upper: Array


class StatedRows(LimitState):
    """Rows that a limit's `update` states as terms. `on` is what they act on, and `width` the length of that."""

    def __init__(self, size: int, on: str, width: int, weight: float | None, scale: float) -> None:
        self._on, self.weight, self.scale = on, weight, scale
        self.terms = _LimitTerms(np.zeros((size, width)), np.zeros(size), np.full(size, -np.inf), np.full(size, np.inf))

    def row_labels(self) -> list[str]:
        return list(map(str, range(len(self.terms.drift))))

    def bind(self, tick: Tick, rows: Rows, update: Callable[[], None]) -> Call:
        on, (jacobian, drift, lower, upper), nv = self._on, self.terms, len(tick.terms.v)
        if on not in ("accelerations", "torques", *tick.contacts):
            return rows.open
        before_slacks = max((columns.stop for columns in tick.wrench_columns.values()), default=nv)

        def write() -> None:
            update()
            offset = drift
            if on == "accelerations":
                rows.matrix[:, :nv] = jacobian
            elif on == "torques":
                rows.matrix[:, :before_slacks] = jacobian @ tick.torque_matrix[:, :before_slacks]
                offset = drift + jacobian @ tick.torque_offset
            else:
                rows.matrix[:, tick.wrench_columns[on]] = jacobian[:, tick.contacts[on].arrays.axes]
            rows.lower[:], rows.upper[:] = lower - offset, upper - offset

        return write
