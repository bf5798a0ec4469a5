"""The friction estimator: learning the floor's grip from the onset of a slip.

A slipping sole's wrench lies on the true cone. Coulomb's cone lies between the pyramids of μ/√2 and μ, so the least
friction m whose pyramid holds that wrench is between the two: the pyramid of m/√2 is safe, and at most √2 too small.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from surefoot.arrays import Array
from surefoot.control.contacts.slip_detector import SlipDetector
from surefoot.control.contacts.state import ContactState
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms


class _Tuning(NamedTuple):
    least_friction: float = 0.02  # no floor is taken to be worse, so that the cone keeps an inside
    slip_gap: float = 0.05  # s without slipping, after which a slip counts as a new one
    same_reading: float = 0.9  # of the cone's friction: during a slip, a reading above this only echoes the new cone
    hold_time: float = 0.3  # s after a slip before the estimate rises, in which the sole comes to rest
    # The times in which the estimate then doubles.
    doubling_in_place: float = 10.0  # s. The floor under a sole that stays is likely as bad as it was
    doubling_elsewhere: float = 1.0  # s. Once that sole has been lifted, the floor may be another
    doubling_in_need: float = 0.15  # s. Another small slip is better than a fall for want of trying
    bearing_load: float = 0.3  # body weights from which a sole that lacks grip matters to the balance
    spent_share: float = 0.85  # of its cone's sideways force, from which a sole lacks grip
    least_rise: float = 1.02  # a factor. Each change builds a cone, so they are kept few


_TUNING = _Tuning()


class FrictionEstimator:
    """Lowers the contacts' friction when one slips inside its cone, and raises it again while they hold.

    Attributes:
        slipping: the contacts that slipped on the last tick.
    """

    def __init__(self, robot: Robot, contacts: Iterable[ContactState], period: float) -> None:
        self._robot, self._period = robot, period
        self._detectors: dict[str, SlipDetector] = {}
        self._recoveries: dict[str, _Recovery] = {}
        self.slipping: list[str] = []
        for contact in contacts:
            self.watch(contact)

    def watch(self, contact: ContactState) -> None:
        """Add a contact, or replace the one of the same name."""
        self._detectors[contact.name] = SlipDetector(self._robot, contact, self._period)

    def update(self, terms: Terms, measured: Mapping[str, Array], floor: float) -> None:
        """Look for slips, and adjust the cones. Call before the QP is filled.

        `measured` are wrenches over the last period, in the soles' frames. No cone's friction is lowered below `floor`.
        """
        self.slipping.clear()
        for name, detector in self._detectors.items():
            if (least := detector.observe(terms, measured.get(name))) is not None:
                self._lower(detector.contact, max(least, _TUNING.least_friction, floor * math.sqrt(2)))
        if self._recoveries:
            self._raise()

    def _lower(self, contact: ContactState, least: float) -> None:
        recovery, believed = self._recoveries.get(contact.name), contact.model.cone.friction
        before = recovery.friction_before if recovery and recovery.since_slip < _TUNING.slip_gap else believed
        if least >= before:
            return  # the cone never promised that this wrench would hold
        self.slipping.append(contact.name)
        # While a slip goes on, the wrench follows the new cone down. That is no news, but a higher reading is.
        if before != believed and least > _TUNING.same_reading * believed:
            least = max(least, believed * math.sqrt(2))
        soles = self._robot.contacts  # they share a floor, while a pad may be on anything
        for name in soles.keys() & self._detectors.keys() if contact.name in soles else [contact.name]:
            self._detectors[name].contact.limit_friction(least / math.sqrt(2))
            self._recoveries[name] = _Recovery(contact, before)

    def _raise(self) -> None:
        needed = any(self._lacks_grip(detector.contact) for detector in self._detectors.values())
        for name, recovery in list(self._recoveries.items()):
            if factor := recovery.advance(self._period, needed):
                contact = self._detectors[name].contact
                contact.limit_friction(factor * contact.model.cone.friction)
                if not contact.friction_is_lowered:
                    del self._recoveries[name]

    def _lacks_grip(self, contact: ContactState) -> bool:
        fx, fy, fz = contact.arrays.wrench[:3].tolist()
        spent = max(abs(fx), abs(fy)) > _TUNING.spent_share * contact.model.cone.friction * fz
        return bool(contact.has_wrench and spent and fz > _TUNING.bearing_load * self._robot.weight)


class _Recovery:
    """The rise of one contact's friction after a slip.

    Attributes:
        friction_before: that of the slipping contact's cone, when its slip began.
        since_slip: in s.
    """

    def __init__(self, slipped: ContactState, friction_before: float) -> None:
        self._slipped, self._was_lifted, self._factor = slipped, False, 1.0
        self.friction_before, self.since_slip = friction_before, 0.0

    def advance(self, period: float, needed: bool) -> float:
        """Let a period pass. Returns the factor by which the friction is to rise now, or 0."""
        self.since_slip += period
        self._was_lifted |= not self._slipped.active
        if needed and self.since_slip > _TUNING.slip_gap:
            self._factor *= 2 ** (period / _TUNING.doubling_in_need)
        elif self.since_slip > _TUNING.hold_time:
            doubling = _TUNING.doubling_elsewhere if self._was_lifted else _TUNING.doubling_in_place
            self._factor *= 2 ** (period / doubling)
        if self._factor < _TUNING.least_rise:
            return 0.0
        factor, self._factor = self._factor, 1.0
        return factor
