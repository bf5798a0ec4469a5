"""The linear inverted pendulum: with the pressure at p, the capture point ξ = c + ċ / ω runs away as ω (ξ − p)."""

import math
from collections.abc import Sequence

from surefoot.kernels import subroutine
from surefoot.motion.stepping.legs import Foothold, Step
from surefoot.motion.stepping.records import Foot


@subroutine
def heading_of(yaw: float) -> complex:
    return complex(math.cos(yaw), math.sin(yaw))


@subroutine
def inside(point: complex, half: complex) -> complex:
    """The nearest point of a rectangle about the origin."""
    return complex(min(max(point.real, -half.real), half.real), min(max(point.imag, -half.imag), half.imag))


@subroutine
def nearest_support(point: complex, first: Foot, second: Foot, half: complex) -> complex:
    """The nearest point of the area that a rectangle sweeps from one foot to another."""
    turn = heading_of((first.yaw + second.yaw) / 2)
    local, span = (point - first.place) * turn.conjugate(), (second.place - first.place) * turn.conjugate()
    centre = within = 0j
    for _ in range(3):
        centre = span * min(max(((local - within) * span.conjugate()).real / (abs(span) ** 2 + 1e-12), 0.0), 1.0)
        within = inside(local - centre, half)
    return first.place + turn * (centre + within)


def capture_at_touchdown(feet: Sequence[Foothold], steps: Sequence[Step], omega: float) -> complex:
    """Where ξ must be when the first step lands, for the robot to come to rest after the last.

    The pressure rests under each stance foot, and crosses over evenly in double support.
    """
    places, stances = [foot.place for foot in feet], []
    for step in steps:
        stances.append(places[1 - step.foot])
        places[step.foot] = step.goal.place
    capture = landed = ahead = (places[0] + places[1]) / 2
    for step, stance in zip(reversed(steps), reversed(stances), strict=True):
        decay = math.exp(-omega * step.double)
        crossed = (1 - decay) / (omega * step.double)
        landed = stance + crossed * (ahead - stance) + decay * (capture - ahead)
        capture, ahead = stance + math.exp(-omega * step.single) * (landed - stance), stance
    return landed
