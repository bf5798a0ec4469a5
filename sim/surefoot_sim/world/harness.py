"""A harness: an elastic rope from a hoist to a hook above the shoulders."""

import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot import Dynamics, Robot
from surefoot.arrays import Array
from surefoot.model.robot import trunk_role
from surefoot.motion.scenario import Scenario
from surefoot_sim.engines.engine import Engine


class _Rope(NamedTuple):
    """Lengths are in CoM heights."""

    hook: float = 0.55  # above the CoM
    stretch: float = 0.05  # under the robot's weight
    damping_ratio: float = 0.5  # of the bounce
    drag: float = 3.0  # 1/s: a taut rope slows the hook's horizontal motion, as the hoist's trolley is dragged along


_ROPE = _Rope()


class Rope:
    """It pulls only upward, and does nothing at all while it is slack."""

    def __init__(self, robot: Robot, mass: float) -> None:
        self._model, self._data, self._mass = robot.model, robot.model.createData(), mass
        self._joint = robot.model.frames[robot.frame_id(trunk_role(robot))].parentJoint
        self.link = robot.link_of(self._joint)
        self._stretch = _ROPE.stretch * robot.com_height
        self._stiffness = robot.weight / robot.mass * mass / self._stretch
        self._home = Dynamics(robot).com + np.array([0, 0, _ROPE.hook * robot.com_height])
        pin.forwardKinematics(self._model, self._data, robot.home)
        self._hook = self._data.oMi[self._joint].actInv(self._home)

    def pull(self, lift: float, q: Array, v: Array) -> tuple[Array, Array]:
        """The force, and the hook where it acts, for a hoist that would hang the soles `lift` metres high."""
        pin.forwardKinematics(self._model, self._data, q, v)
        pose, twist = self._data.oMi[self._joint], self._data.v[self._joint]
        hook, velocity = pose.act(self._hook), pose.rotation @ (twist.linear + pin.skew(twist.angular) @ self._hook)
        spring = self._stiffness * (self._home[2] + lift + self._stretch - hook[2])
        damping = 2 * _ROPE.damping_ratio * math.sqrt(self._stiffness * self._mass)
        tension = max(0.0, spring - damping * velocity[2]) if spring > 0 else 0.0
        drag = _ROPE.drag * tension / (self._stiffness * self._stretch) * self._mass
        return np.array([-drag * velocity[0], -drag * velocity[1], tension]), hook


class Harness:
    """A scenario's `world.harness`."""

    def __init__(self, scenario: Scenario, mass: float) -> None:
        heights, self._rope = scenario.config.world.harness, Rope(scenario.robot, mass)
        self._times = np.array([height.at for height in heights]) / scenario.config.speed
        self._lifts = np.array([height.lift for height in heights]) * scenario.scale

    def hang(self, q: Array) -> Array:
        """The starting configuration, as high as the hoist first is."""
        return q + max(0.0, self._lifts[0]) * np.eye(len(q))[2]

    def apply(self, engine: Engine, time: float, q: Array, v: Array) -> None:
        force, hook = self._rope.pull(float(np.interp(time, self._times, self._lifts)), q, v)
        if force[2]:
            engine.push(force, hook, self._rope.link)
