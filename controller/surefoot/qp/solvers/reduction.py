"""Kernels that put a QP's inequalities to a backend, once `descend` has eliminated its equalities.

With y₀ the best point on the equalities, what remains is to find the shortest u, orthogonal to their normals, such
that y₀ + u satisfies the inequalities.
"""

import numpy as np

from surefoot.arrays import IndexTable, Indices, Matrix, Vector
from surefoot.kernels import copy, dot, kernel
from surefoot.qp.active_set import FEASIBLE
from surefoot.qp.problem import exceeds
from surefoot.qp.triangular import unwhiten, whiten
from surefoot.qp.working_set import DENSE, POINT, RANK, SIZES, WANTED, find_point, orthonormalise


@kernel
def choose_violated(
    matrix: Matrix, spans: Indices, lower: Vector, upper: Vector, equalities: int, x: Vector, chosen: Indices
) -> int:
    """Mark in `chosen` the inequalities that `x` breaks. Returns how many are new."""
    added = 0
    for row in range(equalities, len(chosen)):
        if chosen[row] == 0 and exceeds(matrix, spans, lower, upper, row, x, FEASIBLE):
            chosen[row] = 1
            added += 1
    return added


@kernel
def reduce_rows(
    matrix: Matrix, lower: Vector, upper: Vector, rows: Indices, factor: Matrix, basis: Matrix, vectors: Matrix,
    books: IndexTable, normals: Matrix, reduced_lower: Vector, reduced_upper: Vector,
) -> None:  # fmt: skip
    """Write `rows` as bounds on u, with unit normals. A row that the equalities decide becomes unbounded."""
    rank, unknowns = books[SIZES, RANK], len(factor)
    find_point(rank, unknowns, basis, vectors, books)
    for k, row in enumerate(rows):
        copy(matrix[row], normals[k])
    whiten(factor, books[SIZES, DENSE], normals)
    for k, row in enumerate(rows):
        value = dot(normals[k], vectors[POINT], unknowns)
        length = orthonormalise(basis, rank, unknowns, normals[k], vectors[WANTED])
        reduced_lower[k] = (lower[row] - value) / length if length else -np.inf
        reduced_upper[k] = (upper[row] - value) / length if length else np.inf


@kernel
def recover(u: Vector, factor: Matrix, basis: Matrix, vectors: Matrix, books: IndexTable, x: Vector) -> None:
    """Set x to the unknowns at y₀ + u, with u cleared of any rounding that would leave the equalities."""
    copy(u, x)
    length = orthonormalise(basis, books[SIZES, RANK], len(x), x, vectors[WANTED])
    for i in range(len(x)):
        x[i] = vectors[POINT, i] + length * x[i]
    unwhiten(factor, books[SIZES, DENSE], x)
