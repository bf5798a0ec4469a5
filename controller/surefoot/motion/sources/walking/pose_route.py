"""Walking to a pose: by velocity while it is far, and then by steps that land on it."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from surefoot.motion.planning.footsteps import Foothold, Step, planar_dot
from surefoot.motion.sources.walking.pace import Velocity, own_pace
from surefoot.motion.sources.walking.routes import VelocityRoute


class _Tuning(NamedTuple):
    """Lengths are in CoM heights, and angles in rad."""

    cruise: float = 0.15  # in ω × CoM heights: a speed from which it can stop in two steps
    closing_steps: float = 2.5  # the velocity is the remaining gap over the time of so many steps
    far: float = 0.6  # beyond which it faces where it goes, since it walks best forward
    near: float = 0.08  # within which the feet step onto their places
    near_heading: float = 0.15
    arrived: float = 0.006  # from its place, within which a foot is left be
    arrived_heading: float = 0.01
    tries: int = 2  # steps onto their places, after which each widens those two bounds


_TUNING = _Tuning()


class Pose(NamedTuple):
    """Midway between the soles, and their mean heading, in the world."""

    position: complex
    heading: float


def _wrapped(angle: float) -> float:
    return math.remainder(angle, math.tau)


class PoseRoute(VelocityRoute):
    """It walks at `commanded`, unless it has a goal.

    Attributes:
        goal: None once it is there.
    """

    goal: Pose | None = None
    _tries = 0

    def go(self, goal: Pose | None, velocity: Velocity) -> None:
        self.goal, self.commanded, self._tries = goal, velocity, 0

    def next_steps(self, feet: Sequence[Foothold], slope: complex, forced_foot: int | None) -> list[Step]:
        if self.goal:
            places, heading = self._places(self.goal, feet), (feet[0].yaw + feet[1].yaw) / 2
            # The stance foot tells best where the body is: the other is a step behind it.
            stance = 1 - (self._first_foot() if forced_foot is None else forced_foot)
            gap, turn = places[stance].position - feet[stance].position, places[0].yaw - heading
            if abs(gap) < _TUNING.near * self._legs.com_height and abs(turn) < _TUNING.near_heading:
                self.commanded = Velocity()
                if steps := self._onto(places, feet, slope, forced_foot):
                    return steps
                self.goal = None
            else:
                self.commanded = self._toward(self.goal, feet, heading)
        return super().next_steps(feet, slope, forced_foot)

    def _places(self, goal: Pose, feet: Sequence[Foothold]) -> list[Foothold]:
        legs, heading = self._legs, feet[0].yaw + _wrapped(goal.heading - feet[0].yaw)
        ahead, centre = cmath.rect(1, heading), sum(legs.centres) / 2
        return [
            Foothold(goal.position + ahead * (centre + side * 0.5j * legs.stance_width), foot.height, heading)
            for side, foot in zip(legs.sides, feet, strict=True)
        ]

    def _toward(self, goal: Pose, feet: Sequence[Foothold], heading: float) -> Velocity:
        legs, time = self._legs, _TUNING.closing_steps * (self._gait.single_support + self._gait.double_support)
        gap = (goal.position - (feet[0].position + feet[1].position) / 2) * cmath.rect(1, -heading)
        turn = _wrapped(goal.heading - heading)
        if abs(gap) > _TUNING.far * legs.com_height:
            gap, turn = max(gap.real, 0.0), cmath.phase(gap)
        wanted = gap / max(time, abs(gap) / (_TUNING.cruise * legs.omega * legs.com_height))
        return own_pace(self._gait, self._tops, Velocity(wanted.real, wanted.imag, turn / time)).velocity

    def _onto(
        self, places: list[Foothold], feet: Sequence[Foothold], slope: complex, forced_foot: int | None
    ) -> list[Step]:
        """The steps that put each foot in its place; none if both are there."""
        legs, pace, leeway = self._legs, self.allowed(), max(1.0, self._tries / _TUNING.tries)
        is_there = [
            abs(place.position - foot.position) < leeway * _TUNING.arrived * legs.com_height
            and abs(place.yaw - foot.yaw) < leeway * _TUNING.arrived_heading
            for place, foot in zip(places, feet, strict=True)
        ]
        self._velocity = self._next_velocity = Velocity()
        if forced_foot is None and all(is_there):
            return []
        first, steps, placed = self._first_foot() if forced_foot is None else forced_foot, [], list(feet)
        for foot in (first,) if is_there[1 - first] else (first, 1 - first):
            stance, (position, _, yaw) = placed[1 - foot], places[foot]
            outward = legs.sides[foot] * 1j * cmath.rect(1, stance.yaw)
            position += outward * max(
                0.0, legs.min_width(yaw - stance.yaw) - planar_dot(position - stance.position, outward)
            )
            placed[foot] = Foothold(position, stance.height + planar_dot(position - stance.position, slope), yaw)
            steps.append(Step(foot, placed[foot], pace.single_support, pace.double_support))
        self._tries += 1
        return steps
