"""The dual active-set method of Goldfarb and Idnani (1983), warm-started, and with soft rows.

It starts from the rows that were held last time, and lets go of those that pull. Then it holds the most broken row,
letting go of others on the way, until none is broken. While the active set stands, that is one factorisation.
"""

import math

import numpy as np

from surefoot.arrays import Array, IndexTable, Indices, Matrix, Vector
from surefoot.kernels import copy, dot, kernel, subroutine
from surefoot.qp.problem import TOLERANCE, exceeds
from surefoot.qp.triangular import cholesky, dense_rows, unwhiten, whiten
from surefoot.qp.working_set import (
    COUNT,
    DENSE,
    DEPENDENT,
    FREE,
    GAP,
    ITERATIONS,
    MARK,
    MULTIPLIER,
    POINT,
    RANK,
    ROW,
    SIZES,
    SLOT,
    STEP,
    WANTED,
    WIDTH,
    find_point,
    hold,
    let_go,
    solve_steps,
    solve_weights,
)

OPTIMAL, INFEASIBLE, UNFINISHED, LOST = range(4)  # the last: to rounding, or to a number that is not finite
FEASIBLE = 1e-9  # as `TOLERANCE`, for a row that is not held
_NONE, _INEXACT, _UNSOUND = -1, -2, -3  # in place of a broken row
_REFINEMENTS = 2
# A row that comes back so many times is broken by rounding. It is given `TOLERANCE`, and in the end the search is lost.
_SUSPECT, _HOPELESS = 4, 40


@subroutine
def _stage(row: int, side: int, matrix: Array, normal: Array) -> None:
    """A row is held from below: `-side × row · x ≥ -side × bound`."""
    entries = matrix[row]
    for i in range(len(entries)):
        normal[i] = -side * entries[i]


@subroutine
def _bound(row: int, side: int, lower: Array, upper: Array) -> float:
    return -upper[row] if side > 0 else lower[row]


@subroutine
def _most_broken(
    matrix: Array, spans: Indices, lower: Array, upper: Array, softness: Array, sides: Indices, factor: Array,
    marks: Indices, x: Array, exactness: float, softly: bool,
) -> tuple[int, int]:  # fmt: skip
    """Of the rows that are not held, and its side. Each counts by its distance in y, roughly.

    Unless `softly`, a hard row comes before any soft one.
    """
    worst, worst_side, furthest = _NONE, 0, 0.0
    for row in range(len(sides)):
        if softness[row] != 0 and (sides[row] != 0 or (worst >= 0 and softness[worst] == 0 and not softly)):
            continue
        tolerance = exactness if sides[row] != 0 else TOLERANCE if marks[row] >= _SUSPECT else FEASIBLE
        if not exceeds(matrix, spans, lower, upper, row, x, tolerance):
            continue
        value, square = 0.0, softness[row] ** 2 + 1e-300
        for i in range(spans[2 * row], spans[2 * row + 1]):
            value, square = value + matrix[row, i] * x[i], square + (matrix[row, i] * factor[i, i]) ** 2
        below, above = lower[row] - value, value - upper[row]
        if not (below < np.inf and above < np.inf):
            return _UNSOUND, 0
        distance = max(below, above) / math.sqrt(square)
        if sides[row] != 0:
            worst = _INEXACT if worst == _NONE else worst
        elif distance > furthest or (worst >= 0 and softness[worst] > softness[row] == 0 and not softly):
            worst, worst_side, furthest = row, 1 if above > below else -1, distance
    return worst, worst_side


@subroutine
def _blocking(directions: Array, vectors: Array, triangle: Array, books: Indices, least: float) -> tuple[int, float]:
    """The held inequality whose multiplier is the first to reach zero as it falls along `directions`, and when."""
    first, when = _NONE, np.inf
    for k in range(books[SIZES, RANK], books[SIZES, COUNT]):
        if directions[k] * triangle[k, k] > least and vectors[MULTIPLIER, k] < when * directions[k]:
            first, when = k, vectors[MULTIPLIER, k] / directions[k]
    return first, when


@subroutine
def _start(
    gradient: Array, matrix: Array, lower: Array, upper: Array, equalities: int, softness: Array, sides: Indices,
    factor: Array, basis: Array, triangle: Array, vectors: Array, books: Indices,
) -> None:  # fmt: skip
    """Hold the equalities, and the rows of `sides`."""
    unknowns, staged = len(gradient), 0
    for row in range(len(sides)):
        books[MARK, row] = 0
        sides[row] = -1 if row < equalities else sides[row]
        if sides[row] != 0 and not math.isfinite(_bound(row, sides[row], lower, upper)):
            sides[row] = 0
        if sides[row] != 0:
            _stage(row, sides[row], matrix, basis[staged])
            books[ROW, staged], staged = row, staged + 1
    copy(gradient, basis[staged])
    whiten(factor, books[SIZES, DENSE], basis[: staged + 1])
    for i in range(unknowns):
        vectors[FREE, i] = -basis[staged, i]
    for k in range(staged):
        row, count = books[ROW, k], books[SIZES, COUNT]
        if count < k:
            copy(basis[k, :unknowns], basis[count])
        if not hold(
            row, _bound(row, sides[row], lower, upper), softness[row], unknowns, basis, triangle, vectors, books
        ):
            sides[row] = 0
        elif row < equalities:
            books[SIZES, RANK] += 1
    vectors[MULTIPLIER, : books[SIZES, COUNT]] = 0.0


