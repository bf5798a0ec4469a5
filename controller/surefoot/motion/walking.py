"""A walk from a list of footsteps: contact phases, swing curves and a centre of mass that follows the DCM."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import lfilter

from surefoot.arrays import Array
from surefoot.motion.curves import minimum_jerk
from surefoot.motion.schedule import Phases
from surefoot.motion.swing_shape import LEVEL, swing_shape

_GRID = 0.005  # s


class Footstep(NamedTuple):
    """Where a foot lands: (x, y, z, yaw) in the floor's axes, in m and rad."""

    foot: str
    pose: Array


class Walk:
    """A walk that starts and ends at rest on all feet.

    The pressure rests under the stance foot and crosses over in double support. The divergent component of
    motion, ξ = c + ċ / ω, is integrated backward from the final rest, and the centre of mass forward from ξ.

    Args:
        feet: each foot's starting (x, y, z, yaw).
        omega: √(g / CoM height), in 1/s.
        pause: rest before the first weight shift and after the last, in s.
        clearance: how high a swinging foot rises, in m.
        centres: where the pressure rests on each foot: x and y in its frame, in m.

    Attributes:
        phases: which feet hold when.
        duration: in s.
    """

    def __init__(
        self,
        feet: Mapping[str, Array],
        steps: Sequence[Footstep],
        *,
        omega: float,
        single_support: float,
        double_support: float,
        pause: float,
        clearance: float,
        centres: Mapping[str, Array],
    ) -> None:
        self._start, self._swing_time, self._clearance = dict(feet), single_support, clearance
        placed = dict(feet)
        self._swings: list[tuple[str, float, Array]] = []
        phases: list[tuple[float, list[str]]] = [(0.0, list(feet))]
        pressure = [(0.0, np.mean(list(feet.values()), axis=0)[:3]), (pause, _middle(placed, centres))]
        time = pause + single_support  # the first shift starts from rest, so it gets longer
        for step in steps:
            stance = {name: pose for name, pose in placed.items() if name != step.foot}
            self._swings.append((step.foot, time, step.pose - placed[step.foot]))
            phases += [(time, list(stance)), (time + single_support, list(feet))]
            pressure += [(time, _middle(stance, centres)), (time + single_support, _middle(stance, centres))]
            placed[step.foot] = step.pose
            time += single_support + double_support
        self.phases: Phases = phases
        self.duration = time + single_support + pause
        pressure.append((self.duration - pause, _middle(placed, centres)))
        self._com = _centre_of_mass(pressure, omega, self.duration)

    def com(self, times: Array) -> Array:
        """(N, 3): the centre of mass's displacement from its start, in m."""
        return self._com(times.clip(0, self.duration))

    def foot(self, name: str, times: Array) -> Array:
        """(N, 4): a foot's displacement from its start, as (x, y, z, yaw)."""
        moved = np.zeros((len(times), 4))
        for foot, lift_off, stride in self._swings:
            if foot == name:
                s = ((times - lift_off) / self._swing_time).clip(0, 1)
                # It travels only once clear of the ground, and has arrived before it lands.
                shape = swing_shape(stride[2], self._clearance)
                advance = np.outer(minimum_jerk((s - shape.leaves) / (shape.arrives - shape.leaves)), stride)
                if shape is LEVEL:
                    advance[:, 2] += self._clearance * 64 * (s * (1 - s)) ** 3
                else:
                    top, sunk = (
                        max(stride[2], 0.0) + self._clearance,
                        minimum_jerk((s - shape.sinks) / (1 - shape.sinks)),
                    )
                    advance[:, 2] = top * minimum_jerk(s / shape.risen) - (top - stride[2]) * sunk
                moved += advance
        return moved

    def heading(self, times: Array) -> Array:
        """(N,): the feet's mean turn, in rad."""
        return np.mean([self.foot(name, times)[:, 3] for name in self._start], axis=0)


def _middle(feet: Mapping[str, Array], centres: Mapping[str, Array]) -> Array:
    turned = {name: complex(*centres[name]) * np.exp(1j * pose[3]) for name, pose in feet.items()}
    return np.mean([feet[name][:3] + np.array([z.real, z.imag, 0.0]) for name, z in turned.items()], axis=0)


def _centre_of_mass(pressure: list[tuple[float, Array]], omega: float, duration: float) -> CubicSpline:
    times = np.arange(0, duration + _GRID, _GRID)
    knots, points = zip(*pressure, strict=True)
    path = np.column_stack([np.interp(times, knots, axis) for axis in (np.array(points) - points[0]).T])
    half = omega * _GRID / 2

    def follow(signal: Array) -> Array:
        """ẏ = ω (signal − y) from y = signal, by the trapezoidal rule."""
        return signal[0] + lfilter([half, half], [1 + half, half - 1], signal - signal[0], axis=0)

    return CubicSpline(times, follow(follow(path[::-1])[::-1]), bc_type="clamped")
