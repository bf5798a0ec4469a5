"""Mending what real descriptions contain, so that Pinocchio and every engine read the same robot."""

import math
from collections.abc import Mapping

import numpy as np
import pinocchio as pin

from surefoot.errors import ConfigError
from surefoot.model.description.limits import settle_ranges
from surefoot.model.description.tree import Description, Link, Mimic, unused_name

GRAVITY = 9.81
_NEGLIGIBLE_MASS = 1e-5  # as a share of the robot's
_DEFAULT_SPEED = 20.0  # rad/s or m/s
GUESSED_EFFORT = "Guessed a torque limit from the robot's weight and size, where it was zero or missing"
GUESSED_SPEED = f"Set a speed limit of {_DEFAULT_SPEED:g}, where it was zero or missing"
_DENSITY = 1000.0  # kg/m³, for links that give a mass and no tensor


def repair(description: Description) -> None:
    """Free the root, mend inertias and limits, and merge links across fixed joints."""
    if description.mass <= 0:
        raise ConfigError(f"{description.source}: no link has a mass. Add <inertial> elements.")
    fixed = {joint.name for joint in description.joints.values() if joint.kind == "fixed"}
    for joint in description.joints.values():
        if joint.mimic and joint.mimic.leader in fixed:
            joint.held, joint.mimic = joint.mimic.offset, None
    _free_root(description)
    for link in description.links.values():
        _mend_tensor(description, link)
    # Merging leaves no bare link for PyBullet to give 1 kg, and keeps well below its 128 joints.
    for joint in list(description.joints.values()):
        if joint.kind == "floating":
            raise ConfigError(
                f"{description.source}: joint '{joint.name}' is floating, but only the root may float. "
                "Make it fixed or remove it."
            )
        if joint.kind == "fixed":
            description.weld(joint.name)
    if "world" in description.links:
        description.note("Renamed a link that engines would fix in space", "world")
        description.rename("world", unused_name("world_base", [*description.links, *description.frames]))
    settle_ranges(description)
    _mend_limits(description)
    _flatten_mimics(description)


def lock(description: Description, locked: Mapping[str, float]) -> None:
    """Weld the given joints, those that the description holds, those that move no mass, and those coupled to any."""
    positions = _held_positions(description) | dict(locked)
    for name in massless_joints(description):
        if name not in positions:
            description.note("Locked joints that move no mass", name)
            joint = description.joints[name]
            positions[name] = min(max(0.0, joint.lower), joint.upper)
    _weld_with_followers(description, positions)
    _give_some_mass(description)


def weld_held(description: Description) -> None:
    """Weld only the joints that the description itself locks."""
    _weld_with_followers(description, _held_positions(description))


def _held_positions(description: Description) -> dict[str, float]:
    held = {joint.name: joint.held for joint in description.joints.values() if joint.held is not None}
    for name in held:
        description.note("Locked joints whose limits are equal, or that follow something fixed", name)
    return held


def _weld_with_followers(description: Description, positions: dict[str, float]) -> None:
    for joint in list(description.joints.values()):
        if joint.mimic and joint.name not in positions and joint.mimic.leader in positions:
            positions[joint.name] = joint.mimic.multiplier * positions[joint.mimic.leader] + joint.mimic.offset
            description.note("Locked mimic joints together with their leaders", joint.name)
    for name, position in positions.items():
        description.weld(name, position)


def massless_joints(description: Description) -> list[str]:
    """Joints beyond which there is no mass to speak of. They would make the mass matrix singular."""
    carried = description.carried_masses()
    least = _NEGLIGIBLE_MASS * description.mass
    return [joint.name for joint in description.joints.values() if carried[joint.child] < least]


def guessed_effort(description: Description) -> float:
    """A torque that would hold the robot's weight on a lever of a quarter of its longest limb, in N·m."""
    reach = {description.root: 0.0}
    for joint in description.joints.values():
        reach[joint.child] = reach[joint.parent] + float(np.linalg.norm(joint.placement.translation))
    return float(f"{description.mass * GRAVITY * max(0.05, *reach.values()) / 4:.2g}")


def _free_root(description: Description) -> None:
    while True:
        root = description.links[description.root]
        joints = [joint for joint in description.joints.values() if joint.parent == root.name]
        anchored = len(joints) == 1 and (
            joints[0].kind == "floating" or (joints[0].kind == "fixed" and root.name == "world")
        )
        if not anchored or root.inertia.mass > _NEGLIGIBLE_MASS * description.mass:
            break
        description.note("Removed a root link that only tied the robot to the world", root.name)
        del description.links[root.name], description.joints[joints[0].name]
        description.root = joints[0].child


def _ball_moment(mass: float) -> float:
    return 0.4 * mass * (3 * mass / (4 * math.pi * _DENSITY)) ** (2 / 3)


def _mend_tensor(description: Description, link: Link) -> None:
    mass, lever = link.inertia.mass, link.inertia.lever.copy()
    if mass == 0:
        link.inertia = pin.Inertia.Zero()
        return
    moments, axes = np.linalg.eigh(link.inertia.inertia)
    if moments[2] <= 1e-4 * _ball_moment(mass):
        description.note("Gave the inertia of a solid ball to links with a mass and no tensor", link.name)
        moments[:] = _ball_moment(mass)
    elif moments[0] < 1e-6 * moments[2] or moments[0] + moments[1] < moments[2] * (1 - 1e-9):
        description.note("Raised inertias that no real body can have (triangle inequality)", link.name)
        moments = np.maximum(moments, 1e-3 * moments[2])
        moments[:2] += max(0.0, 1.001 * moments[2] - moments[0] - moments[1]) / 2
    else:
        moments[:2] += max(0.0, (1 + 1e-6) * moments[2] - moments[0] - moments[1])  # a flat plate, after rounding
    link.inertia = pin.Inertia(mass, lever, axes @ np.diag(moments) @ axes.T)


def _mend_limits(description: Description) -> None:
    effort = guessed_effort(description)
    for joint in description.joints.values():
        if joint.effort <= 0:
            description.note(GUESSED_EFFORT, joint.name)
            joint.effort = effort if joint.kind == "revolute" else 2 * description.mass * GRAVITY
        if joint.velocity <= 0:
            description.note(GUESSED_SPEED, joint.name)
            joint.velocity = _DEFAULT_SPEED


def _flatten_mimics(description: Description) -> None:
    """Point each mimic joint at a leader that mimics nothing."""
    for joint in description.joints.values():
        visited = {joint.name}
        while joint.mimic:
            name, multiplier, offset = joint.mimic
            if name in visited or name not in description.joints:
                description.note("Ignored mimic tags that follow a missing joint, or go in a circle", joint.name)
                joint.mimic = None
            elif onward := description.joints[name].mimic:
                visited.add(name)
                joint.mimic = Mimic(onward.leader, multiplier * onward.multiplier, multiplier * onward.offset + offset)
            else:
                break


def _give_some_mass(description: Description) -> None:
    least = 0.1 * _NEGLIGIBLE_MASS * description.mass
    for link in description.links.values():
        if link.inertia.mass < least:
            description.note("Gave a tiny mass to massless moving links, which engines would fix or refuse", link.name)
            link.inertia = pin.Inertia(least, np.zeros(3), _ball_moment(least) * np.eye(3))
