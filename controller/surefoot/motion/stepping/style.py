"""The gait that a robot walks with unless told otherwise."""

from typing import NamedTuple

from surefoot.motion.stepping.legs import Legs
from surefoot.tune import P


class Style(NamedTuple):
    """Single and double support in s; how high a foot rises and how far the body is lowered, in m."""

    single: float
    double: float
    clearance: float
    crouch: float


def own_style(legs: Legs) -> Style:
    """In the pendulum's own time and size, so that robots of any height walk alike."""
    return Style(P.single / legs.omega, P.double / legs.omega, P.clear * legs.size, P.crouch * legs.size)
