"""Telling when a held sole starts to slide or turn, and what wrench it bore while it did."""

import itertools
import math

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.cone import WrenchCone
from surefoot.kernels import direct, dot, kernel, subroutine
from surefoot.model.description.repair import GRAVITY
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms

_CREEP = 0.004  # of √(g × CoM height), about 1 cm/s: soft contacts creep more slowly
_SLIDE = 0.4  # how much a slide counts, beside a turn. A gyro measures a turn, but a slide is only estimated
_QUICK, _SLOW, _NOISE_MEMORY = 0.004, 0.016, 0.5  # s: time constants. Noise is what lies between the first two
_NOISE_FACTOR = 10.0  # for white noise, about six standard deviations of the smoothed speed
_SETTLING = 0.03  # s after a touchdown in which a sole may still be landing
_ROCKING = 0.5  # a sole whose edge rises at this share of its sliding speed is tipping
_WILD = 10.0  # m/s and rad/s
_LOADED = 0.1  # body weights
_FLAT = 0.8  # of the way from the centre to a corner
_OPPOSED = 0.7  # the least share of a slip's friction that works against its motion
_DRIFT_TIME = 0.003  # s: an engine, or a late sample, lets J̇q̇ move a held sole for about so long

# Rows of a detector's table. All are in the sole's axes.
_LAST, _TWIST, _SLOW_TWIST, _VARIANCE, _WRENCH, _SURPRISE, _COUNTS = range(7)
_WEIGHT, _HELD_FOR, _SAMPLES = range(3)


class SlipDetector:
    """Watches one contact.

    The sole's velocity is smoothed, and held against a threshold that rises with the noise that it shows. The wrench
    is averaged with the sliding speed for a weight, so that it is that of the slip and not of the moments before.
    """

    def __init__(self, robot: Robot, name: str, damping: float, period: float) -> None:
        sole = robot.sole(name)
        self._name, self._least_load = name, _LOADED * robot.weight
        self._sole = WrenchCone(sole.half_length, sole.half_width, 1.0)
        creep = _CREEP * math.sqrt(GRAVITY * robot.com_height)
        self._settings = np.array([sole.half_length, sole.half_width, creep, damping, period])
        self._table = np.zeros((7, 6))

    def lift(self) -> None:
        """The sole is free, or its wrench unknown. What was learned of the noise stays."""
        self._table[_COUNTS, _HELD_FOR] = 0.0

    def observe(self, terms: Terms, wrench: Array, measured: bool) -> float | None:
        """If the sole slips, the least friction whose cone holds its wrench.

        Args:
            wrench: over the last period: as measured, or else as planned.
        """
        pose, motion, jacobian = terms.frames[self._name]
        if not direct(_watch)(pose, motion, wrench, self._settings, self._table):
            return None
        table = self._table
        borne = table[_WRENCH] / table[_COUNTS, _WEIGHT]
        if not measured:  # what the plan's wrench lacks is what accelerates the sole otherwise than planned
            local = (pose[:3].T @ jacobian.reshape(2, 3, -1)).reshape(6, -1)
            mobility = local @ np.linalg.solve(terms.mass_matrix, local.T)
            borne += np.linalg.solve(mobility, table[_SURPRISE] / table[_COUNTS, _WEIGHT])
        sole = self._sole
        if not borne[2] > self._least_load:
            return None
        if _pivots(sole, borne, table[_TWIST]):
            table[_COUNTS, _HELD_FOR] = _SETTLING / 10  # it must come down again, as after a touchdown
            return None
        least = float(sole.least_friction(borne))
        return least if _dissipating(sole, borne, table[_TWIST]) > _OPPOSED * least else None


def _pivots(sole: WrenchCone, wrench: Array, twist: Array) -> bool:
    """Whether it turns about a corner that bears most of the load, as it would on any floor."""
    (_, _, load, roll, pitch, _), (vx, vy, *_, turn) = wrench.tolist(), twist.tolist()
    x, y = math.copysign(sole.half_length, -pitch), math.copysign(sole.half_width, roll)
    cornered = abs(roll) + abs(pitch) > _FLAT * (sole.half_length + sole.half_width) * load
    return bool(cornered and math.hypot(vx - turn * y, vy + turn * x) < abs(turn) * sole.half_width)


