"""What follows from a tick's answer for the contacts."""

from collections.abc import Iterable, Mapping

import numpy as np

from surefoot.arrays import Array
from surefoot.control.contacts import IS_RAMPING, Contact
from surefoot.control.tick import Call, Tick
from surefoot.control.yaw_law import YawBand


class Bearers:
    """All of a controller's contacts, as one formulation has them. `x` is where its answers are put."""

    def __init__(self, everyone: Iterable[Contact], bands: Mapping[str, YawBand], tick: Tick, x: Array) -> None:
        self._contacts, self._bands, self._period = list(everyone), bands, tick.period
        self._wrenches = {name: x[columns] for name, columns in tick.wrench_columns.items()}
        self._columns = [(contact.name, tick.wrench_columns.get(contact.name)) for contact in self._contacts]
        self._calls: list[Call] = []
        for contact, cone in zip(tick.contacts, tick.cones, strict=True):
            wrench, band = self._wrenches[contact.name], bands.get(contact.name)
            self._calls += [contact.load_keeper(wrench), *([band.observer(wrench, cone)] if band else [])]

    def advance(self, answer: Array | None, as_before: bool) -> dict[str, Array]:
        """Move ramps and yaw bands on by one period. Returns each contact's wrench.

        Args:
            answer: a copy of x, of which the wrenches are views; or None if there is none.
            as_before: whether the tick before had an answer from this formulation too.
        """
        if answer is None or not as_before or any(map(IS_RAMPING, self._contacts)):
            for contact in self._contacts:
                wrench = None if answer is None else self._wrenches.get(contact.name)
                contact.advance(self._period, wrench)
                if wrench is None and contact.name in self._bands:
                    self._bands[contact.name].reset()
        if answer is None:
            return {name: np.zeros(6) for name, _ in self._columns}
        for call in self._calls:
            call()
        wrenches = {}
        for name, columns in self._columns:
            wrenches[name] = answer[columns] if columns else np.zeros(6)
        return wrenches
