"""Estimator, walker, controller and servo, as shipped, on the readings of a walk with `drives`."""

import time

import numpy as np
from study import scenario

from surefoot import Estimator, Servo, Walker
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.world.sensors import Sensors

VELOCITY = {"forward": 0.3, "turn": 0.1}
_SECONDS = 8.5


class Stack:
    """The readings are of the same walk, so the stack takes the steps that it took then."""

    def __init__(self, robot: str) -> None:
        changes = {"robot": robot, "world.hardware": "drives", "reference_height": None, "duration": _SECONDS}
        simulation = Simulation(scenario("stroll", changes | {"walk.velocities": [{"at": 0} | VELOCITY]}))
        log, geared, world = simulation.run(), simulation.scenario, simulation.scenario.config.world
        sensors = Sensors(geared.robot, world, [], np.random.default_rng(0))
        states = zip(log.q[:: world.steps_per_tick], log.v[:: world.steps_per_tick], strict=True)
        self.readings = [(tuple(sensors.encoders(q, v)), sensors.imu(q, v)) for q, v in states]
        self._readings, self.period = iter(self.readings), simulation.player.controller.period
        self._walker = Walker.load(geared.robot, period=self.period)
        self._walker.set_velocity(**VELOCITY)
        self._estimator, self._servo = Estimator(self._walker.controller), Servo(self._walker.controller)

    def time(self, ticks: int) -> list[tuple[float, ...]]:
        """For each of the next ticks: how many feet are down, then each part's thread time in µs."""
        clock, rows = time.thread_time, []
        for _, (joints, imu) in zip(range(ticks), self._readings, strict=False):
            started = clock()
            state = self._estimator.update(*joints, **imu)
            estimated = clock()
            output = self._walker.step(state.q, state.v, state.touching)
            stepped = clock()
            self._servo.command(output)
            parts = estimated - started, stepped - estimated, clock() - stepped
            rows.append((sum(wrench[2] > 0 for wrench in output.wrenches.values()), *(1e6 * part for part in parts)))
        assert self._servo.mode != "damping", self._servo.reason
        return rows
