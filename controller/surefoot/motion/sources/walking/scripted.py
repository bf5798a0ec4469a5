"""A scenario's `walk`, when it has velocities or may adapt its footsteps."""

import bisect
import cmath
import math
from collections.abc import Set

from surefoot.config.motion_schema import VelocityConfig
from surefoot.control.core import Core
from surefoot.model.dynamics import Dynamics
from surefoot.motion.planning.footsteps import Foothold, Step
from surefoot.motion.planning.legs import Legs
from surefoot.motion.scenario import Scenario
from surefoot.motion.source import References
from surefoot.motion.sources.footsteps import ListedWalk
from surefoot.motion.sources.walking.gait import Gait, default_gait
from surefoot.motion.sources.walking.pace import Velocity
from surefoot.motion.sources.walking.routes import ListedRoute, VelocityRoute
from surefoot.motion.sources.walking.source import WalkingSource


def commands(scenario: Scenario) -> list[tuple[float, Velocity]]:
    """From each time on, in s, the velocity that this robot is asked for."""
    config = scenario.config
    return [
        (each.at / config.speed, scaled_velocity(scenario, each))
        for each in (config.walk and config.walk.velocities) or ()
    ]


def scaled_velocity(scenario: Scenario, written: VelocityConfig) -> Velocity:
    """Equally hard for a robot of any size."""
    root = math.sqrt(scenario.scale)
    return Velocity(root * written.forward, root * written.left, written.turn / root).scaled(scenario.config.speed)


class ScriptedWalk(WalkingSource):
    """Its route is the scenario's velocities, or the `listed` footsteps."""

    def __init__(self, core: Core, scenario: Scenario, listed: ListedWalk | None) -> None:
        config, legs = scenario.config, Legs(scenario.robot)
        assert config.walk
        walk, default = config.walk, default_gait(legs)
        gait = Gait(
            (walk.single_support or default.single_support) / config.speed,
            (walk.double_support or default.double_support) / config.speed,
            default.clearance if walk.clearance is None else walk.clearance * scenario.scale,
            default.crouch if walk.crouch is None else walk.crouch * scenario.scale,
        )
        super().__init__(core, legs, gait, VelocityRoute(legs, gait, core.contact_states))
        self._moves, self._pause = listed.moves() if listed else [], walk.pause / config.speed
        self._script = [(-math.inf, Velocity()), *commands(scenario)]
        self._steered: Velocity | None = None

    @property
    def notes(self) -> list[str]:
        """Why it has been slower than asked."""
        return list(self.route.notes.values()) if isinstance(self.route, VelocityRoute) else []

    def steer(self, velocity: Velocity) -> None:
        """Until the next `reset`, whatever the scenario asks for."""
        self._steered = velocity

    def reset(self, dynamics: Dynamics) -> None:
        super().reset(dynamics)
        self._steered = None
        legs, gait, start = self._legs, self._gait, self.footholds()
        heading, steps = cmath.rect(1, (start[0].yaw + start[1].yaw) / 2), []
        for name, (x, y, z), turn in self._moves:
            position, height, yaw = start[foot := legs.names.index(name)]
            position += complex(x, y) * heading + legs.centres[foot] * (cmath.rect(1, yaw + turn) - cmath.rect(1, yaw))
            steps.append(
                Step(foot, Foothold(position, height + z, yaw + turn), gait.single_support, gait.double_support)
            )
        self.route = ListedRoute(legs, start, steps) if steps else VelocityRoute(legs, gait, self._core.contact_states)

    def references(self, time: float, dynamics: Dynamics, held: Set[str]) -> References:
        if isinstance(self.route, ListedRoute):
            self.route.started = time >= self._pause
        elif isinstance(self.route, VelocityRoute):
            _, scripted = self._script[bisect.bisect(self._script, time, key=lambda command: command[0]) - 1]
            self.route.commanded = self._steered or scripted
        return super().references(time, dynamics, held)
