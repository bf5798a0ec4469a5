"""The robot's state from its encoders and an IMU."""

import logging
import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked, is_number
from surefoot.control.controller import Controller
from surefoot.errors import ConfigError, StateError
from surefoot.model.description.repair import GRAVITY
from surefoot.model.state import checked_wrenches, joint_values, unit_quaternion
from surefoot.onboard import footing, fusion
from surefoot.onboard.device import Device
from surefoot.onboard.limbs import Limbs
from surefoot.onboard.odometry import FOOTHOLDS

_CLOCK_PATIENCE = 0.05  # s of samples that seem late, after which their clock is believed
_TRIAL = 100  # samples after which the accelerometer is checked
_LONGEST_GAP = 0.02  # s. Over a longer one, one reading of the accelerometer says nothing
_LEAP, _FASTEST_TURN = 0.3, 10.0  # rad and rad/s: an attitude further from the last than these allow is a glitch
_UPRIGHT = 0.5  # the least upward part of a sole's normal at the first sample


class State(NamedTuple):
    """An estimate. Its arrays are the caller's to keep.

    Attributes:
        q, v: as `Controller.step` takes them.
        touching: the names of the contacts that feel the ground.
    """

    q: Array
    v: Array
    touching: frozenset[str]


class Estimator(Device):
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
        self._names = [*robot.contacts, *(name for name in controller.contacts if name not in robot.contacts)]
        self._limbs = Limbs(robot, [*self._names, imu])
        size = FOOTHOLDS + len(robot.contacts)
        self._soles, self._loads = np.zeros((len(self._names), footing.COLUMNS)), np.zeros((len(self._names), 2))
        self._filter = np.zeros((fusion.MEMORY_ROWS, max(6, size))), np.zeros((size, 3)), np.zeros((size, size))
        self.reset()

    @property
    def stale(self) -> float:
        """For how long every sample has been ignored, in s. Sound sensors never are for long."""
        return self._skipped

    def reset(self) -> None:
        """Start afresh at the next sample."""
        self._state: State | None = None
        self._upward: list[float] = []
        self._attitude = [0.0] * 4
        self._sample, self._time, self._skipped = b"", -math.inf, 0.0

    def update(
        self,
        positions: ArrayLike | Mapping[str, float],
        velocities: ArrayLike | Mapping[str, float],
        *,
        quaternion: ArrayLike,
        quaternion_order: Literal["xyzw", "wxyz"],
        gyro: ArrayLike,
        accelerometer: ArrayLike,
        torques: ArrayLike | Mapping[str, float] | None = None,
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
        robot, limbs, period = self.robot, self._limbs, self._controller.period
        positions, velocities = (
            joint_values(robot, positions, "positions"),
            joint_values(robot, velocities, "velocities"),
        )
        inertial = checked(gyro, (3,), "gyro"), checked(accelerometer, (3,), "accelerometer")
        attitude = unit_quaternion(quaternion, quaternion_order)
        sample = np.concatenate([attitude, *inertial, positions, velocities])
        torques = self._controller.last_torques if torques is None else joint_values(robot, torques, "torques")
        measured = {} if wrenches is None else checked_wrenches(robot, wrenches)
        if time is not None and not is_number(time):
            raise StateError(f"time must be a finite number of seconds, not {time!r}.")
        last, reading = self._state, sample.tobytes()
        if time is not None and time < self._time and self._skipped > _CLOCK_PATIENCE:
            time, self._time = None, -math.inf  # the clock was set back, or one stamp was far ahead
        elapsed = period + self._skipped if time is None or last is None else time - self._time
        if last and ((reading == self._sample if time is None else elapsed <= 0) or self._leaps(attitude, elapsed)):
            self._skipped += period
            return State(last.q.copy(), last.v.copy(), last.touching)
        limbs.q[7:], limbs.v[6:] = positions, velocities
        limbs.update()
        if last is None:
            self._check_upright(sample)
        elapsed = min(max(elapsed, period / 10), max(_LONGEST_GAP, period))
        self._sample, self._time, self._skipped = reading, -math.inf if time is None else time, 0.0
        self._attitude = attitude
        if len(self._upward) < _TRIAL:
            self._check_gravity(sample)

        q, v = limbs.q.copy(), limbs.v.copy()
        if last is None:
            fusion.begin(sample, limbs.poses, *self._filter, self._soles, q)
            limbs.start(v)
        self._sense_loads(last, torques, measured, elapsed)
        fusion.fuse(
            sample, elapsed, last is None, robot.weight, robot.com_height, limbs.poses, limbs.motions,
            *self._filter, self._soles, q, v,
        )  # fmt: skip
        felt = self._soles[:, footing.TOUCHING].tolist()
        self._state = State(q, v, frozenset([name for name, on in zip(self._names, felt, strict=True) if on]))
        return State(q.copy(), v.copy(), self._state.touching)

    def _leaps(self, attitude: list[float], elapsed: float) -> bool:
        (a, b, c, d), (e, f, g, h) = attitude, self._attitude
        return 2 * math.acos(min(abs(a * e + b * f + c * g + d * h), 1.0)) > _LEAP + _FASTEST_TURN * elapsed

    def _check_upright(self, sample: Array) -> None:
        poses = self._limbs.poses
        up = poses[-1, :3] @ pin.Quaternion(sample[:4]).matrix()[2]
        if (least := (poses[: len(self.robot.contacts), :3, 2] @ up).min()) < _UPRIGHT:
            raise StateError(
                f"The robot must stand at the first sample, but this quaternion tilts a sole by "
                f"{math.degrees(math.acos(max(least, -1.0))):.0f}°. Check quaternion_order, and the IMU's link."
            )

    def _check_gravity(self, sample: Array) -> None:
        """Catch the usual mistakes of units, signs and axes, which would otherwise show only as a fall."""
        self._upward.append(pin.Quaternion(sample[:4]).matrix()[2] @ sample[fusion.ACCELEROMETER : fusion.SAMPLE_SIZE])
        if len(self._upward) == _TRIAL and abs((mean := np.mean(self._upward)) / GRAVITY - 1) > 0.5:
            logging.getLogger("surefoot").warning(
                "At rest the accelerometer must read 9.81 m/s² upward, but with this quaternion it reads %.3g. "
                "Check its units and signs, and quaternion_order.",
                mean,
            )

    def _sense_loads(
        self, last: State | None, torques: Array | None, measured: dict[str, Array], elapsed: float
    ) -> None:
        controller, sensed = self._controller, footing.UNKNOWN
        if last and torques is not None and any(name not in measured for name in self._names):
            self._limbs.weigh(last.q, last.v, torques, elapsed, self._loads)
            sensed = footing.INFERRED
        contacts, slipping, idle = controller.contacts, controller.slipping(), controller.last_torques is None
        self._soles[:, : footing.TOUCHING] = [
            (
                *((measured[name][2], 0.0, footing.MEASURED) if name in measured else (*load, sensed)),
                idle or (name in contacts and contacts[name].active),
                name in slipping,
            )
            for name, load in zip(self._names, self._loads.tolist(), strict=True)
        ]
