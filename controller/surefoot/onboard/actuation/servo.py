"""From each tick's answer to what a robot's drives are sent."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked, fits, is_number
from surefoot.attributes import sealed
from surefoot.control.client import ControllerClient
from surefoot.control.controller import Controller, core_of
from surefoot.control.output import Output
from surefoot.errors import ConfigError, StateError
from surefoot.kernels import compile_kernels
from surefoot.model.inertias import least_inertias
from surefoot.model.robot import Robot
from surefoot.model.state import joint_values
from surefoot.onboard.actuation import reference

Mode: TypeAlias = Literal["starting", "running", "damping"]
ByJoint: TypeAlias = ArrayLike | Mapping[str, float]


class _Tuning(NamedTuple):
    bandwidth: float = 40.0  # rad/s, of a joint's feedback on its own least inertia: twice the stiffest task's
    full_torque_error: float = 0.3  # rad at which the feedback alone should reach the torque limit
    max_phase: float = 0.8  # rad of that feedback's oscillation in one period, within which it is stable
    max_damping: float = 0.5  # the share of a speed that kd may take away in one period, likewise
    max_windup: float = 1.5  # torque limits that a position servo's reference may pull with
    take_over_time: float = 0.5  # s over which the command that held the robot fades out
    patience: float = 0.1  # s of failed ticks, or of one and the same state: a robot does not fall far in that
    missed_ticks: int = 2  # with no command, after which the reference is stale and starts afresh
    toppled: float = 0.6  # CoM heights beside the nearest held contact: no step gets so far
    sunk: float = 0.3  # CoM heights above the lowest: no crouch gets so low


_TUNING = _Tuning()


@dataclass
class _Timers:
    """In s, but for the controller's counts at the last command."""

    running: float = 0.0
    failing: float = 0.0
    frozen: float = 0.0
    repeating: float = 0.0
    tick: int = -1
    resets: int = -1


class Command(NamedTuple):
    """For drives that apply `torques + kp (positions − q) + kd (velocities − q̇)`, in the order of `robot.joint_names`.

    In rad, rad/s, N·m, N·m/rad and N·m·s/rad. For position servos, `positions` alone matters.
    """

    positions: Array
    velocities: Array
    torques: Array
    kp: Array
    kd: Array