@subroutine
def _settle(sides: Indices, basis: Array, triangle: Array, vectors: Array, books: Indices) -> None:
    """Move the multipliers to those of the held planes' nearest point, letting go of each row that would pull."""
    wanted, multipliers = vectors[WANTED], vectors[MULTIPLIER]
    while True:
        solve_weights(vectors[STEP], triangle, books, wanted)
        first, share, pull = _NONE, 1.0, 0.0
        for k in range(books[SIZES, RANK], books[SIZES, COUNT]):
            if wanted[k] < 0:
                when = multipliers[k] / (multipliers[k] - wanted[k])
                if when < share or (when == share and wanted[k] * triangle[k, k] < pull):
                    first, share, pull = k, when, wanted[k] * triangle[k, k]
        for k in range(books[SIZES, RANK], books[SIZES, COUNT]):
            multipliers[k] = max(0.0, multipliers[k] + share * (wanted[k] - multipliers[k]))
        if first == _NONE:
            return
        sides[books[ROW, first]] = 0
        let_go(first, basis, triangle, vectors, books)


@subroutine
def _enter(
    row: int, side: int, bound: float, softness: float, matrix: Array, sides: Indices,
    factor: Array, basis: Array, triangle: Array, vectors: Array, books: Indices,
) -> bool:  # fmt: skip
    """Hold a broken row, in place of one that it depends on if need be. False if no x can meet them all."""
    multiplier, directions = 0.0, vectors[WANTED]
    while True:
        count = books[SIZES, COUNT]
        _stage(row, side, matrix, basis[count])
        whiten(factor, books[SIZES, DENSE], basis[count : count + 1])
        if hold(row, bound, softness, len(factor), basis, triangle, vectors, books):
            sides[row], vectors[MULTIPLIER, count] = side, multiplier
            return True
        solve_weights(triangle[count], triangle, books, directions)
        noise = DEPENDENT * math.sqrt(dot(triangle[count], triangle[count], count))
        first, when = _blocking(directions, vectors, triangle, books, noise)
        if first == _NONE:
            return False
        for k in range(books[SIZES, RANK], count):
            vectors[MULTIPLIER, k] = max(0.0, vectors[MULTIPLIER, k] - when * directions[k])
        multiplier, sides[books[ROW, first]] = multiplier + when, 0
        let_go(first, basis, triangle, vectors, books)


@subroutine
def _refine(
    matrix: Array, lower: Array, upper: Array, softness: Array, sides: Indices, x: Array,
    triangle: Array, vectors: Array, books: Indices,
) -> None:  # fmt: skip
    """Aim past each held plane by as much as rounding has made x miss it."""
    for k in range(books[SIZES, COUNT]):
        row, slot = books[ROW, k], books[SLOT, k]
        slack = softness[row] * vectors[POINT, slot] if slot >= 0 else 0.0
        vectors[GAP, k] += _bound(row, sides[row], lower, upper) + sides[row] * dot(matrix[row], x, len(x)) - slack
    solve_steps(0, triangle, vectors, books)


@kernel
def descend(
    hessian: Matrix, gradient: Vector, matrix: Matrix, spans: Indices, lower: Vector, upper: Vector, equalities: int,
    softness: Vector, ridge: float, sides: Indices, x: Vector,
    factor: Matrix, basis: Matrix, triangle: Matrix, vectors: Matrix, books: IndexTable, budget: int,
) -> int:  # fmt: skip
    """Solve into `x`, which is the last iterate unless the verdict is `OPTIMAL`. Then every hard row has been checked.

    Args:
        softness: for each row, the excess that costs as much as a unit of y; 0 for a hard one.
        ridge: is added to the hessian's diagonal.
        sides: the rows to start from, and afterwards those that are held: +1 at the upper bound, −1 at the lower.
        budget: how many times a row may be held or let go, after which no more is held.
    """
    # Conflicts among the hard rows are looked for first: with soft rows held, proving one takes ten times as long.
    sizes, marks, refinements, feasible = books[SIZES], books[MARK], 0, False
    sizes[DENSE], sizes[RANK], sizes[COUNT], sizes[WIDTH], sizes[ITERATIONS] = dense_rows(hessian), 0, 0, len(x), 0
    if not cholesky(hessian, ridge, sizes[DENSE], factor):
        return LOST
    _start(gradient, matrix, lower, upper, equalities, softness, sides, factor, basis, triangle, vectors, books)
    while True:
        _settle(sides, basis, triangle, vectors, books)
        find_point(sizes[COUNT], len(x), basis, vectors, books)
        copy(vectors[POINT, : len(x)], x)
        unwhiten(factor, sizes[DENSE], x)
        exactness = TOLERANCE if refinements == _REFINEMENTS else FEASIBLE
        row, side = _most_broken(matrix, spans, lower, upper, softness, sides, factor, marks, x, exactness, feasible)
        if row == _NONE:
            return OPTIMAL if math.isfinite(dot(x, x, len(x))) else LOST
        if refinements < _REFINEMENTS and (row == _INEXACT or (row >= 0 and marks[row] >= _SUSPECT)):
            _refine(matrix, lower, upper, softness, sides, x, triangle, vectors, books)
            refinements += 1
            continue
        if row < 0 or marks[row] > _HOPELESS:
            return LOST
        if sizes[ITERATIONS] >= budget:
            return UNFINISHED
        sizes[ITERATIONS], marks[row], refinements = sizes[ITERATIONS] + 1, marks[row] + 1, 0
        bound, feasible = _bound(row, side, lower, upper), feasible or softness[row] != 0
        if not _enter(row, side, bound, softness[row], matrix, sides, factor, basis, triangle, vectors, books):
            if exceeds(matrix, spans, lower, upper, row, x, TOLERANCE):
                return LOST if feasible else INFEASIBLE
            marks[row] += _SUSPECT
