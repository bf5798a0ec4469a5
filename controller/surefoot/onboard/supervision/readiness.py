"""Whether a robot that is held stiffly stands on its own feet, and is still."""

import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.robot import Robot
from surefoot.onboard.checks.stance import StanceCheck
from surefoot.onboard.estimation.kinematics import BaseKinematics
from surefoot.onboard.estimation.samples import Sample


class _Tuning(NamedTuple):
    """Loads are in body weights."""

    smoothing: float = 0.05  # s, of the loads and of the gyro
    hanging_load: float = 0.2  # of all soles, below which the legs are free
    total_load: float = 0.6  # from which the feet carry the robot, and not the harness
    sole_load: float = 0.15  # of each
    rocking: float = 0.04  # rad/s of the IMU, from which the robot is not still
    still_time: float = 0.5  # s for which all that must hold: it spans the turning point of a sway
    upright: float = math.radians(20)  # the most that a sole may seem to tilt
    fallen: float = math.radians(50)  # the tilt of the base from which the robot neither stands nor hangs
    fallen_time: float = 0.15  # s, in which the IMU's own mistakes show
    damping: float = 1e-4  # of the pseudo-inverse: it keeps a straight leg solvable


_TUNING = _Tuning()
_IF_UPRIGHT = "If it is upright, its IMU is turned on its link: state that in the robot file, as calibration.imu_rpy."


class Readiness:
    """At rest, the joints' torques give each sole's wrench W:  Jᵀ W = gravity − τ.

    Attributes:
        mistake: a sentence, if `StanceCheck` has found one while the robot stood; otherwise empty.
    """

    def __init__(self, robot: Robot, imu: str) -> None:
        self._robot, self._frames = robot, [*robot.contacts, imu]
        self._kinematics: BaseKinematics | None = BaseKinematics(robot, self._frames)
        self._up = pin.Quaternion(robot.home[3:7]).matrix()[2]  # in the base's axes
        self.check_afresh()
        self.reset()

    def check_afresh(self) -> None:
        self.mistake, self._check = "", StanceCheck(self._robot, self._frames[-1])

    @property
    def stands(self) -> bool:
        return not self._standing_obstacle()

    def reset(self) -> None:
        self._loads, self._rate = np.zeros(len(self._robot.contacts)), np.zeros(3)
        self._tilt = self._still_for = self._fallen_for = 0.0

    @property
    def fall(self) -> str:
        """A sentence, if the robot lies or is falling."""
        return f"The robot has fallen. {_IF_UPRIGHT}" if self._fallen_for > _TUNING.fallen_time else ""

    @property
    def hangs(self) -> bool:
        return bool(self._loads.sum() < _TUNING.hanging_load)

    @property
    def obstacle(self) -> str:
        """Why it cannot balance yet; otherwise empty."""
        return self._standing_obstacle() or ("" if self._still_for >= _TUNING.still_time else "The robot is not still.")

    def observe(self, sample: Sample, torques: Array, elapsed: float) -> None:
        robot, share = self._robot, min(1.0, elapsed / _TUNING.smoothing)
        self._kinematics = kinematics = self._kinematics or BaseKinematics(robot, self._frames)
        kinematics.update(sample.positions, sample.velocities)
        poses, jacobians = kinematics.frames.poses, kinematics.frames.jacobians[:-1, :, 6:]
        base = pin.Quaternion(sample.quaternion).matrix() @ poses[-1, :3].T
        q = np.concatenate([np.zeros(3), pin.Quaternion(base).coeffs(), sample.positions])
        unexplained = pin.computeGeneralizedGravity(robot.model, kinematics.data, q)[6:] - torques
        systems = jacobians @ jacobians.swapaxes(1, 2) + _TUNING.damping * np.eye(6)
        forces = np.linalg.solve(systems, (jacobians @ unexplained)[..., None])[:, :3, 0]
        self._loads += share * (forces @ base[2] / robot.weight - self._loads)
        self._rate += share * (sample.gyro - self._rate)
        self._tilt = math.acos(np.clip((poses[:-1, :3, 2] @ base[2]).min(), -1, 1))
        has_fallen = base[2] @ self._up < math.cos(_TUNING.fallen)
        self._fallen_for = self._fallen_for + elapsed if has_fallen else 0.0
        is_still = np.linalg.norm(self._rate) < _TUNING.rocking and self.stands
        if not self.mistake:
            self.mistake = self._check.observe(sample, robot.weight * self._loads * self.stands, elapsed)
        self._still_for = self._still_for + elapsed if is_still else 0.0

    def _standing_obstacle(self) -> str:
        if self._tilt > _TUNING.upright:
            return f"The robot tilts a sole by {math.degrees(self._tilt):.0f}°. {_IF_UPRIGHT}"
        if self._loads.sum() < _TUNING.total_load:
            return "The feet do not carry the robot. Lower it until the harness is slack."
        if self._loads.min() < _TUNING.sole_load:
            return f"'{self._frames[int(self._loads.argmin())]}' carries too little. Stand the robot on both feet."
        return ""
