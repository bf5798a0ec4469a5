"""From each tick's answer to what a robot's drives are sent."""

import functools
import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked, fits, is_number
from surefoot.attributes import NeverCopied, sealed
from surefoot.config.gains_schema import ServoGains
from surefoot.config.schema import from_arguments
from surefoot.control.client import ControllerClient
from surefoot.control.controller import Controller, core_of
from surefoot.control.core import Core
from surefoot.control.output import Output
from surefoot.errors import ConfigError, StateError
from surefoot.kernels import compile_kernels
from surefoot.model import calibration
from surefoot.model.robot import Robot
from surefoot.model.state import joint_values
from surefoot.onboard.actuation import reference
from surefoot.onboard.actuation.command import Command
from surefoot.onboard.actuation.drive_gains import drive_gains

Mode: TypeAlias = Literal["starting", "running", "holding", "damping"]
ByJoint: TypeAlias = ArrayLike | Mapping[str, float]


class _Tuning(NamedTuple):
    max_windup: float = 1.5  # torque limits that a position servo's reference may pull with
    take_over_time: float = 0.5  # s over which the command that held the robot fades out
    patience: float = 0.1  # s of failed ticks, of one state, or in the air: a robot does not fall far in that
    missed_ticks: int = 2  # with no command, after which the reference is stale and starts afresh
    toppled: float = 0.6  # CoM heights, horizontally from the nearest held contact: a CoM that is further has fallen
    sunk: float = 0.3  # CoM heights above the lowest held contact: so has one that is lower


_TUNING = _Tuning()


@dataclass
class _Progress:
    """Times are in s. `tick` and `resets` are the controller's counts at the last command."""

    running: float = 0.0
    failing: float = 0.0
    frozen: float = 0.0
    repeating: float = 0.0
    airborne: float = 0.0
    tick: int = -1
    resets: int = -1
    command: Array | None = None  # the last


class _Calls(NeverCopied):
    """The kernels of each tick, bound to a controller's state and a servo's joints."""

    def __init__(self, core: Core, joints: Any, last_state: tuple[Array, Array], delay: float, positions: bool) -> None:
        terms, write = core.terms, reference.command_position_servos if positions else reference.command_drives
        self.begin_tick = reference.begin_tick.bind(terms.q, terms.v, *last_state, joints)
        self.write = write.bind(terms.q, terms.v, core.period, delay, joints)

        @functools.cache
        def add_contact(name: str) -> Callable[..., tuple[float, float]]:
            return reference.add_contact.bind(terms.frames[name], terms.com, core.robot.weight, joints)

        self.add_contact = add_contact


