"""Kernels that put a QP's inequalities to a library, once the active-set method has eliminated its equalities.

With y₀ the best point on the equalities, what remains is to find the shortest u, orthogonal to their normals, such
that y₀ + u satisfies the inequalities.
"""

import numpy as np

from surefoot.arrays import Indices, Matrix, Vector
from surefoot.kernels import kernel
from surefoot.kernels.vectors import copy, dot
from surefoot.qp.active_set import FEASIBLE
from surefoot.qp.problem import Problem, exceeds
from surefoot.qp.triangular import unwhiten, whiten
from surefoot.qp.working_set import Workspace, find_point, orthonormalise


@kernel
def choose_violated(qp: Problem, x: Vector, chosen: Indices) -> int:
    """Mark in `chosen` the inequalities that `x` breaks. Returns how many are new."""
    added = 0
    for row in range(qp.equalities, len(chosen)):
        if chosen[row] == 0 and exceeds(qp, row, x, FEASIBLE):
            chosen[row] = 1
            added += 1
    return added


@kernel
def reduce_rows(qp: Problem, rows: Indices, work: Workspace, normals: Matrix, lower: Vector, upper: Vector) -> None:
    """Write `rows` as bounds on u, with unit normals. A row that the equalities decide becomes unbounded."""
    counts, unknowns = work.counts[0], len(work.factor)
    find_point(counts.equalities, work)
    for k, row in enumerate(rows):
        copy(qp.matrix[row], normals[k])
    whiten(work.factor, counts.dense, normals)
    for k, row in enumerate(rows):
        value = dot(normals[k], work.point, unknowns)
        length = orthonormalise(work.basis, counts.equalities, unknowns, normals[k], work.weights)
        lower[k] = (qp.lower[row] - value) / length if length else -np.inf
        upper[k] = (qp.upper[row] - value) / length if length else np.inf


@kernel
def recover(work: Workspace, u: Vector) -> None:
    """Replace u by the unknowns at y₀ + u, with u cleared of any rounding that would leave the equalities."""
    length = orthonormalise(work.basis, work.counts[0].equalities, len(u), u, work.weights)
    for i in range(len(u)):
        u[i] = work.point[i] + length * u[i]
    unwhiten(work.factor, work.counts[0].dense, u)
