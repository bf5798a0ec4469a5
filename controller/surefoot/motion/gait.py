"""A scenario's `walk`, as vectors for its parts."""

import cmath
import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from surefoot.arrays import Array
from surefoot.config.motion_schema import WalkConfig
from surefoot.model.description.repair import GRAVITY
from surefoot.model.dynamics import Dynamics
from surefoot.motion.curves import minimum_jerk
from surefoot.motion.parts import Parts
from surefoot.motion.stepping.legs import Foothold, Legs, why_cannot_walk
from surefoot.motion.walking import Footstep, Walk

_GRID, _STOOPING = 0.02, 0.5  # s; and in 1/ω, the time over which the body's height is smoothed


class Gait:
    """Times are at speed 1."""

    def __init__(self, parts: Parts, config: WalkConfig) -> None:
        scenario, robot = parts.scenario, parts.robot
        if len(robot.contacts) < 2:
            raise scenario.document.error(("walk",), "walking takes two soles or more. Add them to the robot file.")
        assert config.single_support and config.double_support and config.clearance and config.crouch is not None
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
        self._steps = steps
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
        climbs = any(step.up for step in config.footsteps) and not why_cannot_walk(robot)
        self._stoop = self._stoop_within_reach(parts) if climbs else None

    def _stoop_within_reach(self, parts: Parts) -> CubicSpline:
        """By how much the centre of mass must stay below its path, for both legs to reach on stairs."""
        legs, walk, start = Legs(parts.robot), self.walk, Dynamics(parts.robot)
        times = np.arange(0, walk.duration + _GRID, _GRID)
        com = walk.com(times) + parts.start_com @ self._floor - [0, 0, self._crouch]
        headings, excess = walk.heading(times).tolist(), np.zeros(len(times))
        for index, name in enumerate(legs.names):
            feet = walk.foot(name, times) + self._feet[name]
            *hip, above = (start.data.oMi[legs.hips[index]].translation - start.com).tolist()
            for row, ((x, y, z, yaw), at) in enumerate(zip(feet.tolist(), com.tolist(), strict=True)):
                hold = Foothold(complex(x, y) + legs.centres[index] * cmath.rect(1, yaw), z, yaw)
                top = legs.highest(index, hold, complex(*at[:2]) + complex(*hip) * cmath.rect(1, headings[row]))
                excess[row] = max(excess[row], at[2] + above - top)
        width = _STOOPING / legs.omega / _GRID
        return CubicSpline(times, gaussian_filter1d(maximum_filter1d(excess, round(2 * width) + 1), width))

    def moves(self) -> list[tuple[str, Array, float]]:
        """For each step: its foot, and how far from its start it lands, in m in the plan's axes and in rad of yaw."""
        return [(foot, self._floor @ (pose - self._feet[foot])[:3], float(pose[3])) for foot, pose in self._steps]

    def vectors(self, times: Array) -> dict[str, Array]:
        def vector(shift: Array, yaw: Array | float) -> Array:
            return np.column_stack([shift @ self._floor.T, np.zeros((len(times), 2)), yaw + 0 * times])

        feet = {name: self.walk.foot(name, times) for name in self._feet}
        body = vector(np.zeros((len(times), 3)), self.walk.heading(times))
        com = vector(self.walk.com(times), 0.0)
        com[:, 2] -= self._crouch * minimum_jerk(times / self._pause)
        if self._stoop:
            com[:, :3] -= np.outer(self._stoop(times.clip(0, self.walk.duration)), self._floor[:, 2])
        return {"com": com, "pelvis": body, "torso": body} | {
            name: vector(f[:, :3], f[:, 3]) for name, f in feet.items()
        }
