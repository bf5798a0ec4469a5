"""The dual active-set method of Goldfarb and Idnani (1983), warm-started, and with soft rows.

It starts from the rows that were active last time, and drops those whose multiplier is negative. Then it adds the most
violated row, dropping others on the way, until none is left. While the active set stands, that is one factorisation.

An active set is given as `sides`: for each row, +1 at its upper bound, −1 at its lower, and 0 if it is not active.
"""

import math

import numpy as np

from surefoot.arrays import Array, Indices, Vector
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import copy, dot
from surefoot.qp.problem import TOLERANCE, Problem, exceeds
from surefoot.qp.triangular import cholesky, dense_rows, unwhiten, whiten
from surefoot.qp.working_set import DEPENDENT, Workspace, add_plane, drop_plane, find_point, solve_steps, solve_weights

OPTIMAL, INFEASIBLE, UNFINISHED, BREAKDOWN = range(4)  # the last: by rounding, or by a number that is not finite
FEASIBLE = 1e-9  # as `TOLERANCE`, for a row that is not active
_NONE, _INEXACT, _UNSOUND = -1, -2, -3  # in place of a violated row
_REFINEMENTS = 2  # steps of iterative refinement, after which an active row is given `TOLERANCE`
_SUSPECT = 4  # additions of one row, from which it is violated only by rounding, and is given `TOLERANCE`
_CYCLING = 40  # additions of one row, at which the search breaks down


@subroutine
def _write_normal(row: int, side: int, qp: Problem, normal: Array) -> None:
    """Each active row is taken as `normal · x ≥ bound`."""
    entries = qp.matrix[row]
    for i in range(len(entries)):
        normal[i] = -side * entries[i]


@subroutine
def _bound(row: int, side: int, qp: Problem) -> float:
    return -qp.upper[row] if side > 0 else qp.lower[row]


@subroutine
def _most_violated(
    qp: Problem, softness: Array, sides: Indices, x: Array, work: Workspace, exactness: float, soft_too: bool
) -> tuple[int, int]:
    """The inactive row that is violated most, by its approximate distance in y = Lᵀx, and its side.

    Unless `soft_too`, a hard row comes before any soft one. An active row may be off by `exactness`.
    """
    worst, worst_side, furthest = _NONE, 0, 0.0
    for row in range(len(sides)):
        if softness[row] != 0 and (sides[row] != 0 or (worst >= 0 and softness[worst] == 0 and not soft_too)):
            continue
        tolerance = exactness if sides[row] != 0 else TOLERANCE if work.additions[row] >= _SUSPECT else FEASIBLE
        if not exceeds(qp, row, x, tolerance):
            continue
        value, square = 0.0, softness[row] ** 2 + 1e-300
        for i in range(qp.spans[row, 0], qp.spans[row, 1]):
            value, square = value + qp.matrix[row, i] * x[i], square + (qp.matrix[row, i] * work.factor[i, i]) ** 2
        below, above = qp.lower[row] - value, value - qp.upper[row]
        if not (below < np.inf and above < np.inf):
            return _UNSOUND, 0
        distance = max(below, above) / math.sqrt(square)
        if sides[row] != 0:
            worst = _INEXACT if worst == _NONE else worst
        elif distance > furthest or (worst >= 0 and softness[worst] > softness[row] == 0 and not soft_too):
            worst, worst_side, furthest = row, 1 if above > below else -1, distance
    return worst, worst_side


@subroutine
def _blocking(work: Workspace, noise: float) -> tuple[int, float]:
    """The active inequality whose multiplier is the first to reach zero as it falls along `weights`, and the step."""
    first, step = _NONE, np.inf
    for k in range(work.counts[0].equalities, work.counts[0].active):
        if work.weights[k] * work.triangle[k, k] > noise and work.multipliers[k] < step * work.weights[k]:
            first, step = k, work.multipliers[k] / work.weights[k]
    return first, step


@subroutine
def _warm_start(qp: Problem, softness: Array, sides: Indices, work: Workspace) -> None:
    """Make the equalities active, and the rows of `sides`."""
    counts, basis, unknowns, listed = work.counts[0], work.basis, len(qp.gradient), 0
    for row in range(len(sides)):
        work.additions[row] = 0
        sides[row] = -1 if row < qp.equalities else sides[row]
        if sides[row] != 0 and not math.isfinite(_bound(row, sides[row], qp)):
            sides[row] = 0
        if sides[row] != 0:
            _write_normal(row, sides[row], qp, basis[listed])
            work.rows[listed], listed = row, listed + 1
    copy(qp.gradient, basis[listed])
    whiten(work.factor, counts.dense, basis[: listed + 1])
    for i in range(unknowns):
        work.optimum[i] = -basis[listed, i]
    for k in range(listed):
        row = work.rows[k]
        if counts.active < k:
            copy(basis[k, :unknowns], basis[counts.active])
        if not add_plane(row, _bound(row, sides[row], qp), softness[row], work):
            sides[row] = 0
        elif row < qp.equalities:
            counts.equalities += 1
    work.multipliers[: counts.active] = 0.0


