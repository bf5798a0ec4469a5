"""A swinging foot's path, toward a place and a time that may change on every tick."""

import math
from typing import Generic, TypeVar

from surefoot.motion.stepping.legs import Foothold, Legs, Step
from surefoot.motion.swing_shape import LEVEL, swing_shape

Value = TypeVar("Value", float, complex)

_SEARCH_SPEED, _SEARCH_DEPTH = 0.12, 0.15  # in ω × CoM heights, and CoM heights: how a late foot goes on down
_LANDING_SPEED = 0.05  # in ω × CoM heights
_LEASH, _HURRY = 0.03, 0.06  # CoM heights: the path's lead on the real foot; and a change of place that is a dash
_DASH_ONSET, _DASH_END = 0.008, 0.03  # s: in which its acceleration builds up, and before the end, when it eases off


class Glide(Generic[Value]):
    """A value that follows a minimum-jerk path from wherever it is."""

    def __init__(self, value: Value) -> None:
        self.value: Value = value
        self.rate: Value = 0 * value
        self.acceleration: Value = 0 * value

    def toward(self, goal: Value, left: float, period: float, rate: Value | float = 0.0) -> None:
        """Move on by one period, so as to pass `goal` in `left` seconds."""
        if left < 2 * period:
            self.value += self.rate * period
            self.rate, self.acceleration = rate + 0 * goal, 0 * goal
            return
        s, a, v = period / left, self.acceleration * left**2 / 2, self.rate * left
        gap, w = goal - self.value, rate * left
        third, fourth = 10 * gap - 6 * v - 4 * w - 3 * a, -15 * gap + 8 * v + 7 * w + 3 * a
        fifth = 6 * gap - 3 * v - 3 * w - a
        self.value += s * (v + s * (a + s * (third + s * (fourth + s * fifth))))
        self.rate = (v + s * (2 * a + s * (3 * third + s * (4 * fourth + s * 5 * fifth)))) / left
        self.acceleration = (2 * a + s * (6 * third + s * (12 * fourth + s * 20 * fifth))) / left**2


def _dash(glide: Glide[complex], goal: complex, left: float, period: float) -> None:
    """Like `Glide.toward`, but with the least peak of acceleration: one even push, then one even braking."""
    gap, coast = 2 * (goal - glide.value) - glide.rate * left, glide.rate * left
    x, y = (g + math.copysign(math.hypot(g, c), g) for g, c in ((gap.real, coast.real), (gap.imag, coast.imag)))
    glide.acceleration += min(1.0, period / _DASH_ONSET) * (complex(x, y) / left**2 - glide.acceleration)
    glide.value += period * (glide.rate + period / 2 * glide.acceleration)
    glide.rate += period * glide.acceleration


class Swing:
    """`rise` is how much higher it lands than the floor's slope explains, in m.

    Attributes:
        progress: from 0 at lift-off to 1 at the planned touchdown.
    """

    def __init__(self, legs: Legs, start: Foothold, step: Step, rise: float, clearance: float) -> None:
        self._legs, self._step, self._start, self._clearance = legs, step, start, clearance
        self.shape = swing_shape(rise, clearance)
        self.place, self.height, self.yaw = Glide(start.place), Glide(start.height), Glide(start.yaw)
        self.progress = self._elapsed = 0.0

    def travel_time(self, left: float) -> float:
        """How much of the time that is left it has to get over its place."""
        return left - (1 - self.shape.arrives) * (self._elapsed + left)

    def soonest(self, ground: float) -> float:
        """In how many seconds it can have come down."""
        return float((12 * max(self.height.value - ground, 0.0) / self._legs.acceleration) ** 0.5)

    def stay_near(self, place: complex, velocity: complex) -> None:
        """Keep the path within reach of the real foot, so that a slow leg is planned for as it is."""
        gap = self.place.value - place
        if (excess := 1 - _LEASH * self._legs.size / max(abs(gap), 1e-9)) > 0:
            self.place.value -= excess * gap
            self.place.rate += excess * (velocity - self.place.rate)

    def advance(self, place: complex, ground: float, left: float, period: float) -> None:
        """Move on by one period, to land at `place` and the height `ground` in `left` seconds."""
        legs, shape, whole = self._legs, self.shape, self._elapsed + left
        self.progress = self._elapsed / whole
        haste = min(1.0, whole / self._step.single)  # a shorter swing sets off sooner, and stays lower
        hurried = abs(place - self._step.goal.place) > _HURRY * legs.size and shape is LEVEL
        if hurried or self.progress >= shape.leaves * haste**4:
            if hurried and self.travel_time(left) > _DASH_END:
                _dash(self.place, place, self.travel_time(left), period)
            else:
                self.place.toward(place, self.travel_time(left), period)
            self.yaw.toward(self._step.goal.yaw, self.travel_time(left), period)
        pace = legs.omega * legs.size
        if self.progress < shape.sinks:
            top = max(self._start.height, ground) + self._clearance * haste**0.6
            self.height.toward(top, max(shape.risen * whole - self._elapsed, 0.15 * whole), period)
        elif left > 0:
            self.height.toward(ground, left, period, -_LANDING_SPEED * pace)
        else:
            deep = self.height.value < ground - _SEARCH_DEPTH * legs.size
            self.height.toward(ground, 0.0, period, 0.0 if deep else -_SEARCH_SPEED * pace)
        self._elapsed += period
