"""Catching a trip, and stepping higher once the ground has proved rough."""

from typing import NamedTuple

from surefoot.motion.planning.footsteps import Foothold, planar_dot
from surefoot.motion.planning.legs import Legs
from surefoot.motion.planning.swing import STEEP, Swing
from surefoot.motion.sources.walking.records import NominalStep


class _Tuning(NamedTuple):
    """Lengths are in CoM heights unless said."""

    rough_height: float = 0.012  # by which a landing must miss the expected height, to show rough ground
    rough_steps: int = 6  # for which the steps then stay high
    rough_clearance: float = 0.085
    short_gap: float = 0.8  # half lengths of the sole. A foot with less to go would land with its centre in the air
    overlap: float = 1.7  # likewise: how far at the least a foot goes on over what stopped it
    retry_clearance: float = 0.07  # above where it was stopped
    retry_time: float = 0.85  # of the single support
    back_off: float = 0.01  # from the obstacle, so that the toe does not rub on it
    settle_time: float = 0.04  # s left for travel in a short step: too little for its landing to be moved again
    most_retries: int = 2


_TUNING = _Tuning()


class Trips:
    """What a walk has felt of the ground."""

    def __init__(self, legs: Legs) -> None:
        self._legs, self._high_steps, self._retries = legs, 0, 0

    @property
    def is_rough(self) -> bool:
        return self._high_steps > 0

    def shape(self, swing: Swing) -> None:
        """Make a swing that is about to begin higher and steeper, if the ground is rough."""
        self._retries = 0
        if self._high_steps:
            swing.clearance = max(swing.clearance, _TUNING.rough_clearance * self._legs.com_height)
            swing.departs, swing.arrives, swing.risen, swing.descends, swing.early_share = STEEP

    def note_landing(self, height_error: float) -> None:
        self._high_steps = max(0, self._high_steps - 1)
        if abs(height_error) > _TUNING.rough_height * self._legs.com_height:
            self.note_rough_ground()

    def note_rough_ground(self) -> None:
        self._high_steps = _TUNING.rough_steps

    def catch(self, swing: Swing, nominal: NominalStep, foot: Foothold, single_support: float) -> None:
        """For a swing whose foot was stopped at `foot`: it lifts and tries again, or steps short."""
        legs, way = self._legs, swing.velocity / abs(swing.velocity)
        gap, back = planar_dot(swing.landing - foot.position, way), _TUNING.back_off * legs.com_height * way
        is_short = gap < _TUNING.short_gap * legs.support.real and not self._retries
        self._retries += 1
        self.note_rough_ground()
        swing.position, swing.velocity, swing.acceleration = foot.position - back, 0j, 0j
        if is_short or self._retries > _TUNING.most_retries:
            nominal.position += way * planar_dot(swing.position - nominal.position, way)
            swing.landing -= gap * way + back
            swing.arrives = min(
                swing.arrives, (swing.elapsed + _TUNING.settle_time) / (swing.elapsed + swing.remaining)
            )
            return
        nominal.position += way * max(
            0.0, _TUNING.overlap * legs.support.real - planar_dot(nominal.position - foot.position, way)
        )
        swing.height, swing.height_rate = foot.height, max(swing.height_rate, 0.0)
        swing.lift_off_height, swing.clearance = foot.height, _TUNING.retry_clearance * legs.com_height
        swing.elapsed, swing.remaining = 0.0, _TUNING.retry_time * single_support
        swing.planned_duration = swing.remaining
        swing.departs, swing.arrives, swing.risen, swing.descends, swing.early_share = STEEP
