"""The gait that a robot walks with unless told otherwise."""

from typing import NamedTuple

from surefoot.motion.stepping.legs import Legs


class Style(NamedTuple):
    """Single and double support in s; how high a foot rises and how far the body is lowered, in m."""

    single: float
    double: float
    clearance: float
    crouch: float


def own_style(legs: Legs) -> Style:
    """In the pendulum's own time and size, so that robots of any height walk alike."""
    return Style(1.3 / legs.omega, 0.4 / legs.omega, 0.05 * legs.size, 0.04 * legs.size)
