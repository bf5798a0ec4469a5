"""The base's position and velocity: a Kalman filter in which the accelerometer predicts and the footholds correct.

The attitude is taken as known, so the filter is linear and its three axes share one covariance. This is the second
stage of the estimator of Flayols et al. (2017), with the footholds as states, as in Bloesch et al. (2012).
"""

import math

from surefoot.arrays import Array
from surefoot.kernels import subroutine
from surefoot.vectors import Triple, inner, plus, put, vector_at

POSITION, VELOCITY, BIAS, FOOTHOLDS = range(4)  # rows of the mean: the IMU's, in world axes; then one for each sole

# Spectral densities, in SI units.
_ACCELERATION, _BIAS_WALK, _FOOTHOLD_WALK, _KINEMATICS = 4e-4, 4e-4, 1e-9, 2e-9
_UNKNOWN = 1.0  # m²
_BELIEVABLE = 25.0  # m/s². What is beyond may be a blow or a glitch, so it counts as doubt and not as motion


@subroutine
def begin(covariance: Array) -> None:
    covariance[:] = 0.0
    covariance[VELOCITY, VELOCITY], covariance[BIAS, BIAS] = 1e-4, 1e-2


@subroutine
def predict(mean: Array, covariance: Array, acceleration: Triple, elapsed: float) -> None:
    size, felt = len(mean), max(math.sqrt(inner(acceleration, acceleration)), _BELIEVABLE)
    covariance[VELOCITY, VELOCITY] += min((elapsed * (felt - _BELIEVABLE)) ** 2, 1.0)
    for axis in range(3):
        mean[VELOCITY, axis] += elapsed * (acceleration[axis] * _BELIEVABLE / felt - mean[BIAS, axis])
        mean[POSITION, axis] += elapsed * mean[VELOCITY, axis]
    for row, source, factor in ((VELOCITY, BIAS, -elapsed), (POSITION, VELOCITY, elapsed)):
        for i in range(size):
            covariance[row, i] += factor * covariance[source, i]
        for i in range(size):
            covariance[i, row] += factor * covariance[i, source]
    for row in range(VELOCITY, size):
        covariance[row, row] += elapsed * (
            _ACCELERATION if row == VELOCITY else _BIAS_WALK if row == BIAS else _FOOTHOLD_WALK
        )
    # Nothing measures where the robot is in the world, so that variance would grow for ever. Count from here.
    for row in range(FOOTHOLDS, size):
        for i in range(size):
            covariance[row, i] -= covariance[POSITION, i]
        for i in range(size):
            covariance[i, row] -= covariance[i, POSITION]
    covariance[POSITION], covariance[:, POSITION] = 0.0, 0.0


@subroutine
def let_go(mean: Array, covariance: Array, row: int, offset: Triple) -> None:
    """Put a foothold where its sole is, `offset` from the IMU, and tie it to nothing."""
    put(mean[row], 0, plus(vector_at(mean[POSITION], 0), offset))
    covariance[row], covariance[:, row] = 0.0, 0.0
    covariance[row, row] = _UNKNOWN


@subroutine
def correct(
    mean: Array, covariance: Array, gains: Array, row: int, offset: Triple, load: float, gates: Triple, elapsed: float
) -> None:
    """A sole that bears this share of the weight is `offset` from the IMU.

    One that is further from its foothold than `gates`, along each axis, drags it along: a slip hardly moves the base.
    """
    size = len(mean)
    surprise = plus(plus(offset, vector_at(mean[POSITION], 0)), vector_at(mean[row], 0), -1.0)
    for i in range(size):
        gains[i] = covariance[i, row] - covariance[i, POSITION]
    variance = gains[row] - gains[POSITION] + _KINEMATICS / (elapsed * load)
    for i in range(size):
        for axis in range(3):
            kept = min(max(surprise[axis], -gates[axis]), gates[axis])
            mean[i, axis] += kept * gains[i] / variance + (surprise[axis] - kept) * (i == row)
        for k in range(size):
            covariance[i, k] -= gains[i] * gains[k] / variance
