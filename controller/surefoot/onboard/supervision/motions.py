"""What a balancing robot does: it walks, or plays one of its prepared motions. All share one controller."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from surefoot.config.gains_schema import Gains
from surefoot.control.controller import Controller, core_of
from surefoot.control.output import Output
from surefoot.control.standard import retune, task_sections
from surefoot.errors import ConfigError
from surefoot.motion.clock import TickClock
from surefoot.motion.driver import Driver
from surefoot.motion.fitting.search import fitted_plan
from surefoot.motion.planning.legs import Legs, why_cannot_walk
from surefoot.motion.scenario import Scenario
from surefoot.motion.source import MotionSource
from surefoot.motion.sources.plan import Plan
from surefoot.motion.sources.planned import PlannedSource
from surefoot.motion.sources.walking.gait import default_gait
from surefoot.motion.sources.walking.pace import Velocity
from surefoot.motion.sources.walking.rehearsal import rehearsed
from surefoot.motion.sources.walking.routes import VelocityRoute
from surefoot.motion.sources.walking.scripted import ScriptedWalk
from surefoot.motion.sources.walking.source import WalkingSource
from surefoot.onboard.estimator import State

_SETTLING = 0.7  # s that the robot stands between a walk and a motion, in which its CoM comes to rest


class Prepared(NamedTuple):
    scenario: Scenario
    plan: Plan
    drivers: list[Driver]


class Motions:
    """The walker runs unless a motion does.

    Attributes:
        velocity: the commanded walking velocity. It has no effect while a motion is queued or playing.
        queued, playing: the names of prepared motions, or None.
    """

    def __init__(self, controller: Controller, gains: Gains) -> None:
        if reason := why_cannot_walk(controller.robot):
            raise ConfigError(f"Supervisor: {reason}")
        self._controller, self._core, self._gains = controller, core_of(controller), gains
        self._legs = Legs(controller.robot)
        self._gait, self._tops = rehearsed(controller.robot, self._legs, default_gait(self._legs), gains.contact.edges)
        self.prepared: dict[str, Prepared] = {}
        self._route = VelocityRoute(self._legs, self._gait, self._tops, self._core.contact_states)
        self._walk = WalkingSource(self._core, self._legs, self._gait, self._route)
        self._walk_driver = Driver(self._core, self._walk)
        self._stood = 0.0  # s for which the walker has stood
        self._drivers: list[Driver] = []
        self.stop()

    @property
    def slowed(self) -> str:
        """Why the walk is slower than is asked for, if it is."""
        return self._route.explain(self._route.allowed())

    def name_of(self, motion: str | Path | MotionSource) -> str:
        """Its key in `prepared`. A source is named by its class, with a `+` appended while that name is taken."""
        if isinstance(motion, str | Path):
            return str(motion)
        name = type(motion).__name__
        while name in self.prepared and self.prepared[name].scenario.source is not motion:
            name += "+"
        return name

    def prepare(self, motion: str | Path | MotionSource, settings: Mapping[str, Any] | None) -> list[str]:
        """Returns the plan's notes."""
        core, robot, name = self._core, self._core.robot, self.name_of(motion)
        scenario = Scenario.of(motion, robot, self._gains, settings)
        plan = fitted_plan(scenario, np.eye(3))
        if len(plan.soles) > len(robot.contacts) or scenario.config.world.blocks:
            raise ConfigError(
                f"Supervisor: '{name}' counts on a wall or a step, and only the floor is known to be there."
            )
        if any(len(held) == 1 for _, held in plan.phases) and not scenario.walks_live and self._legs.has_line_feet:
            raise ConfigError(f"Supervisor: '{name}' stands on one foot, but {why_cannot_walk(robot, may_adapt=False)}")
        if set(plan.phases[-1][1]) != set(robot.contacts):
            raise ConfigError(f"Supervisor: '{name}' must end on both feet, so that the robot can stand afterwards.")
        if scenario.source:
            if getattr(scenario.source, "duration", np.inf) == np.inf:
                raise ConfigError(f"Supervisor: '{name}' would never end. Give it a `duration`.")
            drivers = [Driver(core, scenario.source, enables_tasks=True)]
        else:
            drivers = [Driver(core, PlannedSource(plan, core.period, scenario.config.speed), enables_tasks=True)]
            drivers += [Driver(core, ScriptedWalk(core, scenario, plan))] if scenario.walks_live else []
        self.prepared[name] = Prepared(scenario, plan, drivers)
        return list(plan.notes)

    def stop(self) -> None:
        """Forget all that was asked for. The next `step` must find the robot on both feet."""
        self._end()
        self.velocity = Velocity()
        self.queued: str | None = None
        self.playing: str | None = None

    def reset(self) -> None:
        """Before the first `step` after a `stop`."""
        self._core.reset(self._core.robot.home, keep_loads=True)
        self._clock = TickClock(self._core.period)

    def step(self, state: State, wrenches: Mapping[str, Any] | None, time: float | None) -> Output:
        core = self._core
        measured = core.sense(state.q, state.v, wrenches)
        self._hand_over()
        self._route.commanded = Velocity() if self.queued else self.velocity
        self._clock.drive(self._drivers, core, state.touching, time)
        self._clock.ticks += 1
        return core.solve(measured)

    def _hand_over(self) -> None:
        """Each source begins from the state that the last one left, with the contacts and the observer as they are."""
        period, contacts = self._core.period, [self._core.contact_states[name] for name in self._legs.names]
        if not self._drivers:
            self._begin(None)
        elif self.playing:
            driver = self._drivers[0]
            is_over = (self._clock.ticks - driver.lead_in) * period >= getattr(driver.source, "duration", np.inf)
            if is_over and all(contact.active and not contact.ramp for contact in contacts):
                self._begin(None)
        else:
            self._stood = self._stood + period if self._walk.standing else 0.0
            if self.queued and self._stood > _SETTLING:
                name, self.queued = self.queued, None
                self._begin(name)

    def _end(self) -> None:
        for driver in self._drivers:
            driver.end()
        self._drivers = []

    def _begin(self, name: str | None) -> None:
        tasks, robot, motion = self._controller.tasks, self._core.robot, self.prepared[name] if name else None
        self._end()
        for task, section in task_sections(robot).items():
            if section in ("hand", "torso") and task in tasks:
                reference = motion.plan.references.get(task) if motion else None
                if tasks[task].reference != reference:
                    tasks[task].reference = reference
        if motion:
            scenario = motion.scenario
            retune(tasks, robot, scenario.config.gains, motion.plan.fit.firm_pelvis, scenario.walks_live)
        else:
            retune(tasks, robot, self._gains, firm_pelvis=False, stepping=True)
            self._route = self._walk.route = VelocityRoute(
                self._legs, self._gait, self._tops, self._core.contact_states
            )
            if posture := tasks.get("posture"):
                posture.set_target(posture.packed_target[: len(robot.joint_names)])  # where it is, at rest
        self.playing, self._clock.ticks, self._stood = name, 0, 0.0
        self._drivers = motion.drivers if motion else [self._walk_driver]
        for driver in self._drivers:
            driver.begin()
