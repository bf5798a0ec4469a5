"""A quadratic program whose rows have names."""

import copy
from dataclasses import dataclass, fields
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from surefoot.arrays import Array, IndexTable, Matrix, Vector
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

    matrix: Matrix
    lower: Vector
    upper: Vector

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

    def violations(self, x: Array) -> Array:
        """How far `x` lies beyond each row's bounds, in the row's unit: negative where there is room."""
        values = self.matrix @ x
        return np.maximum(self.lower - values, values - self.upper)

    def admits(self, x: ArrayLike) -> bool:
        """Whether `x` is finite and satisfies every row."""
        x = np.array(x, np.float64, order="C")
        if x.shape != (len(self.gradient),):
            raise StateError(f"x has shape {x.shape}; this QP has {len(self.gradient)} unknowns.")
        return admits.unchecked(Problem.of(self), x)

    def __copy__(self) -> "QP":
        return self.snapshot()

    def snapshot(self) -> "QP":
        """A copy that is free to be edited."""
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


class Problem(NamedTuple):
    """A `QP` as kernels take it. Row i is zero outside the columns `spans[i]`: most bound one joint or one wrench."""

    hessian: Matrix
    gradient: Vector
    matrix: Matrix
    lower: Vector
    upper: Vector
    equalities: int
    spans: IndexTable

    @classmethod
    def of(cls, qp: QP) -> "Problem":
        """It shares the QP's arrays if they are contiguous floats. Raises `StateError` unless their shapes agree."""
        n, m = len(qp.gradient), len(qp.lower)
        arrays = {}
        for name, shape in {
            "hessian": (n, n),
            "gradient": (n,),
            "matrix": (m, n),
            "lower": (m,),
            "upper": (m,),
        }.items():
            arrays[name] = array = np.ascontiguousarray(getattr(qp, name), np.float64)
            if array.shape != shape:
                raise StateError(
                    f"QP.{name} has shape {array.shape}; for {n} unknowns and {m} rows it must be {shape}."
                )
        if not 0 <= qp.equalities <= m:
            raise StateError(f"QP.equalities is {qp.equalities}, but there are {m} rows.")
        spans = np.zeros((m, 2), np.int64)
        spans[:, 1] = n
        return cls(**arrays, equalities=int(qp.equalities), spans=spans)


@subroutine
def exceeds(qp: Problem, row: int, x: Array, tolerance: float) -> bool:
    """Whether `x` breaks one row by more than rounding explains. NaN does, unless the row has no bounds."""
    lower, upper, entries = qp.lower[row], qp.upper[row], qp.matrix[row]
    if lower == -np.inf and upper == np.inf:
        return False
    start, stop, value = np.uint64(qp.spans[row, 0]), np.uint64(qp.spans[row, 1]), 0.0  # so that no index can wrap
    for i in range(start, stop):
        value += entries[i] * x[i]
    if lower - tolerance <= value <= upper + tolerance:
        return False
    size = 1.0
    for i in range(start, stop):
        size += abs(entries[i] * x[i])
    return not (size < np.inf and lower - tolerance * size <= value <= upper + tolerance * size)


@kernel
def admits(qp: Problem, x: Vector) -> bool:
    for row in range(len(qp.lower)):
        if exceeds(qp, row, x, TOLERANCE):
            return False
    return True
