"""A quadratic program whose rows have names."""

from dataclasses import dataclass, fields
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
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

    def rows(self, start: int, count: int) -> Rows:
        span = slice(start, start + count)
        return Rows(self.matrix[span], self.lower[span], self.upper[span])

    def violations(self, x: Array) -> Array:
        """How far `x` lies beyond each row's bounds, in the row's unit: negative where there is room."""
        values = self.matrix @ x
        return np.maximum(self.lower - values, values - self.upper)

    def admits(self, x: Array) -> bool:
        """Whether `x` is finite and satisfies every row."""
        return _admits(self.matrix, self.lower, self.upper, x)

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
def exceeds(row: Array, lower: float, upper: float, x: Array, tolerance: float) -> bool:
    """Whether `x` breaks one row by more than rounding explains. NaN does."""
    value = dot(row, x, len(x))
    if lower - tolerance <= value <= upper + tolerance:
        return False
    size = 1.0
    for i in range(len(x)):
        size += abs(row[i] * x[i])
    return not (size < np.inf and lower - tolerance * size <= value <= upper + tolerance * size)


@kernel
def _admits(matrix: Matrix, lower: Vector, upper: Vector, x: Vector) -> bool:
    for i in range(len(lower)):  # noqa: SIM110 (Numba has no generators here)
        if exceeds(matrix[i], lower[i], upper[i], x, TOLERANCE):
            return False
    return True
