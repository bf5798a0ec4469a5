"""From each tick's answer to what a robot's drives are sent."""

import logging
import math
from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Matrix, Vector, checked, fits, is_number
from surefoot.control.controller import Controller
from surefoot.control.output import Output
from surefoot.errors import ConfigError, StateError
from surefoot.kernels import copy, direct, finite, kernel
from surefoot.model.inertias import least_inertias
from surefoot.model.robot import Robot
from surefoot.model.state import joint_values
from surefoot.model.terms import Terms
from surefoot.onboard.device import Device
from surefoot.vectors import times, vector_at

Mode: TypeAlias = Literal["starting", "running", "damping"]
ByJoint: TypeAlias = ArrayLike | Mapping[str, float]

_BANDWIDTH = 40.0  # rad/s, of a joint's feedback on its own least inertia
_FULL_TORQUE = 0.3  # rad of error at which the feedback alone should reach the torque limit
_STABLE, _MOST_DAMPING = 0.8, 0.5  # in one period: the most radians of oscillation, and share of a speed to take away
_FREE_LEAK, _STANCE_LEAK = 10.0, 100.0  # 1/s, at which the reference gives way to the measured motion
_UNSURE_LEAK = 40.0  # with no rotor in the model. Below twice the tasks' frequency, a far heavier joint would swing
_STIFF_LEAK, _ADMITTANCE = 20.0, 25.0  # 1/s: the same for a stance leg of position servos; and its torque loop's rate
# Body weights over which a limb becomes a stance limb. Below, a small error of torque would make its sole skate.
_LIGHT, _BEARING = 0.06, 0.2
_TAKING_OVER = 0.5  # s
_PATIENCE = 0.1  # s of failed ticks, or of one and the same state
_MOVING = 1e-3  # rad/s: a state that is this fast cannot truly stay the same
_WINDUP = 1.5  # torque limits: the most that a position servo's reference may pull with
_BY_RESET = 3  # updates of the controller's terms that a `reset` and a `step` make
_TOPPLED, _SUNK = 0.6, 0.3  # CoM heights: beyond the nearest held contact, and above the lowest
_SOUND, _FROZEN, _UNSOUND = range(3)

# Rows of the table, by joint.
_POSITION, _VELOCITY, _KP, _KD, _LOWER, _UPPER, _FASTEST, _LEAK, _SLACK, _STANCE, _MISMATCH = range(11)


class Command(NamedTuple):
    """For drives that apply `torques + kp (positions − q) + kd (velocities − q̇)`, in the order of `robot.joint_names`.

    In rad, rad/s, N·m, N·m/rad and N·m·s/rad. For position servos, `positions` alone matters.
    """

    positions: Array
    velocities: Array
    torques: Array
    kp: Array
    kd: Array


