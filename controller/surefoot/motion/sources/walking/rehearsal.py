"""Choosing a walk's height and top speeds, by trying them on the model alone, on a perfect floor."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.cache import cached
from surefoot.config.gains_schema import ContactGains, Gains
from surefoot.control.controller import Controller, core_of
from surefoot.control.standard import retune
from surefoot.model.robot import Robot, trunk_role
from surefoot.motion.driver import Driver
from surefoot.motion.planning.legs import Legs
from surefoot.motion.robot_key import robot_key
from surefoot.motion.sources.walking.gait import Gait
from surefoot.motion.sources.walking.pace import TopSpeed, TopSpeeds, Velocity, within_reach
from surefoot.motion.sources.walking.routes import VelocityRoute
from surefoot.motion.sources.walking.source import WalkingSource


class _Tuning(NamedTuple):
    period: float = 0.018  # in 1/ω: 5 ms for an adult's size
    settling_steps: int = 2  # at full speed, before any is measured
    measured_steps: int = 4
    most_error: float = 0.06  # of the velocity
    slow: float = 0.05  # in ω × CoM heights: a lower speed's error is a share of this
    lost: float = 0.1  # CoM heights of error, at which the robot is falling
    most_lag: float = 0.02  # CoM heights of RMS error at full speed. With more, nothing is left for a real floor
    lost_turn: float = 0.8  # rad of the trunk's error, likewise
    halvings: int = 4  # of the range in which a top speed lies
    reserve: float = 0.95  # on a speed that the rehearsal bounds: it knows no impacts
    good_speed: float = 0.15  # in ω × CoM heights. A robot that is slower tries other heights
    crouches: tuple[float, ...] = (0.0, 2.0)  # times the gait's: higher for weak knees, and lower for short legs
    worth_changing: float = 1.15  # times the speed
    joint_share: float = 0.08  # of the time that a joint must be at a limit, to be named before the soles


_TUNING = _Tuning()
_DIRECTIONS = Velocity(forward=1), Velocity(forward=-1), Velocity(left=1), Velocity(turn=1)
_LOOK = 3  # ticks between two looks at the rows
_JOINT_LIMITS = {"torque": "the torque of", "velocity": "the speed of", "position": "the range of"}


class Ability(NamedTuple):
    gait: Gait
    tops: TopSpeeds


def rehearsed(robot: Robot, legs: Legs, gait: Gait, edges: bool, may_crouch: bool = True) -> Ability:
    """With the default gains, so that the result is the body's. It takes a few seconds, once for each robot."""
    inputs = repr((gait, edges, may_crouch)).encode() + robot_key(robot)
    return cached("walk", inputs, lambda: _Rehearsal(robot, legs, edges).best(gait, may_crouch))


