"""The simulation loop."""

import contextlib
import time
from collections.abc import Callable, Iterable

import numpy as np

from surefoot import QP, Controller
from surefoot.arrays import Array
from surefoot.motion.player import Player
from surefoot.motion.scenario import Scenario
from surefoot_sim.engines import make_engine
from surefoot_sim.engines.engine import Touch
from surefoot_sim.results.log import Log
from surefoot_sim.runner.computer import Computer
from surefoot_sim.runner.interventions import Interventions
from surefoot_sim.runner.recorder import Recorder
from surefoot_sim.runner.supervised import SupervisedComputer
from surefoot_sim.view.snapshot import Snapshot
from surefoot_sim.world import disturbances as physical
from surefoot_sim.world.harness import Harness
from surefoot_sim.world.motors import geared
from surefoot_sim.world.plant import Plant

_WATCH_EVERY, _CHECK_EVERY = 20, 100  # engine steps between calls to watchers, and slower checks
_FALLEN_DROP = 0.45  # CoM heights below its target. This catches robots with no collision shapes but feet


class Simulation:
    """One run of a scenario. `clock` times its ticks, in s.

    Attributes:
        failed_qp: the first QP that had no answer, if any.
        interventions: what a watcher may do to the run.
    """

    def __init__(self, scenario: Scenario, clock: Callable[[], float] = time.perf_counter) -> None:
        self._clock, scenario = clock, geared(scenario)
        config, world = scenario.config, scenario.config.world
        self.scenario, self.player = scenario, Player(scenario, world.steps_per_tick / world.physics_rate)
        self.plan = plan = self.player.plan
        self._plant = plant = Plant(scenario, plan.soles)
        self._computer = (
            SupervisedComputer(scenario, self.player.controller.period, plant.sensors)
            if config.supervisor
            else Computer(self.player, world, plant.sensors)
        )
        self._harness = Harness(scenario, plant.loaded_robot.mass) if world.harness else None
        self.stage = plant.stage(self._harness.hang(plan.start) if self._harness else plan.start)
        self.failed_qp: QP | None = None
        self._steps = round(plan.duration * world.physics_rate)
        pushes = physical.push_forces(scenario, self._steps, lambda time: plan.poses(np.array([time])).com[0, 2])
        self._recorder = Recorder(scenario, plan, self._computer.controller, plant.true_robot, pushes)
        self._engine = make_engine(world.engine, self.stage)
        self.interventions = Interventions(self.player, self._engine, self.stage.terrain, self.log)
        self._up = scenario.floor[:, 2]
        self._done = 0

    @property
    def controller(self) -> Controller:
        """The one that drives the robot: a supervisor's, or else the player's."""
        return self._computer.controller

    @property
    def log(self) -> Log:
        """As far as it has been filled."""
        return self._recorder.log

    def run(self, watchers: Iterable[Callable[[Snapshot], None]] = ()) -> Log:
        """Run to the end, a fall or Ctrl-C, whichever comes first."""
        with contextlib.closing(self._engine):
            try:
                self._loop(list(watchers))
            except KeyboardInterrupt:
                if self._done < 2:
                    raise
                self.log.meta["ending"] = "interrupted"
        self.log.meta["notes"] += self.player.notes[len(self.plan.notes) :]
        if isinstance(self._computer, SupervisedComputer):
            self.log.meta["supervisor"] = self._computer.states
        log = self._recorder.finish(self._done)
        self.interventions.amend(log)
        return log

    def _loop(self, watchers: list[Callable[[Snapshot], None]]) -> None:
        engine, recorder, log, world = self._engine, self._recorder, self._recorder.log, self.scenario.config.world
        steps_per_tick, pushed = world.steps_per_tick, set(np.flatnonzero(np.abs(log.push).sum(axis=1)).tolist())
        measured, interventions = log.wrench_measured.reshape(self._steps, -1), self.interventions
        motors, bus, loads = self._plant.motors, self._plant.bus, self._plant.loads
        touch = Touch([[0.0] * 6 for _ in self.plan.soles], None, None)
        for step in range(self._steps):
            q, v = engine.state()
            if step > 1 and (fall := self._fall(step, q, v, touch)):
                log.meta["ending"], log.meta["fall"] = "fell", fall
                return
            motors.turn_encoders(v)
            if step % steps_per_tick == 0:
                self._computer.sample(q, v, touch)
                if not bus.loses_sample():
                    bus.send(step, self._tick(step))
            if step % _CHECK_EVERY == 0:
                recorder.note_obstacles(step, _CHECK_EVERY)
            torques = motors.torques(bus.receive(step), q, v)
            if interventions.force is not None:
                log.push[step] += interventions.force
            if step in pushed or interventions.force is not None:
                engine.push(log.push[step], recorder.com(q))
            if loads:
                loads.apply(engine, step * self.stage.timestep, q, v)
            if self._harness:
                self._harness.apply(engine, step * self.stage.timestep, q, v)
            engine.step(torques)
            touch = engine.touch()
            log.q[step], log.v[step], log.torques[step] = q, v, torques
            measured[step] = [value for wrench in touch.wrenches for value in wrench]
            self._done = step + 1
            if touch.collision and not log.meta["collision"]:
                log.meta["collision"] = {"time": float(log.time[step]), "links": touch.collision}
            for watcher in watchers if step % _WATCH_EVERY == 0 else ():
                interventions.step = step
                watcher(Snapshot(float(log.time[step]), q, touch.wrenches))

    def _tick(self, step: int) -> Array:
        """Returns what the motors are sent."""
        computer, meta = self._computer, self.log.meta
        computer.read(step * self.stage.timestep)
        self.interventions.override_targets(computer.aim)
        started = self._clock()
        output = computer.step()
        self._recorder.tick(step, output, computer.held, 1e6 * (self._clock() - started))
        if output.status == "failed" and self.failed_qp is None:
            self.failed_qp = computer.controller.last_qp()
            meta["failure"] = output.reason
        command = computer.command(output)
        if computer.gave_up and computer.gave_up != (meta["damping"] or {}).get("reason"):
            meta["damping"] = {"time": float(self.log.time[step]), "reason": computer.gave_up}
        if computer.mistake and not meta["mistake"]:
            meta["mistake"] = {"time": float(self.log.time[step]), "reason": computer.mistake}
        return command

    def _fall(self, step: int, q: Array, v: Array, touch: Touch) -> str | None:
        if touch.grounded_link:
            return f"{touch.grounded_link} touched the terrain"
        if not abs(v.item(0)) < 1e3:
            return "the engine's state blew up"
        drop = self._recorder.com_error(step, q) @ self._up if step % _CHECK_EVERY == 0 else 0.0
        if drop > _FALLEN_DROP * self.scenario.robot.com_height:
            return "the centre of mass sank far below its target"
        return None