def _dissipating(sole: WrenchCone, wrench: Array, twist: Array) -> float:
    """The friction that would take as much power from this motion as the wrench does.

    In a true slip that is the floor's, since friction opposes the motion at every corner. Drift goes its own way.
    """
    (fx, fy, fz, roll, pitch, yaw), (vx, vy, *_, turn) = wrench.tolist(), twist.tolist()
    length, width, rubbing = sole.half_length, sole.half_width, 0.0
    for x, y in itertools.product((length, -length), (width, -width)):
        load = max(0.0, fz - pitch / x) * max(0.0, fz + roll / y) / (4 * fz)
        rubbing += load * math.hypot(vx - turn * y, vy + turn * x)
    return float(-(fx * vx + fy * vy + yaw * turn) / rubbing) if rubbing else 0.0


@subroutine
def _beyond_noise(table: Array, first: int, count: int) -> float:
    """The smoothed speed along some axes, or 0 if noise would explain it."""
    square = variance = 0.0
    for axis in range(first, first + count):
        square, variance = square + table[_TWIST, axis] ** 2, max(variance, table[_VARIANCE, axis])
    return math.sqrt(square) if square > _NOISE_FACTOR**2 * variance else 0.0


@subroutine
def _speed(pose: Array, motion: Array, axis: int) -> float:
    """One component of the sole's twist, in its own axes. Bounded, so that one wild state is soon forgotten."""
    speed = dot(pose[:3, axis % 3], motion[0, axis // 3 * 3 :], 3)
    return min(max(speed, -_WILD), _WILD) if math.isfinite(speed) else 0.0


@kernel
def _watch(pose: Matrix, motion: Matrix, wrench: Vector, settings: Vector, table: Matrix) -> bool:
    """Take in one tick. Returns whether the sole moves as a slipping one does."""
    half_length, half_width, creep, damping, period = settings
    counts, smooth, reach = table[_COUNTS], table[_TWIST], math.hypot(half_length, half_width)
    quick, slow = period / (period + _QUICK), period / (period + _SLOW)
    landing = counts[_HELD_FOR] == 0.0
    before = math.hypot(smooth[0], smooth[1]) + reach * abs(smooth[5])
    for axis in range(6):
        speed = _speed(pose, motion, axis)
        smooth[axis] += quick * (speed - smooth[axis])
        table[_SLOW_TWIST, axis] += slow * (speed - table[_SLOW_TWIST, axis])
    weight = before + math.hypot(smooth[0], smooth[1]) + reach * abs(smooth[5]) + 1e-12
    kept = 0.0 if landing else 1 - slow
    counts[_WEIGHT] = kept * counts[_WEIGHT] + weight
    slide, turn = _beyond_noise(table, 0, 2), reach * _beyond_noise(table, 5, 1)
    counts[_SAMPLES] += 1
    memory = max(period / _NOISE_MEMORY, 1 / counts[_SAMPLES])
    for axis in range(6):
        speed = _speed(pose, motion, axis)
        surprise = 0.0 if landing else (speed - table[_LAST, axis]) / period + damping * table[_LAST, axis]
        table[_LAST, axis] = speed
        table[_WRENCH, axis] = kept * table[_WRENCH, axis] + weight * wrench[axis]
        table[_SURPRISE, axis] = kept * table[_SURPRISE, axis] + weight * surprise
        table[_VARIANCE, axis] += memory * ((smooth[axis] - table[_SLOW_TWIST, axis]) ** 2 - table[_VARIANCE, axis])
    counts[_HELD_FOR] += period
    drift, spin = math.sqrt(dot(motion[1], motion[1], 3)), reach * math.sqrt(dot(motion[1, 3:], motion[1, 3:], 3))
    rocking = (
        half_width * abs(smooth[3]) + half_length * abs(smooth[4]) + abs(smooth[2]) - math.sqrt(table[_VARIANCE, 2])
    )
    moves = _SLIDE * max(0.0, slide - _DRIFT_TIME * drift) + max(0.0, turn - _DRIFT_TIME * spin) > creep
    return counts[_HELD_FOR] > _SETTLING and moves and slide + turn > rocking / _ROCKING
