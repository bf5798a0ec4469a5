"""A quadratic program whose rows have names."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, fields
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.errors import StateError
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

    def open(self) -> None:
        """Make the rows admit anything."""
        self.lower.fill(-np.inf)
        self.upper.fill(np.inf)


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
        self.spans = np.tile(np.array([0, len(self.gradient)], dtype=np.int64), len(self.lower))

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

    def rows(self, first: str, count: int = 1) -> Rows:
        """Views of `count` rows, from the one named `first`."""
        start = self.row_names.index(first)
        span = slice(start, start + count)
        return Rows(self.matrix[span], self.lower[span], self.upper[span])

    def arrays(self) -> tuple[Array, Array, Array, Indices, Array, Array, int]:
        """As kernels take them."""
        return self.hessian, self.gradient, self.matrix, self.spans, self.lower, self.upper, self.equalities

    def narrow(self, rows: Iterable[int]) -> None:
        """Promise that these rows' entries will not change, so that their zeros can be skipped."""
        for row in rows:
            columns = np.flatnonzero(self.matrix[row])
            self.spans[2 * row : 2 * row + 2] = columns[0], columns[-1] + 1

    def violations(self, x: Array) -> Array:
        """How far `x` lies beyond each row's bounds, in the row's unit: negative where there is room."""
        values = self.matrix @ x
        return np.maximum(self.lower - values, values - self.upper)

    def admits(self, x: ArrayLike) -> bool:
        """Whether `x` is finite and satisfies every row."""
        x = np.array(x, np.float64)
        if x.shape != self.gradient.shape:
            raise StateError(f"x has shape {x.shape}; this QP has {len(self.gradient)} unknowns.")
        return admits(self.matrix, self.spans, self.lower, self.upper, x)

    def __copy__(self) -> "QP":
        return self.snapshot()

    def snapshot(self) -> "QP":
        """A copy that is free to be edited: no row of it is narrowed."""
        return QP(*(copy.copy(getattr(self, field.name)) for field in fields(self)))

    def bounded(self) -> NDArray[np.bool_]:
        """Which rows have a bound."""
        return (self.lower != -np.inf) | (self.upper != np.inf)

    def unsound_row(self) -> str | None:
        """A sentence on the first row that no x could be checked against, if there is one."""
        faults = {
            "has an entry that is not finite": ~np.isfinite(self.matrix).all(axis=1) & self.bounded(),
            "has a bound that is not a number": np.isnan(self.lower) | np.isnan(self.upper),
            "has an infinite bound on the wrong side": (self.lower == np.inf) | (self.upper == -np.inf),
        }
        return next(
            (f"Row {self.row_names[rows.argmax()]} {what}." for what, rows in faults.items() if rows.any()), None
        )

    def save(self, path: str | Path) -> None:
        """Write every field to a NumPy `.npz` file."""
        np.savez_compressed(path, **{field.name: getattr(self, field.name) for field in fields(self)})


@subroutine
def exceeds(matrix: Array, spans: Indices, lower: Array, upper: Array, row: int, x: Array, tolerance: float) -> bool:
    """Whether `x` breaks one row by more than rounding explains. NaN does, unless the row has no bounds."""
    if lower[row] == -np.inf and upper[row] == np.inf:
        return False
    start, stop, value = np.uint64(spans[2 * row]), np.uint64(spans[2 * row + 1]), 0.0  # so that no index can wrap
    entries = matrix[row]
    for i in range(start, stop):
        value += entries[i] * x[i]
    if lower[row] - tolerance <= value <= upper[row] + tolerance:
        return False
    size = 1.0
    for i in range(start, stop):
        size += abs(entries[i] * x[i])
    return not (size < np.inf and lower[row] - tolerance * size <= value <= upper[row] + tolerance * size)


@kernel
def admits(matrix: Matrix, spans: Indices, lower: Vector, upper: Vector, x: Vector) -> bool:
    for row in range(len(lower)):
        if exceeds(matrix, spans, lower, upper, row, x, TOLERANCE):
            return False
    return True
