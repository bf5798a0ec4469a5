"""Learning the floor's friction from the onset of a slip.

A slipping sole's wrench lies on the true cone. Coulomb's cone lies between the pyramids of μ/√2 and μ, so the least
friction m whose pyramid holds that wrench is between the two: the pyramid of m/√2 is safe, and at most √2 too small.
"""

import math
from collections.abc import Mapping

from surefoot.arrays import Array
from surefoot.control.contacts import Contact
from surefoot.control.slip import SlipDetector
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms

_LEAST = 0.02  # friction
_LULL = 0.05  # s without a slip, after which the next is another
_NEWS = 0.9  # of the cone's friction
_HOLDING = 0.3  # s after a slip before trust returns
_DOUBLING_IN_PLACE, _DOUBLING_ELSEWHERE, _DOUBLING_IN_NEED = 10.0, 1.0, 0.15  # s
_BEARING, _SPENT = 0.3, 0.85  # a sole with this share of the weight needs more grip if it uses this share of it
_TRUST_STEP = 1.02  # each change lays the cone out again, so they are few


class Grip:
    """Lowers the contacts' friction when one slips inside its cone, and raises it again while they hold.

    Trust returns slowly while the contact that slipped stays where it was, and quickly once it has been lifted. It
    returns at once if balance is short of grip: another small slip is better than a fall for want of trying.

    Attributes:
        slipping: the contacts that slipped on the last tick.
    """

    def __init__(self, robot: Robot, contacts: Mapping[str, Contact], period: float) -> None:
        self._robot, self._period = robot, period
        self._contacts: dict[str, Contact] = {}
        self._detectors: dict[str, SlipDetector] = {}
        self._doubts: dict[str, _Doubt] = {}
        self.slipping: list[str] = []
        for contact in contacts.values():
            self.watch(contact)

    def watch(self, contact: Contact) -> None:
        """Add a contact, or replace the one of the same name."""
        self._contacts[contact.name] = contact
        self._detectors[contact.name] = SlipDetector(self._robot, contact.name, contact.damping, self._period)

    def update(self, terms: Terms, measured: Mapping[str, Array]) -> None:
        """Call before the QP is filled. `measured` are wrenches over the last period, in the soles' frames."""
        self.slipping.clear()
        for name, detector in self._detectors.items():
            if (planned := self._contacts[name].last_wrench) is None:
                detector.lift()
            elif (least := detector.observe(terms, measured.get(name, planned), name in measured)) is not None:
                self._learn(name, max(least, _LEAST))
        if self._doubts:
            self._trust()

    def _learn(self, name: str, least: float) -> None:
        doubt, promised = self._doubts.get(name), self._contacts[name].cone.friction
        before = doubt.before if doubt and doubt.quiet < _LULL else promised
        if least >= before:
            return  # the cone never promised that this wrench would hold
        self.slipping.append(name)
        # While a slip goes on, the wrench follows the new cone down. That is no news, but a higher reading is.
        if before != promised and least > _NEWS * promised:
            least = max(least, promised * math.sqrt(2))
        soles = self._robot.contacts  # they share a floor, while a pad may be on anything
        for other in soles.keys() & self._contacts.keys() if name in soles else [name]:
            self._contacts[other].limit_friction(least / math.sqrt(2))
            self._doubts[other] = _Doubt(self._contacts[name], before)

    def _trust(self) -> None:
        needed = any(map(self._is_short_of_grip, self._contacts.values()))
        for name, doubt in list(self._doubts.items()):
            if growth := doubt.advance(self._period, needed):
                contact = self._contacts[name]
                if not (contact.doubted and contact.limit_friction(growth * contact.cone.friction)):
                    del self._doubts[name]

    def _is_short_of_grip(self, contact: Contact) -> bool:
        if contact.last_wrench is None:
            return False
        fx, fy, fz = contact.last_wrench[:3].tolist()
        return bool(fz > _BEARING * self._robot.weight and max(abs(fx), abs(fy)) > _SPENT * contact.cone.friction * fz)


class _Doubt:
    """Why one contact's friction is lowered.

    Attributes:
        before: the friction of the slipping contact's cone when its slip began.
        quiet: the time since that slip, in s.
    """

    def __init__(self, slipped: Contact, before: float) -> None:
        self._slipped, self._moved_on, self._growth = slipped, False, 1.0
        self.before, self.quiet = before, 0.0

    def advance(self, period: float, needed: bool) -> float:
        """Let a period pass. Returns the factor by which the friction is to rise now, or 0."""
        self.quiet += period
        self._moved_on |= not self._slipped.active
        if needed and self.quiet > _LULL:
            self._growth *= 2 ** (period / _DOUBLING_IN_NEED)
        elif self.quiet > _HOLDING:
            self._growth *= 2 ** (period / (_DOUBLING_ELSEWHERE if self._moved_on else _DOUBLING_IN_PLACE))
        if self._growth < _TRUST_STEP:
            return 0.0
        growth, self._growth = self._growth, 1.0
        return growth
