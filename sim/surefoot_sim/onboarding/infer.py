"""A robot file's settings, inferred from a description."""

from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.model.description.limits import apply_soft_range
from surefoot.model.description.repair import guessed_effort, repair, weld_held
from surefoot.model.description.solids import settle_collisions
from surefoot.model.description.tree import Description, brief_list
from surefoot_sim.onboarding.anatomy import Anatomy
from surefoot_sim.onboarding.home import solve_home
from surefoot_sim.onboarding.skeleton import Skeleton

_TOKEN_EFFORT = 0.1  # of the guessed limit: one limit for every joint, and below this, is a placeholder


def _rounded(values: Array, digits: int = 5) -> list[float]:
    return [round(float(value), digits) + 0.0 for value in values]


def find_anatomy(description: Description, feet: list[str] | None = None) -> Anatomy:
    """Repair a description that was just read, and find its limbs."""
    repair(description)
    for joint in description.joints.values():
        apply_soft_range(description, joint)
    weld_held(description)
    settle_collisions(description)
    return Anatomy(Skeleton(description), feet)


def infer_settings(anatomy: Anatomy) -> tuple[dict[str, Any], list[str]]:
    """The keys of a robot file, apart from `urdf` and `home`, and a line on each thing that was inferred."""
    skeleton, description = anatomy.skeleton, anatomy.skeleton.description
    settings: dict[str, Any] = {"name": description.name, "contacts": {}, "roles": {}, "locked": {}}
    forward, _, up = map(_direction, anatomy.axes.T)
    found = [f"It faces {forward} of link {description.root}, with {up} up."]

    for name, foot, sole in zip(("left_foot", "right_foot"), anatomy.legs.ends, anatomy.soles, strict=True):
        settings["contacts"][name] = {
            "link": foot,
            "xyz": _rounded(sole.placement.translation),
            "rpy": _rounded(pin.rpy.matrixToRpy(sole.placement.rotation), 6),
            "half_length": round(float(sole.half_length), 5),
            "half_width": round(float(sole.half_width), 5),
        }
        found.append(
            f"{name}: a sole of {2000 * sole.half_length:.0f} × {2000 * sole.half_width:.0f} mm on link {foot}."
        )
    knees = [f"{knee.joint.name} bends toward {'+' if knee.sign > 0 else '-'}" for knee in anatomy.knees if knee]
    found.append(f"Knees: {', '.join(knees) or 'none found'}.")

    hands = anatomy.arms.ends if anatomy.arms else []
    settings["roles"] = {"torso": anatomy.torso} | dict(zip(("left_hand", "right_hand"), hands, strict=False))
    found.append(
        f"Pelvis: {anatomy.legs.fork}. Torso: {anatomy.torso or 'the pelvis'}. Hands: {', '.join(hands) or 'none'}."
    )

    reasons = {
        "as they move no mass": skeleton.massless,
        "as fingers": [joint.name for hand in hands for joint in skeleton.beyond(hand)],
        "as toes, to keep each sole rigid": [
            joint.name for foot in anatomy.legs.ends for joint in skeleton.beyond(foot)
        ],
    }
    locked: dict[str, float] = {}
    for reason, names in reasons.items():
        if fresh := [description.joints[name] for name in names if name not in locked]:
            locked |= {joint.name: min(max(0.0, joint.lower), joint.upper) for joint in fresh}
            found.append(f"Locked, {reason}: {brief_list([joint.name for joint in fresh])}.")
    # A mimic joint is welded wherever its leader puts it.
    leaders = {joint.name: joint.mimic.leader for joint in description.joints.values() if joint.mimic}
    settings["locked"] = {
        name: position
        for name, position in locked.items()
        if leaders.get(name) not in locked or name in skeleton.massless
    }

    efforts, guess = {joint.effort for joint in description.joints.values()}, guessed_effort(description)
    if len(efforts) == 1 and max(efforts) < _TOKEN_EFFORT * guess:
        settings["joints"] = {name: {"effort": guess} for name in description.joints if name not in locked}
        found.append(
            f"Every torque limit is {max(efforts):g}, too little to stand: guessed {guess:g} N·m. Put in the real ones."
        )
    return settings, found


def with_home(urdf: Path, settings: dict[str, Any], anatomy: Anatomy) -> Robot:
    """The robot that `settings` describe, with a home posture solved for it."""
    draft = Robot.from_urdf(urdf, **settings)
    home = dict(zip(draft.joint_names, _rounded(solve_home(draft, anatomy), 4), strict=True))
    return Robot.from_urdf(urdf, **settings, home=home)


def _direction(vector: Array) -> str:
    index = int(np.abs(vector).argmax())
    return (
        f"{'+' if vector[index] > 0 else '-'}{'xyz'[index]}" if abs(vector[index]) > 0.999 else str(_rounded(vector, 2))
    )
