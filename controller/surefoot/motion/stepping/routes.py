"""Which steps the robot means to take: those of a velocity, or those of a list."""

import cmath
import math
from collections.abc import Sequence
from typing import Protocol

from surefoot.control.contacts import Contact
from surefoot.motion.stepping.legs import Foothold, Legs, Step
from surefoot.motion.stepping.pace import Pace, Velocity, allowed_pace

_AHEAD = 4  # steps. One further on moves the capture point by under a thousandth of its length
_CHANGE = 0.075, 0.03, 0.1  # the most from one step to the next: in ω × CoM heights, the same, and ω
_TIDY, _SQUARE = 0.06, 0.15  # CoM heights and rad, within which the feet stand side by side
_RETURN = 0.06  # CoM heights a step, at which a robot that was pushed off its footsteps goes back to them


class Route(Protocol):
    def ahead(self, feet: Sequence[Foothold], slope: complex, forced: int | None = None) -> list[Step]:
        """The next few steps; none to stand. `slope` is the floor's gradient, `forced` a foot that must go first."""

    def begin(self, step: Step) -> None:
        """The first of those steps has lifted off."""


def _beside(legs: Legs, stance: Foothold, foot: int, move: Velocity) -> tuple[complex, float]:
    """The place and yaw of a step that moves the body by `move`. Sideways and round, one foot leads for both."""
    side = legs.sides[foot]
    half = side * 0.5j * max(legs.width, legs.narrowest(2 * move.turn))
    left, turn = (2 * value * (value * side > 0) for value in move[1:])
    local = half + complex(move.forward, left) * cmath.rect(1, turn / 2) + half * cmath.rect(1, turn)
    return stance.place + local * cmath.rect(1, stance.yaw), stance.yaw + turn


def _is_tidy(legs: Legs, feet: Sequence[Foothold], wanted: Sequence[Foothold] | None = None) -> bool:
    place, yaw = _beside(legs, feet[0], 1, Velocity())
    if wanted:
        place, yaw = feet[0].place + wanted[1].place - wanted[0].place, feet[0].yaw + wanted[1].yaw - wanted[0].yaw
    return abs(feet[1].place - place) < _TIDY * legs.size and abs(feet[1].yaw - yaw) < _SQUARE


class Steered:
    """Walks at a velocity. The steps last `single` and `double` seconds, unless the floor is slippery.

    Attributes:
        wanted: the velocity that is asked for.
        notes: for each kind of limit that has slowed it, a sentence on the first time.
    """

    def __init__(self, legs: Legs, contacts: Sequence[Contact], single: float, double: float) -> None:
        self._legs, self._contacts, self._times = legs, contacts, (single, double)
        self.wanted, self.notes = Velocity(), dict[str, str]()
        self._velocity = self._next = Velocity()
        self._last_foot: int | None = None
        pace = legs.omega * legs.size
        self._changes = _CHANGE[0] * pace, _CHANGE[1] * pace, _CHANGE[2] * legs.omega

    def allowed(self) -> Pace:
        """For what is wanted now, on the floor as it is believed now."""
        cone = min((contact.cone for contact in self._contacts), key=lambda cone: cone.friction)
        return allowed_pace(self._legs, cone, Pace(self.wanted, *self._times))

    def explain(self, pace: Pace) -> str:
        """Why that is slower than is wanted; empty if it is not."""
        if pace.velocity == self.wanted:
            return ""
        friction = min(contact.friction for contact in self._contacts)
        cause = f"on a floor of friction {friction:.2g}" if pace.limit == "grip" else "within the reach of its legs"
        share = math.hypot(*pace.velocity) / math.hypot(*self.wanted)
        return f"The walk is slowed to {share:.0%} of what was asked, which is the most that the robot can do {cause}."

    def ahead(self, feet: Sequence[Foothold], slope: complex, forced: int | None = None) -> list[Step]:
        legs, placed, velocity, steps = self._legs, list(feet), self._velocity, list[Step]()
        if forced is None and not (any(self.wanted) or any(velocity)) and _is_tidy(legs, feet):
            self._last_foot = None
            return steps
        pace = self.allowed()
        if pace.limit not in self.notes and (note := self.explain(pace)):
            self.notes[pace.limit] = note
        foot = self._first_foot() if forced is None else forced
        for index in range(_AHEAD):
            velocity = self._nearer(velocity, pace)
            if not (any(velocity) or (forced is not None and index < 2)) and _is_tidy(legs, placed):
                break
            self._next, stance = self._next if index else velocity, placed[1 - foot]
            place, yaw = _beside(legs, stance, foot, velocity.scaled(pace.single + pace.double))
            placed[foot] = Foothold(place, stance.height + ((place - stance.place) * slope.conjugate()).real, yaw)
            steps.append(Step(foot, placed[foot], pace.single, pace.double))
            foot = 1 - foot
        self._velocity = self._velocity if steps else Velocity()
        return steps

    def begin(self, step: Step) -> None:
        self._velocity, self._last_foot = self._next, step.foot

    def _first_foot(self) -> int:
        if self._last_foot is not None:
            return 1 - self._last_foot
        return self._legs.sides.index(1 if (self.wanted.left or self.wanted.turn) > 0 else -1)

    def _nearer(self, velocity: Velocity, pace: Pace) -> Velocity:
        """One step's change toward the pace's. If grip is short, there is no time to slow down by degrees."""
        gaps = [goal - now for goal, now in zip(pace.velocity, velocity, strict=True)]
        steps = math.hypot(*(gap / most for gap, most in zip(gaps, self._changes, strict=True)))
        if steps <= 1 or pace.single > self._times[0]:
            return pace.velocity
        return Velocity(*(now + gap / steps for now, gap in zip(velocity, gaps, strict=True)))


class Listed:
    """Takes given steps from the footholds `start`. Steps that a push forces come in between.

    Attributes:
        started: until it is set, the robot stands.
    """

    def __init__(self, legs: Legs, start: Sequence[Foothold], steps: Sequence[Step]) -> None:
        self._legs, self._listed, self._steps, self._times = legs, list(start), list(steps), steps[0][2:]
        self._is_listed, self.started = False, False
        self._last_foot = 0

    def ahead(self, feet: Sequence[Foothold], slope: complex, forced: int | None = None) -> list[Step]:
        legs, listed = self._legs, self._listed
        coming = self._steps[:_AHEAD] if self.started else []
        self._is_listed = bool(coming) and forced in (None, coming[0].foot)
        if not self._is_listed:
            if forced is None and _is_tidy(legs, feet, listed):
                return []
            foot = 1 - self._last_foot if forced is None else forced
            again = [foot] if coming or forced is None else [foot, 1 - foot]
            coming = [*(Step(each, listed[each], *self._times) for each in again), *coming]
        stance = 1 - coming[0].foot
        shift, rise = feet[stance].place - listed[stance].place, feet[stance].height - listed[stance].height
        steps = []
        for step in coming:
            shift *= max(0.0, 1 - _RETURN * legs.size * self._is_listed / max(abs(shift), 1e-9))
            steps.append(step._replace(goal=Foothold(step.goal.place + shift, step.goal.height + rise, step.goal.yaw)))
        return steps

    def begin(self, step: Step) -> None:
        self._last_foot = step.foot
        if self._is_listed:
            self._listed[step.foot] = self._steps.pop(0).goal
