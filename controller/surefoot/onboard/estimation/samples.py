"""Checking one sample of the sensors, and holding it against the last."""

import math
from typing import NamedTuple

import numpy as np

from surefoot.arrays import GivenVector, Vector
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import copy, dot, finite
from surefoot.model.state import take_quaternion

REPEATED, UNSOUND = -1.0, -2.0


class Sample(NamedTuple):
    """In SI units. The quaternion is (x, y, z, w)."""

    quaternion: Vector
    gyro: Vector
    accelerometer: Vector
    positions: Vector
    velocities: Vector

    @classmethod
    def zeros(cls, joints: int) -> "Sample":
        return cls(*(np.zeros(size) for size in (4, 3, 3, joints, joints)))


@kernel
def take_sample(
    sample: Sample, last: Sample, positions: GivenVector, velocities: GivenVector, quaternion: GivenVector,
    first: int, gyro: GivenVector, accelerometer: GivenVector,
) -> float:  # fmt: skip
    """Copy a caller's readings into `sample`. The quaternion's x is at `first`.

    Returns by how many radians its attitude differs from `last`'s; or `REPEATED`, or `UNSOUND`.
    """
    joints, repeated = len(sample.positions), True
    if (len(positions), len(velocities), len(gyro), len(accelerometer)) != (joints, joints, 3, 3):
        return UNSOUND
    copy(gyro, sample.gyro)
    copy(accelerometer, sample.accelerometer)
    copy(positions, sample.positions)
    copy(velocities, sample.velocities)
    if not take_quaternion(quaternion, first, sample.quaternion):
        return UNSOUND
    for part in range(len(sample)):
        now, then = sample[part], last[part]
        if not finite(now):
            return UNSOUND
        for i in range(len(now)):
            repeated = repeated and now[i] == then[i]
    return REPEATED if repeated else 2 * math.acos(min(abs(dot(sample.quaternion, last.quaternion, 4)), 1.0))


@subroutine
def keep_sample(sample: Sample, last: Sample) -> None:
    for part in range(len(sample)):
        copy(sample[part], last[part])