@subroutine
def _make_dual_feasible(sides: Indices, work: Workspace) -> None:
    """Move the multipliers to those of the active planes' nearest point, dropping each row whose own turns negative."""
    counts, wanted, multipliers = work.counts[0], work.weights, work.multipliers
    while True:
        solve_weights(work.steps, work)
        first, share, lowest = _NONE, 1.0, 0.0
        for k in range(counts.equalities, counts.active):
            if wanted[k] < 0:
                crossing = multipliers[k] / (multipliers[k] - wanted[k])
                if crossing < share or (crossing == share and wanted[k] * work.triangle[k, k] < lowest):
                    first, share, lowest = k, crossing, wanted[k] * work.triangle[k, k]
        for k in range(counts.equalities, counts.active):
            multipliers[k] = max(0.0, multipliers[k] + share * (wanted[k] - multipliers[k]))
        if first == _NONE:
            return
        sides[work.rows[first]] = 0
        drop_plane(first, work)


@subroutine
def _add_row(row: int, side: int, softness: float, qp: Problem, sides: Indices, work: Workspace) -> bool:
    """Make a violated row active, in place of one that it depends on if need be. False if no x can meet them all."""
    counts, multiplier = work.counts[0], 0.0
    while True:
        count = counts.active
        _write_normal(row, side, qp, work.basis[count])
        whiten(work.factor, counts.dense, work.basis[count : count + 1])
        if add_plane(row, _bound(row, side, qp), softness, work):
            sides[row], work.multipliers[count] = side, multiplier
            return True
        solve_weights(work.triangle[count], work)
        first, step = _blocking(work, DEPENDENT * math.sqrt(dot(work.triangle[count], work.triangle[count], count)))
        if first == _NONE:
            return False
        for k in range(counts.equalities, count):
            work.multipliers[k] = max(0.0, work.multipliers[k] - step * work.weights[k])
        multiplier, sides[work.rows[first]] = multiplier + step, 0
        drop_plane(first, work)


@subroutine
def _refine(qp: Problem, softness: Array, sides: Indices, x: Array, work: Workspace) -> None:
    """Aim past each active plane by as much as rounding has made x miss it."""
    for k in range(work.counts[0].active):
        row, slot = work.rows[k], work.slots[k]
        slack = softness[row] * work.point[slot] if slot >= 0 else 0.0
        work.gaps[k] += _bound(row, sides[row], qp) + sides[row] * dot(qp.matrix[row], x, len(x)) - slack
    solve_steps(0, work)


@kernel
def solve_active_set(
    qp: Problem, softness: Vector, ridge: float, sides: Indices, x: Vector, work: Workspace, budget: int
) -> int:
    """Solve into `x`, which is the last iterate unless the verdict is `OPTIMAL`. Then every hard row has been checked.

    Args:
        softness: for each row, the excess that costs as much as a unit of y; 0 for a hard one.
        ridge: is added to the hessian's diagonal.
        sides: the active set to start from, and afterwards the one that was found.
        budget: how many times a row may be added or dropped, after which no more is added.
    """
    # Conflicts among the hard rows are looked for first: with soft rows active, proving one takes ten times as long.
    counts, additions, refinements, feasible = work.counts[0], work.additions, 0, False
    counts.dense, counts.width = dense_rows(qp.hessian), len(x)
    counts.equalities = counts.active = counts.iterations = 0
    if not cholesky(qp.hessian, ridge, counts.dense, work.factor):
        return BREAKDOWN
    _warm_start(qp, softness, sides, work)
    while True:
        _make_dual_feasible(sides, work)
        find_point(counts.active, work)
        copy(work.point[: len(x)], x)
        unwhiten(work.factor, counts.dense, x)
        exactness = TOLERANCE if refinements == _REFINEMENTS else FEASIBLE
        row, side = _most_violated(qp, softness, sides, x, work, exactness, feasible)
        if row == _NONE:
            return OPTIMAL if math.isfinite(dot(x, x, len(x))) else BREAKDOWN
        if refinements < _REFINEMENTS and (row == _INEXACT or (row >= 0 and additions[row] >= _SUSPECT)):
            _refine(qp, softness, sides, x, work)
            refinements += 1
            continue
        if row < 0 or additions[row] > _CYCLING:
            return BREAKDOWN
        if counts.iterations >= budget:
            return UNFINISHED
        counts.iterations, additions[row], refinements = counts.iterations + 1, additions[row] + 1, 0
        feasible = feasible or softness[row] != 0
        if not _add_row(row, side, softness[row], qp, sides, work):
            if exceeds(qp, row, x, TOLERANCE):
                return BREAKDOWN if feasible else INFEASIBLE
            additions[row] += _SUSPECT
