"""The base's position and velocity: a Kalman filter in which the accelerometer predicts and the footholds correct.

The attitude is taken as known, so the filter is linear and its three axes share one covariance. This is the second
stage of the estimator of Flayols et al. (2017), with the footholds as states, as in Bloesch et al. (2012).
"""

import math
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Matrix, Vector
from surefoot.config.gains_schema import EstimatorGains
from surefoot.kernels import subroutine
from surefoot.kernels.vectors import Triple, clip, inner, plus, put, vector_at

# The filter's states, each a vector in the world: the IMU's position, velocity and bias; then a foothold for each sole.
POSITION, VELOCITY, BIAS, FOOTHOLDS = range(4)


class _Noise(NamedTuple):
    # Spectral densities.
    bias_walk: float = 4e-4  # m²/s⁵: quick, so that the bias follows the attitude's error times g
    foothold_walk: float = 1e-9  # m²/s: a firm sole hardly creeps
    # Variances.
    first_velocity: float = 1e-4  # m²/s²: it starts at rest
    first_bias: float = 1e-2  # m²/s⁴
    free_foothold: float = 1.0  # m²: as good as unknown
    # An acceleration beyond this may be an impact or a glitch, so the excess adds variance and no motion.
    max_acceleration: float = 25.0  # m/s²


_NOISE = _Noise()


class Filter(NamedTuple):
    """The Kalman filter's state and noise.

    Attributes:
        mean, covariance: (states, 3) and (states, states).
        gains: scratch.
        acceleration_noise, kinematics_noise: spectral densities, in m²/s³ and m²·s.
    """

    mean: Matrix
    covariance: Matrix
    gains: Vector
    acceleration_noise: float
    kinematics_noise: float

    @classmethod
    def zeros(cls, soles: int, settings: EstimatorGains) -> "Filter":
        states = FOOTHOLDS + soles
        densities = settings.acceleration_noise**2, settings.kinematics_noise**2
        return cls(np.zeros((states, 3)), np.zeros((states, states)), np.zeros(states), *densities)


@subroutine
def begin(kalman: Filter) -> None:
    covariance = kalman.covariance
    covariance[:] = 0.0
    covariance[VELOCITY, VELOCITY], covariance[BIAS, BIAS] = _NOISE.first_velocity, _NOISE.first_bias


@subroutine
def predict(kalman: Filter, acceleration: Triple, elapsed: float) -> None:
    """`acceleration` is the IMU's, in the world, without gravity."""
    mean, covariance = kalman.mean, kalman.covariance
    size, magnitude = len(mean), max(math.sqrt(inner(acceleration, acceleration)), _NOISE.max_acceleration)
    covariance[VELOCITY, VELOCITY] += min((elapsed * (magnitude - _NOISE.max_acceleration)) ** 2, 1.0)
    for axis in range(3):
        mean[VELOCITY, axis] += elapsed * (acceleration[axis] * _NOISE.max_acceleration / magnitude - mean[BIAS, axis])
        mean[POSITION, axis] += elapsed * mean[VELOCITY, axis]
    for row, source, factor in ((VELOCITY, BIAS, -elapsed), (POSITION, VELOCITY, elapsed)):
        for i in range(size):
            covariance[row, i] += factor * covariance[source, i]
        for i in range(size):
            covariance[i, row] += factor * covariance[i, source]
    for row in range(VELOCITY, size):
        covariance[row, row] += elapsed * (
            kalman.acceleration_noise if row == VELOCITY else _NOISE.bias_walk if row == BIAS else _NOISE.foothold_walk
        )
    # Nothing measures where the robot is in the world, so that variance would grow for ever. Count from here.
    for row in range(FOOTHOLDS, size):
        for i in range(size):
            covariance[row, i] -= covariance[POSITION, i]
        for i in range(size):
            covariance[i, row] -= covariance[i, POSITION]
    covariance[POSITION], covariance[:, POSITION] = 0.0, 0.0


@subroutine
def free_foothold(kalman: Filter, row: int, offset: Triple) -> None:
    """Put a foothold where its sole is, `offset` from the IMU, and tie it to nothing."""
    mean, covariance = kalman.mean, kalman.covariance
    put(mean[row], 0, plus(vector_at(mean[POSITION], 0), offset))
    covariance[row], covariance[:, row] = 0.0, 0.0
    covariance[row, row] = _NOISE.free_foothold


@subroutine
def correct(kalman: Filter, row: int, offset: Triple, load: float, gates: Triple, elapsed: float) -> None:
    """The measurement update for foothold − position = `offset`, with a variance of kinematics_noise / (elapsed load).

    `load` is the sole's share of the weight. The innovation is clipped to ±`gates` along each axis, and the excess
    moves only the foothold, so that a slip hardly moves the base.
    """
    mean, covariance, gains = kalman.mean, kalman.covariance, kalman.gains
    size = len(mean)
    innovation = plus(plus(offset, vector_at(mean[POSITION], 0)), vector_at(mean[row], 0), -1.0)
    for i in range(size):
        gains[i] = covariance[i, row] - covariance[i, POSITION]
    variance = gains[row] - gains[POSITION] + kalman.kinematics_noise / (elapsed * load)
    for i in range(size):
        for axis in range(3):
            kept = clip(innovation[axis], -gates[axis], gates[axis])
            mean[i, axis] += kept * gains[i] / variance + (innovation[axis] - kept) * (i == row)
        for k in range(size):
            covariance[i, k] -= gains[i] * gains[k] / variance
