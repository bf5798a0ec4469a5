"""The IMU against itself: the accelerometer against gravity, and the gyro against the quaternion's rate."""

import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import FLOAT, Array
from surefoot.model.description.repair import GRAVITY
from surefoot.model.state import ORDERS
from surefoot.onboard.checks.hypotheses import Hypotheses


class _Tuning(NamedTuple):
    gravity_samples: int = 5  # over which the accelerometer is averaged
    gravity_error: float = 0.5  # of g. A robot that stands or hangs cannot be off by so much
    aligned: float = math.radians(25)  # between the accelerometer and the quaternion's up, likewise
    evidence: float = math.radians(0.3) ** 2  # rad², summed over the intervals: far above a gyro's bias and noise
    longest_interval: float = 0.1  # s. Across a longer one, two readings of a gyro say nothing
    fastest_turn: float = 10.0  # rad/s. A faster change of the quaternion is a glitch


_TUNING = _Tuning()


class ImuReading(NamedTuple):
    """As the caller gave it. `rotations` are by the declared order of the quaternion, and then by the other."""

    time: float
    rotations: tuple[Array, Array]
    gyro: Array
    accelerometer: Array

    @classmethod
    def of(
        cls, time: float, quaternion: ArrayLike, order: str, gyro: ArrayLike, accelerometer: ArrayLike
    ) -> "ImuReading":
        first, second = (
            pin.Quaternion(np.array(quaternion, FLOAT)[[x, x + 1, x + 2, x - 1]]).normalized().matrix()
            for x in (ORDERS[order], 1 - ORDERS[order])
        )
        return cls(time, (first, second), np.array(gyro, FLOAT), np.array(accelerometer, FLOAT))


def _wrong_order(order: str) -> str:
    other = next(name for name in ORDERS if name != order)
    return f"The quaternion seems to be in the order {other}. Give quaternion_order='{other}'."


def gravity_mistake(readings: list[ImuReading], order: str) -> str:
    """From the readings of a robot that is nearly at rest."""
    declared, other = np.mean([[turn @ each.accelerometer for turn in each.rotations] for each in readings], axis=0)
    size, expected = float(np.linalg.norm(declared)), f"At rest it must read {GRAVITY} m/s² upward."
    if abs(size - 1) < _TUNING.gravity_error:
        return f"The accelerometer seems to be in g. {expected} Multiply it by {GRAVITY}."
    if size < _TUNING.gravity_error * GRAVITY:
        return f"The accelerometer seems to have gravity taken out. {expected} Give the raw reading."
    if size > (1 + _TUNING.gravity_error) * GRAVITY:
        return f"The accelerometer reads {size:.3g}. {expected} Check its units."
    upright = math.cos(_TUNING.aligned) * size
    if declared[2] > upright:
        return ""
    if other[2] > upright:
        return _wrong_order(order)
    if -declared[2] > upright:
        return f"The accelerometer seems to point down. {expected} Check its sign, and quaternion_order."
    return "The accelerometer and the quaternion disagree on which way is up. Give both in the IMU's own axes."


class ImuCheck:
    def __init__(self, order: str) -> None:
        self._order, self._first_readings = order, list[ImuReading]()
        self._last: ImuReading | None = None
        in_degrees = "The gyro seems to be in deg/s. Give it in rad/s."
        opposite = "The gyro turns against the quaternion. The quaternion must be from the IMU to the world."
        self._rates = Hypotheses([in_degrees, _wrong_order(order), opposite], _TUNING.evidence)

    @property
    def finished(self) -> bool:
        return len(self._first_readings) == _TUNING.gravity_samples and self._rates.all_refuted

    def observe(self, now: ImuReading) -> str:
        """Returns the mistake, if there clearly is one."""
        last, self._last = self._last, now
        if len(first := self._first_readings) < _TUNING.gravity_samples:
            first.append(now)
            if len(first) == _TUNING.gravity_samples and (mistake := gravity_mistake(first, self._order)):
                return mistake
        if last is None or not 0 < (interval := now.time - last.time) < _TUNING.longest_interval:
            return ""
        declared, other = (
            pin.log3(before.T @ after) for before, after in zip(last.rotations, now.rotations, strict=True)
        )
        if np.linalg.norm(declared) > _TUNING.fastest_turn * interval:
            return ""
        turn = interval * (last.gyro + now.gyro) / 2
        residuals = turn - declared, np.radians(turn) - declared, turn - other, turn + declared
        return self._rates.weigh(np.square(residuals).sum(axis=1))
