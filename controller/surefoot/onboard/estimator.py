"""The robot's state from its encoders and an IMU."""

import logging
import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import FLOAT, Array, checked, is_number
from surefoot.control.controller import Controller
from surefoot.errors import ConfigError, StateError
from surefoot.kernels import bound
from surefoot.model.description.repair import GRAVITY
from surefoot.model.state import ORDERS, checked_wrenches, joint_values, unit_quaternion
from surefoot.onboard import footing, fusion
from surefoot.onboard.device import Device
from surefoot.onboard.limbs import Limbs
from surefoot.onboard.odometry import FOOTHOLDS
from surefoot.onboard.samples import REPEATED, UNSOUND, stage

Joints: TypeAlias = ArrayLike | Mapping[str, float]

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
        self._soles = np.zeros((len(self._names), footing.COLUMNS))
        self._q, self._v = np.zeros(robot.model.nq), np.zeros(robot.model.nv)
        self._samples = np.zeros((2, fusion.SAMPLE_SIZE + 2 * len(robot.joint_names)))  # the new one, and the last
        self._filter = np.zeros((fusion.MEMORY_ROWS, max(6, size))), np.zeros((size, 3)), np.zeros((size, size))
        self._bind()
        self.reset()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_take", "_fuse", "_given")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "_limbs" in state:
            self._bind()

    def _bind(self) -> None:
        robot, limbs = self.robot, self._limbs
        self._given: Any = self._soles.data  # single numbers go into this faster than into the array
        self._take = bound(stage, self._samples, limbs.q, limbs.v)
        tables = limbs.poses, limbs.motions, *self._filter, self._soles
        self._fuse = bound(fusion.fuse, self._samples, robot.weight, robot.com_height, *tables, self._q, self._v)

    @property
    def stale(self) -> float:
        """For how long every sample has been ignored, in s. Sound sensors never are for long."""
        return self._skipped

    def reset(self) -> None:
        """Start afresh at the next sample."""
        self._started, self._felt, self._touching = False, 0, frozenset[str]()
        self._upward: list[float] = []
        self._time, self._skipped = -math.inf, 0.0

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
        controller, limbs, period, started = self._controller, self._limbs, self._controller.period, self._started
        turned = self._stage(positions, velocities, quaternion, quaternion_order, gyro, accelerometer)
        torques = controller.last_torques if torques is None else joint_values(self.robot, torques, "torques")
        measured = {} if wrenches is None else checked_wrenches(self.robot, wrenches)
        if time is not None and not is_number(time):
            raise StateError(f"time must be a finite number of seconds, not {time!r}.")
        if time is not None and time < self._time and self._skipped > _CLOCK_PATIENCE:
            time, self._time = None, -math.inf  # the clock was set back, or one stamp was far ahead
        elapsed = period + self._skipped if time is None or not started else time - self._time
        repeated = turned == REPEATED if time is None else elapsed <= 0
        if started and (repeated or turned > _LEAP + _FASTEST_TURN * elapsed):
            self._skipped += period
            return State(self._q.copy(), self._v.copy(), self._touching)
        limbs.update()
        if not started:
            self._check_upright(self._samples[0])
        elapsed = min(max(elapsed, period / 10), max(_LONGEST_GAP, period))
        own = self.__dict__  # `Sealed` would cost a call for each
        own["_time"], own["_skipped"] = -math.inf if time is None else time, 0.0
        if len(self._upward) < _TRIAL:
            self._check_gravity(self._samples[0])
        if not started:
            self._begin()
        self._sense_loads(torques if started else None, measured, elapsed)
        felt = self._fuse(elapsed, not started)
        if felt != self._felt:
            self._felt, self._touching = felt, frozenset(n for i, n in enumerate(self._names) if felt >> i & 1)
        return State(self._q.copy(), self._v.copy(), self._touching)

    def _stage(
        self, positions: Joints, velocities: Joints, quaternion: ArrayLike, order: str, gyro: ArrayLike, felt: ArrayLike
    ) -> float:
        """Put a sample in the first row of the samples, and in the limbs. Returns what `stage` does."""
        try:
            a, b, c = np.asarray(positions, FLOAT), np.asarray(velocities, FLOAT), np.asarray(quaternion, FLOAT)
            d, e = np.asarray(gyro, FLOAT), np.asarray(felt, FLOAT)
            shaped = a.ndim == b.ndim == c.ndim == d.ndim == e.ndim == 1
            if shaped and (turned := self._take(a, b, c, ORDERS[order], d, e)) != UNSOUND:
                return turned
        except (TypeError, ValueError, KeyError):
            pass  # they are by name, or the checks below say what is wrong
        joints = joint_values(self.robot, positions, "positions"), joint_values(self.robot, velocities, "velocities")
        inertial = checked(gyro, (3,), "gyro"), checked(felt, (3,), "accelerometer")
        unit_quaternion(quaternion, order)
        return self._take(*joints, np.asarray(quaternion, FLOAT), ORDERS[order], *inertial)

    def _begin(self) -> None:
        limbs = self._limbs
        self._started, self._q[:] = True, limbs.q
        fusion.begin(self._samples[0], limbs.poses, *self._filter, self._soles, self._q)
        limbs.start(limbs.v)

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

    def _sense_loads(self, torques: Array | None, measured: dict[str, Array], elapsed: float) -> None:
        """Fill in the given columns of the soles."""
        controller, sensed, given = self._controller, footing.UNKNOWN, self._given
        if torques is not None and not (measured and all(name in measured for name in self._names)):
            self._limbs.weigh(self._q, self._v, torques, elapsed, self._soles)
            sensed = footing.INFERRED
        contacts, slipping, idle = controller.contacts, controller.slipping(), controller.last_torques is None
        for index, name in enumerate(self._names):
            given[index, footing.SENSED] = footing.MEASURED if name in measured else sensed
            given[index, footing.HELD] = idle or (name in contacts and contacts[name].active)
            given[index, footing.SLIPPING] = name in slipping
            if name in measured:
                given[index, footing.LOAD], given[index, footing.DOUBT] = measured[name][2], 0.0
