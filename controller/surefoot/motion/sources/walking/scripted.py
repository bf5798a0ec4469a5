"""A scenario's `walk`, when it has velocities or may adapt its footsteps."""

import bisect
import cmath
import math
from collections.abc import Set

import numpy as np

from surefoot.arrays import Array
from surefoot.config.motion_schema import VelocityConfig
from surefoot.control.core import Core
from surefoot.model.dynamics import Dynamics
from surefoot.motion.planning.footsteps import Foothold, Step
from surefoot.motion.planning.legs import Legs
from surefoot.motion.scenario import Scenario
from surefoot.motion.source import References
from surefoot.motion.sources.plan import Plan
from surefoot.motion.sources.walking.gait import Gait, default_gait
from surefoot.motion.sources.walking.pace import Velocity, within_reach
from surefoot.motion.sources.walking.rehearsal import rehearsed
from surefoot.motion.sources.walking.routes import ListedRoute, VelocityRoute
from surefoot.motion.sources.walking.source import WalkingSource
from surefoot.motion.sources.walking.trunk import too_low

_TRUNK_GRID = 0.004  # s


def commands(scenario: Scenario) -> list[tuple[float, Velocity]]:
    """From each time on, in s, the velocity that this robot is asked for."""
    config = scenario.config
    return [
        (each.at / config.speed, scaled_velocity(scenario, each))
        for each in (config.walk and config.walk.velocities) or ()
    ]


def scaled_velocity(scenario: Scenario, written: VelocityConfig) -> Velocity:
    """At the same Froude number for a robot of any size: speeds × √scale, and the turn rate / √scale."""
    root = math.sqrt(scenario.scale)
    return Velocity(root * written.forward, root * written.left, written.turn / root).scaled(scenario.config.speed)


def _trunk_script(scenario: Scenario, plan: Plan) -> Array:
    """Each row is the CoM's rise, and the angles of the pelvis and the torso. Empty if `motion` has none of them."""
    curves = plan.curves | (
        {"pelvis": plan.curves["torso"]} if "torso" in plan.curves.keys() - scenario.robot.roles else {}
    )
    if not curves.keys() & {"com", "pelvis", "torso"}:
        return np.zeros((0, 7))
    times = np.arange(0, plan.duration + _TRUNK_GRID, _TRUNK_GRID) * scenario.config.speed
    com, pelvis, torso = (
        curves[part](times) if part in curves else np.zeros((len(times), 6)) for part in ("com", "pelvis", "torso")
    )
    return np.column_stack([com[:, 2], pelvis[:, 3:], torso[:, 3:]])


class ScriptedWalk(WalkingSource):
    """Its route is the scenario's velocities, or its listed footsteps."""

    def __init__(self, core: Core, scenario: Scenario, plan: Plan) -> None:
        config, legs, listed = scenario.config, Legs(scenario.robot), plan.footsteps
        assert config.walk
        walk, default = config.walk, default_gait(legs)
        gait = Gait(
            (walk.single_support or default.single_support) / config.speed,
            (walk.double_support or default.double_support) / config.speed,
            default.clearance if walk.clearance is None else walk.clearance * scenario.scale,
            default.crouch if walk.crouch is None else walk.crouch * scenario.scale,
            math.inf if walk.double_support else default.brisk_speed * config.speed,
        )
        self._tops = within_reach(legs, gait)
        if not listed:
            gait, self._tops = rehearsed(scenario.robot, legs, gait, config.gains.contact.edges, walk.crouch is None)
        super().__init__(core, legs, gait, VelocityRoute(legs, gait, self._tops, core.contact_states))
        self._trunk_script = _trunk_script(scenario, plan)
        self._moves, self._pause = listed.moves() if listed else [], walk.pause / config.speed
        self._script = [(-math.inf, Velocity()), *commands(scenario)]
        self._steered: Velocity | None = None
        self._too_low = 0.0

    @property
    def notes(self) -> list[str]:
        """Why it has been slower, or higher, than asked."""
        notes = list(self.route.notes.values()) if isinstance(self.route, VelocityRoute) else []
        return [*notes, too_low(self._too_low)] if self._too_low else notes

    def steer(self, velocity: Velocity) -> None:
        """Until the next `reset`, whatever the scenario asks for."""
        self._steered = velocity

    def reset(self, dynamics: Dynamics) -> None:
        self.trunk.reset()
        super().reset(dynamics)
        self._steered, self._too_low = None, 0.0
        legs, gait, start = self._legs, self._gait, self.footholds()
        heading, steps = cmath.rect(1, (start[0].yaw + start[1].yaw) / 2), []
        for name, (x, y, z), turn in self._moves:
            position, height, yaw = start[foot := legs.names.index(name)]
            position += complex(x, y) * heading + legs.centres[foot] * (cmath.rect(1, yaw + turn) - cmath.rect(1, yaw))
            steps.append(
                Step(foot, Foothold(position, height + z, yaw + turn), gait.single_support, gait.double_support)
            )
        contacts = self._core.contact_states
        self.route = ListedRoute(legs, start, steps) if steps else VelocityRoute(legs, gait, self._tops, contacts)

    def references(self, time: float, dynamics: Dynamics, held: Set[str]) -> References:
        if isinstance(self.route, ListedRoute):
            self.route.started = time >= self._pause
        elif isinstance(self.route, VelocityRoute):
            _, scripted = self._script[bisect.bisect(self._script, time, key=lambda command: command[0]) - 1]
            self.route.commanded = self._steered or scripted
        if len(script := self._trunk_script):
            row = script[min(max(round(time / _TRUNK_GRID), 0), len(script) - 1)]
            self.trunk.lowering, self.trunk.angles = -row.item(0), row[1:].reshape(2, 3)
            self._too_low = max(self._too_low, self.trunk.excess)
        return super().references(time, dynamics, held)
