"""How the world differs from the model: the true masses, and pushes."""

import copy
import math
from collections.abc import Callable

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.config.world_schema import Push
from surefoot.model.description.repair import GRAVITY
from surefoot.model.description.tree import Description
from surefoot.model.robot import trunk_role
from surefoot.model.support import usable_support, whole_sole
from surefoot.motion.scenario import Scenario

_PAYLOAD_DENSITY = 7800.0  # kg/m³: a steel ball


def with_mass_errors(description: Description, error: float, random: np.random.Generator) -> Description:
    true = copy.deepcopy(description)
    for link in true.links.values():
        factor = 1 + random.uniform(-error, error)
        link.inertia = pin.Inertia(link.inertia.mass * factor, link.inertia.lever, link.inertia.inertia * factor)
    return true


def misplace_torso_mass(true_robot: Description, scenario: Scenario, random: np.random.Generator) -> None:
    robot, direction = scenario.robot, random.normal(size=3)
    if offset := scenario.config.world.torso_mass_offset:
        frame = robot.model.frames[robot.frame_id(trunk_role(robot))]
        link = true_robot.links[robot.link_of(frame.parentJoint)]
        centre = link.inertia.lever + offset * direction / np.linalg.norm(direction)
        link.inertia = pin.Inertia(link.inertia.mass, centre, link.inertia.inertia)


def with_payload(description: Description, scenario: Scenario) -> Description:
    payload, model = scenario.config.world.payload, scenario.robot.model
    if not payload.mass:
        return description
    loaded = copy.deepcopy(description)
    frame = model.frames[scenario.robot.frame_id(payload.frame)]
    link = loaded.links[scenario.robot.link_of(frame.parentJoint)]
    radius = (3 * payload.mass / (4 * math.pi * _PAYLOAD_DENSITY)) ** (1 / 3)
    link.inertia = link.inertia + frame.placement.act(pin.Inertia.FromSphere(payload.mass, radius))
    return loaded


def push_forces(scenario: Scenario, steps: int, com_height_at: Callable[[float], float]) -> Array:
    """The force on the pelvis during each engine step: (steps, 3), world axes, in N."""
    config, forces = scenario.config, np.zeros((steps, 3))
    rate = config.world.physics_rate
    for push in config.world.pushes:
        first, count = round(push.at / config.speed * rate), max(1, round(push.duration * rate))
        angle = math.radians(push.direction_deg)
        direction = np.array([math.cos(angle), math.sin(angle), 0.0])
        height = max(com_height_at(first / rate), 0.1 * scenario.robot.com_height)
        forces[first : first + count] += direction * _push_size(scenario, push, direction, count / rate, height)
    return forces


def _push_size(scenario: Scenario, push: Push, direction: Array, duration: float, com_height: float) -> float:
    """The force in N: as given, or m Δv / duration.

    For a `strength`, Δv = strength · ω d, where ω = √(g / com_height) and d is the distance from the sole's centre to
    its edge along the push. So a strength of 1 moves the DCM to that edge.
    """
    if push.velocity is not None:
        return push.velocity * math.sqrt(scenario.scale) * scenario.robot.mass / duration
    if push.strength is None:
        return push.force or 0.0
    robot = scenario.robot
    sole = (usable_support if scenario.config.fit else whole_sole)(robot, next(iter(robot.contacts)))
    to_edge = 1 / max(abs(direction[0]) / sole.half_length, abs(direction[1]) / sole.half_width)
    return float(push.strength * scenario.robot.mass * math.sqrt(GRAVITY / com_height) * to_edge / duration)
