"""What the emulator saw, judged by the engine's state and by the commands as they came."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from surefoot.arrays import Array
from surefoot_sim.engines.engine import Touch

_SLOW = 0.95  # of real time


@dataclass
class Verdict:
    """Times are on the robot's clock, in s, unless said.

    Attributes:
        rejected: the number of rejected commands, by reason.
        stood, longest_on_one_foot: while it was powered, and the harness slack.
        walked: the base's greatest horizontal distance from where it first stood, in m.
        longest_gap: between two commands.
    """

    commands: int = 0
    rejected: Counter[str] = field(default_factory=Counter)
    ended_in_damping: bool = False
    fall: str = ""
    stood: float = 0.0
    walked: float = 0.0
    longest_on_one_foot: float = 0.0
    longest_gap: float = 0.0
    commanded_for: float = 0.0
    duration: float = 0.0
    wall_duration: float = 0.0
    _start_xy: tuple[float, float] | None = None
    _on_one_foot: float = 0.0

    def note_standing(self, q: Array, touch: Touch, interval: float) -> None:
        self._start_xy = self._start_xy or (q[0], q[1])
        self.stood, self.walked = self.stood + interval, max(self.walked, math.dist(q[:2], self._start_xy))
        self._on_one_foot = self._on_one_foot + interval if sum(map(any, touch.wrenches)) == 1 else 0.0
        self.longest_on_one_foot = max(self.longest_on_one_foot, self._on_one_foot)

    @property
    def failures(self) -> list[str]:
        rejections = [f"{count:,} commands were rejected: {why}." for why, count in self.rejected.items()]
        undamped = ["The last command was not damping."] * bool(self.commands and not self.ended_in_damping)
        return [*filter(None, [self.fall]), *rejections, *undamped]

    def figures(self) -> dict[str, Any]:
        return {"passed": not self.failures} | {key: value for key, value in vars(self).items() if key[0] != "_"}

    def lines(self) -> list[str]:
        lines = ["No command was applied."]
        if self.commands:
            rate = self.commands / max(self.commanded_for, 1e-9)
            lines = [
                f"{self.commands:,} commands came at {rate:.0f} Hz, at most {1000 * self.longest_gap:.0f} ms apart.",
                f"It stood for {self.stood:.1f} s, went {self.walked:.2f} m, and was on one foot for "
                f"{self.longest_on_one_foot:.1f} s at the longest.",
            ]
        if self.duration < _SLOW * self.wall_duration:
            lines.append(
                f"Its clock was slowed to {self.duration / self.wall_duration:.0%} of real time, on the whole."
            )
        return [*lines, f"FAILED: {' '.join(self.failures)}" if self.failures else "PASSED"]
