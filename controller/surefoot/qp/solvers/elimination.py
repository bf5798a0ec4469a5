"""Kernels that eliminate a QP's equalities.

With hessian = L Lᵀ and y = Lᵀx, the cost is a distance in y and the rows are planes. Gram-Schmidt over the
equalities gives an orthonormal basis of their normals, and their nearest point y₀. What remains is to find
the shortest u, orthogonal to that basis, such that y₀ + u satisfies the inequalities.
"""

import math

import numpy as np

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.kernels import copy, dot, kernel, subroutine
from surefoot.qp.problem import exceeds
from surefoot.qp.solvers.triangular import cholesky, dense_rows, unwhiten, whiten

_DEPENDENT = 1e-10  # a row with less than this share left, once earlier rows are removed, repeats them
_CANCELLED = 0.01  # with less than this share left, rounding has spoilt it, and a second pass mends that
_FEASIBLE = 1e-9
# Rows of the table `vectors`, and entries of `sizes`.
Y0, X, _MULTIPLIERS, _SIDES, _SPARE = range(5)
VECTORS = 5
_DENSE, _RANK = range(2)


@subroutine
def _remove_four(basis: Array, first: int, normal: Array, overlaps: Array) -> None:
    """Four overlaps taken together share each load, and do not wait for each other."""
    a, b, c, d = basis[first], basis[first + 1], basis[first + 2], basis[first + 3]
    on_a = on_b = on_c = on_d = 0.0
    for i in range(len(normal)):
        on_a += a[i] * normal[i]
        on_b += b[i] * normal[i]
        on_c += c[i] * normal[i]
        on_d += d[i] * normal[i]
    for i in range(len(normal)):
        normal[i] -= on_a * a[i] + on_b * b[i] + on_c * c[i] + on_d * d[i]
    for offset, overlap in enumerate((on_a, on_b, on_c, on_d)):
        overlaps[first + offset] += overlap


@subroutine
def _orthonormalise(basis: Array, count: int, normal: Array, overlaps: Array) -> float:
    """Remove the first `count` basis vectors from `normal`. Returns the length left; 0 if it was dependent."""
    n = len(normal)
    before = after = dot(normal, normal, n)
    overlaps[:count] = 0.0
    for _ in range(2):
        start = after
        for k in range(0, count - 3, 4):
            _remove_four(basis, k, normal, overlaps)
        for k in range(count - count % 4, count):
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
    scale = 1 / length
    for i in range(n):
        normal[i] *= scale
    return length


@subroutine
def _step_onto(bound: float, basis: Array, count: int, overlaps: Array, y: Array) -> float:
    """Move `y` onto the plane whose whitened normal is basis[count], staying on the earlier planes.

    Returns the step, or NaN for a dependent row.
    """
    normal = basis[count]
    gap = bound - dot(normal, y, len(y))
    length = overlaps[count] = _orthonormalise(basis, count, normal, overlaps)
    if length == 0.0:
        return np.nan
    step = gap / length
    for i in range(len(y)):
        y[i] += step * normal[i]
    return step


@subroutine
def eliminate(
    hessian: Matrix, gradient: Vector, matrix: Matrix, bounds: Vector, equalities: int,
    factor: Matrix, basis: Matrix, vectors: Matrix, sizes: Indices,
) -> bool:  # fmt: skip
    """Fill `factor`, `basis`, y₀ and `sizes`. Returns whether the cost is strictly convex."""
    dense = sizes[_DENSE] = dense_rows(hessian)
    if not cholesky(hessian, dense, factor):
        return False
    for row in range(equalities):
        copy(matrix[row], basis[row])
    copy(gradient, basis[equalities])
    whiten(factor, dense, basis[: equalities + 1])
    y0, rank = vectors[Y0], 0
    for i in range(len(y0)):
        y0[i] = -basis[equalities, i]
    for row in range(equalities):
        copy(basis[row], basis[rank])
        if rank < len(y0) and not np.isnan(_step_onto(bounds[row], basis, rank, vectors[_SPARE], y0)):
            rank += 1
    sizes[_RANK] = rank
    return True


