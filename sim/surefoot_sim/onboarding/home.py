"""Solving a balanced standing posture."""

import numpy as np
import pinocchio as pin

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.planning.ik import FIRM, PoseGoal, solve_posture
from surefoot_sim.onboarding.anatomy import KNEE_BEND, Anatomy

_HANGING = np.array([0.2, 0.32, -0.88])  # from a left shoulder to its hand, in arm lengths: clear of the hips
_LEAST_STANCE = 1.25  # from the middle to each sole's centre, in half widths
_LIMIT_MARGIN = 0.08


def solve_home(robot: Robot, anatomy: Anatomy) -> Array:
    """Joint positions with flat soles side by side, bent knees, an upright body and hanging arms."""
    index = {name: position for position, name in enumerate(robot.joint_names)}
    upright = pin.neutral(robot.model)
    upright[3:7] = pin.Quaternion(anatomy.axes.T).coeffs()
    upright[:3] = -np.mean([robot.frame_pose(name, upright).translation for name in robot.contacts], axis=0)

    joints, weights = np.zeros(len(index)), np.full(len(index), 0.1)
    for knee in filter(None, anatomy.knees):
        joints[index[knee.joint.name]], weights[index[knee.joint.name]] = knee.straight + knee.sign * KNEE_BEND, 3.0
    start = np.concatenate(
        [upright[:7], joints.clip(robot.model.lowerPositionLimit[7:], robot.model.upperPositionLimit[7:])]
    )

    # Width and toe-out are only wishes: a leg of five joints has no choice in them.
    goals = {
        name: PoseGoal(robot.frame_pose(name, upright), 0.0, 10.0)
        for name in ("pelvis", "torso")
        if name in robot.roles
    }
    for (name, sole), side in zip(robot.contacts.items(), (1, -1), strict=True):
        y = side * max(abs(robot.frame_pose(name, upright).translation[1]), _LEAST_STANCE * sole.half_width)
        goals[name] = PoseGoal(
            pin.SE3(np.eye(3), np.array([0, y, 0])), np.array([100, 10, FIRM]), np.array([FIRM, FIRM, 10])
        )

    def solve(guess: Array) -> Array:
        balance = np.array([100.0, 1.0, 0.0])
        return solve_posture(
            robot,
            goals,
            np.zeros(3),
            joints,
            start=guess,
            com_weight=balance,
            joint_weight=weights,
            margin=_LIMIT_MARGIN,
        )

    q = solve(start)
    if anatomy.arms:
        # Hands are placed from where the shoulders stand now. The arms are then pinned, and the body rebalances.
        body = dict(goals)
        for role, limb, side in zip(("left_hand", "right_hand"), anatomy.arms.limbs, (1, -1), strict=True):
            shoulder = robot.frame_pose(limb[1].child, q).translation
            hand = shoulder + anatomy.skeleton.reach(limb[1:]) * _HANGING * [1, side, 1]
            goals[role] = PoseGoal(pin.SE3(np.eye(3), hand), 3.0, 0.0)
        q = solve(q)
        arms = [index[joint.name] for limb in anatomy.arms.limbs for joint in limb if joint.name in index]
        joints[arms], weights[arms], goals = q[7:][arms], 10.0, body
        q = solve(q)
    return q[7:]
