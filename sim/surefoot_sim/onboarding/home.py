"""Solving a balanced standing posture."""

import numpy as np
import pinocchio as pin

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.motion.planning.ik import FIRM, PoseGoal, solve_posture
from surefoot_sim.onboarding.anatomy import KNEE_BEND, Anatomy

_HANGING = np.array([0.2, 0.32, -0.88])  # from a left shoulder to its hand, in arm lengths: clear of the hips
# From the midline to each sole's centre. From a wide stance, getting onto one foot exceeds the hips' roll range.
_LEAST_STANCE = 1.35  # half widths
_WIDEST_STANCE = 0.15  # CoM heights
_LEAST_BEND = 0.42  # rad
_KNEE_LOAD = 0.45  # share of its torque that a knee may need on one foot, at rest; weak knees bend less
_LIMIT_MARGIN = 0.08


def solve_home(robot: Robot, anatomy: Anatomy) -> Array:
    """Joint positions with flat soles side by side, bent knees, an upright body and hanging arms."""
    for bend in np.linspace(KNEE_BEND, _LEAST_BEND, 4):
        q = _solve(robot, anatomy, bend)
        knees = [knee.joint for knee in anatomy.knees if knee]
        levers = [abs(_link_position(robot, joint.child, q)[0]) / joint.effort for joint in knees]
        if robot.weight * max(levers, default=0.0) <= _KNEE_LOAD:
            break
    return q[7:]


def _link_position(robot: Robot, link: str, q: Array) -> Array:
    """Not by `Robot.frame_pose`, for which a role or a contact hides a link of the same name."""
    data = robot.model.createData()
    pin.framesForwardKinematics(robot.model, data, q)
    return data.oMf[robot.model.getFrameId(link, pin.FrameType.BODY)].translation.copy()


def _solve(robot: Robot, anatomy: Anatomy, bend: float) -> Array:
    index = {name: position for position, name in enumerate(robot.joint_names)}
    upright = pin.neutral(robot.model)
    upright[3:7] = pin.Quaternion(anatomy.axes.T).coeffs()
    upright[:3] = -np.mean([robot.frame_pose(name, upright).translation for name in robot.contacts], axis=0)

    joints, weights = np.zeros(len(index)), np.full(len(index), 0.1)
    for knee in filter(None, anatomy.knees):
        joints[index[knee.joint.name]], weights[index[knee.joint.name]] = knee.straight + knee.sign * bend, 3.0
    start = np.concatenate(
        [upright[:7], joints.clip(robot.model.lowerPositionLimit[7:], robot.model.upperPositionLimit[7:])]
    )

    # Stance width and toe-out have low weights, since a leg of five joints cannot set them freely.
    goals: dict[str, PoseGoal] = {
        name: PoseGoal(robot.frame_pose(name, upright), 0.0, 10.0)
        for name in ("pelvis", "torso")
        if name in robot.roles
    }
    for (name, sole), side in zip(robot.contacts.items(), (1, -1), strict=True):
        natural = abs(robot.frame_pose(name, upright).translation[1])
        y = side * max(min(natural, _WIDEST_STANCE * robot.com_height), _LEAST_STANCE * sole.half_width)
        goals[name] = PoseGoal(
            pin.SE3(np.eye(3), np.array([0, y, 0])), np.array([100, 2, FIRM]), np.array([FIRM, FIRM, 10])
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
            shoulder = _link_position(robot, limb[1].child, q)
            hand = shoulder + anatomy.skeleton.reach(limb[1:]) * _HANGING * [1, side, 1]
            goals[role] = PoseGoal(pin.SE3(np.eye(3), hand), 3.0, 0.0)
        q = solve(q)
        arms = [index[joint.name] for limb in anatomy.arms.limbs for joint in limb if joint.name in index]
        joints[arms], weights[arms], goals = q[7:][arms], 10.0, body
        q = solve(q)
    return q
