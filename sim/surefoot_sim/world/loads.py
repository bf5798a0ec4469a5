"""Masses and wrenches that come and go."""

import numpy as np

from surefoot import Dynamics
from surefoot.arrays import Array
from surefoot.motion.scenario import Scenario
from surefoot_sim.engines.engine import Engine, Mount


class WorldLoads:
    """Puts a scenario's `loads` on the robot in an engine.

    Attributes:
        carriers: for the `Stage`: where each load with a mass is.
    """

    def __init__(self, scenario: Scenario) -> None:
        robot, loads = scenario.robot, scenario.config.world.loads
        self._speed, self._dynamics = scenario.config.speed, Dynamics(robot)

        def mount(name: str) -> Mount:
            frame = robot.model.frames[robot.frame_id(name)]
            return Mount(robot.link_of(frame.parentJoint), frame.placement.translation.copy())

        self._masses = [load for load in loads if load.mass]
        self._carried = [False] * len(self._masses)
        self.carriers = tuple(mount(load.frame) for load in self._masses)
        self._wrenches = [(load, mount(load.frame).link) for load in loads if any(load.force + load.torque)]

    def apply(self, engine: Engine, time: float, q: Array, v: Array) -> None:
        """For the step from the state `q`, `v` at `time`, in s."""
        time *= self._speed
        for index, load in enumerate(self._masses):
            if load.acts(time) != self._carried[index]:
                self._carried[index] = not self._carried[index]
                engine.carry(index, load.mass * self._carried[index])
        if acting := [(load, link) for load, link in self._wrenches if load.acts(time)]:
            self._dynamics.update(q, v)
        for load, link in acting:
            engine.push(np.array(load.force), self._dynamics.frame(load.frame).position, link, np.array(load.torque))
