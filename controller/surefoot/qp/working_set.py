"""The active rows, as a QR factorisation that rows can join and leave.

With hessian = L Lᵀ and y = Lᵀx, the cost is the distance from the unconstrained optimum, and each row is a plane. A
soft row's slack is one more coordinate of y, which exists only while the row is active. So softening builds nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.kernels import One, Record, subroutine
from surefoot.kernels.vectors import dot

DEPENDENT = 1e-10  # a row with less than this share left, once earlier rows are removed, repeats them
_CANCELLED = 0.01  # with less than this share left, rounding has spoilt it, and a second pass mends that


class _Counts(Record):
    dense: int  # the hessian's leading rows that have entries off the diagonal
    equalities: int  # the active rows that are equalities. They come first, and stay
    active: int  # all active rows
    width: int  # the coordinates of y: the unknowns, and a slack for each active soft row
    iterations: int  # how many times a row has been added or dropped


class Workspace(NamedTuple):
    """Scratch for QPs of one shape. From `basis` to `slots`, entry k is that of the k-th active row.

    Attributes:
        factor: L, with its diagonal inverted.
        optimum, point: in y: the unconstrained optimum, and the point nearest to it on the active planes.
        basis, triangle: Q and R: an orthonormal basis of the active normals, and each normal in that basis.
        gaps: each plane's distance from `optimum`, times its normal's length.
        steps: from `optimum` to `point`, along each basis vector.
        multipliers, weights: the dual variables; and scratch of their size.
        rows, slots: each one's index in the QP; and its slack's coordinate, or −1.
        additions: for each row of the QP, how often it has been added.
    """

    factor: Matrix
    optimum: Vector
    point: Vector
    basis: Matrix
    triangle: Matrix
    gaps: Vector
    steps: Vector
    multipliers: Vector
    weights: Vector
    rows: Indices
    slots: Indices
    additions: Indices
    counts: One[_Counts]

    @classmethod
    def of(cls, rows: int, unknowns: int) -> "Workspace":
        def table(*shape: int) -> Array:
            return np.full(shape, 0.0)  # written now, so that no tick waits for a page of memory

        active, width = rows + 1, unknowns + rows + 1
        factors = table(active, width), table(active, active)
        (gaps, steps, multipliers, weights), indices = table(4, width), np.zeros((3, active), np.int64)
        return cls(
            table(unknowns, unknowns), table(width), table(width), *factors, gaps, steps, multipliers, weights,
            indices[0], indices[1], indices[2], _Counts.table(1),
        )  # fmt: skip


@subroutine
def _remove_four(basis: Array, first: int, width: int, normal: Array, overlaps: Array) -> None:
    """Gram-Schmidt against four basis vectors at once, which reads `normal` once and lets the sums run in parallel."""
    a, b, c, d = basis[first], basis[first + 1], basis[first + 2], basis[first + 3]
    on_a = on_b = on_c = on_d = 0.0
    for i in range(width):
        on_a += a[i] * normal[i]
        on_b += b[i] * normal[i]
        on_c += c[i] * normal[i]
        on_d += d[i] * normal[i]
    for i in range(width):
        normal[i] -= on_a * a[i] + on_b * b[i] + on_c * c[i] + on_d * d[i]
    for offset, overlap in enumerate((on_a, on_b, on_c, on_d)):
        overlaps[first + offset] += overlap


@subroutine
def orthonormalise(basis: Array, count: int, width: int, normal: Array, overlaps: Array) -> float:
    """Remove the first `count` basis vectors from `normal`. Returns the length left; 0 if it was dependent."""
    before = after = dot(normal, normal, width)
    for k in range(count):
        overlaps[k] = 0.0
    for _ in range(2):
        start = after
        for k in range(0, count - 3, 4):
            _remove_four(basis, k, width, normal, overlaps)
        for k in range(count - count % 4, count):
            vector = basis[k]
            overlap = dot(vector, normal, width)
            overlaps[k] += overlap
            for i in range(width):
                normal[i] -= overlap * vector[i]
        after = dot(normal, normal, width)
        if after > _CANCELLED**2 * start:
            break
    if not after > DEPENDENT**2 * before:
        return 0.0
    length = math.sqrt(after)
    scale = 1 / length
    for i in range(width):
        normal[i] *= scale
    return length


@subroutine
def solve_steps(first: int, work: Workspace) -> None:
    """Rᵀ steps = gaps, from entry `first` on."""
    for k in range(first, work.counts[0].active):
        work.steps[k] = (work.gaps[k] - dot(work.triangle[k], work.steps, k)) / work.triangle[k, k]


@subroutine
def solve_weights(along: Array, work: Workspace) -> None:
    """R weights = along: the weights of the active inequalities' normals, in a vector that is given along the basis."""
    first, count, weights = work.counts[0].equalities, work.counts[0].active, work.weights
    for k in range(first, count):
        weights[k] = along[k]
    for k in range(count - 1, first - 1, -1):
        weights[k] /= work.triangle[k, k]
        weight, column, earlier = weights[k], work.triangle[k, first:], weights[first:]
        for i in range(k - first):
            earlier[i] -= weight * column[i]


