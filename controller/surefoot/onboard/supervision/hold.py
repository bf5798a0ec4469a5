"""Position control, before and after balance: a slow move to the standing posture, and a stiff hold there."""

import math
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array
from surefoot.config.gains_schema import ServoGains
from surefoot.model import calibration
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.motion.planning.curves import minimum_jerk
from surefoot.onboard.actuation.command import Command
from surefoot.onboard.actuation.drive_gains import holding_gains
from surefoot.onboard.checks.hypotheses import WIRING, Hypotheses, miswirings
from surefoot.onboard.checks.soles import leg_indices


class _Tuning(NamedTuple):
    shortest_move: float = 1.0  # s
    speed: float = 0.5  # rad/s: a joint's mean speed in the move
    speed_share: float = 0.25  # and at most this much of its limit
    stiffening_time: float = 0.3  # s over which kp rises, so that a joint that is moving is braked and not flung back
    probe_time: float = 0.6  # s for each leg
    probe_angle: float = math.radians(3)  # well beyond friction and backlash
    twist_time: float = 0.8  # s
    twist_angle: float = math.radians(6)  # three times what the check needs to see
    evidence: float = 0.1 * math.radians(3) ** 2  # rad²·s of tracking error
    blocked: float = 0.35  # rad from its target: twice what the torque limit would bend a joint by
    beyond_range: float = 0.2  # rad: more than lies between a stated limit and the hard stop
    blocked_time: float = 0.1  # s, in which a miswiring would show


_TUNING = _Tuning()
_ROUNDING = 1e-9


def _waist_twist(robot: Robot) -> Array:
    """The joint motion that turns the torso on the pelvis about the vertical, by a radian; zero if there is none."""
    dynamics = Dynamics(robot)
    torso, pelvis = (dynamics.frame(name).jacobian[3:, 6:] for name in (robot.roles.get("torso", "pelvis"), "pelvis"))
    return np.asarray(np.linalg.lstsq(torso - pelvis, [0.0, 0.0, 1.0], rcond=0.1)[0].round(6), float)


def beyond_range(robot: Robot, positions: Array) -> str:
    """Names a joint that reads what it cannot be. To hold it there would drive it into its stop."""
    lower, upper = robot.model.lowerPositionLimit[7:], robot.model.upperPositionLimit[7:]
    excess = np.abs(positions - positions.clip(lower, upper))
    if excess[joint := int(excess.argmax())] < _TUNING.beyond_range:
        return ""
    cause = (
        "seems to be reversed" if lower[joint] <= -positions[joint] <= upper[joint] else "is miswired, or has no zero"
    )
    return f"Joint '{robot.joint_names[joint]}' {cause}: it reads {positions[joint]:.2f}, beyond its range. {WIRING}"


