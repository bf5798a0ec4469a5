"""What the library's own tasks share: a target, and two ways to set it."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Matrix, Vector, checked, fits
from surefoot.control.tasks.task import TERMS, Task
from surefoot.kernels import finite, kernel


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

    def _take_packed(self, packed: ArrayLike) -> None:
        shape = (self._target.size,)
        if not (fits(packed, shape) and unpack(packed, self._target)):
            unpack(checked(packed, shape, f"Task '{self.name}': target").copy(), self._target)

    def _store_target(self, **derivatives: ArrayLike | None) -> None:
        """Fill the table's rows: with all of `derivatives` or, if one is bad, with none. None is zero."""
        table = np.zeros_like(self._target)
        for row, (what, value) in enumerate(derivatives.items()):
            if value is not None:
                table[row] = checked(value, table.shape[1:], f"Task '{self.name}': {what}")
        self._target[:] = table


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
