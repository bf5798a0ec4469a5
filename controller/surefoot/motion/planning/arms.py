"""Swinging an arm whose joints we know nothing about."""

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.dynamics import Dynamics

_SHORTEST_ARM = 0.05  # CoM heights: a bound, for an arm that is folded or is a stub
_ROTATION_WEIGHT = 0.3  # of the hand's turn, beside 1 for its position in arm lengths
_SHOULDER_COST, _COST_GROWTH = 0.005, 4.0  # of the first joint's motion; and the factor for each joint further out


def swing_map(dynamics: Dynamics, hand: str) -> Array:
    """(joints, 3): the joint displacements that best turn the whole arm about its shoulder, per radian.

    It is linear about the state of `dynamics`, so the arm can meet no singularity however far it swings.
    """
    robot = dynamics.robot
    frame = dynamics.frame(hand)
    others = [
        name for name in ("torso", *robot.contacts, "left_hand", "right_hand") if name in robot.roles | robot.contacts
    ]
    shared = np.any([dynamics.frame(name).jacobian.any(axis=0) for name in others if name != hand], axis=0)
    columns = np.flatnonzero(frame.jacobian.any(axis=0) & ~shared)
    swing = np.zeros((len(robot.joint_names), 3))
    if len(columns):
        shoulder = dynamics.data.oMi[int(columns[min(1, len(columns) - 1)]) - 4].translation
        reach = frame.position - shoulder
        length = max(float(np.linalg.norm(reach)), _SHORTEST_ARM * robot.com_height)
        jacobian = np.vstack([frame.jacobian[:3, columns] / length, _ROTATION_WEIGHT * frame.jacobian[3:, columns]])
        wanted = np.vstack([-pin.skew(reach) / length, _ROTATION_WEIGHT * np.eye(3)])
        # The shoulder is damped least, so it moves first.
        damping = np.diag(_SHOULDER_COST * _COST_GROWTH ** np.arange(len(columns)).clip(max=5))
        swing[columns - 6] = np.linalg.solve(jacobian.T @ jacobian + damping, jacobian.T @ wanted)
    return swing
