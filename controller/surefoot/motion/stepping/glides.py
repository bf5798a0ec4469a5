"""Smooth paths toward a goal and a time that may change on every tick. A glide is a value and its two derivatives."""

import math
from typing import Annotated, Any, TypeAlias

import numba
import numpy as np
from numpy.typing import NDArray

from surefoot.kernels import subroutine

Glides: TypeAlias = Annotated[NDArray[np.complex128], numba.complex128[:, ::1]]
CAPTURE, PLACE, HEIGHT, YAW, GLIDES = range(5)  # its rows. The last two are real
_ONSET = 0.008  # s in which a dash's acceleration builds up


@subroutine
def glide(path: Any, goal: complex, rate: complex, left: float, period: float) -> None:
    """Move on by one period, with the least jerk, so as to pass `goal` at `rate` in `left` seconds."""
    if left < 2 * period:
        path[0], path[1], path[2] = path[0] + path[1] * period, rate, 0.0
        return
    s, a, v = period / left, path[2] * left**2 * 0.5, path[1] * left
    gap, w = goal - path[0], rate * left
    third, fourth = 10 * gap - 6 * v - 4 * w - 3 * a, -15 * gap + 8 * v + 7 * w + 3 * a
    fifth = 6 * gap - 3 * v - 3 * w - a
    path[0] += s * (v + s * (a + s * (third + s * (fourth + s * fifth))))
    path[1] = (v + s * (2 * a + s * (3 * third + s * (4 * fourth + s * 5 * fifth)))) * (1 / left)
    path[2] = (2 * a + s * (6 * third + s * (12 * fourth + s * 20 * fifth))) * (1 / left**2)


@subroutine
def dash(path: Any, goal: complex, left: float, period: float) -> None:
    """Likewise to rest, but with the least peak of acceleration: one even push, then one even braking."""
    coast = path[1] * left
    gap = 2 * (goal - path[0]) - coast
    x = gap.real + math.copysign(math.hypot(gap.real, coast.real), gap.real)
    y = gap.imag + math.copysign(math.hypot(gap.imag, coast.imag), gap.imag)
    path[2] += min(1.0, period / _ONSET) * (complex(x / left**2, y / left**2) - path[2])
    path[0] += period * (path[1] + period / 2 * path[2])
    path[1] += period * path[2]
