"""Heel strike and toe-off: when a sole rolls, how far, and which part of it bears meanwhile.

    toe-off       sole ──(the area shrinks to the toe)──► toe ──(the heel rises)──► it lifts off
    heel strike   it lands ──► heel ──(the toe comes down)──► (the area grows from the heel) ──► sole

The area changes by degrees, so the CoP is on the edge before the sole is let turn.
Both happen in double support: on one foot, an edge would leave no hold on the balance, and little on the yaw.
"""

import cmath
from typing import Any, NamedTuple

from surefoot.control.contacts.area import ContactArea, end_area
from surefoot.model.robot import Sole
from surefoot.motion.planning.footsteps import Foothold, Step, planar_dot
from surefoot.motion.planning.legs import Legs
from surefoot.motion.planning.sole_pitch import needed_pitch
from surefoot.motion.planning.swing import Swing
from surefoot.motion.sources.walking.records import Body, Walk
from surefoot.motion.sources.walking.sole_target import roll_sole


class _Tuning(NamedTuple):
    """Shares are of the double support."""

    mean_rate: float = 0.85  # in ω: the fastest that a sole is rolled
    shrink_share: float = 0.25
    rise_share: float = 1.05  # so the heel still rises as the toe lifts off
    lower_share: float = 0.7
    grow_share: float = 0.3
    most_toe_load: float = 0.7  # body weights. With more, the CoP is not yet past the toe, and the torques would jump


_TUNING = _Tuning()


def pitch_in_stride(legs: Legs, body: Body, step: Step, own: Foothold, other: Foothold, edge: float) -> float:
    """The sole's pitch that a foot needs at toe-off or heel strike, as far as there is time to roll it, in rad.

    `edge` is from its support's centre to its toe, or to its heel, which is negative.
    """
    stride, ahead = other.position - own.position, cmath.rect(1, own.yaw)
    if planar_dot(stride, ahead) * edge <= 0:
        return 0.0
    # In the double support the CoM passes midway between the feet.
    com = stride * (1 + step.double_support / (step.single_support + step.double_support)) / 2
    hip = planar_dot(com - body.lean, ahead) + legs.hip_ahead
    above = (other.height - own.height) / 2 + legs.ankle_height + legs.hip_rise - body.lowering - body.crouch
    share = _TUNING.rise_share if edge > 0 else _TUNING.lower_share
    return needed_pitch(legs, hip, above, edge, _TUNING.mean_rate * legs.omega * share * step.double_support)


class SoleRoll:
    """One foot's toe-off or heel strike. Call `advance` on each tick while it `is_busy`.

    Attributes:
        toe, heel: from the support's centre to each, forward.
        area: the part of the sole that bears now; None for the whole sole.
    """

    def __init__(self, index: int, sole: Sole, legs: Legs, walk: Walk) -> None:
        self._index, self._sole, self._walk, centre = index, sole, walk, legs.centres[index].real
        self.toe, self.heel = sole.half_length - centre, -sole.half_length - centre
        self._is_line = legs.has_line_feet
        self.release()

    @property
    def _roll(self) -> Any:
        return self._walk.rolls[self._index : self._index + 1]

    @property
    def _foot(self) -> Any:
        return self._walk.feet[self._index : self._index + 1]

    @property
    def is_busy(self) -> bool:
        return bool(self._end)

    @property
    def rolls(self) -> bool:
        """Whether the sole is on its edge, and has a target."""
        return bool(self._end) and not self._length

    def release(self) -> None:
        """Be flat, or free."""
        # `_end` is 1 for the toe, −1 for the heel and else 0. `_length` is the share of the sole's length that bears.
        self._end, self._length, self._length_rate = 0, 1.0, 0.0
        self._foot["pivot"] = 0.0
        self._update_area()

    def start_toe_off(self, pitch: float, duration: float) -> None:
        """For a lift-off in `duration` seconds."""
        self._end, self._length_rate = 1, -1 / (_TUNING.shrink_share * duration)
        self._roll[:] = Swing(landing_pitch=pitch, remaining=_TUNING.rise_share * duration).array

    def land_on_heel(self, pitch: float, duration: float) -> None:
        self._end, self._length = -1, 0.0
        self._roll[:] = Swing(pitch=pitch).array
        self._foot["pivot"] = self.heel
        self.flatten(duration)
        self._update_area()

    def heel_area(self) -> ContactArea:
        return self._area_at(-1, 0.0)

    def flatten(self, duration: float) -> None:
        """Be flat again within `duration` seconds."""
        self._roll["landing_pitch"], self._roll["remaining"] = 0.0, _TUNING.lower_share * duration
        self._length_rate = 1 / (_TUNING.grow_share * duration)

    def hand_over(self, swing: Swing) -> None:
        """Start a swing as this foot now moves."""
        if not self.rolls:
            return
        roll, foot, edge = self._roll[0], self._foot[0], self._edge()
        swing.pitch, swing.pitch_rate = pitch, rate = roll["pitch"], roll["pitch_rate"]
        ahead, lever = cmath.rect(1, foot["yaw"] + foot["splay"]), -edge * cmath.rect(1, -pitch)  # as forward + i × up
        swing.position, swing.height = swing.position + (edge + lever.real) * ahead, swing.height + lever.imag
        swing.velocity, swing.height_rate = rate * lever.imag * ahead, -rate * lever.real

    def advance(self, period: float, load: float) -> None:
        """`load` is the share of the robot's weight that this sole bears."""
        if self._end > 0 and self._length == 1 and load > _TUNING.most_toe_load:
            self._postpone_toe_off(period)
            return
        if not self._length:
            remaining = roll_sole.unchecked(self._walk, self._index)
            if remaining > 0 or self._length_rate < 0:
                return
        self._length = min(max(self._length + period * self._length_rate, 0.0), 1.0)
        if self._length == 1:
            self.release()
            return
        self._foot["pivot"] = 0.0 if self._length else self._edge()
        self._update_area()
        if not self._length:
            roll_sole.unchecked(self._walk, self._index)

    def _postpone_toe_off(self, period: float) -> None:
        """Wait one period. The heel's rise shrinks with the time left, so that it is no faster."""
        remaining = float(self._roll["remaining"][0])
        self._roll["landing_pitch"] *= max(0.0, 1 - period / remaining)
        self._roll["remaining"] = max(remaining - period, period)

    def _edge(self) -> float:
        return self.toe if self._end > 0 else self.heel

    def _update_area(self) -> None:
        self.area = self._area_at(self._end, self._length) if self._end or self._is_line else None

    def _area_at(self, end: int, length: float) -> ContactArea:
        """That share of the sole's length, at one end."""
        half_length, half_width = self._sole.half_length, 0.0 if self._is_line else self._sole.half_width
        normal = None if length and half_width else self._walk.floor_normal()
        return end_area(half_length, half_width, end, length)._replace(normal=normal)
