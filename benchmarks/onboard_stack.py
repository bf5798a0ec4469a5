"""Estimator, walker, controller and servo, as shipped, on the readings of a walk with `drives`."""

import contextlib
import itertools
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from study import scenario

from surefoot import Command, Estimator, Servo, Walker
from surefoot.motion.scenario import Scenario
from surefoot_sim.engines import make_engine
from surefoot_sim.world.motors import geared
from surefoot_sim.world.plant import Plant

_SECONDS = 8.5


class _Loop:
    def __init__(self, walk: Scenario) -> None:
        world = walk.config.world
        self._walker = Walker.load(walk.robot, period=world.steps_per_tick / world.physics_rate)
        self._walker.set_velocity(forward=0.3, turn=0.1)
        self._estimator = Estimator(self._walker.controller)
        self._servo = Servo(self._walker.controller, latency=world.delay)

    def tick(self, joints: Any, imu: dict[str, Any]) -> tuple[Command, tuple[float, ...]]:
        """The command; and how many feet are down, then each part's thread time in µs."""
        clock = time.thread_time
        started = clock()
        state = self._estimator.update(*joints, **imu)
        estimated = clock()
        output = self._walker.step(state.q, state.v, state.touching)
        stepped = clock()
        command = self._servo.command(output)
        parts = estimated - started, stepped - estimated, clock() - stepped
        assert not self._servo.reason, self._servo.reason
        return command, (sum(wrench[2] > 0 for wrench in output.wrenches.values()), *(1e6 * part for part in parts))


def _record(walk: Scenario) -> Iterator[tuple[Any, dict[str, Any], Command]]:
    """The readings and the command of each tick, with the loop closed through the engine."""
    loop, world, plant = _Loop(walk), walk.config.world, Plant(walk, list(walk.robot.contacts))
    with contextlib.closing(make_engine(world.engine, plant.stage(walk.robot.home))) as engine:
        for step in range(round(_SECONDS * world.physics_rate)):
            q, v = engine.state()
            if step % world.steps_per_tick == 0:
                joints, imu = plant.sensors.encoders(q, v), plant.sensors.imu(q, v)
                command = loop.tick(joints, imu)[0]
                plant.bus.send(step, np.array(command))
                yield joints, imu, command
            engine.step(plant.motors.torques(plant.bus.receive(step), q, v))


class Stack:
    """Replays a walk with no engine to share the caches. On any other readings than its own, a walker goes astray."""

    def __init__(self, robot: str) -> None:
        walk = geared(scenario("stroll", {"robot": robot, "world.hardware": "drives"}))
        self._ticks, self._loop = iter(list(_record(walk))), _Loop(walk)

    def time(self, ticks: int) -> list[tuple[float, ...]]:
        """For each of the next ticks: how many feet are down, then each part's thread time in µs."""
        rows = []
        for joints, imu, recorded in itertools.islice(self._ticks, ticks):
            command, row = self._loop.tick(joints, imu)
            assert np.array_equal(command.torques, recorded.torques), "the replay has left the recorded walk"
            rows.append(row)
        return rows
