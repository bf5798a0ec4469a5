"""Which steps the robot means to take: those of a velocity, or those of a list."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from surefoot.control.contacts import ContactState
from surefoot.motion.planning.footsteps import Foothold, Step, planar_dot
from surefoot.motion.planning.legs import Legs
from surefoot.motion.sources.walking.gait import Gait
from surefoot.motion.sources.walking.pace import Displacement, Pace, TopSpeeds, Velocity, own_pace, slippery_pace


class _Tuning(NamedTuple):
    preview: int = 4  # steps. One further on moves the DCM by under a thousandth of its length
    # The most that the velocity changes from one step to the next, so that the CoP can bring it about.
    forward_change: float = 0.075  # in ω × CoM heights
    ankle_change: float = 0.65  # in ω × the support's half length, if that is less: a weak ankle brings about less
    sideways_change: float = 0.03  # likewise. A sole is narrower than it is long
    turn_change: float = 0.1  # in ω
    turn_lead: float = 0.4  # by which a foot that turns out does more than its half: legs have less room to turn in
    mean_share: float = 0.25  # each step's weight in the running means of the shortfall and the tempo
    most_shortfall: float = 0.04  # CoM heights of landing error, beyond which it is a push's and is not counted
    most_tempo: float = 0.3  # the most that a swing's relative error of duration counts for
    side_by_side: float = 0.06  # CoM heights from a standing stance, within which no step is taken to mend it
    parallel: float = 0.15  # rad, likewise
    closing_steps: int = 2  # steps in place, after which each widens both bounds: a bias may keep the feet out
    return_step: float = 0.06  # CoM heights by which each step closes the gap to the listed footsteps, after a push


_TUNING = _Tuning()


class Route(Protocol):
    def next_steps(self, feet: Sequence[Foothold], slope: complex, forced_foot: int | None) -> list[Step]:
        """The next few steps, or none to stand. `slope` is the floor's gradient; `forced_foot` must go first."""

    def begin(self, step: Step) -> None:
        """The first of those steps has lifted off."""

    def end(self, step: Step, landed: Foothold, duration: float) -> None:
        """It has landed, after so many seconds."""


def _beside(legs: Legs, stance: Foothold, foot: int, move: Displacement) -> tuple[complex, float]:
    """The position and yaw of a step that moves the body by `move`. Sideways, only the leading foot moves out."""
    side, toe_out = legs.sides[foot], (1 + _TUNING.turn_lead) * move.turn
    half_stance = side * 0.5j * max(legs.stance_width, legs.min_width(toe_out))
    left = 2 * move.left if move.left * side > 0 else 0.0
    turn = toe_out if move.turn * side > 0 else 2 * move.turn - toe_out
    local = half_stance + complex(move.forward, left) * cmath.rect(1, turn / 2) + half_stance * cmath.rect(1, turn)
    return stance.position + local * cmath.rect(1, stance.yaw), stance.yaw + turn


def _can_stand(legs: Legs, feet: Sequence[Foothold], tries: int, like: Sequence[Foothold] | None = None) -> bool:
    """Whether the feet are side by side, or stand to each other as those of `like` do, after `tries` steps in place."""
    leeway = max(1.0, tries / _TUNING.closing_steps)
    position, yaw = _beside(legs, feet[0], 1, Displacement())
    if like:
        position, yaw = feet[0].position + like[1].position - like[0].position, feet[0].yaw + like[1].yaw - like[0].yaw
    is_near = abs(feet[1].position - position) < leeway * _TUNING.side_by_side * legs.com_height
    return is_near and abs(feet[1].yaw - yaw) < leeway * _TUNING.parallel