@sealed
class Servo(ControllerClient):
    """Turns each tick of a controller into a `Command`.

    Args:
        controller: gives the robot, the period, and the state and wrenches of its last `step`.
        latency: from a sample until the drives act on its command, in s.
        kp, kd: for drives that take positions alone: their own gains, to about 30%, as one number or by joint.
            They apply `kp (positions − q) − kd q̇`. Give `step` the measured `wrenches` too.
        settings: any keys of the gains file's `servo` section, in place of the controller's.
    """

    def __init__(
        self,
        controller: Controller,
        *,
        latency: float = 0.0,
        kp: ByJoint | None = None,
        kd: ByJoint | None = None,
        **settings: Any,
    ) -> None:
        super().__init__(controller)
        robot, model, period = controller.robot, controller.robot.model, controller.period
        if not (is_number(latency) and 0 <= latency <= 1):
            raise ConfigError(f"Servo: latency is in seconds, from 0 to 1, not {latency!r}.")
        if kp is None and kd is not None:
            raise ConfigError("Servo: kd is for position servos. Give their kp too, or neither.")
        compile_kernels("surefoot.onboard.actuation")
        self.__core, self.__takes_positions = core_of(controller), kp is not None
        caps = from_arguments(ServoGains, "Servo", self.__core.onboard.servo.model_dump() | settings)
        self.__offsets = offsets if (offsets := calibration.encoder_offsets(robot)).any() else None
        self.__joints = joints = reference.JointReference.table(
            len(robot.joint_names),
            lower=model.lowerPositionLimit[7:],
            upper=model.upperPositionLimit[7:],
            max_speed=model.velocityLimit[6:],
            free_leak=np.where(model.armature[6:] > 0, reference.TUNING.free_leak, reference.TUNING.unsure_leak),
        )
        if kp is None:
            joints["kp"], joints["kd"] = drive_gains(robot, period, caps)
        else:
            joints["kp"], joints["kd"] = _gains(robot, kp, "kp"), _gains(robot, 0.0 if kd is None else kd, "kd")
            if not joints["kp"].all():
                raise ConfigError("Servo: kp must be positive for every joint.")
            joints["max_lead"] = _TUNING.max_windup * robot.effort_limits / joints["kp"]
        self.__com_height = robot.com_height
        # A held command is half a period old on average. A servo that interpolates reaches it a period late.
        self.__delay = latency + (period if self.__takes_positions else period / 2)
        self.reset()

    @property
    def mode(self) -> Mode:
        """`starting` while it takes over; `running`; or `holding` in the air or `damping`, which only `reset` ends."""
        if self.__reason:
            return "damping" if self.__posture is None else "holding"
        return "starting" if self.__progress.running < _TUNING.take_over_time else "running"

    @property
    def reason(self) -> str:
        """Why it is holding or damping, in a sentence; otherwise empty."""
        return self.__reason

    def reset(self, hold: Command | None = None) -> None:
        """Take over afresh, in half a second.

        Args:
            hold: what the drives are being sent until now, which is then faded out.
        """
        shape = self.__joints.shape
        if hold is not None and not (isinstance(hold, tuple | list) and len(hold) == len(Command._fields)):
            raise StateError("hold must be a Command: positions, velocities, torques, kp and kd.")
        parts = zip(Command._fields, hold or (), strict=False)
        self.__hold = np.array([checked(part, shape, f"hold.{name}") for name, part in parts]) if hold else None
        if self.__hold is not None and self.__offsets is not None:
            self.__hold[0] -= self.__offsets
        self.__posture: Array | None = None  # that is held in the air
        self.__last_state = np.zeros_like(self.__core.terms.q), np.zeros_like(self.__core.terms.v)
        self.__calls: _Calls | None = None
        self.__bind()
        self.__progress, self.__reason = _Progress(), ""

    def stop(self, reason: str = "It was told to stop.") -> None:
        """Go to damping from the next command on, as when the sensors have gone quiet."""
        self.__give_up(reason or "It was told to stop.")
        self.__progress.command = self.__at_rest()

    def command(self, output: Output) -> Command:
        """For the controller's last `step`. Called again before the next, it gives the same command, for 0.1 s."""
        core, progress = self.__core, self.__progress
        if not isinstance(output, Output):
            raise StateError(f"Servo.command takes the Output of a step, not {type(output).__name__}.")
        if core.ticks == progress.tick:
            progress.repeating += core.period
            if progress.repeating > _TUNING.patience:
                self.stop(f"The controller has not been stepped for {_TUNING.patience:g} s.")
        else:
            calls = self.__calls or self.__bind()
            self.__watch(output, calls)
            self.__follow(output, calls)
        assert progress.command is not None
        last = progress.command.copy()
        if not self.__takes_positions:
            core.onboard.command, core.onboard.command_tick = progress.command, core.ticks
        if self.__offsets is not None:
            last[0] += self.__offsets
        return Command(last[0], last[1], last[2], last[3], last[4])

    def __bind(self) -> _Calls:
        self.__calls = _Calls(self.__core, self.__joints, self.__last_state, self.__delay, self.__takes_positions)
        return self.__calls

    def __watch(self, output: Output, calls: _Calls) -> None:
        """Take in a tick, and give up if the sensors, the controller or the robot have failed."""
        core, progress, terms, patience = self.__core, self.__progress, self.__core.terms, _TUNING.patience
        if not fits(output.accelerations, terms.v.shape):
            raise StateError("Servo.command: the output's accelerations must be laid out as this robot's v.")
        restart = (
            not progress.running or core.resets != progress.resets or core.ticks > progress.tick + _TUNING.missed_ticks
        )
        seen = reference.UNSOUND
        if fits(output.torques, self.__joints.shape):
            seen = calls.begin_tick(output.torques, restart)
        if seen == reference.UNSOUND:
            raise StateError("Servo.command: the output's torques must be finite float64, one for each joint.")
        has_fallen = output.status != "failed" and self.__add_contacts(output, calls)
        progress.tick, progress.resets, progress.repeating = core.ticks, core.resets, 0.0
        progress.frozen = progress.frozen + core.period if seen == reference.FROZEN else 0.0
        progress.failing = progress.failing + core.period if output.status == "failed" else 0.0
        # What position servos apply is not known, so without wrenches a standing robot can seem to bear nothing.
        is_airborne = core.onboard.airborne_tick == core.ticks and (core.measured or not self.__takes_positions)
        progress.airborne = progress.airborne + core.period if is_airborne else 0.0
        if progress.frozen > patience:
            self.__give_up(f"The sensors seem frozen: the state has not changed for {patience:g} s, though it moves.")
        elif progress.failing > patience and self.__posture is None:
            self.__give_up(f"The controller has failed for {patience:g} s. {output.reason}")
        elif has_fallen:
            self.__give_up("The robot has fallen: its centre of mass is far from its contacts.")
        elif progress.airborne > patience and not self.__reason:
            self.__posture = terms.q[7:].clip(self.__joints["lower"], self.__joints["upper"])
            self.__reason = f"The robot is in the air: its soles have not carried it for {patience:g} s."
            logging.getLogger("surefoot").warning("The servo holds the posture. %s", self.__reason)

    def __add_contacts(self, output: Output, calls: _Calls) -> bool:
        """Work out what the contacts do to each joint. Returns whether the robot has fallen."""
        measured, nearest, highest = self.__core.measured, math.inf, -math.inf
        for name, planned in output.wrenches.items():
            if not fits(planned, (6,)):
                raise StateError("Servo.command: each of the output's wrenches must be six float64.")
            if planned[2]:
                beside, above = calls.add_contact(name)(planned, measured.get(name, planned))
                nearest, highest = min(nearest, beside), max(highest, above)
        height = self.__com_height
        return nearest < math.inf and (nearest > _TUNING.toppled * height or highest < _TUNING.sunk * height)

    def __follow(self, output: Output, calls: _Calls) -> None:
        period, progress = self.__core.period, self.__progress
        if self.__reason or (progress.failing and progress.command is None):
            progress.command = self.__at_rest() if self.__reason or self.__hold is None else self.__hold
        elif not progress.failing:  # through a short failure, the last command stands
            command = np.empty((len(Command._fields), len(self.__joints)))
            calls.write(output.accelerations, output.torques, command)
            if self.__hold is not None and progress.running < _TUNING.take_over_time:
                share = (1 + math.cos(math.pi * progress.running / _TUNING.take_over_time)) / 2
                command = self.__blend(command, self.__hold, share)
            progress.command, progress.running = command, progress.running + period

    def __blend(self, command: Array, hold: Array, share: float) -> Array:
        """The command whose torque is `share` of the hold's, and the rest of this command's."""
        new, old = Command(*command), Command(*hold)
        if self.__takes_positions:
            if not self.__progress.running:
                old.positions[:] -= new.positions  # as an offset: a position that stayed put would fight the motion
            new.positions[:] += share * old.positions
            return command
        mixed = Command(*(blended := command + share * (hold - command)))
        for target, gain in (("positions", "kp"), ("velocities", "kd")):  # each target counts by its gain
            total, start = getattr(mixed, gain), getattr(new, target)
            weight = np.divide(share * getattr(old, gain), total, out=np.zeros(len(total)), where=total > 0)
            getattr(mixed, target)[:] = start + weight * (getattr(old, target) - start)
        return blended

    def __at_rest(self) -> Array:
        """The command that holds the posture, if there is one to hold, and otherwise damps."""
        none, kp, kd = np.zeros(len(self.__joints)), self.__joints["kp"], self.__joints["kd"]
        if self.__posture is not None:
            return np.array(Command(self.__posture, none, none, kp, kd))
        return np.array(Command(self.__core.terms.q[7:], none, none, kp if self.__takes_positions else none, kd))

    def __give_up(self, reason: str) -> None:
        if self.mode != "damping":
            self.__reason, self.__posture = reason.strip(), None
            logging.getLogger("surefoot").warning("The servo has gone to damping. %s", self.__reason)


def _gains(robot: Robot, value: ByJoint, what: str) -> Array:
    try:
        values = joint_values(robot, [value] * len(robot.joint_names) if np.isscalar(value) else value, what)  # type: ignore[arg-type]
    except StateError as error:
        raise ConfigError(f"Servo: {error}") from None
    if values.min() < 0:
        raise ConfigError(f"Servo: {what} must not be negative.")
    return values
