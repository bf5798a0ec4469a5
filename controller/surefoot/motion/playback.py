"""Playing a plan, tick by tick."""

import math
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array
from surefoot.attributes import FrozenList
from surefoot.config.gains_schema import Gains
from surefoot.control.companion import Companion
from surefoot.control.controller import Controller
from surefoot.control.output import Output
from surefoot.control.standard import retune, standard_contact
from surefoot.control.yaw_law import YawLaw
from surefoot.kernels import compile_kernels
from surefoot.model.dynamics import Dynamics
from surefoot.model.state import check_touching
from surefoot.motion.anchor import Anchor, stance_at
from surefoot.motion.curves import minimum_jerk
from surefoot.motion.known_loads import KnownLoads
from surefoot.motion.live_walk import LiveWalk
from surefoot.motion.plan import Plan
from surefoot.motion.scenario import Scenario
from surefoot.motion.schedule import ContactSchedule
from surefoot.motion.stepping.pace import Velocity
from surefoot.motion.targets import TargetTable

_EARLY_TOUCHDOWN = 0.25  # s before its planned time from which a touch counts
_SEARCH_SPEED = 0.1  # CoM heights a second, at which a late foot goes on down
_SEARCH_DEPTH = 0.08  # CoM heights
_REJOIN_TIME = 0.25  # s in which a foot that lifts off from an unplanned place rejoins its plan
_ARRIVED = 0.002  # CoM heights short of its place, from which a sole that nothing senses is taken to touch
_PATIENCE = 0.25  # s after which it is taken to touch in any case
_OTHER_SLOPE = math.radians(3)  # between the floor and the plan's, beyond which the motion is planned again


