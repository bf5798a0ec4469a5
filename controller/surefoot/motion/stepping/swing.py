"""A swinging foot's path, and its task's target."""

import math

from surefoot.arrays import Array
from surefoot.kernels import subroutine
from surefoot.motion.stepping.glides import HEIGHT, PLACE, YAW, Glides, dash, glide
from surefoot.motion.stepping.landing import travel_time
from surefoot.motion.stepping.pendulum import heading_of
from surefoot.motion.stepping.records import Build, Flight, Foot
from surefoot.vectors import crossed, put

_SEARCH_SPEED, _SEARCH_DEPTH = 0.12, 0.15  # in ω × CoM heights, and CoM heights: how a late foot goes on down
_LANDING_SPEED = 0.05  # in ω × CoM heights
_LEASH, _HURRY = 0.03, 0.06  # CoM heights: the path's lead on the real foot; and a change of place that is a dash
_DASH_END = 0.03  # s before a dash is over, when it eases off


@subroutine
def stay_near(place: complex, velocity: complex, glides: Glides, build: Build) -> None:
    """Keep the path within reach of the real foot, so that a slow leg is planned for as it is."""
    gap = glides[PLACE, 0] - place
    excess = max(0.0, 1 - _LEASH * build.size / max(abs(gap), 1e-9))
    glides[PLACE, 0] -= excess * gap
    glides[PLACE, 1] += excess * (velocity - glides[PLACE, 1])


@subroutine
def advance_swing(ground: float, glides: Glides, flight: Flight, build: Build) -> None:
    """Move on by one period, toward the flight's place and time and the height `ground`."""
    period, left, pace = build.period, flight.left, build.omega * build.size
    whole, travel = flight.elapsed + left, travel_time(flight, left)
    haste = min(1.0, whole / flight.due)  # a shorter swing sets off sooner, and stays lower
    hurried = abs(flight.place - flight.goal) > _HURRY * build.size and flight.risen == flight.sinks
    if hurried or flight.elapsed >= flight.leaves * haste**4 * whole:
        if hurried and travel > _DASH_END:
            dash(glides[PLACE], flight.place, travel, period)
        else:
            glide(glides[PLACE], flight.place, 0j, travel, period)
        glide(glides[YAW], complex(flight.yaw), 0j, travel, period)
    height, rate = ground, -_LANDING_SPEED * pace
    if flight.elapsed < flight.sinks * whole:
        height, rate = max(flight.lift_off, ground) + build.clearance * haste**0.6, 0.0
        left = max(flight.risen * whole - flight.elapsed, 0.15 * whole)
    elif left <= 0:
        rate = 0.0 if glides[HEIGHT, 0].real < ground - _SEARCH_DEPTH * build.size else -_SEARCH_SPEED * pace
    glide(glides[HEIGHT], complex(height), complex(rate), left, period)


@subroutine
def write_swing(glides: Glides, foot: Foot, slope: complex, target: Array) -> None:
    """Into a frame task's table. The sole stays parallel to a floor of that gradient."""
    place, height, yaw = glides[PLACE], glides[HEIGHT], glides[YAW]
    ahead = heading_of(yaw[0].real + foot.splay)
    lever, rise = -foot.centre * ahead, (ahead * slope.conjugate()).real
    long, steep = math.hypot(1.0, rise), math.hypot(1.0, abs(slope))
    x, z = (ahead.real / long, ahead.imag / long, rise / long), (-slope.real / steep, -slope.imag / steep, 1 / steep)
    at, speed = place[0] + lever, place[1] + 1j * yaw[1] * lever
    put(target[0], 0, (at.real, at.imag, height[0].real + (lever * slope.conjugate()).real))
    for column, axis in enumerate((x, crossed(z, x), z)):
        put(target[:, column], 1, axis)
    put(target[4], 0, (speed.real, speed.imag, height[1].real))
    put(target[5], 0, (0.0, 0.0, yaw[1].real))
    put(target[6], 0, (place[2].real, place[2].imag, height[2].real))
    put(target[7], 0, (0.0, 0.0, yaw[2].real))
