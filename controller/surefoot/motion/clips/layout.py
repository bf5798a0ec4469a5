"""Working out which joint each of a file's columns is, and in which order its quaternion stands.

Each possible reading is scored by how unlike a humanoid's motion it is. One is taken only if it is clearly the best.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import pinocchio as pin
from scipy.spatial.transform import Rotation

from surefoot.arrays import Array, Indices
from surefoot.model.description.formats import read_description
from surefoot.model.description.tree import Description
from surefoot.model.robot import Robot
from surefoot.motion.clips.kinematics import Placed

Choice = TypeVar("Choice")
ORDERS = {"xyzw": [0, 1, 2, 3], "wxyz": [1, 2, 3, 0]}  # the columns of x, y, z and w


class _Tuning(NamedTuple):
    samples: int = 300  # frames that are looked at
    clearly: float = 0.7  # of the next best's score
    beyond_range: float = 4.0  # the weight of a radian outside the joints' ranges; one of asymmetry weighs 1
    symmetric_frames: float = 5.0  # the percentile of the frames' asymmetry that is scored
    least_score: float = 0.005  # so that two readings that are both perfect tie
    mirrored: float = 0.1  # the most that two joints' unit twists differ, after reflection, if they are a pair
    stride: float = 0.1  # s between the two frames that give a sole's speed
    upright: float = 0.5  # the cosine of the root's median tilt
    same_motion: float = 0.05  # rad: two readings that differ by less, after their first frames, are one


_TUNING = _Tuning()


def clearly_best(scores: Mapping[Choice, float]) -> Choice | None:
    """The one with the least score, if no other comes near."""
    ranked = sorted(scores, key=scores.__getitem__)
    is_clear = len(ranked) == 1 or (ranked and scores[ranked[0]] < _TUNING.clearly * scores[ranked[1]])
    return ranked[0] if is_clear else None


def file_joints(robot: Robot) -> Description:
    """The robot's tree with no joint locked yet, as those who retargeted a clip had it."""
    return read_description(robot.description.source, list(map(Path, robot.config.package_dirs)))


def joint_orders(robot: Robot, count: int) -> dict[tuple[str, ...], str]:
    """The usual column orders that have `count` joints, each with a description for messages."""
    tree = file_joints(robot)
    moving = [joint for joint in tree.joints.values() if joint.kind != "fixed"]
    everything = [joint.name for joint in moving]
    depth = {joint.name: len(tree.chain(joint.child)) for joint in moving}
    lineage = {joint.name: [each.name for each in tree.chain(joint.child)] for joint in moving}
    orders = {
        "the description's order": everything,
        "Isaac's order, breadth first": sorted(everything, key=depth.__getitem__),
        "Isaac's order, breadth first and by name": sorted(everything, key=lambda name: (depth[name], lineage[name])),
        "the order of robot.joint_names": list(robot.joint_names),
    }
    found: dict[tuple[str, ...], str] = {}
    for left_out in _usual_omissions(robot, everything):
        # No body has fingers but no wrists.
        left_out |= {name for name in everything if name not in robot.joint_names and left_out & set(lineage[name])}
        for words, order in orders.items():
            if len(kept := tuple(name for name in order if name not in left_out)) == count:
                missing = [name for name in robot.joint_names if name not in kept]
                found.setdefault(kept, words + f", without {', '.join(missing)}" * bool(missing))
    return found


def _usual_omissions(robot: Robot, everything: list[str]) -> list[set[str]]:
    """Clips are made for bodies with no wrists, a simpler waist or no neck; and may lack what the robot file locks."""

    def chain(role: str) -> list[str]:
        link = robot.description.locate(robot.roles[role])[0] if role in robot.roles else robot.description.root
        return [joint.name for joint in robot.description.chain(link)]

    waist, legs = chain("torso"), robot.leg_joints()
    arms = [[name for name in chain(hand) if name not in waist] for hand in ("left_hand", "right_hand")]
    others = set(robot.joint_names) - legs - {*waist, *arms[0], *arms[1]}
    return [
        {*locked, *neck, *waist[len(waist) - stiff :], *(name for arm in arms for name in arm[len(arm) - wrist :])}
        - legs
        for locked in (set(), set(everything) - set(robot.joint_names))
        for neck in (set(), others)
        for stiff in range(len(waist) + 1)
        for wrist in range(min(4, *map(len, arms)) + 1 if all(arms) else 1)
    ]


