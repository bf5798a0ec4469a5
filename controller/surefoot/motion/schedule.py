"""Making and breaking contacts to a timetable, when the ground is not quite where it was planned."""

import math
from collections.abc import Collection, Sequence
from typing import TypeAlias

from surefoot.control.controller import Controller

Phases: TypeAlias = Sequence[tuple[float, Collection[str]]]  # from each time on, the contacts that hold


def stances(phases: Phases, name: str) -> list[tuple[float, float]]:
    """The (touchdown, lift-off) times of one contact, in s."""
    times, held = [], False
    for time, contacts in phases:
        if (name in contacts) != held:
            times.append(time)
            held = not held
    return list(zip(times[::2], [*times[1::2], math.inf], strict=False))


class ContactSchedule:
    """Switches a controller's contacts.

    A contact unloads so as to be free at its planned lift-off. It engages when it is felt to touch: up to
    `early` seconds before its planned touchdown, or at any time after. While one is late, the last contact
    that holds is not let go.
    """

    def __init__(self, controller: Controller, phases: Phases, ramp: float, early: float) -> None:
        self._controller, self._ramp, self._early = controller, ramp, early
        self._stances = {name: stances(phases, name) for name in controller.contacts}
        self._left_ground = dict.fromkeys(self._stances, True)
        self.lateness = dict.fromkeys(self._stances, 0.0)  # s past each planned touchdown

    def update(self, time: float, touching: Collection[str]) -> None:
        """Call before each tick, with the names of the contacts that feel a force."""
        for name, contact in self._controller.contacts.items():
            if not self._stances.get(name) or contact.releasing:
                continue
            touchdown, lift_off = self._stances[name][0]
            ramp = min(self._ramp, (lift_off - touchdown) / 2)
            if contact.active:
                if time >= lift_off - ramp and not self._is_last_support(name):
                    contact.release(max(lift_off - time, ramp / 2))
                    self._stances[name].pop(0)
                    self._left_ground[name] = False
            elif name not in touching:
                self._left_ground[name] = True
                self.lateness[name] = max(0.0, time - touchdown)
            elif time >= touchdown - self._early * self._left_ground[name]:
                contact.engage(ramp)
                self.lateness[name] = 0.0

    def overdue(self, time: float) -> dict[str, float]:
        """The free contacts whose touchdown is due, and since how long, in s."""
        contacts = self._controller.contacts
        due = {name: time - times[0][0] for name, times in self._stances.items() if times and time >= times[0][0]}
        return {name: late for name, late in due.items() if not contacts[name].active}

    def _is_last_support(self, name: str) -> bool:
        others = (contact for other, contact in self._controller.contacts.items() if other != name)
        return any(self.lateness.values()) and not any(c.active and not c.releasing for c in others)