@kernel
def try_active_set(
    matrix: Matrix, spans: Indices, lower: Vector, upper: Vector, equalities: int, sides: Indices,
    factor: Matrix, basis: Matrix, vectors: Matrix, sizes: Indices, overlaps: Matrix,
) -> bool:  # fmt: skip
    """Solve with the rows in `sides` held at their bound (+1 upper, −1 lower). Returns whether x is optimal."""
    x, multipliers, signs = vectors[X], vectors[_MULTIPLIERS], vectors[_SIDES]
    dense, rank = sizes[_DENSE], sizes[_RANK]
    copy(vectors[Y0], x)
    count = rank
    for row in range(equalities, len(sides)):
        if sides[row] != 0 and count < len(x) and abs(upper[row] if sides[row] > 0 else lower[row]) < np.inf:
            copy(matrix[row], basis[count])
            whiten(factor, dense, basis[count : count + 1])
            step = _step_onto(upper[row] if sides[row] > 0 else lower[row], basis, count, overlaps[count], x)
            if not np.isnan(step):
                multipliers[count], signs[count] = step, sides[row]
                count += 1
    unwhiten(factor, dense, x)
    for k in range(count - 1, rank - 1, -1):
        for later in range(k + 1, count):
            multipliers[k] -= overlaps[later, k] * multipliers[later]
        multipliers[k] /= overlaps[k, k]
        if multipliers[k] * signs[k] > 0:  # the row pulls where it may only push
            return False
    for row in range(equalities, len(sides)):
        if exceeds(matrix, spans, lower, upper, row, x, _FEASIBLE):
            return False
    return True


@kernel
def solve_from_guess(
    hessian: Matrix, gradient: Vector, matrix: Matrix, spans: Indices, lower: Vector, upper: Vector, equalities: int,
    sides: Indices, factor: Matrix, basis: Matrix, vectors: Matrix, sizes: Indices, overlaps: Matrix,
) -> tuple[bool, bool]:  # fmt: skip
    """`eliminate`, then `try_active_set`: what each returns."""
    if not eliminate(hessian, gradient, matrix, upper, equalities, factor, basis, vectors, sizes):
        return False, False
    return True, try_active_set(matrix, spans, lower, upper, equalities, sides, factor, basis, vectors, sizes, overlaps)


@kernel
def choose_violated(
    matrix: Matrix, spans: Indices, lower: Vector, upper: Vector, equalities: int, x: Vector, chosen: Indices
) -> int:
    """Mark in `chosen` the inequalities that `x` breaks. Returns how many are new."""
    added = 0
    for row in range(equalities, len(chosen)):
        if chosen[row] == 0 and exceeds(matrix, spans, lower, upper, row, x, _FEASIBLE):
            chosen[row] = 1
            added += 1
    return added


@kernel
def reduce_rows(
    matrix: Matrix, lower: Vector, upper: Vector, rows: Indices,
    factor: Matrix, basis: Matrix, vectors: Matrix, sizes: Indices,
    normals: Matrix, reduced_lower: Vector, reduced_upper: Vector,
) -> None:  # fmt: skip
    """Write `rows` as bounds on u, with unit normals. A row that the equalities decide becomes unbounded."""
    for k, row in enumerate(rows):
        copy(matrix[row], normals[k])
    whiten(factor, sizes[_DENSE], normals)
    for k, row in enumerate(rows):
        value = dot(normals[k], vectors[Y0], len(factor))
        length = _orthonormalise(basis, sizes[_RANK], normals[k], vectors[_SPARE])
        reduced_lower[k] = (lower[row] - value) / length if length else -np.inf
        reduced_upper[k] = (upper[row] - value) / length if length else np.inf


@kernel
def recover(u: Vector, factor: Matrix, basis: Matrix, vectors: Matrix, sizes: Indices) -> None:
    """Set x to the unknowns at y₀ + u, with u cleared of any rounding that would leave the equalities."""
    x = vectors[X]
    copy(u, x)
    length = _orthonormalise(basis, sizes[_RANK], x, vectors[_SPARE])
    for i in range(len(x)):
        x[i] = vectors[Y0, i] + length * x[i]
    unwhiten(factor, sizes[_DENSE], x)
