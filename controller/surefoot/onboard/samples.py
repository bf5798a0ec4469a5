"""Checking one sample of the sensors, and holding it against the last."""

import math

from surefoot.arrays import GivenVector, Matrix, Vector
from surefoot.kernels import copy, dot, finite, kernel
from surefoot.model.state import take_quaternion
from surefoot.onboard.fusion import ACCELEROMETER, GYRO, SAMPLE_SIZE

REPEATED, UNSOUND = -1.0, -2.0


@kernel
def stage(
    samples: Matrix, q: Vector, v: Vector, positions: GivenVector, velocities: GivenVector, quaternion: GivenVector,
    first: int, gyro: GivenVector, accelerometer: GivenVector,
) -> float:  # fmt: skip
    """Write it to the first row of `samples`, and its joints to `q` and `v`. The quaternion's x is at `first`.

    Returns by how many radians its attitude differs from that in the second row; or `REPEATED`, or `UNSOUND`.
    """
    sample, last, joints = samples[0], samples[1], len(v) - 6
    if (len(positions), len(velocities), len(gyro), len(accelerometer)) != (joints, joints, 3, 3):
        return UNSOUND
    copy(gyro, sample[GYRO:])
    copy(accelerometer, sample[ACCELEROMETER:])
    copy(positions, sample[SAMPLE_SIZE:])
    copy(velocities, sample[SAMPLE_SIZE + joints :])
    if not (take_quaternion(quaternion, first, sample) and finite(sample)):
        return UNSOUND
    copy(positions, q[7:])
    copy(velocities, v[6:])
    for i in range(len(sample)):
        if sample[i] != last[i]:
            return 2 * math.acos(min(abs(dot(sample, last, 4)), 1.0))
    return REPEATED
