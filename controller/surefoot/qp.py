"""A quadratic program whose rows have names."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.kernels import kernel, subroutine

TOLERANCE = 1e-7  # how far an answer may exceed a row, relative to one plus the size of the row's terms


class Tier(IntEnum):
    """The order in which rows give way when they conflict."""

    JOINT_LIMITS = 1
    NORMAL_FORCES = 2
    KINEMATICS = 3
    NEVER = 4


class Rows(NamedTuple):
    """Views of some consecutive rows of a QP."""

    matrix: Array
    lower: Array
    upper: Array


@dataclass
class QP:
    """Minimise ½ xᵀ hessian x + gradientᵀ x subject to lower ≤ matrix x ≤ upper.

    The first `equalities` rows have lower = upper. A missing bound is infinite.
    """

    hessian: Array
    gradient: Array
    matrix: Array
    lower: Array
    upper: Array
    equalities: int
    variable_names: list[str]
    row_names: list[str]

    def __post_init__(self) -> None:
        # For each row, the columns outside which it is zero. Most rows bound one joint or one wrench.
        self._spans = np.tile(np.array([0, len(self.gradient)], dtype=np.int64), len(self.lower))

    @classmethod
    def zeros(cls, variable_names: list[str], row_names: list[str], equalities: int) -> "QP":
        n, m = len(variable_names), len(row_names)
        unbounded = np.full(m, np.inf)
        return cls(
            np.zeros((n, n)),
            np.zeros(n),
            np.zeros((m, n)),
            -unbounded,
            unbounded,
            equalities,
            variable_names,
            row_names,
        )

    def _rows(self, first: str, count: int = 1) -> Rows:
        start = self.row_names.index(first)
        span = slice(start, start + count)
        return Rows(self.matrix[span], self.lower[span], self.upper[span])

    def _narrow(self, rows: Iterable[int]) -> None:
        """Promise that these rows' entries will not change, so that their zeros can be skipped."""
        for row in rows:
            columns = np.flatnonzero(self.matrix[row])
            self._spans[2 * row : 2 * row + 2] = columns[0], columns[-1] + 1

    def violations(self, x: Array) -> Array:
        """How far `x` lies beyond each row's bounds, in the row's unit: negative where there is room."""
        values = self.matrix @ x
        return np.maximum(self.lower - values, values - self.upper)

    def admits(self, x: Array) -> bool:
        """Whether `x` is finite and satisfies every row."""
        return _admits(self.matrix, self._spans, self.lower, self.upper, x)

    def save(self, path: str | Path) -> None:
        """Write every field to a NumPy `.npz` file."""
        np.savez_compressed(path, **{field.name: getattr(self, field.name) for field in fields(self)})


@subroutine
def dot(a: Array, b: Array, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += a[i] * b[i]
    return total


@subroutine
def exceeds(matrix: Array, spans: Indices, lower: Array, upper: Array, row: int, x: Array, tolerance: float) -> bool:
    """Whether `x` breaks one row by more than rounding explains. NaN does."""
    start, stop = spans[2 * row], spans[2 * row + 1]
    entries, unknowns = matrix[row, start:stop], x[start:stop]
    value = dot(entries, unknowns, stop - start)
    if lower[row] - tolerance <= value <= upper[row] + tolerance:
        return False
    size = 1.0
    for i in range(stop - start):
        size += abs(entries[i] * unknowns[i])
    return not (size < np.inf and lower[row] - tolerance * size <= value <= upper[row] + tolerance * size)


@kernel
def _admits(matrix: Matrix, spans: Indices, lower: Vector, upper: Vector, x: Vector) -> bool:
    for row in range(len(lower)):
        if exceeds(matrix, spans, lower, upper, row, x, TOLERANCE):
            return False
    return True