class Hold:
    """Works in true joint positions.

    It also makes small probing moves. A robot that hangs twitches each leg once, which shows how its joints are wired.
    One that stands twists its waist once, which shows on which side of the waist its IMU is.

    Attributes:
        mistake: a sentence, if a joint does not follow its command; otherwise empty.
    """

    def __init__(self, robot: Robot, period: float, caps: ServoGains) -> None:
        self._robot, self._legs = robot, leg_indices(robot)
        self._kp, self.kd = holding_gains(robot, period, caps)
        self._offsets = calibration.encoder_offsets(robot)
        self._sentences, self._miswirings = miswirings(robot.joint_names, self._legs)
        self._probes = np.zeros((len(robot.contacts), len(robot.joint_names)))
        lower, upper = robot.model.lowerPositionLimit[7:], robot.model.upperPositionLimit[7:]
        at_home = Dynamics(robot)
        for probe, (name, sole) in zip(self._probes, robot.contacts.items(), strict=True):
            chain = [robot.joint_names.index(joint.name) for joint in robot.description.chain(sole.link)]
            # Each joint goes its own distance, so that no two are alike; and none takes the foot toward the other.
            probe[chain] = _TUNING.probe_angle * np.linspace(1, 2, len(chain)) * (-1) ** np.arange(len(chain))
            foot = at_home.frame(name)
            probe[probe * foot.jacobian[1, 6:] * foot.position[1] < -_ROUNDING] *= -1
            probe[:] = (robot.home[7:] + probe).clip(lower, upper) - robot.home[7:]
        self._twist = (robot.home[7:] + _TUNING.twist_angle * _waist_twist(robot)).clip(lower, upper) - robot.home[7:]
        self.check_afresh()
        self.begin(robot.home[7:])

    def check_afresh(self) -> None:
        self.mistake, self._probe_time = "", 0.0
        self._twist_time = 0.0 if self._twist.any() else _TUNING.twist_time
        self._wiring = Hypotheses(self._sentences, _TUNING.evidence)

    def begin(self, positions: Array, from_limp: bool = True) -> None:
        """Start the move to `home`. kp ramps up from 0 only if `from_limp`: a robot that is standing would sag."""
        self._least_stiffness = 0.0 if from_limp else 1.0
        robot, self._time, self._blocked_for = self._robot, 0.0, 0.0
        self._start = self._target = positions.copy()
        self.mistake = self.mistake or beyond_range(robot, positions)
        speeds = np.minimum(_TUNING.speed, _TUNING.speed_share * robot.model.velocityLimit[6:])
        self._duration = max(_TUNING.shortest_move, float((np.abs(robot.home[7:] - positions) / speeds).max()))

    @property
    def arrived(self) -> bool:
        return self._time >= self._duration and not 0 < self._probe_time < len(self._probes) * _TUNING.probe_time

    @property
    def has_twisted(self) -> bool:
        return self._twist_time >= _TUNING.twist_time

    def advance(self, positions: Array, hangs: bool, stands: bool, elapsed: float) -> Command:
        """Returns the command, for the encoders' readings."""
        self._check(positions, hangs, elapsed)
        self._time += elapsed
        last, home = self._target, self._robot.home[7:]
        self._target = self._start + minimum_jerk(self._time / self._duration) * (home - self._start)
        if self._time >= self._duration and (hangs or self._probe_time):
            self._probe_time += elapsed
            leg, phase = divmod(self._probe_time / _TUNING.probe_time, 1.0)
            if leg < len(self._probes):
                self._target = home + math.sin(math.pi * phase) ** 2 * self._probes[int(leg)]
        if not self.has_twisted and (self._twist_time or (stands and self.arrived)):
            self._twist_time = min(self._twist_time + elapsed, _TUNING.twist_time)
            self._target = self._target + math.sin(math.pi * self._twist_time / _TUNING.twist_time) ** 2 * self._twist
        kp = min(1.0, self._least_stiffness + self._time / _TUNING.stiffening_time) * self._kp
        velocities = (self._target - last) / elapsed
        return Command(self._target + self._offsets, velocities, np.zeros(len(kp)), kp, self.kd.copy())

    def _check(self, positions: Array, hangs: bool, elapsed: float) -> None:
        if self.mistake or self._time < _TUNING.stiffening_time:
            return
        errors = np.abs(positions - self._target)
        if hangs or errors.max() > _TUNING.blocked / 2:  # a leg that bears sags, and a mistake would not explain that
            residuals = self._miswirings @ positions[self._legs] - self._target[self._legs]
            self.mistake = self._wiring.weigh(elapsed * np.square(residuals).sum(axis=1))
        self._blocked_for = self._blocked_for + elapsed if errors.max() > _TUNING.blocked else 0.0
        if not self.mistake and self._blocked_for > _TUNING.blocked_time:
            name = self._robot.joint_names[int(errors.argmax())]
            self.mistake = (
                f"Joint '{name}' is {math.degrees(errors.max()):.0f}° from its command. It is blocked, unpowered or "
                f"miswired. {WIRING}"
            )
