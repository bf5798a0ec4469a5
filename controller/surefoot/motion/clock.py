"""Keeping pace with the robot's clock when ticks are missed."""

from collections.abc import Collection, Sequence

from surefoot.arrays import is_number
from surefoot.control.core import Core
from surefoot.errors import StateError
from surefoot.motion.driver import Driver

_LONGEST_GAP = 0.1  # s. To jump further in a motion would be a blow, so a longer gap is a pause or another clock


class TickClock:
    """Drives a motion's ticks, and those that fell between the times that it is given.

    Attributes:
        ticks: the index of the present tick. The caller adds one after each `drive` that it solves.
    """

    def __init__(self, period: float) -> None:
        self._period, self.ticks = period, 0
        self._due: float | None = None  # the time of the next tick

    def drive(
        self, drivers: Sequence[Driver], core: Core, touching: Collection[str] | None, time: float | None
    ) -> None:
        """Drive the ticks that were missed before `time`, and then the present one. That is not counted yet."""
        for _ in range(self._missed(time)) if time is not None else ():
            for driver in drivers:
                driver.drive(self.ticks, touching)
            core.miss_tick()
            self.ticks += 1
        for driver in drivers:
            driver.drive(self.ticks, touching)

    def _missed(self, time: float) -> int:
        """How many ticks were missed before `time`. Jitter and early times do not speed the motion up."""
        late = 0.0 if self._due is None else time - self._due
        if self._due is None or abs(late) > _LONGEST_GAP:
            self._due, late = time, 0.0
        missed = max(0, round(late / self._period))
        self._due += (missed + 1) * self._period
        return missed


def check_time(time: float | None) -> None:
    if not (time is None or is_number(time)):
        raise StateError(f"time must be a finite number of seconds, not {time!r}.")
