"""The rows that are held at a bound, as a QR factorisation that rows can join and leave.

With hessian = L Lᵀ and y = Lᵀx, the cost is the distance from a free optimum, and each row is a plane. `basis` holds
an orthonormal basis of the held planes' normals, and `triangle[k]` the k-th normal in that basis. A soft row's slack is
one more coordinate of y, which exists only while the row is held: that is why softening rows builds nothing.
"""

import math
from typing import Any

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.kernels import dot, subroutine

DEPENDENT = 1e-10  # a row with less than this share left, once earlier rows are removed, repeats them
_CANCELLED = 0.01  # with less than this share left, rounding has spoilt it, and a second pass mends that

# Rows of `vectors`. The first two are in y. The others have an entry for each held row.
FREE, POINT, GAP, STEP, MULTIPLIER, WANTED, _VECTORS = range(7)
# Rows of `books`: each held row's index in the QP, and its slack's coordinate; a mark for each row; and the sizes.
ROW, SLOT, MARK, SIZES, _BOOKS = range(5)
DENSE, RANK, COUNT, WIDTH, ITERATIONS, _SIZES = range(6)  # RANK counts the equalities, which come first and stay


class Workspace:
    """Scratch for QPs of one shape."""

    def __init__(self, rows: int, unknowns: int) -> None:
        def table(*shape: int) -> Array:
            return np.full(shape, 0.0)  # written now, so that no tick waits for a page of memory

        self._shape, held, width = (rows, unknowns), rows + 1, unknowns + rows + 1
        self.vectors, self.books = table(_VECTORS, width), np.zeros((_BOOKS, max(held, _SIZES)), np.int64)
        self.buffers = table(unknowns, unknowns), table(held, width), table(held, held), self.vectors, self.books

    def __reduce__(self) -> tuple[Any, ...]:
        return Workspace, self._shape


@subroutine
def _remove_four(basis: Array, first: int, width: int, normal: Array, overlaps: Array) -> None:
    """Four overlaps taken together share each load, and do not wait for each other."""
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
def solve_steps(first: int, triangle: Array, vectors: Array, books: Indices) -> None:
    """How far along each basis vector, from `first` on, y must go to lie on the held planes."""
    steps = vectors[STEP]
    for k in range(first, books[SIZES, COUNT]):
        steps[k] = (vectors[GAP, k] - dot(triangle[k], steps, k)) / triangle[k, k]


@subroutine
def solve_weights(along: Array, triangle: Array, books: Indices, weights: Array) -> None:
    """The weights of the held inequalities' normals in a vector that is given `along` the basis."""
    rank, count = books[SIZES, RANK], books[SIZES, COUNT]
    for k in range(rank, count):
        weights[k] = along[k]
    for k in range(count - 1, rank - 1, -1):
        weights[k] /= triangle[k, k]
        weight, column, earlier = weights[k], triangle[k, rank:], weights[rank:]
        for i in range(k - rank):
            earlier[i] -= weight * column[i]


@subroutine
def find_point(count: int, unknowns: int, basis: Array, vectors: Array, books: Indices) -> None:
    """The y that is nearest to the free optimum on the first `count` held planes."""
    point, free, width = vectors[POINT], vectors[FREE], books[SIZES, WIDTH]
    for i in range(width):
        point[i] = free[i] if i < unknowns else 0.0
    for k in range(count):
        step, vector = vectors[STEP, k], basis[k]
        for i in range(width):
            point[i] += step * vector[i]


@subroutine
def hold(
    row: int,
    bound: float,
    softness: float,
    unknowns: int,
    basis: Array,
    triangle: Array,
    vectors: Array,
    books: Indices,
) -> bool:
    """Hold the plane `normal · y = bound`, its normal being in the next row of `basis`. False if it is dependent."""
    count, width = books[SIZES, COUNT], books[SIZES, WIDTH]
    normal = basis[count]
    for i in range(unknowns, width):
        normal[i] = 0.0
    books[ROW, count], books[SLOT, count] = row, width if softness else -1
    if softness:
        for k in range(count):
            basis[k, width] = 0.0
        normal[width], width = softness, width + 1
    vectors[GAP, count] = bound - dot(normal, vectors[FREE], unknowns)
    triangle[count, count] = length = orthonormalise(basis, count, width, normal, triangle[count])
    if length:
        books[SIZES, COUNT], books[SIZES, WIDTH] = count + 1, width
        solve_steps(count, triangle, vectors, books)
    return length != 0


@subroutine
def let_go(index: int, basis: Array, triangle: Array, vectors: Array, books: Indices) -> None:
    """Take out the held row at `index`. Givens rotations make what is left triangular again."""
    count, width, slot = books[SIZES, COUNT] - 1, books[SIZES, WIDTH], books[SLOT, index]
    for k in range(index, count):
        books[ROW, k], books[SLOT, k] = books[ROW, k + 1], books[SLOT, k + 1]
        vectors[GAP, k], vectors[MULTIPLIER, k] = vectors[GAP, k + 1], vectors[MULTIPLIER, k + 1]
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
            books[SLOT, k] = slot if books[SLOT, k] == width else books[SLOT, k]
    books[SIZES, COUNT], books[SIZES, WIDTH] = count, width
    books[SIZES, ITERATIONS] += 1
    solve_steps(index, triangle, vectors, books)