@subroutine
def find_point(count: int, work: Workspace) -> None:
    """point = optimum + Q steps, on the first `count` active planes."""
    point, width, unknowns = work.point, work.counts[0].width, len(work.factor)
    for i in range(width):
        point[i] = work.optimum[i] if i < unknowns else 0.0
    for k in range(count):
        step, vector = work.steps[k], work.basis[k]
        for i in range(width):
            point[i] += step * vector[i]


@subroutine
def add_plane(row: int, bound: float, softness: float, work: Workspace) -> bool:
    """Make the plane `normal · y = bound` active, its normal being in the next row of `basis`. False if dependent."""
    counts, unknowns = work.counts[0], len(work.factor)
    count, width = counts.active, counts.width
    normal = work.basis[count]
    for i in range(unknowns, width):
        normal[i] = 0.0
    work.rows[count], work.slots[count] = row, width if softness else -1
    if softness:
        for k in range(count):
            work.basis[k, width] = 0.0
        normal[width], width = softness, width + 1
    work.gaps[count] = bound - dot(normal, work.optimum, unknowns)
    work.triangle[count, count] = length = orthonormalise(work.basis, count, width, normal, work.triangle[count])
    if length:
        counts.active, counts.width = count + 1, width
        solve_steps(count, work)
    return length != 0


@subroutine
def drop_plane(index: int, work: Workspace) -> None:
    """Take out the active row at `index`. Givens rotations make what is left triangular again."""
    counts, basis, triangle, slots = work.counts[0], work.basis, work.triangle, work.slots
    count, width, slot = counts.active - 1, counts.width, slots[index]
    for k in range(index, count):
        work.rows[k], slots[k] = work.rows[k + 1], slots[k + 1]
        work.gaps[k], work.multipliers[k] = work.gaps[k + 1], work.multipliers[k + 1]
        column, following = triangle[k], triangle[k + 1]
        for i in range(k + 2):
            column[i] = following[i]
    for k in range(index, count):
        length = math.sqrt(triangle[k, k] ** 2 + triangle[k, k + 1] ** 2)
        c, s, a, b = triangle[k, k] / length, triangle[k, k + 1] / length, basis[k], basis[k + 1]
        for later in range(k, count):
            first, second = triangle[later, k], triangle[later, k + 1]
            triangle[later, k], triangle[later, k + 1] = c * first + s * second, c * second - s * first
        for i in range(width):
            a[i], b[i] = c * a[i] + s * b[i], c * b[i] - s * a[i]
    if slot >= 0:  # the last coordinate takes the place of its slack's
        width -= 1
        for k in range(count):
            basis[k, slot] = basis[k, width]
            slots[k] = slot if slots[k] == width else slots[k]
    counts.active, counts.width = count, width
    counts.iterations += 1
    solve_steps(index, work)