class Servo(Device):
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
        self._stiff, self._sizes = kp is not None, (robot.weight, robot.com_height)
        self._table = table = np.zeros((11, len(robot.joint_names)))
        if kp is None:
            table[_KP], table[_KD] = _drive_gains(robot, period)
        else:
            table[_KP], table[_KD] = _gains(robot, kp, "kp"), _gains(robot, 0.0 if kd is None else kd, "kd")
            if not table[_KP].all():
                raise ConfigError("Servo: kp must be positive for every joint.")
            table[_SLACK] = _WINDUP * robot.effort_limits / table[_KP]
        table[_LOWER], table[_UPPER] = model.lowerPositionLimit[7:], model.upperPositionLimit[7:]
        table[_FASTEST] = model.velocityLimit[6:]
        table[_LEAK] = np.where(model.armature[6:] > 0, _FREE_LEAK, _UNSURE_LEAK)
        # A held command is half a period old on average. A servo that interpolates reaches it a period late.
        self._lead = latency + (period if self._stiff else period / 2)
        self.reset()

    @property
    def mode(self) -> Mode:
        """`starting` while it takes over; `running`; or `damping`, which only `reset` ends."""
        return "damping" if self._reason else "starting" if self._elapsed < _TAKING_OVER else "running"

    @property
    def reason(self) -> str:
        """Why it is damping, in a sentence; otherwise empty."""
        return self._reason

    def reset(self, hold: Command | None = None) -> None:
        """Take over afresh, in half a second.

        Args:
            hold: what the drives are being sent until now, which is then faded out.
        """
        shape = self._table.shape[1:]
        if hold is not None and not (isinstance(hold, tuple | list) and len(hold) == len(Command._fields)):
            raise StateError("hold must be a Command: positions, velocities, torques, kp and kd.")
        parts = zip(Command._fields, hold or (), strict=False)
        self._hold = np.array([checked(part, shape, f"hold.{name}") for name, part in parts]) if hold else None
        self._last = np.zeros((0, *shape))
        self._asked_again = self._frozen = 0.0
        self._state = np.zeros(self.robot.model.nq + self.robot.model.nv)
        self._tick, self._elapsed, self._failing, self._reason = -1, 0.0, 0.0, ""

    def stop(self, reason: str = "It was told to stop.") -> None:
        """Go to damping from the next command on, as when the sensors have gone quiet."""
        self._give_up(reason or "It was told to stop.")
        self._last = self._damping()

    def command(self, output: Output) -> Command:
        """For the controller's last `step`. Called again before the next, it gives the same command, for 0.1 s."""
        controller, terms = self._controller, self._controller.terms
        if not isinstance(output, Output):
            raise StateError(f"Servo.command takes the Output of a step, not {type(output).__name__}.")
        if terms.tick == self._tick:
            self._asked_again += controller.period
            if self._asked_again > _PATIENCE:
                self.stop(f"The controller has not been stepped for {_PATIENCE:g} s.")
        else:
            self._take(output, controller, terms)
        last = self._last.copy()
        return Command(last[0], last[1], last[2], last[3], last[4])

    def _take(self, output: Output, controller: Controller, terms: Terms) -> None:
        table, period, own = self._table, controller.period, self.__dict__  # `Sealed` would cost a call for each
        if not fits(output.accelerations, terms.v.shape):
            raise StateError("Servo.command: the output's accelerations must be laid out as this robot's v.")
        fresh, joints = not self._elapsed or terms.tick >= self._tick + _BY_RESET, (table.shape[1],)
        seen = (
            direct(_look)(terms.q, terms.v, output.torques, fresh, self._state, table)
            if fits(output.torques, joints)
            else _UNSOUND
        )
        if seen == _UNSOUND:
            raise StateError("Servo.command: the output's torques must be finite float64, one for each joint.")
        own["_tick"], own["_asked_again"] = terms.tick, 0.0
        own["_frozen"] = self._frozen + period if seen == _FROZEN else 0.0
        own["_failing"] = self._failing + period if output.status == "failed" else 0.0
        if self._frozen > _PATIENCE:
            self._give_up(f"The sensors seem frozen: the state has not changed for {_PATIENCE:g} s, though it moves.")
        elif self._failing > _PATIENCE:
            self._give_up(f"The controller has failed for {_PATIENCE:g} s. {output.reason}")
        elif not self._failing and self._bear(output, terms, controller.measured_wrenches):
            self._give_up("The robot has fallen: its centre of mass is far from its contacts.")
        if self._reason or (self._failing and not len(self._last)):
            self._last = self._damping() if self._reason or self._hold is None else self._hold
        elif not self._failing:  # through a short failure, the last command stands
            command, follow = np.empty((5, *joints)), direct(_follow_stiffly if self._stiff else _follow_softly)
            follow(terms.q, terms.v, output.accelerations, output.torques, period, self._lead, table, command)
            if self._hold is not None and self._elapsed < _TAKING_OVER:
                command = self._faded(command, self._hold, (1 + math.cos(math.pi * self._elapsed / _TAKING_OVER)) / 2)
            own["_last"], own["_elapsed"] = command, self._elapsed + period

    def _bear(self, output: Output, terms: Terms, measured: Mapping[str, Array]) -> bool:
        """Work out what the contacts do to each joint. Returns whether the robot has fallen."""
        nearest, highest, (weight, size) = math.inf, -math.inf, self._sizes
        for name, planned in output.wrenches.items():
            if not fits(planned, (6,)):
                raise StateError("Servo.command: each of the output's wrenches must be six float64.")
            if planned[2]:
                pose, _, jacobian = terms.frames[name]
                wrenches = planned, measured.get(name, planned)
                beside, above = direct(_contact)(pose, jacobian, terms.com, *wrenches, weight, self._table)
                nearest, highest = min(nearest, beside), max(highest, above)
        return nearest < math.inf and (nearest > _TOPPLED * size or highest < _SUNK * size)

    def _faded(self, command: Array, hold: Array, share: float) -> Array:
        """The command whose torque is that mean of the two commands' torques."""
        if self._stiff:
            if not self._elapsed:
                hold[0] -= command[0]  # as an offset: a position that stayed put would fight the motion
            command[0] += share * hold[0]
            return command
        mixed = command + share * (hold - command)
        for target, gain in ((0, 3), (1, 4)):
            weight = np.divide(share * hold[gain], mixed[gain], out=np.zeros(hold.shape[1]), where=mixed[gain] > 0)
            mixed[target] = command[target] + weight * (hold[target] - command[target])
        return mixed

    def _damping(self) -> Array:
        command = np.zeros((5, self._table.shape[1]))
        command[0], command[3], command[4] = (
            self._controller.terms.q[7:],
            self._stiff * self._table[_KP],
            self._table[_KD],
        )
        return command

    def _give_up(self, reason: str) -> None:
        if not self._reason:
            self._reason = reason.strip()
            logging.getLogger("surefoot").warning("The servo has gone to damping. %s", self._reason)