@sealed
class Servo(ControllerClient):
    """Turns each tick of a controller into a `Command`.

    Args:
        controller: gives the robot, the period, and the state and wrenches of its last `step`.
        latency: from a sample until the drives act on its command, in s.
        kp, kd: for drives that take positions alone: their own gains, to about 30%, as one number or by joint.
            They apply `kp (positions − q) − kd q̇`. Give `step` the measured `wrenches` too.
    """

    def __init__(
        self, controller: Controller, *, latency: float = 0.0, kp: ByJoint | None = None, kd: ByJoint | None = None
    ) -> None:
        super().__init__(controller)
        robot, model, period = controller.robot, controller.robot.model, controller.period
        if not (is_number(latency) and 0 <= latency <= 1):
            raise ConfigError(f"Servo: latency is in seconds, from 0 to 1, not {latency!r}.")
        if kp is None and kd is not None:
            raise ConfigError("Servo: kd is for position servos. Give their kp too, or neither.")
        compile_kernels("surefoot.onboard.actuation")
        self.__core, self.__takes_positions = core_of(controller), kp is not None
        self.__joints = joints = reference.JointReference.table(
            len(robot.joint_names),
            lower=model.lowerPositionLimit[7:],
            upper=model.upperPositionLimit[7:],
            max_speed=model.velocityLimit[6:],
            free_leak=np.where(model.armature[6:] > 0, reference.TUNING.free_leak, reference.TUNING.unsure_leak),
        )
        if kp is None:
            joints["kp"], joints["kd"] = _drive_gains(robot, period)
        else:
            joints["kp"], joints["kd"] = _gains(robot, kp, "kp"), _gains(robot, 0.0 if kd is None else kd, "kd")
            if not joints["kp"].all():
                raise ConfigError("Servo: kp must be positive for every joint.")
            joints["max_lead"] = _TUNING.max_windup * robot.effort_limits / joints["kp"]
        self.__weight, self.__com_height = robot.weight, robot.com_height
        # A held command is half a period old on average. A servo that interpolates reaches it a period late.
        self.__delay = latency + (period if self.__takes_positions else period / 2)
        self.reset()

    @property
    def mode(self) -> Mode:
        """`starting` while it takes over; `running`; or `damping`, which only `reset` ends."""
        return (
            "damping" if self.__reason else "starting" if self.__timers.running < _TUNING.take_over_time else "running"
        )

    @property
    def reason(self) -> str:
        """Why it is damping, in a sentence; otherwise empty."""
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
        self.__last: Array | None = None
        self.__last_state = np.zeros_like(self.__core.terms.q), np.zeros_like(self.__core.terms.v)
        self.__timers, self.__reason = _Timers(), ""

    def stop(self, reason: str = "It was told to stop.") -> None:
        """Go to damping from the next command on, as when the sensors have gone quiet."""
        self.__give_up(reason or "It was told to stop.")
        self.__last = self.__damping()

    def command(self, output: Output) -> Command:
        """For the controller's last `step`. Called again before the next, it gives the same command, for 0.1 s."""
        core, timers = self.__core, self.__timers
        if not isinstance(output, Output):
            raise StateError(f"Servo.command takes the Output of a step, not {type(output).__name__}.")
        if core.ticks == timers.tick:
            timers.repeating += core.period
            if timers.repeating > _TUNING.patience:
                self.stop(f"The controller has not been stepped for {_TUNING.patience:g} s.")
        else:
            self.__watch(output)
            self.__follow(output)
        assert self.__last is not None
        last = self.__last.copy()
        return Command(last[0], last[1], last[2], last[3], last[4])

    def __watch(self, output: Output) -> None:
        """Take in a tick, and give up if the sensors, the controller or the robot have failed."""
        core, timers, terms, patience = self.__core, self.__timers, self.__core.terms, _TUNING.patience
        if not fits(output.accelerations, terms.v.shape):
            raise StateError("Servo.command: the output's accelerations must be laid out as this robot's v.")
        restart = not timers.running or core.resets != timers.resets or core.ticks > timers.tick + _TUNING.missed_ticks
        seen = reference.UNSOUND
        if fits(output.torques, self.__joints.shape):
            seen = reference.begin_tick.unchecked(
                terms.q, terms.v, output.torques, restart, *self.__last_state, self.__joints
            )
        if seen == reference.UNSOUND:
            raise StateError("Servo.command: the output's torques must be finite float64, one for each joint.")
        has_fallen = output.status != "failed" and self.__add_contacts(output)
        timers.tick, timers.resets, timers.repeating = core.ticks, core.resets, 0.0
        timers.frozen = timers.frozen + core.period if seen == reference.FROZEN else 0.0
        timers.failing = timers.failing + core.period if output.status == "failed" else 0.0
        if timers.frozen > patience:
            self.__give_up(f"The sensors seem frozen: the state has not changed for {patience:g} s, though it moves.")
        elif timers.failing > patience:
            self.__give_up(f"The controller has failed for {patience:g} s. {output.reason}")
        elif has_fallen:
            self.__give_up("The robot has fallen: its centre of mass is far from its contacts.")

    def __add_contacts(self, output: Output) -> bool:
        """Work out what the contacts do to each joint. Returns whether the robot has fallen."""
        terms, measured, nearest, highest = self.__core.terms, self.__core.measured, math.inf, -math.inf
        for name, planned in output.wrenches.items():
            if not fits(planned, (6,)):
                raise StateError("Servo.command: each of the output's wrenches must be six float64.")
            if planned[2]:
                beside, above = reference.add_contact.unchecked(
                    terms.frames[name], terms.com, planned, measured.get(name, planned), self.__weight, self.__joints
                )
                nearest, highest = min(nearest, beside), max(highest, above)
        height = self.__com_height
        return nearest < math.inf and (nearest > _TUNING.toppled * height or highest < _TUNING.sunk * height)

    def __follow(self, output: Output) -> None:
        terms, period, timers = self.__core.terms, self.__core.period, self.__timers
        if self.__reason or (timers.failing and self.__last is None):
            self.__last = self.__damping() if self.__reason or self.__hold is None else self.__hold
        elif not timers.failing:  # through a short failure, the last command stands
            command = np.empty((len(Command._fields), len(self.__joints)))
            write = reference.command_position_servos if self.__takes_positions else reference.command_drives
            write.unchecked(
                terms.q, terms.v, output.accelerations, output.torques, period, self.__delay, self.__joints, command
            )
            if self.__hold is not None and timers.running < _TUNING.take_over_time:
                share = (1 + math.cos(math.pi * timers.running / _TUNING.take_over_time)) / 2
                command = self.__blend(command, self.__hold, share)
            self.__last, timers.running = command, timers.running + period

    def __blend(self, command: Array, hold: Array, share: float) -> Array:
        """The command whose torque is `share` of the hold's, and the rest of this command's."""
        new, old = Command(*command), Command(*hold)
        if self.__takes_positions:
            if not self.__timers.running:
                old.positions[:] -= new.positions  # as an offset: a position that stayed put would fight the motion
            new.positions[:] += share * old.positions
            return command
        mixed = Command(*(blended := command + share * (hold - command)))
        for target, gain in (("positions", "kp"), ("velocities", "kd")):  # each target counts by its gain
            total, start = getattr(mixed, gain), getattr(new, target)
            weight = np.divide(share * getattr(old, gain), total, out=np.zeros(len(total)), where=total > 0)
            getattr(mixed, target)[:] = start + weight * (getattr(old, target) - start)
        return blended

    def __damping(self) -> Array:
        none, kp = np.zeros(len(self.__joints)), self.__takes_positions * self.__joints["kp"]
        return np.array(Command(self.__core.terms.q[7:], none, none, kp, self.__joints["kd"]))

    def __give_up(self, reason: str) -> None:
        if not self.__reason:
            self.__reason = reason.strip()
            logging.getLogger("surefoot").warning("The servo has gone to damping. %s", self.__reason)


def _drive_gains(robot: Robot, period: float) -> tuple[Array, Array]:
    """Critically damped on each joint's least inertia, and stable even in a drive that is no faster than the tick.

    A light link is driven more stiffly, since its rotor may well outweigh it and be missing from the model.
    """
    inertias = least_inertias(robot)[6:]
    bandwidths = np.maximum(
        _TUNING.bandwidth, np.sqrt(robot.effort_limits / _TUNING.full_torque_error / inertias)
    ).clip(max=_TUNING.max_phase / period)
    return bandwidths**2 * inertias, np.minimum(2 * bandwidths, _TUNING.max_damping / period) * inertias


def _gains(robot: Robot, value: ByJoint, what: str) -> Array:
    try:
        values = joint_values(robot, [value] * len(robot.joint_names) if np.isscalar(value) else value, what)  # type: ignore[arg-type]
    except StateError as error:
        raise ConfigError(f"Servo: {error}") from None
    if values.min() < 0:
        raise ConfigError(f"Servo: {what} must not be negative.")
    return values
