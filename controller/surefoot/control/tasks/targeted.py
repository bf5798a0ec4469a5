"""What the library's own tasks share: a target, and two ways to set it."""

import functools
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import FLOAT, Array, GivenVector, Matrix, Vector, checked, fits
from surefoot.attributes import is_ours
from surefoot.control.tasks.task import TERMS, Task
from surefoot.control.tick import Program, Tick
from surefoot.kernels import bound, copy, direct, finite, kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.terms import Terms

KernelCall: TypeAlias = tuple[Callable[..., None], tuple[Any, ...]]
_NOTHING = np.zeros(0)


class TargetedTask(Task):
    """A task whose target is a table, with a row for the value and for each derivative."""

    computed_terms: ClassVar[tuple[str, ...]] = TERMS
    _target: Array

    @property
    def packed_target(self) -> Array:
        """All of `set_target`'s arguments, in their order, flattened into one vector.

        Assigning a vector of floats is the fastest way to set them: about a microsecond.
        """
        packed = self._target.flatten()
        packed.flags.writeable = False
        return packed

    @packed_target.setter
    def packed_target(self, packed: ArrayLike) -> None:
        self._take_packed(packed)

    def target_table(self) -> Array:
        """The live table, for the library's limits to read."""
        return self._target

    def update(self, dynamics: Dynamics) -> None:
        function, arguments = self._terms_call(dynamics.terms)
        function(*arguments)

    def program(self, tick: Tick, dynamics: Dynamics) -> Program:
        function, arguments = self._terms_call(tick.terms)
        update, add, general = bound(function, *arguments), self._adder(tick), super().program(tick, dynamics)
        return lambda: (update, functools.partial(add, self._kd_table)) if is_ours(self.update) else general()

    @abstractmethod
    def _terms_call(self, terms: Terms) -> KernelCall:
        """The kernel that sets its terms, and that kernel's arguments."""

    def _store_quickly(self, value: ArrayLike, rate: ArrayLike | None, second: ArrayLike | None) -> bool:
        """As `_store_target`, for plain vectors. Returns False, having stored nothing, for anything else."""
        try:
            a = np.asarray(value, FLOAT)
            b = _NOTHING if rate is None else np.asarray(rate, FLOAT)
            c = _NOTHING if second is None else np.asarray(second, FLOAT)
        except (TypeError, ValueError):
            return False
        left_out = (rate is None) + (second is None)
        return a.ndim == b.ndim == c.ndim == 1 and direct(_take_rows)(a, b, c, left_out, self._target)

    def _take_packed(self, packed: ArrayLike) -> None:
        shape = (self._target.size,)
        if not (fits(packed, shape) and direct(unpack)(packed, self._target)):
            unpack(checked(packed, shape, f"Task '{self.name}': target").copy(), self._target)

    def _store_target(self, **derivatives: ArrayLike | None) -> None:
        """Fill the table's rows: with all of `derivatives` or, if one is bad, with none. None is zero."""
        table = np.zeros_like(self._target)
        for row, (what, value) in enumerate(derivatives.items()):
            if value is not None:
                table[row] = checked(value, table.shape[1:], f"Task '{self.name}': {what}")
        self._target[:] = table


@kernel
def _take_rows(value: GivenVector, rate: GivenVector, second: GivenVector, left_out: int, table: Matrix) -> bool:
    size = table.shape[1]
    if len(value) != size or (len(rate) == size) + (len(second) == size) + left_out != 2:
        return False
    if not (finite(value) and finite(rate) and finite(second)):
        return False
    table[:] = 0.0
    copy(value, table[0])
    copy(rate, table[1])
    copy(second, table[-1])
    return True


@kernel
def unpack(packed: Vector, table: Matrix) -> bool:
    """Fill `table` row by row. Returns False, having copied nothing, unless all is finite."""
    if not finite(packed):
        return False
    rows, columns = table.shape
    for row in range(rows):
        for column in range(columns):
            table[row, column] = packed[row * columns + column]
    return True
