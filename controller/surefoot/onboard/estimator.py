"""The robot's state from its encoders and an IMU."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array
from surefoot.attributes import NeverCopied, sealed
from surefoot.config.gains_schema import EstimatorGains
from surefoot.config.schema import from_arguments
from surefoot.control.client import ControllerClient
from surefoot.control.contacts.area import RIGID, AreaRecord, ContactArea
from surefoot.control.controller import Controller, core_of
from surefoot.errors import ConfigError, StateError
from surefoot.kernels import compile_kernels
from surefoot.model.state import checked_wrenches, joint_values
from surefoot.model.terms import Terms
from surefoot.motion.clock import check_time
from surefoot.onboard.checks.calibration import standing_calibration
from surefoot.onboard.checks.imu import ImuReading, gravity_mistake
from surefoot.onboard.checks.monitor import INTERVAL, Monitor
from surefoot.onboard.checks.soles import standing_mistake
from surefoot.onboard.estimation import fusion
from surefoot.onboard.estimation.attitude import Attitude
from surefoot.onboard.estimation.com_offset import ComOffset
from surefoot.onboard.estimation.contact_detection import INFERRED, UNKNOWN, Floor, SoleState
from surefoot.onboard.estimation.contact_forces import ContactForces, drive_torques
from surefoot.onboard.estimation.kinematics import BaseKinematics
from surefoot.onboard.estimation.odometry import Filter
from surefoot.onboard.estimation.samples import REPEATED, SampleReader

Joints: TypeAlias = ArrayLike | Mapping[str, float]


class _Tuning(NamedTuple):
    clock_patience: float = 0.05  # s of samples that seem late, after which their clock is believed
    longest_gap: float = 0.02  # s. Over a longer one, one reading of the accelerometer says nothing
    shortest_gap: float = 0.1  # periods. A shorter one would blow up the noise of differences
    attitude_leap: float = 0.3  # rad. A change of attitude beyond this + fastest_turn × elapsed is a glitch
    fastest_turn: float = 10.0  # rad/s
    upright: float = 0.5  # the least upward part of a sole's normal at the first sample: 60° of tilt


_TUNING = _Tuning()


@dataclass
class _Progress:
    started: bool = False
    time: float = -math.inf  # of the last sample that was taken
    skipped: float = 0.0  # s of samples that have been ignored since
    touching_bits: int = 0
    touching: frozenset[str] = frozenset()
    since_look: float = 0.0  # s


class _Calls(NeverCopied):
    """The kernels of each sample, bound to one estimate."""

    def __init__(
        self, kinematics: BaseKinematics, terms: Terms, forces: ContactForces, estimate: fusion.Estimate
    ) -> None:
        sample = estimate.sample
        self.kinematics, self.drive_torques = kinematics, np.zeros(len(sample.positions))
        self.write_drive_torques = drive_torques.bind(sample.positions, sample.velocities, self.drive_torques)
        self.update_loads = forces.bind(kinematics, terms, estimate.q, estimate.v, estimate.soles)
        self.fuse = fusion.fuse.bind(kinematics.frames, estimate)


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
        settings: any keys of the gains file's `estimator` section, in place of the controller's.
    """

    def __init__(self, controller: Controller, imu: str = "pelvis", **settings: Any) -> None:
        super().__init__(controller)
        robot = controller.robot
        if not isinstance(imu, str):
            raise ConfigError(f"Estimator: imu must name a role or a link, such as 'pelvis', not {imu!r}.")
        self.__core, self.__imu, self.__forces = core_of(controller), imu, ContactForces(robot)
        self.__core.onboard.is_estimated = True
        stated = self.__core.onboard.estimator.model_dump()
        self.__settings = from_arguments(EstimatorGains, "Estimator", stated | settings)
        self.__filtered = np.zeros(len(robot.joint_names))
        self.__names = [*robot.contacts, *(name for name in controller.contacts if name not in robot.contacts)]
        self.__feet = len(robot.contacts)
        robot.frame_id(imu)
        self.reset()

    @property
    def stale(self) -> float:
        """For how long every sample has been ignored, in s. Sound sensors never are for long."""
        return self.__progress.skipped

    @property
    def mistake(self) -> str:
        """A mistake of units, axes or wiring that the readings have shown, and how to mend it; otherwise empty."""
        return self.__monitor.mistake

    def calibration(self) -> dict[str, Any]:
        """The robot file's `calibration` section, from the last half second of standing still on a level floor.

        Raises:
            StateError: if the robot has not stood still on both feet, or the floor is clearly not level.
        """
        return standing_calibration(self.robot, self.__imu, *self.__monitor.at_rest())

    def reset(self) -> None:
        """Start afresh at the next sample."""
        robot, joints = self.robot, len(self.robot.joint_names)
        self.__progress, self.__soles = _Progress(), SoleState.table(len(self.__names))
        self.__areas, self.__last_areas = AreaRecord.table(len(self.__names)), dict[str, ContactArea | None]()
        self.__calls: _Calls | None = None
        self.__reader, self.__monitor = SampleReader(robot), Monitor(robot, self.__imu)
        self.__com_offset = ComOffset(self.__settings.com_offset)
        self.__estimate = fusion.Estimate(
            robot.weight, robot.com_height, self.__reader.sample, self.__reader.last, Attitude.table(1),
            Floor.table(1), self.__soles, self.__areas, Filter.zeros(self.__feet, self.__settings),
            np.zeros(7 + joints), np.zeros(6 + joints),
        )  # fmt: skip
        self.__bind()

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
            StateError: if a reading is not finite or has the wrong size, or if the first has the robot lying down
                or shows a leg joint to be miswired. The estimator is left as it was.
        """
        core, estimate, progress, period = self.__core, self.__estimate, self.__progress, self.__core.period
        calls = self.__calls or self.__bind()
        turned = self.__reader.take(positions, velocities, quaternion, quaternion_order, gyro, accelerometer)
        torques = self.__commanded_torques(calls) if torques is None else joint_values(core.robot, torques, "torques")
        measured = {} if wrenches is None else checked_wrenches(core.robot, wrenches)
        check_time(time)
        if time is not None and time < progress.time and progress.skipped > _TUNING.clock_patience:
            time, progress.time = None, -math.inf  # the clock was set back, or one stamp was far ahead
        first = not progress.started
        elapsed = period + progress.skipped if time is None or first else time - progress.time
        repeated = turned == REPEATED if time is None else elapsed <= 0
        if not first and (repeated or turned > _TUNING.attitude_leap + _TUNING.fastest_turn * elapsed):
            progress.skipped += period
            return State(estimate.q.copy(), estimate.v.copy(), progress.touching)

        elapsed = min(max(elapsed, _TUNING.shortest_gap * period), max(_TUNING.longest_gap, period))
        velocities = estimate.sample.velocities
        if cutoff := self.__settings.velocity_filter:
            share = 1.0 if first else -math.expm1(-math.tau * cutoff * elapsed)
            velocities = self.__filtered = self.__filtered + share * (velocities - self.__filtered)
        kinematics = calls.kinematics
        self.__follow_areas()
        if first:
            given = quaternion, quaternion_order, gyro, accelerometer
            self.__check_standing(kinematics, ImuReading.of(0.0, *given), quaternion_order)
        kinematics.update(estimate.sample.positions, velocities)
        if first:
            fusion.begin(kinematics.frames, estimate)
            self.__forces.start(estimate.sample.velocities)
        progress.started, progress.time, progress.skipped = True, -math.inf if time is None else time, 0.0
        load_source = UNKNOWN
        if not (first or torques is None or (measured and all(name in measured for name in self.__names))):
            calls.update_loads(torques, elapsed)
            load_source = INFERRED
        bits, is_borne = calls.fuse(velocities, elapsed, first, load_source, *self.__sole_sets(measured))
        if not is_borne:
            core.note_airborne()
        progress.since_look += elapsed
        if progress.since_look > INTERVAL - period / 2:
            self.__look(quaternion, quaternion_order, gyro, accelerometer)
        if bits != progress.touching_bits:
            progress.touching_bits = bits
            progress.touching = frozenset(name for index, name in enumerate(self.__names) if bits >> index & 1)
        return State(estimate.q.copy(), estimate.v.copy(), progress.touching)

    def __commanded_torques(self, calls: _Calls) -> Array | None:
        """With the drives' feedback, if a servo has given the last tick's command."""
        core = self.__core
        if core.onboard.command is None or core.onboard.command_tick != core.ticks or core.last_torques is None:
            return core.last_torques
        calls.write_drive_torques(core.onboard.command, core.robot.effort_limits)
        return calls.drive_torques

    def __bind(self) -> _Calls:
        compile_kernels("surefoot.onboard.estimation", "surefoot.onboard.checks")
        kinematics = BaseKinematics(self.robot, [*self.__names, self.__imu])
        self.__calls = _Calls(kinematics, self.__core.terms, self.__forces, self.__estimate)
        return self.__calls

    def __follow_areas(self) -> None:
        for name, contact in self.__core.contact_states.items():
            if contact.area is not self.__last_areas.get(name) and name in self.__names:
                self.__areas[self.__names.index(name)], self.__last_areas[name] = contact.arrays.area[0], contact.area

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

    def __check_standing(self, kinematics: BaseKinematics, reading: ImuReading, order: str) -> None:
        """At the first sample."""
        robot, sample, contacts = self.robot, self.__reader.sample, self.__core.contact_states
        rotation = pin.Quaternion(sample.quaternion).matrix()
        on_all_soles = all(name in contacts and contacts[name].active for name in robot.contacts)
        if on_all_soles and (mistake := standing_mistake(robot, kinematics, sample.positions, rotation)):
            raise StateError(mistake)
        kinematics.update(sample.positions, sample.velocities)
        poses = kinematics.frames.poses
        if (least := (poses[: self.__feet, :3, 2] @ poses[-1, :3] @ rotation[2]).min()) < _TUNING.upright:
            mend = gravity_mistake([reading], order) or (
                "If it does stand, check quaternion_order, and state how its IMU is turned as calibration.imu_rpy."
            )
            raise StateError(
                f"The robot must stand at the first sample, but this quaternion tilts a sole by "
                f"{math.degrees(math.acos(max(least, -1.0))):.0f}°. {mend}"
            )

    def __look(self, quaternion: ArrayLike, order: str, gyro: ArrayLike, accelerometer: ArrayLike) -> None:
        """The work that is done only every `INTERVAL`: the checks for mistakes, and the CoM's offset."""
        soles, interval = self.__soles[: self.__feet], self.__progress.since_look
        imu = quaternion, order, gyro, accelerometer
        is_flat = self.__areas[: self.__feet]["free_axis"] == RIGID
        self.__monitor.observe(self.__reader.sample, imu, soles, is_flat, interval)
        self.__com_offset.follow(self.__core, interval)
        self.__progress.since_look = 0.0
