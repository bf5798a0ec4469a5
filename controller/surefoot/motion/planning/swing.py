"""A swinging foot's trajectory. It is stepped one period at a time, so that its goal and its time may change.

Each coordinate follows the minimum-jerk curve, a quintic, from where it now is to its goal. The foot travels only
once it is clear of the ground, and has arrived before it lands.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from surefoot.arrays import Array, Matrix
from surefoot.kernels import One, Record, kernel, subroutine
from surefoot.motion.planning.footsteps import Foothold


class _Tuning(NamedTuple):
    edge: float = 0.3  # of the clearance: a change of level from which there is taken to be an edge to clear
    apex_horizon: float = 0.15  # of the swing: the least time that the height is given to reach its apex
    # A swing that is cut to a share s of its planned time must spend that time on travel.
    short_departure_power: float = 4.0  # so it waits only s to this power as long to depart
    short_clearance_power: float = 0.6  # and rises only s to this power as high
    bang_bang_onset: float = 0.008  # s in which its acceleration builds up, so that the torques do not jump
    bang_bang_end: float = 0.03  # s before it arrives, when a quintic takes over to land it exactly
    samples: int = 1000  # of a swing that is planned ahead: its end is then exact to a ten-millionth of the stride


_TUNING = _Tuning()


class SwingShape(NamedTuple):
    """In shares of the swing: it travels from `departs` to `arrives`, and is highest from `risen` to `descends`.

    `early_share` is the last part of the descent, as a share of it, in which a touch counts as the landing.
    """

    departs: float
    arrives: float
    risen: float
    descends: float
    early_share: float = 0.5


_LEVEL = SwingShape(0.08, 0.88, 0.5, 0.5)
_UP = SwingShape(0.3, 0.88, 0.45, 0.65)  # it rises before it travels
_DOWN = SwingShape(0.1, 0.68, 0.28, 0.55)  # it has passed the edge before it descends
STEEP = SwingShape(0.18, 0.8, 0.36, 0.55, 0.75)  # both, over ground that is not known


class Swing(Record):
    """In m, rad and s. Positions are horizontal, x + iy."""

    # The trajectory now.
    position: complex
    velocity: complex
    acceleration: complex
    height: float
    height_rate: float
    height_acceleration: float
    yaw: float
    yaw_rate: float
    yaw_acceleration: float
    pitch: float  # toe down, from the floor's slope
    pitch_rate: float
    pitch_acceleration: float
    # Where and when it is to land.
    landing: complex
    landing_height: float
    landing_yaw: float
    landing_pitch: float
    landing_rise: float  # of the trajectory above `landing_height`, as the heel touches
    landing_speed: float  # downward
    elapsed: float
    remaining: float
    # What it started with, and its `SwingShape`.
    lift_off_height: float
    clearance: float
    planned_duration: float
    departs: float
    arrives: float
    risen: float
    descends: float
    early_share: float

    @classmethod
    def between(cls, start: Foothold, goal: Foothold, duration: float, clearance: float, rise: float) -> "Swing":
        """At rest at `start`. `rise` is the change of level, apart from the floor's slope."""
        shape = _LEVEL if abs(rise) < _TUNING.edge * clearance else _UP if rise > 0 else _DOWN
        return cls(
            **start._asdict(), **shape._asdict(), landing=goal.position, landing_height=goal.height,
            landing_yaw=goal.yaw, remaining=duration, lift_off_height=start.height, clearance=clearance,
            planned_duration=duration,
        )  # fmt: skip

    def sample(self) -> tuple[Array, Array]:
        """Play it out as it stands. Returns the times, and (x, y, height, yaw) at each."""
        times, samples = np.linspace(0, self.remaining, _TUNING.samples + 1), np.zeros((_TUNING.samples + 1, 4))
        _sample.bind(self, samples)(times[1])
        return times, samples


