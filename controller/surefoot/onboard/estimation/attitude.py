"""The IMU's attitude, with a slow correction from the soles; and the gyro's bias."""

from typing import Annotated, TypeAlias

from surefoot.arrays import Array
from surefoot.kernels import Record, Vector3, subroutine
from surefoot.kernels.vectors import Triple, clip, compose, copy, put, put_quaternion, scaled, vector_at

Quaternion: TypeAlias = Annotated[Array, (4,)]  # (x, y, z, w)

BIAS_TIME = 1.5  # s over which a bias is averaged: long beside a step
_FIRST_SPAN = 0.1  # s: the shortest such average, so that the first samples' noise does not pass for a bias
_MAX_BIAS = 0.05  # rad/s: no working gyro has more
_JUMP = 0.99  # cos(angle / 2): a rotation of over 16° in one sample is a glitch, and is left out of the bias


class Attitude(Record):
    correction: Quaternion  # in world axes: now = correction ⊗ the IMU's reported attitude
    now: Quaternion  # from the IMU to the world, corrected
    last: Quaternion
    gyro_bias: Vector3  # rad/s
    bias_span: float  # s that it has been averaged over
    heading_drift: float  # rad/s: the integral term of the heading correction, which cancels the IMU's yaw drift
    turn_rate: float  # rad/s about the vertical, smoothed
    scratch: Quaternion


@subroutine
def rotate_correction(attitude: Attitude, rates: Triple, elapsed: float) -> None:
    """Add a small rotation, in world axes."""
    put(attitude.scratch, 0, scaled(rates, elapsed / 2))
    attitude.scratch[3] = 1.0
    compose(attitude.scratch, attitude.correction, attitude.correction)


@subroutine
def orient(attitude: Attitude, reported: Array, imu_rotation: Array, base_quaternion: Array) -> None:
    """Set the IMU's attitude, and the base's. `imu_rotation` is from the IMU to the base."""
    copy(attitude.now, attitude.last)
    compose(attitude.correction, reported, attitude.now)
    put_quaternion(attitude.scratch, imu_rotation)
    put(attitude.scratch, 0, scaled(vector_at(attitude.scratch, 0), -1.0))
    compose(attitude.now, attitude.scratch, base_quaternion)


@subroutine
def follow_gyro_bias(attitude: Attitude, gyro: Triple, elapsed: float) -> None:
    """The bias is what the gyro reads beyond the rate of the corrected attitude."""
    step = attitude.scratch
    copy(attitude.last, step)
    step[3] = -step[3]
    compose(step, attitude.now, step)
    if abs(step[3]) < _JUMP:
        return
    attitude.bias_span = min(attitude.bias_span + elapsed, BIAS_TIME)  # at first, a plain mean
    share = elapsed / max(attitude.bias_span, _FIRST_SPAN)
    for axis in range(3):
        bias, reading = attitude.gyro_bias[axis], gyro[axis] - 2 * step[axis] / step[3] / elapsed
        attitude.gyro_bias[axis] = clip(bias + share * (reading - bias), -_MAX_BIAS, _MAX_BIAS)