def _drive_gains(robot: Robot, period: float) -> tuple[Array, Array]:
    """Critically damped on each joint's least inertia, and stable even in a drive that is no faster than the tick.

    A light link is driven more stiffly, since its rotor may well outweigh it and be missing from the model.
    """
    inertias = least_inertias(robot)[6:]
    bandwidths = np.maximum(_BANDWIDTH, np.sqrt(robot.effort_limits / _FULL_TORQUE / inertias)).clip(
        max=_STABLE / period
    )
    return bandwidths**2 * inertias, np.minimum(2 * bandwidths, _MOST_DAMPING / period) * inertias


def _gains(robot: Robot, value: ByJoint, what: str) -> Array:
    try:
        values = joint_values(robot, [value] * len(robot.joint_names) if np.isscalar(value) else value, what)  # type: ignore[arg-type]
    except StateError as error:
        raise ConfigError(f"Servo: {error}") from None
    if values.min() < 0:
        raise ConfigError(f"Servo: {what} must not be negative.")
    return values


@kernel
def _look(q: Vector, v: Vector, torques: Vector, fresh: bool, last: Vector, table: Matrix) -> int:
    """Start a tick: keep its state in `last`, clear the contacts' rows and, if `fresh`, put the reference there."""
    if not finite(torques):
        return _UNSOUND
    same, moving = True, False
    for i in range(len(v)):
        same, moving = same and q[i + 1] == last[i + 1] and v[i] == last[len(q) + i], moving or abs(v[i]) > _MOVING
    same = same and q[0] == last[0]
    copy(q, last)
    copy(v, last[len(q) :])
    table[_STANCE:] = 0.0
    if fresh:
        copy(q[7:], table[_POSITION])
        copy(v[6:], table[_VELOCITY])
    return _FROZEN if same and moving else _SOUND


