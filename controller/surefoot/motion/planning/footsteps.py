"""Footsteps. A horizontal position is a complex number, x + iy, in m."""

from typing import NamedTuple


class Foothold(NamedTuple):
    """A sole on the ground: the centre of its usable support, in m, and its yaw from `robot.home`, in rad."""

    position: complex
    height: float
    yaw: float


class Step(NamedTuple):
    """The foot of this index swings to `goal` for `single_support` seconds. Then all stand for `double_support`."""

    foot: int
    goal: Foothold
    single_support: float
    double_support: float


def planar_dot(a: complex, b: complex) -> float:
    """The dot product of two horizontal vectors."""
    return a.real * b.real + a.imag * b.imag
