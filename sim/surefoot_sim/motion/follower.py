"""Feeding a plan to a controller, tick by tick."""

from collections.abc import Collection

import numpy as np

from surefoot import Controller
from surefoot.arrays import Array
from surefoot.planning.curves import minimum_jerk
from surefoot.planning.schedule import ContactSchedule
from surefoot.standard import standard_contact
from surefoot_sim.motion.plan import Plan, Targets
from surefoot_sim.scenario.loader import Scenario

_EARLY_TOUCHDOWN = 0.25  # s before its planned time from which a touch counts
_SEARCH_SPEED = 0.1  # CoM heights a second, at which a late foot goes on down
_SEARCH_DEPTH = 0.08  # CoM heights
_REJOIN_TIME = 0.25  # s in which a foot that lifts off from an unplanned place rejoins its plan


class Follower:
    """Owns the scenario's controller: sets its targets and switches its contacts."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        robot, gains, world = scenario.robot, scenario.config.gains, scenario.config.world
        self.controller = controller = Controller.load(robot, gains, period=world.steps_per_tick / world.physics_rate)
        for name in plan.soles:
            active = name in plan.phases[0][1]
            controller.add_contact(
                standard_contact(robot, name, gains, active=active, friction=world.believed_friction)
            )
        self._schedule = ContactSchedule(
            controller, plan.phases, gains.contact.ramp, _EARLY_TOUCHDOWN / scenario.config.speed
        )
        # The tasks keep their targets in one row of ours, so that one copy sets them all. Going through
        # `set_target`, which checks its arguments, would cost half a tick.
        first = plan.targets(0, 1)
        self._row = first.rows[0].copy()
        parts = np.split(self._row, np.cumsum([array.size for array in first.arrays()])[:-1])
        views = (part.reshape(array.shape[1:]) for part, array in zip(parts, first.arrays(), strict=True))
        self._tasks = tasks = dict(controller.tasks)
        tasks["com"]._target, tasks["posture"]._target = next(views), next(views)
        for name in first.frames:
            tasks[name].enabled, tasks[name]._pose, tasks[name]._motion = True, next(views), next(views)
        self._contacts = {name: contact for name, contact in controller.contacts.items() if name in first.frames}
        self._held = {name: contact.active for name, contact in self._contacts.items()}
        self._lift_offs: dict[str, tuple[float, Array]] = {}

    def prepare(self, time: float, targets: Targets, row: int, q: Array, touching: Collection[str]) -> None:
        """Get the controller ready for the tick at `time`, whose targets are in `row`."""
        self._schedule.update(time, touching)
        self._row[:] = targets.rows[row]
        for name, contact in self._contacts.items():
            if contact._active:
                self._held[name] = True
            else:
                self._adapt(name, time, q, self._tasks[name]._pose, self._tasks[name]._motion)

    def _adapt(self, name: str, time: float, q: Array, pose: Array, motion: Array) -> None:
        """Bend a free sole's target to where it really lifted off, and on down if its touchdown is late."""
        robot = self.controller.robot
        if self._held[name]:
            self._held[name] = False
            self._lift_offs[name] = time, robot.frame_pose(name, q).translation - pose[3]
        if name in self._lift_offs:
            since, gap = self._lift_offs[name]
            if time - since < _REJOIN_TIME:
                pose[3] += gap * (1 - minimum_jerk((time - since) / _REJOIN_TIME))
        if late := self._schedule.lateness[name]:
            down = -pose[:3, 2] * robot.com_height
            pose[3] += down * min(_SEARCH_SPEED * late, _SEARCH_DEPTH)
            if _SEARCH_SPEED * late < _SEARCH_DEPTH:
                motion[0, :3] += down * _SEARCH_SPEED
