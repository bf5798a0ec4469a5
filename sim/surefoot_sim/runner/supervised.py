"""The robot's own computer, when a `Supervisor` runs on it."""

from collections import deque
from collections.abc import Container
from typing import Any

import numpy as np

from surefoot import Output, Supervisor
from surefoot.arrays import Array
from surefoot.control.controller import core_of
from surefoot.errors import SurefootError
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.walking.scripted import scaled_velocity
from surefoot_sim.engines.engine import Touch
from surefoot_sim.world.sensors import Sensors


class SupervisedComputer:
    """A `Computer` that gives a supervisor the scenario's orders.

    Attributes:
        states: the time, the state and the reason, each time that the supervisor's state changes.
    """

    def __init__(self, scenario: Scenario, period: float, sensors: Sensors) -> None:
        config, world, robot = scenario.config, scenario.config.world, scenario.robot
        self._scenario, self._sensors, self._orders = scenario, sensors, deque(config.supervisor)
        self._supervisor = Supervisor.load(
            robot, period=period, imu=world.sensors.imu, latency=world.delay, gains=config.gains
        )
        self.controller = self._supervisor.controller
        for contact in self.controller.contacts.values():
            contact.friction = world.believed_friction or contact.friction
        motions = {order.motion: index for index, order in enumerate(config.supervisor) if order.motion}
        for motion, index in motions.items():
            try:
                self._supervisor.prepare(motion)
            except SurefootError as error:
                raise scenario.document.error(("supervisor", index, "motion"), str(error)) from None
        wrenches = {name: np.zeros(6) for name in robot.contacts}
        self._idle = Output(np.zeros(len(robot.joint_names)), np.zeros(robot.model.nv), wrenches, "ok", ())
        self._reading: dict[str, Any] = {}
        self.states: list[dict[str, Any]] = []

    @property
    def gave_up(self) -> str:
        return self._supervisor.reason if self._supervisor.state == "damping" else ""

    @property
    def mistake(self) -> str:
        return self._supervisor.mistake

    @property
    def held(self) -> Container[str]:
        return core_of(self.controller).held() if self._supervisor.output else ()

    def sample(self, q: Array, v: Array, touch: Touch) -> None:
        sensors = self._sensors
        positions, velocities = sensors.encoders(q, v)
        wrenches = sensors.wrenches(q, touch) if self._reading else None
        self._reading = {"positions": positions, "velocities": velocities, "wrenches": wrenches, **sensors.imu(q, v)}

    def read(self, time: float) -> None:
        supervisor, self._reading["time"] = self._supervisor, time
        while self._orders and self._orders[0].at <= time * self._scenario.config.speed:
            order = self._orders.popleft()
            if order.motion:
                supervisor.play(order.motion)
            elif order.do == "walk":
                supervisor.set_velocity(*scaled_velocity(self._scenario, order))
            else:
                (supervisor.start if order.do == "start" else supervisor.stop)()

    def aim(self) -> None:
        """The supervisor sets its targets and solves in one call, so nothing can override them."""

    def step(self) -> Output:
        supervisor = self._supervisor
        self._command = supervisor.update(**self._reading)
        if not self.states or self.states[-1]["state"] != supervisor.state:
            self.states.append({"time": self._reading["time"], "state": supervisor.state, "reason": supervisor.reason})
        return supervisor.output or self._idle

    def command(self, output: Output) -> Array:
        return np.array(self._command)
