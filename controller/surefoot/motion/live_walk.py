"""A scenario's `walk`, when it is planned as it goes."""

import bisect
import math
from collections.abc import Collection

import numpy as np

from surefoot.arrays import Array
from surefoot.control.controller import Controller
from surefoot.motion.plan import Plan
from surefoot.motion.scenario import Scenario
from surefoot.motion.stepping.legs import Foothold, Legs, Step
from surefoot.motion.stepping.pace import Velocity
from surefoot.motion.stepping.routes import Listed, Steered
from surefoot.motion.stepping.stepper import Stepper
from surefoot.motion.stepping.style import Style, own_style


def commands(scenario: Scenario) -> list[tuple[float, Velocity]]:
    """From each time on, in s, the velocity that this robot is asked for."""
    config, root = scenario.config, math.sqrt(scenario.scale)
    assert config.walk
    return [
        (each.at / config.speed, Velocity(root * each.forward, root * each.left, each.turn / root).scaled(config.speed))
        for each in config.walk.velocities or ()
    ]


class LiveWalk:
    """Starts from the controller's last state. `turn` takes the plan's axes to the world's."""

    def __init__(self, scenario: Scenario, plan: Plan, controller: Controller, turn: Array) -> None:
        config, legs = scenario.config, Legs(scenario.robot)
        assert config.walk
        walk, own = config.walk, own_style(legs)
        style = Style(
            (walk.single_support or own.single) / config.speed,
            (walk.double_support or own.double) / config.speed,
            own.clearance if walk.clearance is None else walk.clearance * scenario.scale,
            own.crouch if walk.crouch is None else walk.crouch * scenario.scale,
        )
        self._stepper = Stepper(controller, legs, style)
        self._stepper.settle()
        self._route: Steered | Listed
        if plan.gait:
            start, steps = self._stepper.footholds(), []
            for name, shift, yaw in plan.gait.moves():
                foot, (x, y, z) = legs.names.index(name), (turn @ shift).tolist()
                (place, height, heading), centre = start[foot], legs.centres[foot] * np.exp(1j * start[foot].yaw)
                place += complex(x, y) + complex(centre * (np.exp(1j * yaw) - 1))
                steps.append(Step(foot, Foothold(place, height + z, heading + yaw), style.single, style.double))
            self._route = Listed(legs, start, steps)
        else:
            self._route = Steered(legs, [controller.contacts[name] for name in legs.names], style.single, style.double)
        self._pause, self._commands = walk.pause / config.speed, [(-math.inf, Velocity()), *commands(scenario)]
        self._times = [time for time, _ in self._commands]
        self._stepper.follow(self._route)

    @property
    def notes(self) -> list[str]:
        """Why it has been slower than asked."""
        return list(self._route.notes.values()) if isinstance(self._route, Steered) else []

    def steer(self, velocity: Velocity) -> None:
        """From now on, whatever the scenario asks for."""
        self._times, self._commands = [-math.inf], [(-math.inf, velocity)]

    def aim(self, time: float, touching: Collection[str] | None) -> None:
        """For the state that the controller has sensed."""
        if isinstance(self._route, Steered):
            self._route.wanted = self._commands[bisect.bisect(self._times, time) - 1][1]
        else:
            self._route.started = time >= self._pause
        self._stepper.aim(touching)
