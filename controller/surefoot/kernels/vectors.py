"""Linear algebra for kernels. A vector or rotation in space is a tuple, since a kernel cannot allocate an array."""

import math
from typing import TypeAlias

from surefoot.arrays import Array
from surefoot.kernels import subroutine

Triple: TypeAlias = tuple[float, float, float]
Rotation3: TypeAlias = tuple[Triple, Triple, Triple]  # a rotation matrix, by rows


@subroutine
def copy(source: Array, target: Array) -> None:
    """Copy into the start of `target`. A slice assignment would allocate, in case the two overlap."""
    for i in range(len(source)):
        target[i] = source[i]


@subroutine
def dot(a: Array, b: Array, count: int) -> float:
    """The dot product of the first `count` entries."""
    total = 0.0
    for i in range(count):
        total += a[i] * b[i]
    return total


@subroutine
def finite(values: Array) -> bool:
    for value in values:
        if not math.isfinite(value):
            return False
    return True


@subroutine
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@subroutine
def vector_at(values: Array, first: int) -> Triple:
    return values[first], values[first + 1], values[first + 2]


@subroutine
def put(values: Array, first: int, a: Triple) -> None:
    values[first], values[first + 1], values[first + 2] = a


@subroutine
def plus(a: Triple, b: Triple, factor: float = 1.0) -> Triple:
    """a + factor × b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@subroutine
def scaled(a: Triple, factor: float) -> Triple:
    return factor * a[0], factor * a[1], factor * a[2]


@subroutine
def inner(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@subroutine
def cross(a: Triple, b: Triple) -> Triple:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@subroutine
def matvec(rotation: Rotation3, a: Triple) -> Triple:
    return inner(rotation[0], a), inner(rotation[1], a), inner(rotation[2], a)


@subroutine
def matvec_transposed(rotation: Rotation3, a: Triple) -> Triple:
    return plus(plus(scaled(rotation[0], a[0]), rotation[1], a[1]), rotation[2], a[2])


@subroutine
def rows_of(matrix: Array) -> Rotation3:
    return vector_at(matrix[0], 0), vector_at(matrix[1], 0), vector_at(matrix[2], 0)


@subroutine
def rotation_of(quaternion: Array) -> Rotation3:
    """From a unit quaternion (x, y, z, w)."""
    x, y, z, w = quaternion[0], quaternion[1], quaternion[2], quaternion[3]
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)),
        (2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)),
        (2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)),
    )


@subroutine
def compose(a: Array, b: Array, product: Array) -> None:
    """The quaternion a b, normalised. `product` may be either of them."""
    u, v = vector_at(a, 0), vector_at(b, 0)
    axis, w = plus(plus(cross(u, v), v, a[3]), u, b[3]), a[3] * b[3] - inner(u, v)
    scale = 1 / math.sqrt(inner(axis, axis) + w * w)
    product[0], product[1], product[2], product[3] = scale * axis[0], scale * axis[1], scale * axis[2], scale * w


@subroutine
def put_quaternion(quaternion: Array, matrix: Array) -> None:
    """Write the quaternion (x, y, z, w) of the rotation `matrix[:3]`, by Shepperd's method. It is not normalised."""
    trace, i = matrix[0, 0] + matrix[1, 1] + matrix[2, 2], 0
    for axis in range(3):
        quaternion[axis] = matrix[(axis + 2) % 3, (axis + 1) % 3] - matrix[(axis + 1) % 3, (axis + 2) % 3]
        i = axis if matrix[axis, axis] > matrix[i, i] else i
    quaternion[3] = 1 + trace
    if matrix[i, i] > trace:
        quaternion[3] = quaternion[i]
        for axis in range(3):
            quaternion[axis] = matrix[i, axis] + matrix[axis, i] + (1 - trace) * (axis == i)
