"""What a planned pose asks of the posture solver."""

from collections.abc import Collection

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.description.repair import GRAVITY
from surefoot.motion.fitting.postures import Goal
from surefoot.motion.planning.ik import FIRM, PoseGoal
from surefoot.motion.sources.parts import Poses

# Leaning and bending less are cheap; a free foot's height and the torso's heading are not.
_COM = np.array([400.0, 400.0, 30.0])
_JOINTS = 1.6
_FRAMES = {"pelvis": (0.0, np.array([4.0, 4.0, 6.0])), "torso": (0.0, np.array([7.0, 12.0, 25.0]))}
_FREE_FOOT, _HAND = (np.array([30.0, 20.0, 150.0]), 8.0), (20.0, 3.0)


def goal_at(poses: Poses, row: int, feet: Collection[str], held: Collection[str], acceleration: Array) -> Goal:
    """For one of `poses`, with the soles and pads in `held` in contact."""
    frames = {}
    for name, (positions, rotations) in poses.frames.items():
        weights = (FIRM, FIRM) if name in held else _FREE_FOOT if name in feet else _FRAMES.get(name, _HAND)
        if name == "pelvis" and "torso" not in poses.frames:
            weights = _FRAMES["torso"]
        frames[name] = PoseGoal(pin.SE3(np.array(rotations[row]), np.array(positions[row])), *weights)
    com, soles = poses.com[row], {name: frames[name].pose.translation for name in held if name in feet}
    return Goal(frames, com, _COM, poses.joints[row], _JOINTS, _shares(soles, com, acceleration), acceleration)


def _shares(soles: dict[str, Array], com: Array, acceleration: Array) -> dict[str, float]:
    """Each sole's share of the weight, by where the centre of pressure lies between them."""
    if len(soles) < 2:
        return dict.fromkeys(soles, 1.0)
    positions = np.array(list(soles.values()))
    middle = positions.mean(axis=0)
    cop = com - (com[2] - middle[2]) * acceleration / (GRAVITY + acceleration[2])
    shares = (1 / len(soles) + (cop - middle)[:2] @ np.linalg.pinv((positions - middle)[:, :2], rcond=1e-6)).clip(0, 1)
    return dict(zip(soles, (shares / shares.sum()).tolist(), strict=True))
