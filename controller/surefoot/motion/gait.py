"""A scenario's `walk`, as vectors for its parts."""

import math

import numpy as np

from surefoot.arrays import Array
from surefoot.config.motion_schema import WalkConfig
from surefoot.model.description.repair import GRAVITY
from surefoot.motion.curves import minimum_jerk
from surefoot.motion.parts import Parts
from surefoot.motion.walking import Footstep, Walk


class Gait:
    """Times are at speed 1."""

    def __init__(self, parts: Parts, config: WalkConfig) -> None:
        scenario, robot = parts.scenario, parts.robot
        if len(robot.contacts) < 2:
            raise scenario.document.error(("walk",), "walking takes two soles or more. Add them to the robot file.")
        pace, stride = (parts.fit.shares.get(name, 1.0) for name in ("pace", "stride"))
        scenario.check_length(len(config.footsteps) * (config.single_support + config.double_support) / pace)
        self._floor, self._pause = parts.floor, config.pause
        self._feet = {
            name: np.append(parts.start_poses[name].translation @ self._floor, 0.0) for name in robot.contacts
        }
        self._crouch = config.crouch * scenario.scale
        # The footsteps move a frame midway between the feet, so that each robot keeps its own stance width.
        centre, heading, steps = np.zeros(3), 0.0, []
        for index, step in enumerate(config.footsteps):
            scenario.document.require(("walk", "footsteps", index, "foot"), step.foot, robot.contacts, "sole")
            heading += math.radians(step.turn_deg)
            turn = np.array(
                [[math.cos(heading), -math.sin(heading), 0], [math.sin(heading), math.cos(heading), 0], [0, 0, 1]]
            )
            centre = centre + scenario.scale * turn @ [stride * step.forward, stride * step.left, step.up]
            steps.append(Footstep(step.foot, np.append(centre + turn @ self._feet[step.foot][:3], heading)))
        self.walk = Walk(
            self._feet,
            steps,
            # Played faster, the pendulum must have been planned slower to match.
            omega=math.sqrt(GRAVITY / (robot.com_height - self._crouch)) / scenario.config.speed,
            single_support=config.single_support / pace,
            double_support=config.double_support / pace,
            pause=config.pause,
            clearance=config.clearance * scenario.scale,
            centres={name: np.array(support[:2]) for name, support in parts.supports.items()},
        )

    def vectors(self, times: Array) -> dict[str, Array]:
        def vector(shift: Array, yaw: Array | float) -> Array:
            return np.column_stack([shift @ self._floor.T, np.zeros((len(times), 2)), yaw + 0 * times])

        feet = {name: self.walk.foot(name, times) for name in self._feet}
        body = vector(np.zeros((len(times), 3)), self.walk.heading(times))
        com = vector(self.walk.com(times), 0.0)
        com[:, 2] -= self._crouch * minimum_jerk(times / self._pause)
        return {"com": com, "pelvis": body, "torso": body} | {
            name: vector(f[:, :3], f[:, 3]) for name, f in feet.items()
        }
