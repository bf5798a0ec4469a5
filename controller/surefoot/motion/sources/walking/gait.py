"""The gait that a robot walks with unless told otherwise."""

from typing import NamedTuple

from surefoot.motion.planning.legs import Legs


class Gait(NamedTuple):
    """Single and double support in s; how high a foot rises and how far the body is lowered, in m."""

    single_support: float
    double_support: float
    clearance: float
    crouch: float


# In the pendulum's own time 1/ω and height, so that robots of any size walk alike. A step of 1.7 / ω lets an error of
# the DCM grow about fivefold, which the next foothold can still catch.
_DIMENSIONLESS = Gait(single_support=1.3, double_support=0.4, clearance=0.05, crouch=0.04)


def default_gait(legs: Legs) -> Gait:
    single_support, double_support, clearance, crouch = _DIMENSIONLESS
    omega, height = legs.omega, legs.com_height
    return Gait(single_support / omega, double_support / omega, clearance * height, crouch * height)
