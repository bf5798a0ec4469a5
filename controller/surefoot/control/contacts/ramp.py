"""The bound on a contact's normal force, while the contact takes up or gives up its load."""

from typing import NamedTuple


class Ramp(NamedTuple):
    """Moves from `start` to `end`, in N, over `duration`. `asked` is the duration that was last asked for."""

    start: float
    end: float
    asked: float
    duration: float
    elapsed: float = 0.0

    @property
    def finished(self) -> bool:
        return self.elapsed >= self.duration - 1e-9

    @property
    def bound(self) -> float:
        s = self.elapsed / self.duration
        # The bound rises far beyond the real load, so it starts slowly; it falls from the real load.
        share = s**3 if self.end > self.start else s * s * (3 - 2 * s)
        return self.start + (self.end - self.start) * share

    def advanced(self, period: float) -> "Ramp":
        return Ramp(self.start, self.end, self.asked, self.duration, self.elapsed + period)

    def retimed(self, remaining: float) -> "Ramp":
        """Going on from the same bound, to end `remaining` seconds from now."""
        if remaining == self.asked:
            return self
        duration = remaining / (1 - self.elapsed / self.duration)
        return self._replace(asked=remaining, duration=duration, elapsed=duration - remaining)
