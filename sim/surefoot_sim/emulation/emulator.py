"""A simulated robot in a harness, on the wall clock. An assistant lowers it once it holds itself stiff."""

import contextlib
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.deploy import Reading
from surefoot.motion.scenario import Scenario
from surefoot_sim.emulation.verdict import Verdict
from surefoot_sim.emulation.wire import RejectedError, Wire
from surefoot_sim.engines import make_engine
from surefoot_sim.world.harness import Rope
from surefoot_sim.world.motors import geared
from surefoot_sim.world.plant import Plant


class _Tuning(NamedTuple):
    """Lifts are in CoM heights. Times are in s, on the robot's clock unless marked as wall time."""

    hanging: float = 0.07
    slack: float = -0.2
    hoist_speed: float = 0.09  # CoM heights per second
    wait_to_lower: float = 3.0  # from the first stiff command: the move to the standing posture, and its checks
    toppled: float = 0.8  # the cosine of the base's tilt from its standing one, below which it has fallen
    unanswered: int = 2  # samples with no command, after which the clock waits for the controller
    longest_wait: float = 0.02  # wall time, for each further sample. So the clock is slowed, and never stopped
    gone: float = 1.0  # wall time with no command, after which the controller is taken to have ended
    longest_lag: float = 0.02  # the most that the clock catches up on, when it is behind wall time
    slow: float = 0.9  # the real-time factor below which a warning is printed
    pace_window: float = 2.0  # wall time over which that factor is measured
    judge_every: int = 10  # ticks between checks for a fall


_TUNING = _Tuning()


class Emulator:
    """Publishes sensor readings on a `Wire`, and applies the commands that come back. `say` prints a line."""

    def __init__(self, scenario: Scenario, wire: Wire, say: Callable[[str], None]) -> None:
        scenario = geared(scenario)
        self._robot, self._world, self._wire, self._say = scenario.robot, scenario.config.world, wire, say
        robot, self._plant = self._robot, Plant(scenario, list(scenario.robot.contacts))
        self._rope, self._lift = Rope(robot, self._plant.loaded_robot.mass), _TUNING.hanging
        start = robot.home + self._lift * robot.com_height * np.eye(len(robot.home))[2]
        self._engine = make_engine(self._world.engine, self._plant.stage(start))
        self._period, self._up = self._world.steps_per_tick / self._world.physics_rate, _rotation(robot.home)[2]
        self._torques, self._step, self.verdict = np.zeros(len(robot.joint_names)), 0, Verdict()
        self._plant.bus.send(0, np.zeros((5, len(robot.joint_names))))
        self._stiff_for, self._is_powered, self._unanswered, self._has_said_slow = 0.0, False, 0, False
        self._first_command = self._last_command = 0.0
        self._heard: float | None = None  # the wall time of the last command

    @property
    def time(self) -> float:
        return self._step / self._world.physics_rate

    def run(self, duration: float) -> Verdict:
        """Until commands have come and stopped, `duration` has passed, or Ctrl-C."""
        started = due = time.monotonic()
        window = started, 0.0
        with contextlib.closing(self._engine), contextlib.suppress(KeyboardInterrupt):
            while self.time < duration and not (self._heard and time.monotonic() - self._heard > _TUNING.gone):
                self._publish()
                self._advance()
                now = time.monotonic()
                due = max(due + self._period, now - _TUNING.longest_lag)
                time.sleep(max(0.0, due - now))
                self._take_command()
                if now - window[0] > _TUNING.pace_window:
                    self._note_pace((self.time - window[1]) / (now - window[0]))
                    window = now, self.time
                if self._unanswered <= _TUNING.unanswered:
                    self.verdict.duration, self.verdict.wall_duration = self.time, now - started
        return self.verdict

    def _note_pace(self, pace: float) -> None:
        if pace < _TUNING.slow and not self._has_said_slow and self._unanswered <= _TUNING.unanswered:
            self._has_said_slow = True
            self._say(
                f"This computer, or the controller, does not keep up. The clock is slowed to {pace:.0%} of real time."
            )

    def _publish(self) -> None:
        (q, v), sensors = self._engine.state(), self._plant.sensors
        encoders, imu = sensors.encoders(q, v), sensors.imu(q, v)
        if not self._plant.bus.loses_sample():
            inertial = imu["quaternion"][[3, 0, 1, 2]], imu["gyro"], imu["accelerometer"]
            self._wire.publish(Reading(1.0 + self.time, *encoders, *inertial, self._torques))  # 0 would mean no clock
            self._unanswered += self._heard is not None

    def _take_command(self) -> None:
        verdict = self.verdict
        try:
            command = self._wire.take(_TUNING.longest_wait * (self._unanswered >= _TUNING.unanswered))
            if command is None:
                return
            if not np.isfinite(command).all() or command[3:].min() < 0:
                raise RejectedError("a value is not finite, or a gain is negative")
        except RejectedError as rejection:
            verdict.rejected[str(rejection)] += 1
        else:
            self._plant.bus.send(self._step - self._world.steps_per_tick, command)  # the wire took a tick of the delay
            self._first_command = self._first_command if verdict.commands else self.time
            verdict.longest_gap = max(verdict.longest_gap, self.time - self._last_command if verdict.commands else 0.0)
            verdict.commands, verdict.commanded_for = verdict.commands + 1, self.time - self._first_command
            self._last_command, self._is_powered = self.time, bool(command[2:4].any())
            verdict.ended_in_damping = not self._is_powered
        self._heard, self._unanswered = time.monotonic(), 0

    def _advance(self) -> None:
        """Simulate one control period."""
        engine, plant, lift = self._engine, self._plant, self._hoist() * self._robot.com_height
        for _ in range(self._world.steps_per_tick):
            q, v = engine.state()
            plant.motors.turn_encoders(v)
            self._torques = plant.motors.torques(plant.bus.receive(self._step), q, v)
            force, hook = self._rope.pull(lift, q, v)
            if force[2]:
                engine.push(force, hook, self._rope.link)
            if plant.loads:
                plant.loads.apply(engine, self.time, q, v)
            engine.step(self._torques)
            self._step += 1
        is_due = self._step % (_TUNING.judge_every * self._world.steps_per_tick) == 0
        if self._is_powered and self._lift == _TUNING.slack and is_due:
            self._judge(q, is_caught=force[2] > 0)

    def _hoist(self) -> float:
        self._stiff_for = self._stiff_for + self._period if self._is_powered else 0.0
        lowers, move = self._stiff_for > _TUNING.wait_to_lower, _TUNING.hoist_speed * self._period
        if lowers and self._lift == _TUNING.hanging:
            self._say("The robot holds itself. The hoist lowers it.")
        self._lift = max(self._lift - move, _TUNING.slack) if lowers else min(self._lift + move, _TUNING.hanging)
        return self._lift

    def _judge(self, q: Array, is_caught: bool) -> None:
        touch, verdict = self._engine.touch(), self.verdict
        if verdict.fall:
            return
        signs = {
            "the harness caught it": is_caught,
            f"{touch.grounded_link} touched the floor": touch.grounded_link,
            "it toppled": _rotation(q)[2] @ self._up < _TUNING.toppled,
        }
        if sign := next(filter(signs.get, signs), None):
            verdict.fall = f"The robot fell at {self.time:.1f} s: {sign}."
            self._say(verdict.fall)
        else:
            verdict.note_standing(q, touch, _TUNING.judge_every * self._period)


def _rotation(q: Array) -> Array:
    return pin.Quaternion(q[3:7]).matrix()
