"""Validating and calibrating one sample of the sensors, and comparing it with the last."""

import math
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import FLOAT, GivenVector, Matrix, Vector, checked
from surefoot.attributes import Scratch
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import compose, copy, dot, finite, matvec, put, rows_of, vector_at
from surefoot.model import calibration
from surefoot.model.robot import Robot
from surefoot.model.state import ORDERS, joint_values, take_quaternion, unit_quaternion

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


class Corrections(NamedTuple):
    """The robot file's calibration. `imu_turn` is the quaternion from the IMU's link to the IMU."""

    encoder_offsets: Vector
    imu_rotation: Matrix  # from the IMU to its link
    imu_turn: Vector

    @classmethod
    def of(cls, robot: Robot) -> "Corrections":
        rotation = calibration.imu_rotation(robot)
        return cls(calibration.encoder_offsets(robot), rotation, pin.Quaternion(rotation.T).coeffs().copy())


class SampleReader:
    """Checks a caller's readings into `sample`. `last` is the last one that was kept."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self.corrections = robot, Corrections.of(robot)
        self._calls = Scratch()
        self.sample, self.last = Sample.zeros(len(robot.joint_names)), Sample.zeros(len(robot.joint_names))

    def take(
        self, positions: Any, velocities: Any, quaternion: ArrayLike, order: str, gyro: ArrayLike,
        accelerometer: ArrayLike,
    ) -> float:  # fmt: skip
        """Returns what `_take_sample` does. Raises `StateError` in place of `UNSOUND`."""
        if not self._calls:
            self._calls["take"] = _take_sample.bind(self.corrections, self.sample, self.last)
        take, robot = self._calls["take"], self._robot
        try:
            a, b, c = np.asarray(positions, FLOAT), np.asarray(velocities, FLOAT), np.asarray(quaternion, FLOAT)
            d, e = np.asarray(gyro, FLOAT), np.asarray(accelerometer, FLOAT)
            shaped = a.ndim == b.ndim == c.ndim == d.ndim == e.ndim == 1
            if shaped and (turned := take(a, b, c, ORDERS[order], d, e)) != UNSOUND:
                return turned
        except (TypeError, ValueError, KeyError):
            pass  # they are by name, or the checks below say what is wrong
        joints = joint_values(robot, positions, "positions"), joint_values(robot, velocities, "velocities")
        inertial = checked(gyro, (3,), "gyro"), checked(accelerometer, (3,), "accelerometer")
        unit_quaternion(quaternion, order)
        return take(*joints, checked(quaternion, (4,), "quaternion"), ORDERS[order], *inertial)

    def keep(self) -> None:
        for now, then in zip(self.sample, self.last, strict=True):
            then[:] = now


@kernel
def _take_sample(
    corrections: Corrections, sample: Sample, last: Sample, /, positions: GivenVector, velocities: GivenVector,
    quaternion: GivenVector, first: int, gyro: GivenVector, accelerometer: GivenVector,
) -> float:  # fmt: skip
    """Copy a caller's readings into `sample`, corrected. The quaternion's x is at `first`.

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
    for joint in range(joints):
        sample.positions[joint] -= corrections.encoder_offsets[joint]
    compose(sample.quaternion, corrections.imu_turn, sample.quaternion)
    for vector in (sample.gyro, sample.accelerometer):
        put(vector, 0, matvec(rows_of(corrections.imu_rotation), vector_at(vector, 0)))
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
