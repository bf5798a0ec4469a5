"""The robot's state from its encoders and an IMU."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import FLOAT, Array, checked, is_number
from surefoot.attributes import sealed
from surefoot.control.client import ControllerClient
from surefoot.control.controller import Controller, core_of
from surefoot.errors import ConfigError, StateError
from surefoot.kernels import compile_kernels
from surefoot.model.description.repair import GRAVITY
from surefoot.model.state import ORDERS, checked_wrenches, joint_values, unit_quaternion
from surefoot.onboard.estimation import fusion
from surefoot.onboard.estimation.attitude import Attitude
from surefoot.onboard.estimation.contact_detection import INFERRED, UNKNOWN, Floor, SoleState
from surefoot.onboard.estimation.contact_forces import ContactForces
from surefoot.onboard.estimation.kinematics import BaseKinematics
from surefoot.onboard.estimation.odometry import Filter
from surefoot.onboard.estimation.samples import REPEATED, UNSOUND, Sample, take_sample

Joints: TypeAlias = ArrayLike | Mapping[str, float]


class _Tuning(NamedTuple):
    clock_patience: float = 0.05  # s of samples that seem late, after which their clock is believed
    longest_gap: float = 0.02  # s. Over a longer one, one reading of the accelerometer says nothing
    shortest_gap: float = 0.1  # periods. A shorter one would blow up the noise of differences
    attitude_leap: float = 0.3  # rad. An attitude that is further from the last, besides a fastest turn, is a glitch
    fastest_turn: float = 10.0  # rad/s
    upright: float = 0.5  # the least upward part of a sole's normal at the first sample: 60° of tilt
    gravity_samples: int = 100  # over which the accelerometer is checked
    gravity_error: float = 0.5  # of g. No motion explains so much, but a wrong unit or sign does


_TUNING = _Tuning()


@dataclass
class _Progress:
    started: bool = False
    time: float = -math.inf  # of the last sample that was taken
    skipped: float = 0.0  # s of samples that have been ignored since
    touching_bits: int = 0
    touching: frozenset[str] = frozenset()
    upward_readings: list[float] = field(default_factory=list)


class State(NamedTuple):
    """An estimate. Its arrays are the caller's to keep.

    Attributes:
        q, v: as `Controller.step` takes them.
        touching: the names of the contacts that feel the ground.
    """

    q: Array
    v: Array
    touching: frozenset[str]


@sealed
class Estimator(ControllerClient):
    """Estimates the base's pose and velocity, and which soles touch.

    The world's z is up and its heading is the IMU's at the first sample, for which the robot must stand still. The
    origin is on the floor, between the soles as they are then.

    Args:
        controller: gives the robot, the period and the contacts. If it is being stepped, its torques help.
        imu: the role or link that carries the IMU, at its origin and in its axes.
    """

    def __init__(self, controller: Controller, imu: str = "pelvis") -> None:
        super().__init__(controller)
        robot = controller.robot
        if not isinstance(imu, str):
            raise ConfigError(f"Estimator: imu must name a role or a link, such as 'pelvis', not {imu!r}.")
        self.__core, self.__imu, self.__forces = core_of(controller), imu, ContactForces(robot)
        self.__names = [*robot.contacts, *(name for name in controller.contacts if name not in robot.contacts)]
        self.__feet = len(robot.contacts)
        self.__kinematics: BaseKinematics | None = self.__build_kinematics()
        self.reset()

    @property
    def stale(self) -> float:
        """For how long every sample has been ignored, in s. Sound sensors never are for long."""
        return self.__progress.skipped

    def reset(self) -> None:
        """Start afresh at the next sample."""
        robot, joints = self.robot, len(self.robot.joint_names)
        self.__progress, self.__soles = _Progress(), SoleState.table(len(self.__names))
        self.__estimate = fusion.Estimate(
            robot.weight, robot.com_height, Sample.zeros(joints), Sample.zeros(joints), Attitude.table(1),
            Floor.table(1), self.__soles, Filter.zeros(self.__feet), np.zeros(7 + joints), np.zeros(6 + joints),
        )  # fmt: skip

    def update(
        self,
        positions: Joints,
        velocities: Joints,
        *,
        quaternion: ArrayLike,
        quaternion_order: Literal["xyzw", "wxyz"],
        gyro: ArrayLike,
        accelerometer: ArrayLike,
        torques: Joints | None = None,
        wrenches: Mapping[str, ArrayLike] | None = None,
        time: float | None = None,
    ) -> State:
        """Take in one sample. One that is repeated, is older than the last, or whose attitude leaps, is ignored.

        Args:
            positions, velocities, torques: the joints', in the order of `robot.joint_names` or by name.
            quaternion: from the IMU to the world. Its heading may drift.
            gyro, accelerometer: in the IMU's axes, in rad/s and m/s². At rest the second reads 9.81 upward.
            wrenches: what any of the contacts measure, laid out as `Output.wrenches`.
            time: the sample's, in s. Default: one period after the last.

        Raises:
            StateError: if a reading is not finite or has the wrong size, or if the first has the robot lying down.
                The estimator is left as it was.
        """
        core, estimate, progress, period = self.__core, self.__estimate, self.__progress, self.__core.period
        turned = self.__take_sample(positions, velocities, quaternion, quaternion_order, gyro, accelerometer)
        torques = core.last_torques if torques is None else joint_values(core.robot, torques, "torques")
        measured = {} if wrenches is None else checked_wrenches(core.robot, wrenches)
        if time is not None and not is_number(time):
            raise StateError(f"time must be a finite number of seconds, not {time!r}.")
        if time is not None and time < progress.time and progress.skipped > _TUNING.clock_patience:
            time, progress.time = None, -math.inf  # the clock was set back, or one stamp was far ahead
        first = not progress.started
        elapsed = period + progress.skipped if time is None or first else time - progress.time
        repeated = turned == REPEATED if time is None else elapsed <= 0
        if not first and (repeated or turned > _TUNING.attitude_leap + _TUNING.fastest_turn * elapsed):
            progress.skipped += period
            return State(estimate.q.copy(), estimate.v.copy(), progress.touching)

        kinematics = self.__kinematics or self.__build_kinematics()
        kinematics.update(estimate.sample.positions, estimate.sample.velocities)
        if first:
            self.__check_upright(kinematics)
            fusion.begin(kinematics.frames, estimate)
            self.__forces.start(estimate.sample.velocities)
        if len(progress.upward_readings) < _TUNING.gravity_samples:
            self.__check_gravity()
        progress.started, progress.time, progress.skipped = True, -math.inf if time is None else time, 0.0
        elapsed = min(max(elapsed, _TUNING.shortest_gap * period), max(_TUNING.longest_gap, period))
        load_source = UNKNOWN
        if not (first or torques is None or (measured and all(name in measured for name in self.__names))):
            self.__forces.update(kinematics, estimate.q, estimate.v, torques, elapsed, self.__soles)
            load_source = INFERRED
        bits = fusion.fuse.unchecked(
            kinematics.frames, estimate, elapsed, first, load_source, *self.__sole_sets(measured)
        )
        if bits != progress.touching_bits:
            progress.touching_bits = bits
            progress.touching = frozenset(name for index, name in enumerate(self.__names) if bits >> index & 1)
        return State(estimate.q.copy(), estimate.v.copy(), progress.touching)

    def __build_kinematics(self) -> BaseKinematics:
        compile_kernels("surefoot.onboard.estimation")
        self.__kinematics = BaseKinematics(self.robot, [*self.__names, self.__imu])
        return self.__kinematics

    def __take_sample(
        self, positions: Joints, velocities: Joints, quaternion: ArrayLike, order: str, gyro: ArrayLike,
        accelerometer: ArrayLike,
    ) -> float:  # fmt: skip
        """Returns what `take_sample` does."""
        samples, robot = (self.__estimate.sample, self.__estimate.last_sample), self.__core.robot
        try:
            a, b, c = np.asarray(positions, FLOAT), np.asarray(velocities, FLOAT), np.asarray(quaternion, FLOAT)
            d, e = np.asarray(gyro, FLOAT), np.asarray(accelerometer, FLOAT)
            shaped = a.ndim == b.ndim == c.ndim == d.ndim == e.ndim == 1
            if shaped and (turned := take_sample.unchecked(*samples, a, b, c, ORDERS[order], d, e)) != UNSOUND:
                return turned
        except (TypeError, ValueError, KeyError):
            pass  # they are by name, or the checks below say what is wrong
        joints = joint_values(robot, positions, "positions"), joint_values(robot, velocities, "velocities")
        inertial = checked(gyro, (3,), "gyro"), checked(accelerometer, (3,), "accelerometer")
        unit_quaternion(quaternion, order)
        return take_sample.unchecked(
            *samples, *joints, checked(quaternion, (4,), "quaternion"), ORDERS[order], *inertial
        )

    def __sole_sets(self, wrenches: dict[str, Array]) -> tuple[int, int, int]:
        """Keep the measured loads. Returns the soles that are measured, held and slipping, with a bit for each."""
        contacts, slips, idle = self.__core.contact_states, self.__core.slipping(), self.__core.last_torques is None
        measured = held = slipping = 0
        for index, name in enumerate(self.__names):
            held |= (idle or (name in contacts and contacts[name].active)) << index
            slipping |= (name in slips) << index
            if name in wrenches:
                measured, self.__soles["load"][index] = measured | 1 << index, wrenches[name][2]
        return measured, held, slipping

    def __up(self) -> Array:
        """In the IMU's axes."""
        return pin.Quaternion(self.__estimate.sample.quaternion).matrix()[2]

    def __check_upright(self, kinematics: BaseKinematics) -> None:
        rotations = kinematics.frames.poses[:, :3]
        normals = rotations[: self.__feet, :, 2]
        if (least := (normals @ rotations[-1] @ self.__up()).min()) < _TUNING.upright:
            raise StateError(
                f"The robot must stand at the first sample, but this quaternion tilts a sole by "
                f"{math.degrees(math.acos(max(least, -1.0))):.0f}°. Check quaternion_order, and the IMU's link."
            )

    def __check_gravity(self) -> None:
        """Catch the usual mistakes of units, signs and axes, which would otherwise show only as a fall."""
        (readings := self.__progress.upward_readings).append(float(self.__up() @ self.__estimate.sample.accelerometer))
        if len(readings) == _TUNING.gravity_samples and abs(np.mean(readings) / GRAVITY - 1) > _TUNING.gravity_error:
            logging.getLogger("surefoot").warning(
                "At rest the accelerometer must read 9.81 m/s² upward, but with this quaternion it reads %.3g. "
                "Check its units and signs, and quaternion_order.",
                np.mean(readings),
            )