class _Rehearsal:
    def __init__(self, robot: Robot, legs: Legs, edges: bool) -> None:
        self._robot, self._legs, self._gains = robot, legs, Gains(contact=ContactGains(edges=edges))
        self._controller = controller = Controller.load(robot, self._gains, period=_TUNING.period / legs.omega)
        controller.learn_grip, controller.observer_rate = False, 0.0  # the model is the world here
        retune(controller.tasks, robot, self._gains, firm_pelvis=False, stepping=True)

    def best(self, gait: Gait, may_crouch: bool) -> Ability:
        legs, reach = self._legs, within_reach(self._legs, gait)
        forward = self._top(gait, _DIRECTIONS[0], reach.forward)
        if may_crouch and forward.speed < _TUNING.good_speed * legs.omega * legs.com_height:
            for other in [gait._replace(crouch=factor * gait.crouch) for factor in _TUNING.crouches]:
                if (
                    top := self._top(other, _DIRECTIONS[0], reach.forward)
                ).speed > _TUNING.worth_changing * forward.speed:
                    gait, forward = other, top
        others = (self._top(gait, way, most) for way, most in zip(_DIRECTIONS[1:], reach[1:], strict=True))
        return Ability(gait, TopSpeeds(forward, *others))

    def _top(self, gait: Gait, direction: Velocity, most: TopSpeed) -> TopSpeed:
        """By bisection. Its limit is what held back the slowest walk that failed."""
        if not most.speed or not (limit := self._obstacle(gait, direction.scaled(most.speed))):
            return most
        low, high = 0.0, most.speed
        for _ in range(_TUNING.halvings):
            if found := self._obstacle(gait, direction.scaled(middle := (low + high) / 2)):
                high, limit = middle, found
            else:
                low = middle
        return TopSpeed(_TUNING.reserve * low, limit)

    def _obstacle(self, gait: Gait, velocity: Velocity) -> str:
        """What keeps the robot from that velocity, from rest; empty if it holds it."""
        controller, legs, model = self._controller, self._legs, self._robot.model
        core, period, rows, lags = core_of(controller), controller.period, Counter[str](), list[float]()
        route = VelocityRoute(legs, gait, TopSpeeds(*[TopSpeed(math.inf, "")] * 4), core.contact_states)
        route.commanded, source = velocity, WalkingSource(core, legs, gait, route)
        q, v, driver = self._robot.home.copy(), np.zeros(model.nv), Driver(core, source)
        controller.reset()
        core.sense(q, v, None)
        driver.begin()
        landings, held, steps = list[tuple[float, complex, float]](), 2, _TUNING.settling_steps + _TUNING.measured_steps
        trunk = controller.tasks[trunk_role(self._robot)]
        patience = (steps + 15) * (gait.single_support + gait.double_support) + 5 / legs.omega
        for tick in range(round(patience / period)):
            core.sense(q, v, None)
            driver.drive(tick, None)
            output = core.solve({})
            q = pin.integrate(model, q, period * (v + period / 2 * output.accelerations))
            v = v + period * output.accelerations
            if tick % _LOOK == 0:
                rows.update([*controller.active_rows(), ""])
                lag = float(np.linalg.norm(controller.tasks["com"].error)) / legs.com_height
                lags += [lag] * bool(landings)
                turn = np.linalg.norm(trunk.error[3:])
                if output.status == "failed" or lag > _TUNING.lost or turn > _TUNING.lost_turn:
                    break
            held, were_held = sum(name in core.held() for name in legs.names), held
            if held > were_held and route.is_up_to_speed:
                first, second = source.footholds()
                landings.append((tick * period, (first.position + second.position) / 2, (first.yaw + second.yaw) / 2))
                if len(landings) > steps:
                    error = self._error(landings[_TUNING.settling_steps - 1 : -1], velocity)
                    if error < _TUNING.most_error and np.mean(np.square(lags)) < _TUNING.most_lag**2:
                        return ""
                    break
        return _limit_in_words(rows, self._robot)

    def _error(self, landings: list[tuple[float, complex, float]], asked: Velocity) -> float:
        """Of the mean velocity. A turn counts at half the CoM's height from its axis."""
        times, positions, headings = map(np.array, zip(*landings, strict=True))
        moved = (np.diff(positions) * np.exp(-0.5j * (headings[1:] + headings[:-1]))).sum()
        walked = np.array([moved.real, moved.imag, headings[-1] - headings[0]]) / (times[-1] - times[0])
        legs, scale = self._legs, np.array([1, 1, self._legs.com_height / 2])
        size = max(float(np.linalg.norm(scale * asked)), _TUNING.slow * legs.omega * legs.com_height)
        return float(np.linalg.norm(scale * (walked - asked))) / size


def _limit_in_words(rows: Counter[str], robot: Robot) -> str:
    """From how often each row was active. The empty name counts the looks."""
    looks, legs, soles = rows.pop("", 1), robot.leg_joints(), Counter[bool]()
    links = {robot.description.joints[joint].child for joint in legs}
    for row, count in rows.most_common():
        kind, _, name = row.partition("/")
        if kind in _JOINT_LIMITS and name in legs and count > _TUNING.joint_share * looks / 2:
            return f"with {_JOINT_LIMITS[kind]} {name}"
        if kind == "collision" and count > _TUNING.joint_share * looks and links.issuperset(name.split("/")[:2]):
            return "while it keeps {} and {} apart".format(*name.split("/"))
        if name.startswith("cone/"):
            soles[name.startswith(("cone/roll", "cone/pitch"))] += count
    if not soles:
        return "while its feet keep up with their steps"
    return "on soles of that size" if soles[True] > soles[False] else "with the grip of its soles"
