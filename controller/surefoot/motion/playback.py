"""Playing a scenario, tick by tick."""

import math
from collections.abc import Callable, Collection, Mapping

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array
from surefoot.attributes import FrozenList
from surefoot.config.gains_schema import Gains
from surefoot.control.client import ControllerClient
from surefoot.control.contacts import YawLaw
from surefoot.control.controller import Controller, core_of
from surefoot.control.output import Output
from surefoot.control.standard import retune, standard_contact
from surefoot.model.dynamics import Dynamics
from surefoot.model.state import check_touching
from surefoot.motion.anchor import stance_offset
from surefoot.motion.clock import TickClock, check_time
from surefoot.motion.driver import Driver
from surefoot.motion.known_loads import KnownLoads
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.plan import Plan
from surefoot.motion.sources.planned import PlannedSource
from surefoot.motion.sources.walking.pace import Velocity
from surefoot.motion.sources.walking.scripted import ScriptedWalk

_OTHER_SLOPE = math.radians(3)  # between the floor and the plan's, beyond which the motion is planned again


class Playback(ControllerClient):
    """Plays a scenario: it has a controller, and a driver for each of the scenario's motion sources.

    Args:
        planner: gives the scenario's plan for a floor, as `Plan` does. With None, that is the scenario's own.
    """

    def __init__(self, scenario: Scenario, planner: Callable[[Scenario, Array | None], Plan], period: float) -> None:
        robot, config = scenario.robot, scenario.config
        super().__init__(controller := Controller.load(robot, config.gains, period=period))
        plan = planner(scenario, None)
        self.__scenario, self.__planner, self.__core = scenario, planner, core_of(controller)
        self.__known = frozenset(robot.contacts | robot.pads)
        for name in plan.soles:
            options = {"active": name in plan.phases[0][1], "friction": config.world.believed_friction}
            self.__core.put_contact(standard_contact(robot, name, config.gains, **options))
        self.__core.rebuild()
        self.__take_plan(plan)
        for name in self.__moved_tasks:
            controller.tasks[name].enabled = True
        for name, reference in plan.references.items():
            controller.tasks[name].reference = reference
        self.reset()

    @property
    def plan(self) -> Plan:
        """The motion as planned, from the origin. It is no part of the public interface."""
        return self.__plan

    @property
    def start(self) -> Array:
        """A copy of the configuration that the motion starts from, at the origin and facing +x."""
        return self.__plan.start.copy()

    @property
    def notes(self) -> list[str]:
        """Where the motion differs from the scenario as written, in plain words."""
        return FrozenList([*self.__plan.notes, *(self.__walk.notes if self.__walk and self.__anchored else ())])

    @property
    def time(self) -> float:
        """Of the next tick, in s."""
        return self.__clock.ticks * self.__core.period

    @property
    def clip_time(self) -> float | None:
        """The time in a clip's file that is being played now, in s; None if there is no clip. It never falls."""
        clip = self.__plan.fit.clip
        return float(clip.clip_time(self.time - self.__lead_in * self.__core.period)) if clip else None

    @property
    def duration(self) -> float:
        """In s. It grows by 3 s if a robot on both feet must first get to a start on one."""
        return getattr(self.__drivers[0].source, "duration", math.inf) + self.__lead_in * self.__core.period

    @property
    def done(self) -> bool:
        """Whether the motion is over. Further steps hold its last pose."""
        return self.__clock.ticks >= max(1.0, self.duration / self.__core.period - 0.5)

    def reset(self) -> None:
        """Go back to the beginning. The next `step` anchors the motion again."""
        self.controller.reset(self.__plan.start)
        self.__clock = TickClock(self.__core.period)
        self.__anchored, self.__lead_in, self.__aimed = False, 0, -1

    def anchor(self, q: ArrayLike) -> None:
        """Start the motion afresh from where the robot stands and faces at `q`.

        The first `step` does this unless it has been done. It takes a few milliseconds, or as long as `load` if
        the floor slopes otherwise than in the scenario, so a real robot's loop should call it beforehand.
        """
        scenario, core, dynamics = self.__scenario, self.__core, Dynamics(self.robot)
        dynamics.update(q, np.zeros_like(dynamics.v))
        if not (scenario.source or scenario.config.clip):
            self.__plan_for_floor(dynamics.q)
        if self.__clock.ticks:
            self.reset()
        core.sense(dynamics.q, dynamics.v, None)
        if scenario.source:
            core.hold(dynamics.q)  # for the tasks that it does not name
        for driver in self.__drivers:
            driver.begin()
        self.__anchored, self.__lead_in, self.__aimed = True, self.__drivers[0].lead_in, -1
        anchor, loads = self.__drivers[0].anchor, scenario.config.world.loads
        self.__loads = KnownLoads(self.controller, loads, anchor.rotation if anchor else np.eye(3)) if loads else None

    def aim(self, q: ArrayLike, touching: Collection[str] | None = None, *, time: float | None = None) -> None:
        """Set this tick's targets and contacts.

        `step` does it unless it has been done, so a target set between the two calls overrides the motion's. A motion
        that depends on the velocity, as a walk that adapts does, is given the last tick's.
        """
        check_time(time)
        self.__sense(q, self.__core.terms.v, touching, None)
        self.__drive(touching, time)

    def step(
        self,
        q: ArrayLike,
        v: ArrayLike,
        touching: Collection[str] | None = None,
        wrenches: Mapping[str, ArrayLike] | None = None,
        *,
        time: float | None = None,
    ) -> Output:
        """Play one tick.

        Args:
            q, v: the state, as for `Controller.step`.
            touching: the names of the contacts that feel the ground. Left out, a sole is taken to touch once it
                is due and has reached its place.
            wrenches: as for `Controller.step`.
            time: the state's, on any clock, in s. With it, the motion keeps pace through missed ticks.

        Raises:
            StateError: if the state is not one. The motion does not move on.
        """
        check_time(time)
        measured = self.__sense(q, v, touching, wrenches)
        if self.__aimed != self.__clock.ticks:
            self.__drive(touching, time)
        output = self.__core.solve(measured)
        self.__clock.ticks += 1
        return output

    def retune(self, gains: Gains) -> None:
        """Take over the tasks' gains, the cone's rows, the yaw law and the friction estimator. For the simulator."""
        controller = self.controller
        retune(controller.tasks, self.robot, gains, self.__plan.fit.firm_pelvis, self.__scenario.walks_live)
        for contact in self.__core.contact_states.values():
            contact.enforce(gains.cone.rows)
        controller.learn_grip, controller.yaw_law = gains.grip.learn, YawLaw(**gains.yaw_law.model_dump())

    def steer(self, velocity: Velocity) -> None:
        """In place of the scenario's `walk.velocities`, until the next `anchor`. Likewise for the simulator."""
        if self.__walk:
            self.__walk.steer(velocity)

    def __sense(
        self, q: ArrayLike, v: ArrayLike, touching: Collection[str] | None, wrenches: Mapping[str, ArrayLike] | None
    ) -> dict[str, Array]:
        check_touching(self.__known, touching)
        if not self.__anchored:
            self.anchor(q)
        if self.__loads:
            self.__loads.update(
                (self.__clock.ticks - self.__lead_in) * self.__core.period * self.__scenario.config.speed
            )
        return self.__core.sense(q, v, wrenches)

    def __drive(self, touching: Collection[str] | None, time: float | None) -> None:
        self.__clock.drive(self.__drivers, self.__core, touching, time if self.__aimed != self.__clock.ticks else None)
        self.__aimed = self.__clock.ticks

    def __plan_for_floor(self, q: Array) -> None:
        """Plan again if the soles find another slope than the plan's."""
        plan = self.__plan
        normal = stance_offset(self.robot, plan.start, q, plan.phases[0][1])[1] @ plan.floor[:, 2]
        floor = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), normal).matrix()
        if floor[:, 2] @ plan.floor[:, 2] < math.cos(_OTHER_SLOPE):
            self.__take_plan(self.__planner(self.__scenario, floor))

    def __take_plan(self, plan: Plan) -> None:
        scenario, core = self.__scenario, self.__core
        self.__plan, self.__walk = plan, ScriptedWalk(core, scenario, plan) if scenario.walks_live else None
        if plan.fit.firm_pelvis or self.__walk:
            retune(self.controller.tasks, plan.robot, scenario.config.gains, plan.fit.firm_pelvis, scenario.walks_live)
        if scenario.source:
            self.__drivers, self.__moved_tasks = [Driver(core, scenario.source, enables_tasks=True)], []
            return
        planned = PlannedSource(plan, core.period, scenario.config.speed)
        self.__drivers = [Driver(core, source) for source in (planned, self.__walk) if source]
        self.__moved_tasks = list(planned.spans)
