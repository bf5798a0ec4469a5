"""Kernels that eliminate a QP's equalities.

With hessian = L Lᵀ and y = Lᵀx, the cost is a distance in y and the rows are planes. Gram-Schmidt over the
equalities gives an orthonormal basis of their normals, and their nearest point y₀. What remains is to find
the shortest u, orthogonal to that basis, such that y₀ + u satisfies the inequalities.
"""

import math

import numpy as np

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.kernels import kernel, subroutine
from surefoot.qp import dot, exceeds

_DEPENDENT = 1e-10  # a row with less than this share left, once earlier rows are removed, repeats them
_CANCELLED = 0.01  # with less than this share left, rounding has spoilt it, and a second pass mends that
_FEASIBLE = 1e-9
NOT_CONVEX = -1


@subroutine
def _cholesky(hessian: Array, factor: Array) -> bool:
    """The lower factor, with its diagonal inverted."""
    for j in range(len(hessian)):
        pivot_row = factor[j]
        pivot = hessian[j, j] - dot(pivot_row, pivot_row, j)
        if not pivot > 0:
            return False
        pivot_row[j] = 1 / math.sqrt(pivot)
        for i in range(j + 1, len(hessian)):
            factor[i, j] = (hessian[i, j] - dot(factor[i], pivot_row, j)) * pivot_row[j]
    return True


@subroutine
def _whiten(factor: Array, row: Array, out: Array) -> None:
    """out = L⁻¹ row."""
    for i in range(len(row)):
        out[i] = (row[i] - dot(factor[i], out, i)) * factor[i, i]


@subroutine
def _unwhiten(factor: Array, y: Array, x: Array) -> None:
    """x = L⁻ᵀ y."""
    for i in range(len(y)):
        x[i] = y[i]
    for i in range(len(y) - 1, -1, -1):
        x[i] *= factor[i, i]
        value, row = x[i], factor[i]
        for j in range(i):
            x[j] -= value * row[j]


@subroutine
def _orthonormalise(basis: Array, count: int, normal: Array, overlaps: Array) -> float:
    """Remove the first `count` basis vectors from `normal`. Returns the length left; 0 if it was dependent."""
    n = len(normal)
    before = after = dot(normal, normal, n)
    overlaps[:count] = 0.0
    for _ in range(2):
        start = after
        for k in range(count):
            vector = basis[k]
            overlap = dot(vector, normal, n)
            overlaps[k] += overlap
            for i in range(n):
                normal[i] -= overlap * vector[i]
        after = dot(normal, normal, n)
        if after > _CANCELLED**2 * start:
            break
    if not after > _DEPENDENT**2 * before:
        return 0.0
    length = math.sqrt(after)
    for i in range(n):
        normal[i] /= length
    return length


@subroutine
def _step_onto(factor: Array, row: Array, bound: float, basis: Array, count: int, overlaps: Array, y: Array) -> float:
    """Move `y` onto one more plane, staying on the earlier ones. Returns the step; NaN for a dependent row."""
    normal = basis[count]
    _whiten(factor, row, normal)
    gap = bound - dot(normal, y, len(y))
    overlaps[count] = _orthonormalise(basis, count, normal, overlaps)
    if overlaps[count] == 0.0:
        return np.nan
    step = gap / overlaps[count]
    for i in range(len(y)):
        y[i] += step * normal[i]
    return step


@kernel
def eliminate(
    hessian: Matrix,
    gradient: Vector,
    matrix: Matrix,
    bounds: Vector,
    equalities: int,
    factor: Matrix,
    basis: Matrix,
    overlaps: Matrix,
    y0: Vector,
) -> int:
    """Fill `factor`, `basis` and `y0`. Returns the number of independent equalities, or NOT_CONVEX."""
    if not _cholesky(hessian, factor):
        return NOT_CONVEX
    _whiten(factor, gradient, y0)
    for i in range(len(y0)):
        y0[i] = -y0[i]
    rank = 0
    for row in range(equalities):
        if not np.isnan(_step_onto(factor, matrix[row], bounds[row], basis, rank, overlaps[rank], y0)):
            rank += 1
    return rank


@kernel
def try_active_set(
    matrix: Matrix,
    lower: Vector,
    upper: Vector,
    equalities: int,
    sides: Indices,
    factor: Matrix,
    basis: Matrix,
    overlaps: Matrix,
    y0: Vector,
    rank: int,
    x: Vector,
) -> bool:
    """Solve with the rows in `sides` held at their bound (+1 upper, −1 lower). Returns whether `x` is optimal."""
    y = y0.copy()
    multipliers, signs = np.empty(len(basis)), np.empty(len(basis))
    count = rank
    for row in range(equalities, len(sides)):
        if sides[row] != 0 and count < len(y):
            bound = upper[row] if sides[row] > 0 else lower[row]
            step = _step_onto(factor, matrix[row], bound, basis, count, overlaps[count], y)
            if not np.isnan(step):
                multipliers[count], signs[count] = step, sides[row]
                count += 1
    _unwhiten(factor, y, x)
    for k in range(count - 1, rank - 1, -1):
        for later in range(k + 1, count):
            multipliers[k] -= overlaps[later, k] * multipliers[later]
        multipliers[k] /= overlaps[k, k]
        if multipliers[k] * signs[k] > 0:  # the row pulls where it may only push
            return False
    for row in range(equalities, len(sides)):  # noqa: SIM110 (Numba has no generators here)
        if exceeds(matrix[row], lower[row], upper[row], x, _FEASIBLE):
            return False
    return True


@kernel
def choose_violated(matrix: Matrix, lower: Vector, upper: Vector, equalities: int, x: Vector, chosen: Indices) -> int:
    """Mark in `chosen` the inequalities that `x` breaks. Returns how many are new."""
    added = 0
    for row in range(equalities, len(chosen)):
        if chosen[row] == 0 and exceeds(matrix[row], lower[row], upper[row], x, _FEASIBLE):
            chosen[row] = 1
            added += 1
    return added


@kernel
def reduce_rows(
    matrix: Matrix,
    lower: Vector,
    upper: Vector,
    rows: Indices,
    factor: Matrix,
    basis: Matrix,
    y0: Vector,
    rank: int,
    normals: Matrix,
    reduced_lower: Vector,
    reduced_upper: Vector,
) -> None:
    """Write `rows` as bounds on u, with unit normals. A row that the equalities decide becomes unbounded."""
    overlaps = np.empty(len(basis))
    for k, row in enumerate(rows):
        normal = normals[k]
        _whiten(factor, matrix[row], normal)
        value = dot(normal, y0, len(y0))
        length = _orthonormalise(basis, rank, normal, overlaps)
        reduced_lower[k] = (lower[row] - value) / length if length else -np.inf
        reduced_upper[k] = (upper[row] - value) / length if length else np.inf


@kernel
def recover(factor: Matrix, basis: Matrix, y0: Vector, rank: int, u: Vector, x: Vector) -> None:
    """The unknowns at y₀ + u, with u cleared of any rounding that would leave the equalities."""
    direction = u.copy()
    length = _orthonormalise(basis, rank, direction, np.empty(len(basis)))
    _unwhiten(factor, y0 + length * direction, x)