@subroutine
def minimum_jerk_step(x: Any, v: Any, a: Any, goal: Any, goal_rate: Any, remaining: float, period: float) -> Any:
    """(x, ẋ, ẍ) one period on, along the quintic that reaches (`goal`, `goal_rate`, 0) in `remaining` seconds."""
    if remaining < 2 * period:
        return x + v * period, goal_rate, 0 * a
    s, gap, end = period / remaining, goal - x, goal_rate * remaining
    c1, c2 = v * remaining, a * remaining**2 * 0.5  # the coefficients, for a time that runs from 0 to 1
    c3 = 10 * gap - 6 * c1 - 4 * end - 3 * c2
    c4 = -15 * gap + 8 * c1 + 7 * end + 3 * c2
    c5 = 6 * gap - 3 * c1 - 3 * end - c2
    return (
        x + s * (c1 + s * (c2 + s * (c3 + s * (c4 + s * c5)))),
        (c1 + s * (2 * c2 + s * (3 * c3 + s * (4 * c4 + s * 5 * c5)))) * (1 / remaining),
        (2 * c2 + s * (6 * c3 + s * (12 * c4 + s * 20 * c5))) * (1 / remaining**2),
    )


@subroutine
def _bang_bang_step(swing: Swing, remaining: float, period: float) -> None:
    """Travel to rest with the least peak of acceleration: one even push, then one even braking.

    Along each axis, to cover d in a time T from a speed v, the push is

        (e + sign(e) √(e² + (v T)²)) / T²,   with e = 2 d − v T.
    """
    coast = swing.velocity * remaining
    gap = 2 * (swing.landing - swing.position) - coast
    x = gap.real + math.copysign(math.hypot(gap.real, coast.real), gap.real)
    y = gap.imag + math.copysign(math.hypot(gap.imag, coast.imag), gap.imag)
    push = complex(x / remaining**2, y / remaining**2)
    swing.acceleration += min(1.0, period / _TUNING.bang_bang_onset) * (push - swing.acceleration)
    swing.position += period * (swing.velocity + period / 2 * swing.acceleration)
    swing.velocity += period * swing.acceleration


@subroutine
def travel_time(swing: Swing, remaining: float) -> float:
    """How long the foot has to get over its landing, if it lands in `remaining` seconds."""
    return remaining - (1 - swing.arrives) * (swing.elapsed + remaining)


@subroutine
def advance_swing(swing: Swing, hurried: bool, period: float) -> None:
    """Move on by one period. A level swing that is `hurried` departs at once, and travels bang-bang."""
    duration, travel = swing.elapsed + swing.remaining, travel_time(swing, swing.remaining)
    is_level = swing.risen == swing.descends
    share, hurried = min(1.0, duration / swing.planned_duration), hurried and is_level
    if hurried or swing.elapsed >= swing.departs * share**_TUNING.short_departure_power * duration:
        if hurried and travel > _TUNING.bang_bang_end:
            _bang_bang_step(swing, travel, period)
        else:
            swing.position, swing.velocity, swing.acceleration = minimum_jerk_step(
                swing.position, swing.velocity, swing.acceleration, swing.landing, 0j, travel, period
            )
        swing.yaw, swing.yaw_rate, swing.yaw_acceleration = minimum_jerk_step(
            swing.yaw, swing.yaw_rate, swing.yaw_acceleration, swing.landing_yaw, 0.0, travel, period
        )
    goal, rate, time = swing.landing_height + swing.landing_rise, -swing.landing_speed, swing.remaining
    pitch = swing.landing_pitch
    if swing.elapsed < swing.descends * duration:
        clearance, pitch = swing.clearance * share**_TUNING.short_clearance_power, 0.0
        goal = max(swing.lift_off_height, swing.landing_height) + clearance
        rate, time = 0.0, max(swing.risen * duration - swing.elapsed, _TUNING.apex_horizon * duration)
    swing.height, swing.height_rate, swing.height_acceleration = minimum_jerk_step(
        swing.height, swing.height_rate, swing.height_acceleration, goal, rate, time, period
    )
    # In step with the height, so that the lower end of the sole also follows a minimum-jerk curve.
    swing.pitch, swing.pitch_rate, swing.pitch_acceleration = minimum_jerk_step(
        swing.pitch, swing.pitch_rate, swing.pitch_acceleration, pitch, 0.0, time, period
    )
    if swing.remaining < 0:  # it is late, and the search for the ground is the driver's
        swing.height, swing.height_rate = goal, 0.0
    swing.elapsed, swing.remaining = swing.elapsed + period, swing.remaining - period


@kernel
def _sample(swings: One[Swing], samples: Matrix, period: float) -> None:
    swing = swings[0]
    for sample in samples:
        sample[0], sample[1], sample[2], sample[3] = swing.position.real, swing.position.imag, swing.height, swing.yaw
        advance_swing(swing, False, period)
