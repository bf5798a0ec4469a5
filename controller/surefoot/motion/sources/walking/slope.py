"""The floor's gradient, from the soles that stand on it. Each function returns the gradient to go on with."""

from collections.abc import Sequence
from typing import NamedTuple

from surefoot.arrays import Array
from surefoot.motion.planning.footsteps import Foothold, planar_dot


class _Tuning(NamedTuple):
    least_normal_z: float = 0.5  # of a sole: a bound, so that a fallen robot's slope stays finite
    better_fit: float = 0.7  # of the height error by the present slope, under which another is taken
    same_slope: float = 0.03  # gradients that differ by less are one; and a gentler one is taken for level


_TUNING = _Tuning()


def gradient_under(rotation: Array, is_line_foot: bool) -> complex:
    """The gradient under a sole with this rotation. A line foot gives only the part along its length."""
    if is_line_foot:
        x, y, z = rotation[:, 0].tolist()
        return complex(x, y) * z / max(x**2 + y**2, _TUNING.least_normal_z**2)
    x, y, z = rotation[:, 2].tolist()
    return -complex(x, y) / max(z, _TUNING.least_normal_z)


def by_both_soles(slope: complex, first: complex, second: complex) -> complex:
    """Their gradient, if they agree. One alone may be rocking, or lie across an edge."""
    return _adopted(slope, (first + second) / 2) if abs(first - second) < _TUNING.same_slope else slope


def by_landing(slope: complex, stance: complex, feet: Sequence[Foothold]) -> complex:
    """The stance sole's gradient, if that explains the height at which the other foot has landed.

    That foot itself may stay tilted on its toe for a while, held by its drives' friction.
    """
    step, rise = feet[1].position - feet[0].position, feet[1].height - feet[0].height
    fits_better = abs(rise - planar_dot(step, stance)) < abs(rise - planar_dot(step, slope)) * _TUNING.better_fit
    return _adopted(slope, stance) if fits_better else slope


def _adopted(slope: complex, measured: complex) -> complex:
    if abs(measured - slope) <= _TUNING.same_slope:
        return slope
    return measured if abs(measured) > _TUNING.same_slope else 0j
