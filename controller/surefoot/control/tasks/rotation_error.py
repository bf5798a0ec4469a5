"""How far a rotation is from its target."""

import math

from surefoot.arrays import Array
from surefoot.kernels import subroutine
from surefoot.kernels.vectors import cross, dot, inner, plus, vector_at

_OPPOSED = 1e-9  # the sine below which two opposite directions have no plane between them


@subroutine
def is_rotation(entries: Array) -> bool:
    """Whether each row of a flattened matrix is of unit length, and the cross product of the next two."""
    worst = 0.0
    for i in range(3):
        row = vector_at(entries, 3 * i)
        x, y, z = plus(row, cross(vector_at(entries, (3 * i + 3) % 9), vector_at(entries, (3 * i + 6) % 9)), -1.0)
        worst = max(worst, abs(inner(row, row) - 1), abs(x), abs(y), abs(z))
    return worst < 1e-2


@subroutine
def _entry(target: Array, rotation: Array, i: int, j: int) -> float:
    """Entry (i, j) of target rotationᵀ."""
    return dot(target[i], rotation[j], 3)


@subroutine
def rotation_error(target: Array, rotation: Array, error: Array) -> None:
    """log(target rotationᵀ), through the quaternion's largest component so that it holds up to π."""
    trace = _entry(target, rotation, 0, 0) + _entry(target, rotation, 1, 1) + _entry(target, rotation, 2, 2)
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        error[i] = _entry(target, rotation, k, j) - _entry(target, rotation, j, k)
    w = 1 + trace
    if trace <= 0:
        axis = 0
        for i in (1, 2):
            axis = i if _entry(target, rotation, i, i) > _entry(target, rotation, axis, axis) else axis
        w = error[axis]
        for i in range(3):
            error[i] = _entry(target, rotation, axis, i) + _entry(target, rotation, i, axis)
        error[axis] += 1 - trace
    length = math.sqrt(error[0] ** 2 + error[1] ** 2 + error[2] ** 2)
    if length > 0:
        factor = math.copysign(2 * math.atan2(length, abs(w)) / length, w)
        for i in range(3):
            error[i] *= factor


@subroutine
def tilt_error(target: Array, rotation: Array, free: int, error: Array) -> None:
    """Set the two entries of `error` other than `free` to the least turn that leaves only a turn about that axis.

    The logarithm will not do: as the free angle nears π, its other two entries point across the tilt.
    """
    i, j = (free + 1) % 3, (free + 2) % 3
    # The direction in the body that the target has along the free axis, as it lies now.
    along, a, b = (
        _entry(target, rotation, free, free),
        _entry(target, rotation, free, i),
        _entry(target, rotation, free, j),
    )
    sine = math.sqrt(a * a + b * b)
    if sine < _OPPOSED and along < 0:
        error[i], error[j] = math.pi, 0.0
    else:
        factor = math.atan2(sine, along) / sine if sine > 0 else 0.0
        error[i], error[j] = factor * b, -factor * a
