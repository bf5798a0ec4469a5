"""The supervisor's samples: whether each is sound and new, and what the IMU alone shows to be wrong."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array
from surefoot.errors import SurefootError
from surefoot.model.robot import Robot
from surefoot.model.state import checked_wrenches, joint_values
from surefoot.motion.clock import check_time
from surefoot.onboard.actuation.command import Command, applied_torques
from surefoot.onboard.checks.imu import ImuCheck, ImuReading
from surefoot.onboard.checks.monitor import INTERVAL
from surefoot.onboard.estimation.samples import REPEATED, SampleReader

_AT_REST = 1e-3  # rad/s. Only a simulated robot is so still that its samples can truly repeat


class Intake:
    """Takes every sample, whatever the state.

    Attributes:
        sample: the last that was sound and new, corrected by the robot file's calibration.
        elapsed: the time since the one before that, in s.
        age: the sum of those times.
        failure: why there has been none for `patience` seconds; otherwise empty.
        mistake: a sentence, if the IMU's units or axes are wrong; otherwise empty.
    """

    patience = 0.1  # s: a robot does not fall far in that

    def __init__(self, robot: Robot, period: float) -> None:
        self._robot, self._period, self._reader = robot, period, SampleReader(robot)
        self.sample, self.elapsed, self.failure = self._reader.last, period, ""
        self._time, self._waited, self.age = -math.inf, 0.0, 0.0
        self._measured_torques: Array | None = None
        self.sample.positions[:] = robot.home[7:]
        self.check_afresh()

    def check_afresh(self) -> None:
        self.mistake, self._looked_at = "", -math.inf
        self._check: ImuCheck | None = None

    def forget_time(self) -> None:
        """The next sample is not stale, however late it comes."""
        self._time, self._waited, self.failure = -math.inf, 0.0, ""

    def encoders(self) -> Array:
        return self.sample.positions + self._reader.corrections.encoder_offsets

    def torques(self, command: Command) -> Array:
        """As measured, or else as the drives apply that command."""
        if self._measured_torques is not None:
            return self._measured_torques
        limits = self._robot.effort_limits
        return applied_torques(command, self.encoders(), self.sample.velocities).clip(-limits, limits)

    def take(
        self, positions: Any, velocities: Any, quaternion: ArrayLike, quaternion_order: str, gyro: ArrayLike,
        accelerometer: ArrayLike, torques: Any, wrenches: Mapping[str, ArrayLike] | None, time: float | None,
    ) -> bool:  # fmt: skip
        """Returns whether the sample is sound and new."""
        reader, robot = self._reader, self._robot
        try:
            check_time(time)
            measured = None if torques is None else joint_values(robot, torques, "torques")
            if wrenches is not None:
                checked_wrenches(robot, wrenches)
            repeats = reader.take(positions, velocities, quaternion, quaternion_order, gyro, accelerometer) == REPEATED
        except (SurefootError, TypeError, ValueError) as error:
            return self._wait(f"The samples have been bad for {self.patience:g} s: {error}")
        if time is not None and time <= self._time:
            self._time = -math.inf if self.failure else self._time  # the clock may have been set back
            return self._wait(f"The samples are stale: their time has not moved on for {self.patience:g} s.")
        if repeats and max(np.abs(reader.sample.velocities).max(), np.abs(reader.sample.gyro).max()) > _AT_REST:
            return self._wait(f"The samples are frozen: they have not changed for {self.patience:g} s.")
        gap = self._period + self._waited if time is None or self._time == -math.inf else time - self._time
        reader.keep()
        self._time, self._waited, self._measured_torques = -math.inf if time is None else time, 0.0, measured
        self.elapsed = min(max(gap, self._period / 2), self.patience)
        self.failure = f"The samples are stale: none came for {gap:.2g} s." if gap > self.patience else ""
        self.age += gap
        self._check = self._check or ImuCheck(quaternion_order)
        if self.age - self._looked_at >= INTERVAL and not (self.mistake or self._check.finished):
            self._looked_at = self.age
            reading = ImuReading.of(self.age, quaternion, quaternion_order, gyro, accelerometer)
            self.mistake = self._check.observe(reading)
        return True

    def _wait(self, failure: str) -> bool:
        self._waited += self._period
        self.failure = failure if self._waited > self.patience else ""
        return False
