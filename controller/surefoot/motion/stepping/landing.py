"""Where and when to land, from the measured capture point.

As in Khadiv et al. (2020), place and time are traded against the capture point's offset from the new foot. Here the
soles take what they can first, and the time is searched, since for a given time the best place has a closed form.
In the stance foot's own axes, y is toward the swinging one.
"""

import math

from surefoot.kernels import subroutine
from surefoot.motion.stepping.pendulum import heading_of, inside
from surefoot.motion.stepping.records import Build, Flight, Foot

_NUDGES = (0.0, -0.5, -0.15, -0.03, 0.03, 0.15, 0.35, 0.6)  # changes of the time that a tick tries, in 1/ω
_QUICKEST, _LATEST = 0.7, 1.0  # in 1/ω: the shortest swing, and how much longer than planned one may be
_STANCE_ROOM, _LANDING_ROOM = 0.7, 0.1  # of each sole: what its ankle is counted on to mend, before a step is moved
# Costs, beside 1 for a step moved by a CoM height. A capture point that is missed sideways is the harder to catch.
_MISSED_AHEAD, _MISSED_BESIDE, _RETIMED = 30.0, 100.0, 0.08
_FREE = 1e-6
_MEAN_SPEED = 0.6  # of a swinging foot's greatest
_DASH = 0.175  # of its greatest acceleration times the time squared: how far it gets, where 1/4 would leave no reserve


@subroutine
def travel_time(flight: Flight, left: float) -> float:
    """How much of the time that is left the foot has to get over its place."""
    return left - (1 - flight.arrives) * (flight.elapsed + left)


@subroutine
def _local(vector: complex, stance: Foot) -> complex:
    turned = vector * heading_of(-stance.yaw)
    return complex(turned.real, -stance.side * turned.imag)


@subroutine
def _stretch(place: complex, build: Build) -> float:
    return math.hypot(place.real / build.stride, max(place.imag - build.width, 0.0) / (build.spread - build.width))


@subroutine
def _price(
    left: float, planned: complex, offset: complex, capture: complex, foot: complex, velocity: complex,
    flight: Flight, build: Build,
) -> tuple[float, complex]:  # fmt: skip
    """The cost of landing in `left` seconds, and the best place then."""
    growth, time = math.exp(build.omega * left), max(travel_time(flight, left), 0.0)
    error = capture * growth - planned - offset
    error -= inside(error, build.half * (_STANCE_ROOM * (growth - 1) + _LANDING_ROOM))
    place = wanted = planned + error
    coasting = foot + velocity * (time / 2)
    travel = time * min(_DASH * build.acceleration * time, _MEAN_SPEED * build.speed)
    narrowest, reach = min(flight.narrowest, max(planned.imag, 0.0)), max(1.0, _stretch(planned, build))
    for _ in range(2):
        if abs(place - coasting) > travel:
            place = coasting + (place - coasting) * (travel / abs(place - coasting))
        place = complex(place.real, max(place.imag, narrowest))
        stretch = max(1.0, _stretch(place, build) / reach)
        place = complex(place.real / stretch, min(place.imag, build.width + (place.imag - build.width) / stretch))
    late, missed = build.omega * (flight.elapsed + left - flight.due), place - wanted
    squares = abs(place - planned) ** 2 + _MISSED_AHEAD * missed.real**2 + _MISSED_BESIDE * missed.imag**2
    return squares / build.size**2 + _RETIMED * late**2, place


@subroutine
def choose_landing(
    capture: complex, foot: complex, velocity: complex, soonest: float, rounds: int,
    stance: Foot, flight: Flight, build: Build,
) -> float:  # fmt: skip
    """Set the flight's `place` and `left`. Returns what they cost: 0 for the step as planned.

    Args:
        foot, velocity: the swinging foot's.
        soonest: the least time in which it can be on the ground.
        rounds: how many times the search moves.
    """
    planned, offset = _local(flight.goal - stance.place, stance), _local(flight.offset, stance)
    capture, foot = _local(capture - stance.place, stance), _local(foot - stance.place, stance)
    velocity, omega = _local(velocity, stance), build.omega
    soonest = min(max(soonest, _QUICKEST / omega - flight.elapsed), flight.left)
    latest = max(flight.due + _LATEST / omega - flight.elapsed, soonest)
    cost, place = math.inf, 0j
    for _ in range(rounds):
        start = flight.left
        for nudge in _NUDGES:
            left = min(max(start + nudge / omega, soonest), latest)
            other, there = _price(left, planned, offset, capture, foot, velocity, flight, build)
            if other < cost:
                cost, place, flight.left = other, there, left
            if cost < _FREE:
                break
    flight.place = stance.place + heading_of(stance.yaw) * complex(place.real, -stance.side * place.imag)
    return cost
