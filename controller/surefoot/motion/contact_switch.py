"""Lift-off and touchdown of one contact, when the ground is not quite where it was planned.

held ──(lift_off − ramp)──► unloading ──► free ──(it touches, from touchdown − early on)──► held
                                           └─ after touchdown it is late, and its target goes on down
"""

import math
from collections.abc import Collection
from typing import NamedTuple

from surefoot.arrays import Array
from surefoot.control.contacts import ContactState
from surefoot.control.tasks.packing import pose_target
from surefoot.model.description.repair import GRAVITY
from surefoot.model.terms import Terms
from surefoot.motion.planning.curves import minimum_jerk
from surefoot.motion.source import Stance, checked_stance


class _Tuning(NamedTuple):
    """Lengths are in CoM heights h, and speeds in ω h = √(g h), so that they suit any robot."""

    search_speed: float = 0.028  # at which a late sole goes on down: gently, since the other foot bears the robot
    urgent_search_speed: float = 0.12  # the same, while the robot is falling onto that foot
    search_depth: float = 0.15  # below which a leg would not reach
    touchdown_height: float = 0.002  # above its landing, at which a sole with no sensor is taken to touch
    touchdown_timeout: float = 0.25  # s late, after which such a sole counts as landed, unless it is urgent
    blocked_height: float = 0.012  # above its sinking target, from which a sole at rest is on the ground
    blocked_height_unfelt: float = 0.036  # the same, when a sensor says that it is not
    rest_speed: float = 0.01  # along its normal
    rest_time: float = 0.02  # s, when a sensor says that it is in the air: a late foot is at rest at its apex too
    rejoin_time: float = 0.25  # s in which a sole that lifts off from an unplanned place rejoins its targets
    negligible_gap: float = 1e-5  # from its target at lift-off: a smaller gap is ignored


_TUNING = _Tuning()
_ROUNDING = 1e-6  # s by which a ramp may end early, as a sum of periods


class ContactSwitch:
    """On each tick: `detect_touchdown`, then `follow`, then `adapt_target`.

    Attributes:
        lateness: how long its touchdown is overdue, in s.
        settled_stance: the last stance, if it holds the contact for good. `follow` can be skipped until it changes.
    """

    def __init__(self, contact: ContactState, stance: Stance, com_height: float) -> None:
        self.contact, self.lateness, self._stance = contact, 0.0, checked_stance(stance, contact.name)
        self._height, self._speed = com_height, math.sqrt(GRAVITY * com_height)
        self._landed_early, self._has_left_ground, self._was_held = False, True, contact.active
        self._lift_off: tuple[float, Array] | None = None  # when, and how far the sole then was from its target
        self.settled_stance: Stance | None = None
        self._search = 0.0  # m by which its target was last lowered
        self._last_moved = math.inf  # how late it was, when it was last seen not to be stopped

    def detect_touchdown(
        self, time: float, touching: Collection[str] | None, terms: Terms, target: Array | None
    ) -> None:
        """Engage a free contact if it has landed. `target` is its task's packed target, as it was on the last tick."""
        stance = self._stance
        felt = touching is not None and self.contact.name in touching
        self._has_left_ground |= not felt
        late = time - stance.touchdown if time < stance.lift_off - _ROUNDING else -math.inf
        if felt:
            landed = late >= (-stance.early if self._has_left_ground else 0.0)
        elif touching is not None and late <= 0:
            landed = False
        else:
            may_land = late >= (-stance.early if stance.urgent else 0.0)
            landed = may_land and self._seems_down(late, touching is not None, terms, target)
        self.lateness = 0.0 if landed else max(0.0, late)
        if landed:
            self.contact.engage(self._ramp())
            self._landed_early = late < 0

    def _seems_down(self, late: float, has_sensor: bool, terms: Terms, target: Array | None) -> bool:
        """For a sole that does not feel the ground. `late` is negative if it is not due yet."""
        if target is None or (late >= _TUNING.touchdown_timeout and not self._stance.urgent):
            return not has_sensor and late >= 0
        sole, (position, rotation, velocity, _) = terms.frames[self.contact.name], pose_target(target)
        above_target = (sole.position - position) @ rotation[:, 2]
        still_to_descend = abs(velocity[:3] @ rotation[:, 2]) * max(-late, 0.0)
        if not has_sensor and above_target + still_to_descend - self._search <= _TUNING.touchdown_height * self._height:
            return True
        blocked = (
            above_target > (_TUNING.blocked_height_unfelt if has_sensor else _TUNING.blocked_height) * self._height
        )
        at_rest = abs(sole.velocity[:3] @ rotation[:, 2]) < _TUNING.rest_speed * self._speed
        self._last_moved = self._last_moved if blocked and at_rest and self._last_moved <= late else late
        return self._stance.urgent and late > 0 and late - self._last_moved > has_sensor * _TUNING.rest_time

    def follow(self, stance: Stance, time: float, may_lift: bool) -> bool:
        """Take this tick's stance, and unload if that is due. Returns whether the contact has just become free."""
        contact = self.contact
        if stance is not self._stance:
            self._stance = checked_stance(stance, contact.name)
        contact.bear_on(stance.area)
        if contact.active:
            started, ramp = time >= stance.touchdown, self._ramp()
            self._landed_early = self._landed_early and not started
            is_due = time >= stance.lift_off - ramp or not (started or self._landed_early)
            if is_due and may_lift and (ramp == 0 or not contact.releasing):
                # At least half a ramp, even if it is overdue.
                contact.release(max(stance.lift_off - time if started else 0.0, ramp / 2))
                self._has_left_ground = False
        is_settled = contact.active and time >= stance.touchdown and stance.lift_off == math.inf
        self.settled_stance = stance if is_settled else None
        lifted, self._was_held = self._was_held and not contact.active, contact.active
        return lifted

    def _ramp(self) -> float:
        touchdown, lift_off, ramp, *_ = self._stance
        ramp = self.contact.gains.ramp if ramp is None else ramp
        return min(ramp, (lift_off - touchdown) / 2) if lift_off > touchdown else ramp

    def note_lift_off(self, time: float, terms: Terms, target: Array) -> None:
        gap = terms.frames[self.contact.name].position - target[:3]
        self._lift_off = (time, gap) if math.hypot(*gap) > _TUNING.negligible_gap * self._height else None

    def adapt_target(self, time: float, target: Array) -> float:
        """Bend a free sole's packed target to where it really lifted off, and on down if its touchdown is late.

        Returns the share of the lift-off gap that remains, from 1 to 0.
        """
        share = self._search = 0.0
        if self._lift_off:
            since, gap = self._lift_off
            share = 1 - minimum_jerk((time - since) / _TUNING.rejoin_time)
            target[:3] += share * gap
            self._lift_off = self._lift_off if share else None
        if self.lateness:
            position, rotation, velocity, _ = pose_target(target)
            speed = (_TUNING.urgent_search_speed if self._stance.urgent else _TUNING.search_speed) * self._speed
            self._search = min(speed * self.lateness, deepest := _TUNING.search_depth * self._height)
            position -= self._search * rotation[:, 2]
            velocity[:3] -= (speed if self._search < deepest else 0.0) * rotation[:, 2]
        return share
