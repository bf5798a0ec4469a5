"""Running the checks on an estimator's samples, and keeping those of a robot at rest for its calibration."""

import logging
from collections import deque
from typing import Any

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.errors import StateError
from surefoot.model.robot import Robot
from surefoot.onboard.checks.imu import ImuCheck, ImuReading
from surefoot.onboard.checks.stance import StanceCheck
from surefoot.onboard.estimation.samples import Sample

INTERVAL = 0.02  # s between two checks: often enough to act before a fall, and seldom enough to cost little
_REST_SAMPLES = 25  # samples, `INTERVAL` apart, that a calibration averages
_AT_REST = 0.02  # rad by which a joint may move over them


class Monitor:
    """Each check stops once it has refuted every mistake that it knows.

    Attributes:
        mistake: the first that was found, and how to mend it.
    """

    def __init__(self, robot: Robot, imu: str) -> None:
        self.mistake, self._stance = "", StanceCheck(robot, imu)
        self._imu: ImuCheck | None = None
        self._standing: deque[tuple[Array, Array]] = deque(maxlen=_REST_SAMPLES)
        self._time = 0.0

    def observe(
        self, sample: Sample, imu: tuple[Any, str, Any, Any], soles: Any, is_flat: Any, interval: float
    ) -> None:
        """`imu` is the quaternion, its order, the gyro and the accelerometer, as given; `soles` are `SoleState`s.

        A sole that is not meant to lie flat says nothing of the IMU.
        """
        self._time += interval
        self._imu = self._imu or ImuCheck(imu[1])
        self._standing.append((sample.positions.copy(), sample.quaternion.copy()))
        if not all(soles["touching"].tolist()):
            self._standing.clear()
        if self.mistake:
            return
        if not self._imu.finished:
            self.mistake = self._imu.observe(ImuReading.of(self._time, *imu))
        if not (self.mistake or self._stance.finished):
            self.mistake = self._stance.observe(sample, soles["load"] * soles["held"] * is_flat, interval)
        if self.mistake:
            logging.getLogger("surefoot").warning("%s", self.mistake)

    def at_rest(self) -> tuple[Array, Array]:
        """The mean joint positions and IMU rotation of the last half second."""
        positions = np.array([each[0] for each in self._standing])
        if len(positions) < _REST_SAMPLES or np.ptp(positions, axis=0).max() > _AT_REST:
            raise StateError(f"To calibrate, the robot must stand still on both feet for {_REST_SAMPLES * INTERVAL} s.")
        quaternions = np.array([each[1] for each in self._standing])
        mean = np.sign(quaternions @ quaternions[-1]) @ quaternions
        return positions.mean(axis=0), pin.Quaternion(mean).normalized().matrix()