class Playback(Companion):
    """Plays a plan: on each tick it sets its controller's targets and switches its contacts."""

    def __init__(self, scenario: Scenario, plan: Plan, period: float) -> None:
        robot, config = scenario.robot, scenario.config
        self._scenario, self._controller = scenario, Controller.load(robot, config.gains, period=period)
        self._prepare(plan)
        for name in self._plan.soles:
            options = {"active": name in self._plan.phases[0][1], "friction": config.world.believed_friction}
            self._controller.add_contact(standard_contact(robot, name, config.gains, **options))
        tasks = self._controller.tasks
        self._tasks = [(tasks[name], span) for name, span in self._table.spans.items() if name not in plan.walked]
        for task, _ in self._tasks:
            task.enabled = True
        for name, reference in self._plan.references.items():
            tasks[name].reference = reference
        if plan.walked:
            compile_kernels("stepping")  # now, and not on the first tick
        self._known = frozenset(robot.contacts | robot.pads)
        self.reset()

    @property
    def plan(self) -> Plan:
        """The motion as planned, from the origin. It is no part of the public interface."""
        return self._plan

    @property
    def start(self) -> Array:
        """A copy of the configuration that the motion starts from, at the origin and facing +x."""
        return self._plan.start.copy()

    @property
    def notes(self) -> list[str]:
        """Where the motion differs from the scenario as written, in plain words."""
        return FrozenList([*self._plan.notes, *(self._walk.notes if self._walk else ())])

    @property
    def time(self) -> float:
        """Of the next tick, in s."""
        return self._ticks * self._controller.period

    @property
    def duration(self) -> float:
        """In s. It grows by 3 s if a robot on both feet must first get to a start on one."""
        return self._plan.duration + self._lead_in * self._controller.period

    @property
    def done(self) -> bool:
        """Whether the motion is over. Further steps hold its last pose."""
        return self._ticks >= self._lead_in + self._table.ticks

    def reset(self) -> None:
        """Go back to the beginning. The next `step` anchors the motion again."""
        self._controller.reset(self._plan.start)
        self._anchor: Anchor | None = None
        self._walk: LiveWalk | None = None
        self._ticks = self._lead_in = 0
        self._aimed = -1

    def anchor(self, q: ArrayLike) -> None:
        """Start the motion afresh from where the robot stands and faces at `q`.

        The first `step` does this unless it has been done. It takes a few milliseconds, or as long as `load` if
        the floor slopes otherwise than in the scenario, so a real robot's loop should call it beforehand.
        """
        robot, config = self.robot, self._scenario.config
        dynamics = Dynamics(robot)
        dynamics.update(q, np.zeros(robot.model.nv))
        floor = stance_at(robot, self._plan, dynamics.q)[1]
        if floor[:, 2] @ self._plan.floor[:, 2] < math.cos(_OTHER_SLOPE):
            self._prepare(self._plan_for(floor))
        if self._ticks:
            self.reset()
        self._anchor = anchor = Anchor(robot, self._plan, self._table, dynamics.q, self._controller.period)
        self._lead_in, self._aimed = anchor.lead_in, -1
        self._soles = {name: self._table.spans.get(name) for name in self._plan.soles}
        for name in self._soles:
            contact = self._controller.contacts[name]
            (contact.engage if name in anchor.phases[0][1] else contact.release)(0.0)
        self._schedule = ContactSchedule(
            self._controller, anchor.phases, config.gains.contact.ramp, _EARLY_TOUCHDOWN / config.speed
        )
        self._loads = KnownLoads(self._controller, config.world.loads, anchor.turn) if config.world.loads else None
        self._held = set(anchor.phases[0][1])
        self._lift_offs: dict[str, tuple[float, Array]] = {}
        if self._plan.walked:
            self._controller.sense(dynamics.q, dynamics.v, None)
            self._walk = LiveWalk(self._scenario, self._plan, self._controller, anchor.turn)

    def aim(self, q: ArrayLike, touching: Collection[str] | None = None) -> None:
        """Set this tick's targets and contacts.

        `step` does it unless it has been done, so a target set between the two calls overrides the motion's. A walk
        that adapts sets its own in `step`.
        """
        check_touching(self._known, touching)
        if self._anchor is None:
            self.anchor(q)
        assert self._anchor
        time, row = self.time, self._row
        self._anchor.carry(self._table.row(self._ticks - self._lead_in), time, row)
        if self._walk:
            self._touching = touching
        else:
            self._switch_contacts(q, time, touching)
        if self._loads:
            self._loads.update((self._ticks - self._lead_in) * self._controller.period * self._scenario.config.speed)
        for task, span in self._tasks:
            task.packed_target = row[span]
        self._aimed = self._ticks

    def step(
        self,
        q: ArrayLike,
        v: ArrayLike,
        touching: Collection[str] | None = None,
        wrenches: Mapping[str, ArrayLike] | None = None,
    ) -> Output:
        """Play one tick.

        Args:
            q, v: the state, as for `Controller.step`.
            touching: the names of the contacts that feel the ground. Left out, a sole is taken to touch once it
                is due and has reached its place.
            wrenches: as for `Controller.step`.

        Raises:
            StateError: if the state is not one. The motion does not move on.
        """
        if self._aimed != self._ticks:
            self.aim(q, touching)
        self._aimed = -1
        if self._walk:
            measured = self._controller.sense(q, v, wrenches)
            self._walk.aim(self.time, self._touching)
            output = self._controller.solve(measured)
        else:
            output = self._controller.step(q, v, wrenches)
        self._ticks += 1
        return output

    def retune(self, gains: Gains) -> None:
        """Take over the tasks' gains, the cone's rows, the yaw law and grip learning. For the simulator."""
        controller = self._controller
        retune(controller.tasks, self.robot, gains, self._plan.fit.firm_pelvis, bool(self._plan.walked))
        for contact in controller.contacts.values():
            contact.enforce(gains.cone.rows)
        controller.learn_grip, controller.yaw_law = gains.grip.learn, YawLaw(**gains.yaw_law.model_dump())

    def steer(self, velocity: Velocity) -> None:
        """In place of the scenario's `walk.velocities`, until the next `anchor`. Likewise for the simulator."""
        if self._walk:
            self._walk.steer(velocity)

    def _plan_for(self, floor: Array) -> Plan:
        return Plan(self._scenario, floor, self._plan.fit)

    def _prepare(self, plan: Plan) -> None:
        self._plan, self._table = plan, TargetTable(plan, self._controller.period)
        self._row = self._table.row(0).copy()
        if plan.fit.firm_pelvis or plan.walked:
            retune(
                self._controller.tasks, plan.robot, self._scenario.config.gains, plan.fit.firm_pelvis, bool(plan.walked)
            )

    def _switch_contacts(self, q: ArrayLike, time: float, touching: Collection[str] | None) -> None:
        self._schedule.update(time, self._arrived(q, time) if touching is None else touching)
        contacts = self._controller.contacts
        for name, span in self._soles.items():
            if contacts[name].active:
                self._held.add(name)
            elif span:
                self._adapt(name, time, q, self._row[span])

    def _arrived(self, q: ArrayLike, time: float) -> list[str]:
        """The soles that are taken to touch, when nothing senses it."""
        arrived = []
        for name, late in self._schedule.overdue(time).items():
            if (span := self._soles.get(name)) and late < _PATIENCE:
                target = self._row[span]
                height = (self.robot.frame_pose(name, q).translation - target[:3]) @ target[5:12:3]
                if height > _ARRIVED * self.robot.com_height:
                    continue
            arrived.append(name)
        return arrived

    def _adapt(self, name: str, time: float, q: ArrayLike, target: Array) -> None:
        """Bend a free sole's target to where it really lifted off, and on down if its touchdown is late."""
        assert self._anchor
        if name in self._held:
            self._lift_offs[name] = time, self.robot.frame_pose(name, q).translation - target[:3]
            self._held.remove(name)
        if name in self._lift_offs:
            since, gap = self._lift_offs[name]
            share = 1 - minimum_jerk((time - since) / _REJOIN_TIME)
            target[:3] += gap * share
            self._anchor.let_go(name, share)
            if not share:
                del self._lift_offs[name]
        if late := self._schedule.lateness[name]:
            down = -target[5:12:3] * self.robot.com_height
            target[:3] += down * min(_SEARCH_SPEED * late, _SEARCH_DEPTH)
            if _SEARCH_SPEED * late < _SEARCH_DEPTH:
                target[12:15] += down * _SEARCH_SPEED
