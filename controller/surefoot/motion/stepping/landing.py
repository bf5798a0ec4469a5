"""Where and when to land, from the measured capture point.

As in Khadiv et al. (2020), place and time are traded against the capture point's offset from the new foot. Here the
soles take what they can first, and the time is searched, since for a given time the best place has a closed form.
"""

import cmath
import math

from surefoot.motion.stepping.legs import Foothold, Legs, Step
from surefoot.motion.stepping.pendulum import inside
from surefoot.motion.swing_shape import LEVEL

_NUDGES = (-0.5, -0.15, -0.03, 0.03, 0.15, 0.35, 0.6)  # changes of the time that a tick tries, in 1/ω
_QUICKEST, _LATEST = 0.7, 1.0  # in 1/ω: the shortest swing, and how much longer than planned one may be
_STANCE_ROOM, _LANDING_ROOM = 0.7, 0.1  # of each sole: what its ankle is counted on to mend, before a step is moved
# Costs, beside 1 for a step moved by a CoM height. A capture point that is missed sideways is the harder to catch.
_MISSED_AHEAD, _MISSED_BESIDE, _RETIMED = 30.0, 100.0, 0.08
_MEAN_SPEED = 0.6  # of a swinging foot's greatest
_DASH = 0.175  # of its greatest acceleration times the time squared: how far it gets, where 1/4 would leave no reserve


class Landing:
    """Plans one swing. Inside, x is along the stance foot, and y toward the swinging one.

    Args:
        capture: where ξ should be at touchdown, if the step lands as planned.

    Attributes:
        place: where to land.
        offset: of ξ from there at touchdown, as planned.
        left: the time until then, in s.
    """

    def __init__(self, legs: Legs, stance: Foothold, step: Step, capture: complex) -> None:
        self._legs, self._origin, self._turn = legs, stance.place, cmath.rect(1, stance.yaw)
        self._mirrored = legs.sides[step.foot] < 0
        self._planned, self._wanted = self._local(step.goal.place - stance.place), self._local(capture - stance.place)
        self._narrowest = min(legs.narrowest(step.goal.yaw - stance.yaw), max(self._planned.imag, 0.0))
        self._reach = max(1.0, self._stretch(self._planned))
        self._due, self._elapsed = step.single, 0.0
        self.place, self.offset, self.left = step.goal.place, capture - step.goal.place, step.single

    def advance(self, period: float) -> None:
        self._elapsed += period
        self.left -= period

    def choose(self, capture: complex, foot: complex, velocity: complex, soonest: float, nudges: int = 1) -> float:
        """Set `place` and `left`. Returns what they cost: 0 for the step as planned.

        Args:
            foot, velocity: the swinging foot's.
            soonest: the least time in which it can be on the ground.
            nudges: how many times the search moves.
        """
        omega = self._legs.omega
        state = self._local(capture - self._origin), self._local(foot - self._origin), self._local(velocity)
        soonest = min(max(soonest, _QUICKEST / omega - self._elapsed), self.left)
        latest = max(self._due + _LATEST / omega - self._elapsed, soonest)
        cost, place = self._price(self.left, *state)
        for _ in range(nudges if cost > 1e-6 else 0):
            for left in [min(max(self.left + nudge / omega, soonest), latest) for nudge in _NUDGES]:
                other, there = self._price(left, *state)
                if other < cost:
                    cost, place, self.left = other, there, left
        self.place = self._origin + self._turn * (place.conjugate() if self._mirrored else place)
        return cost

    def _price(self, left: float, capture: complex, foot: complex, velocity: complex) -> tuple[float, complex]:
        legs, growth = self._legs, math.exp(self._legs.omega * left)
        error = capture * growth - self._wanted
        error -= inside(error, legs.half * (_STANCE_ROOM * (growth - 1) + _LANDING_ROOM))
        place = wanted = self._planned + error
        time = max(left - (1 - LEVEL.arrives) * (self._elapsed + left), 0.0)
        coasting, travel = (
            foot + velocity * time / 2,
            time * min(_DASH * legs.acceleration * time, _MEAN_SPEED * legs.speed),
        )
        for _ in range(2):
            if abs(place - coasting) > travel:
                place = coasting + (place - coasting) * travel / abs(place - coasting)
            place = complex(place.real, max(place.imag, self._narrowest))
            if (stretch := self._stretch(place) / self._reach) > 1:
                place = complex(place.real / stretch, min(place.imag, legs.width + (place.imag - legs.width) / stretch))
        late = legs.omega * (self._elapsed + left - self._due)
        moved, missed = abs(place - self._planned) / legs.size, (place - wanted) / legs.size
        return moved**2 + _MISSED_AHEAD * missed.real**2 + _MISSED_BESIDE * missed.imag**2 + _RETIMED * late**2, place

    def _stretch(self, place: complex) -> float:
        legs = self._legs
        return math.hypot(place.real / legs.stride, max(place.imag - legs.width, 0.0) / (legs.spread - legs.width))

    def _local(self, vector: complex) -> complex:
        return (vector / self._turn).conjugate() if self._mirrored else vector / self._turn