@kernel
def _contact(
    pose: Matrix, jacobian: Matrix, com: Vector, planned: Vector, measured: Vector, weight: float, table: Matrix
) -> tuple[float, float]:
    """Mark the joints that carry a contact, and add the torque that they apply beyond the plan.

    Returns how far the centre of mass is beside the contact, and above it.
    """
    turn = vector_at(pose[0], 0), vector_at(pose[1], 0), vector_at(pose[2], 0)
    force = times(turn, (measured[0] - planned[0], measured[1] - planned[1], measured[2] - planned[2]))
    moment = times(turn, (measured[3] - planned[3], measured[4] - planned[4], measured[5] - planned[5]))
    bearing = max(0.0, planned[2] / weight - _LIGHT) / (_BEARING - _LIGHT)
    for joint in range(table.shape[1]):
        column, moves = jacobian[:, 6 + joint], False
        for i in range(3):
            table[_MISMATCH, joint] -= column[i] * force[i] + column[3 + i] * moment[i]
            moves = moves or column[i] != 0 or column[3 + i] != 0
        table[_STANCE, joint] = min(1.0, table[_STANCE, joint] + moves * bearing)
    return math.hypot(com[0] - pose[3, 0], com[1] - pose[3, 1]), com[2] - pose[3, 2]


@kernel
def _follow_softly(
    q: Vector, v: Vector, accelerations: Vector, torques: Vector, period: float, lead: float, table: Matrix,
    command: Matrix,
) -> None:  # fmt: skip
    """The reference integrates the QP's accelerations, and forgets quickly where a contact bears on it.

    There it has no stiffness either, so that what the feedback adds cannot build up into a contact force.
    """
    for j in range(len(torques)):
        stance, acceleration = table[_STANCE, j], accelerations[6 + j]
        leak = 1 - math.exp(-period * (table[_LEAK, j] + stance * (_STANCE_LEAK - table[_LEAK, j])))
        position = table[_POSITION, j] + leak * (q[7 + j] - table[_POSITION, j])
        velocity = table[_VELOCITY, j] + leak * (v[6 + j] - table[_VELOCITY, j])
        command[0, j] = min(max(position + lead * velocity, table[_LOWER, j]), table[_UPPER, j])
        command[1, j] = min(max(velocity, -table[_FASTEST, j]), table[_FASTEST, j])
        command[2, j], command[3, j], command[4, j] = torques[j], (1 - stance) * table[_KP, j], table[_KD, j]
        table[_VELOCITY, j] = velocity + period * acceleration
        table[_POSITION, j] = position + period * table[_VELOCITY, j]


@kernel
def _follow_stiffly(
    q: Vector, v: Vector, accelerations: Vector, torques: Vector, period: float, lead: float, table: Matrix,
    command: Matrix,
) -> None:  # fmt: skip
    """The target lies as far beyond the reference as it takes for the servo to apply the QP's torque.

    A stance leg's reference yields to the torque that the measured wrench shows to be too much.
    """
    for j in range(len(torques)):
        kp, leak = table[_KP, j], 1 - math.exp(-period * (_FREE_LEAK + table[_STANCE, j] * (_STIFF_LEAK - _FREE_LEAK)))
        velocity = table[_VELOCITY, j] + leak * (v[6 + j] - table[_VELOCITY, j])
        position = table[_POSITION, j] - period * _ADMITTANCE * table[_MISMATCH, j] / kp
        position = min(max(position, q[7 + j] - table[_SLACK, j]), q[7 + j] + table[_SLACK, j])
        position = min(max(position, table[_LOWER, j]), table[_UPPER, j])
        command[0, j] = position + lead * velocity + (torques[j] + table[_KD, j] * velocity) / kp
        command[1, j], command[2, j], command[3, j], command[4, j] = 0.0, 0.0, kp, table[_KD, j]
        table[_VELOCITY, j] = velocity + period * accelerations[6 + j]
        table[_POSITION, j] = position + period * table[_VELOCITY, j]