def robots_joints(robot: Robot, columns: Array, names: Sequence[str | None]) -> Array:
    """(N, joints). One that the file lacks is at zero, or as near as it can be, or follows its leader."""
    model = robot.model
    joints = np.tile(
        np.zeros(model.nv - 6).clip(model.lowerPositionLimit[7:], model.upperPositionLimit[7:]), (len(columns), 1)
    )
    for index, name in enumerate(robot.joint_names):
        if name in names:
            joints[:, index] = columns[:, names.index(name)]
    for follower, leader, multiplier, offset in robot.couplings:
        joints[:, follower] = multiplier * joints[:, leader] + offset
    return joints


def joint_score(robot: Robot, columns: Array, names: Sequence[str]) -> float:
    """Low if the joints stay in range, and the left limbs move as much as the right and at times mirror them."""
    joints = robots_joints(robot, columns[:: 1 + len(columns) // _TUNING.samples], names)
    beyond = np.abs(joints - joints.clip(robot.model.lowerPositionLimit[7:], robot.model.upperPositionLimit[7:]))
    left, right, signs = _mirrored_joints(robot)
    gaps = (joints - robot.home[7:])[:, left] - signs * (joints - robot.home[7:])[:, right]
    asymmetry = 0.0
    if len(left):
        asymmetry = np.percentile(np.abs(gaps).mean(axis=1), _TUNING.symmetric_frames)
        asymmetry += np.abs(joints[:, left].std(axis=0) - joints[:, right].std(axis=0)).mean() / 2
    return float(beyond.max(axis=0).mean() * _TUNING.beyond_range + asymmetry + _TUNING.least_score)


def _mirrored_joints(robot: Robot) -> tuple[Indices, Indices, Array]:
    """The indices of those that mirror each other at `robot.home`, and the sign between their angles."""
    jacobian = pin.computeJointJacobians(robot.model, robot.model.createData(), robot.home)[:, 6:]
    twists = jacobian * np.array([1, -1, 1, -1, 1, -1])[:, None]
    likeness = np.array([np.linalg.norm(twists[..., None] - sign * jacobian[:, None], axis=0) for sign in (1, -1)])
    other = likeness.min(axis=0).argmin(axis=1)
    own = np.flatnonzero((other > np.arange(len(other))) & (likeness.min(axis=(0, 2)) < _TUNING.mirrored))
    return own, other[own], 1 - 2 * likeness[:, own, other[own]].argmin(axis=0)


def quaternion_order(robot: Robot, positions: Array, quaternions: Array, joints: Array, fps: float) -> str | None:
    """The order that keeps the root upright, and one sole still and flat, most of the time. None if unclear."""
    stride = min(max(1, round(_TUNING.stride * fps)), len(positions) - 1)
    rows = np.arange(0, len(positions) - stride, 1 + len(positions) // _TUNING.samples)
    turns = {order: Rotation.from_quat(quaternions[:, columns]) for order, columns in ORDERS.items()}
    up = Rotation.from_quat(robot.home[3:7]).as_matrix()[2]
    upright = [order for order, turn in turns.items() if np.median(turn[rows].apply(up)[:, 2]) > _TUNING.upright]

    def score(order: str) -> float:
        q = np.hstack([positions, turns[order].as_quat(), joints])
        (before, rotations), (after, _) = (Placed.at(robot, q[each]).soles() for each in (rows, rows + stride))
        speeds = np.linalg.norm(after - before, axis=2).min(axis=1) * fps / stride / robot.com_height
        return float(speeds.mean() + np.arccos(rotations[..., 2, 2].max(axis=1).clip(-1, 1)).mean())

    if best := clearly_best({order: score(order) for order in upright}):
        return best
    first, second = (turn[0].inv() * turn[rows] for turn in turns.values())
    stays = np.ptp(positions[:, :2], axis=0).max() < _TUNING.same_motion * robot.com_height
    return upright[0] if upright and stays and (first.inv() * second).magnitude().max() < _TUNING.same_motion else None