class VelocityRoute:
    """Walks at a velocity, with the gait's timing unless the floor is slippery.

    Args:
        tops: the body's, on the floor that its robot file gives.
        contacts: the controller's live mapping, for what it believes of the floor.

    Attributes:
        commanded: the velocity that is asked for.
        notes: for each kind of limit that has slowed it, a sentence on the first time.
    """

    def __init__(self, legs: Legs, gait: Gait, tops: TopSpeeds, contacts: Mapping[str, ContactState]) -> None:
        self._legs, self._gait, self._tops, self._contacts = legs, gait, tops, contacts
        self.commanded, self.notes = Velocity(), dict[str, str]()
        self._velocity = self._next_velocity = Velocity()  # of the last step, and of the coming one
        self._last_foot: int | None = None
        self._steps_in_place = 0
        self._tempo = 1.0  # how long the swings really take, over their plan. Line feet steer by it on every step
        # How far steps land short of their goals, as forward + i × left, in m. A weak ankle leaves that to them.
        self._shortfall, self._last_aside = 0j, 0.0
        speed = legs.omega * legs.com_height
        self._changes = (
            min(_TUNING.forward_change * speed, _TUNING.ankle_change * legs.omega * legs.support.real),
            _TUNING.sideways_change * speed,
            _TUNING.turn_change * legs.omega,
        )

    @property
    def is_up_to_speed(self) -> bool:
        """Whether the last step was at the commanded velocity."""
        return self._velocity == self.commanded

    def allowed(self) -> Pace:
        """For what is commanded now, on the floor as it is believed now."""
        legs, pace = self._legs, own_pace(self._gait, self._tops, self.commanded)
        contact = min((self._contacts[name] for name in legs.names), key=lambda contact: contact.friction)
        if contact.friction >= legs.friction:
            return pace
        return slippery_pace(legs, contact.model, self._gait, pace, f"on a floor of friction {contact.friction:.2g}")

    def explain(self, pace: Pace) -> str:
        """Why that is slower than is commanded; empty if it is not."""
        if pace.velocity == self.commanded:
            return ""
        share = math.hypot(*pace.velocity) / math.hypot(*self.commanded)
        slowed = f"The walk is slowed to {min(share, 0.99):.0%} of what was asked"
        return f"{slowed}, which is the most that the robot can do {pace.limit}."

    def next_steps(self, feet: Sequence[Foothold], slope: complex, forced_foot: int | None) -> list[Step]:
        legs, placed, velocity, steps = self._legs, list(feet), self._velocity, list[Step]()
        tries = self._steps_in_place
        if forced_foot is None and not (any(self.commanded) or any(velocity)) and _can_stand(legs, feet, tries):
            self._last_foot = None
            return steps
        pace = self.allowed()
        if (kind := pace.limit.rstrip("0123456789.")) not in self.notes and (note := self.explain(pace)):
            self.notes[kind] = note
        foot = self._first_foot() if forced_foot is None else forced_foot
        for index in range(_TUNING.preview):
            velocity = self._approach(velocity, pace)
            is_forced = forced_foot is not None and index < 2  # a recovery step, and one that brings the other foot
            if not (any(velocity) or is_forced) and _can_stand(legs, placed, tries):
                break
            if index == 0:
                self._next_velocity = velocity
            stance = placed[1 - foot]
            double_support = max(pace.double_support, self._gait.double_support_at(velocity.forward))
            move = velocity.over(self._tempo * pace.single_support + double_support)
            extra = any(move) * self._shortfall
            move = move._replace(forward=move.forward + extra.real, left=move.left + extra.imag)
            position, yaw = _beside(legs, stance, foot, move)
            # The ground is taken to be as where a foot last landed. That is this one, if it must step twice.
            felt = placed[foot] if index == 0 and foot == self._last_foot else stance
            placed[foot] = Foothold(position, felt.height + planar_dot(position - felt.position, slope), yaw)
            steps.append(Step(foot, placed[foot], pace.single_support, double_support))
            foot = 1 - foot
        self._velocity = self._velocity if steps else Velocity()
        return steps

    def begin(self, step: Step) -> None:
        is_afresh = any(self._next_velocity) or self._last_foot is None
        self._steps_in_place = 0 if is_afresh else self._steps_in_place + 1
        self._velocity, self._last_foot = self._next_velocity, step.foot

    def end(self, step: Step, landed: Foothold, duration: float) -> None:
        most = _TUNING.most_shortfall * self._legs.com_height
        short = (step.goal.position - landed.position) * cmath.rect(1, -step.goal.yaw)
        behind, aside = (part * (abs(part) < most) for part in (short.real, short.imag))
        # Sideways it takes two steps, since a stance that is only wider than planned is no drift.
        self._shortfall += _TUNING.mean_share * (complex(behind, (aside + self._last_aside) / 2) - self._shortfall)
        self._last_aside = aside
        change = min(max(duration / step.single_support - 1, -_TUNING.most_tempo), _TUNING.most_tempo)
        self._tempo += _TUNING.mean_share * (1 + change - self._tempo)

    def _first_foot(self) -> int:
        if self._last_foot is not None:
            return 1 - self._last_foot
        return self._legs.sides.index(1 if (self.commanded.left or self.commanded.turn) > 0 else -1)

    def _approach(self, velocity: Velocity, pace: Pace) -> Velocity:
        """One step's change toward the pace's. A pace that friction has slowed is taken at once.

        There is no time to slow down by degrees, and its long steps leave time to speed up.
        """
        gaps = [goal - now for goal, now in zip(pace.velocity, velocity, strict=True)]
        steps = math.hypot(*(gap / most for gap, most in zip(gaps, self._changes, strict=True)))
        if steps <= 1 or pace.single_support > self._gait.single_support:
            return pace.velocity
        return Velocity(*(now + gap / steps for now, gap in zip(velocity, gaps, strict=True)))


class ListedRoute:
    """Takes given steps from the footholds `start`. Steps that a push forces come in between.

    Attributes:
        started: until it is set, the robot stands.
    """

    def __init__(self, legs: Legs, start: Sequence[Foothold], steps: Sequence[Step]) -> None:
        self._legs, self._steps, self._timing = legs, list(steps), (steps[0].single_support, steps[0].double_support)
        self._listed_feet = list(start)  # where the list has the feet by now
        self._next_is_listed, self.started, self._last_foot = False, False, 0

    def next_steps(self, feet: Sequence[Foothold], slope: complex, forced_foot: int | None) -> list[Step]:
        legs, listed = self._legs, self._listed_feet
        coming = self._steps[: _TUNING.preview] if self.started else []
        self._next_is_listed = bool(coming) and forced_foot in (None, coming[0].foot)
        if not self._next_is_listed:
            if forced_foot is None and _can_stand(legs, feet, 0, like=listed):
                return []
            foot = 1 - self._last_foot if forced_foot is None else forced_foot
            in_place = [foot] if coming or forced_foot is None else [foot, 1 - foot]
            coming = [*(Step(each, listed[each], *self._timing) for each in in_place), *coming]
        stance, steps = 1 - coming[0].foot, []
        gap, rise = feet[stance].position - listed[stance].position, feet[stance].height - listed[stance].height
        for step in coming:
            if self._next_is_listed:
                gap *= max(0.0, 1 - _TUNING.return_step * legs.com_height / max(abs(gap), 1e-9))
            steps.append(step._replace(goal=Foothold(step.goal.position + gap, step.goal.height + rise, step.goal.yaw)))
        return steps

    def begin(self, step: Step) -> None:
        self._last_foot = step.foot
        if self._next_is_listed:
            self._listed_feet[step.foot] = self._steps.pop(0).goal

    def end(self, step: Step, landed: Foothold, duration: float) -> None:
        """The listed steps keep their places, however long they take."""
