"""The soles against each other and against gravity, while the robot stands."""

import math
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array
from surefoot.model.robot import Robot
from surefoot.onboard.checks.hypotheses import Hypotheses, miswirings
from surefoot.onboard.estimation.kinematics import BaseKinematics

_EVIDENCE = math.radians(12) ** 2  # rad²: more than offsets, backlash and a bump under one sole add up to


class SoleErrors(NamedTuple):
    """Of soles that should lie flat on one level floor. All are in rad, or CoM heights."""

    tilts: Array  # (soles, 2): each normal's horizontal part
    heights: Array  # from their mean

    def flat(self) -> Array:
        return np.append(self.tilts, self.heights)


def sole_errors(robot: Robot, kinematics: BaseKinematics, positions: Array, imu_rotation: Array) -> SoleErrors:
    """`kinematics` has the soles first and the IMU last, and `imu_rotation` is from the IMU to the world."""
    kinematics.update(positions, np.zeros(len(positions)))
    poses = kinematics.frames.poses
    base, soles = imu_rotation @ poses[-1, :3].T, poses[: len(robot.contacts)]
    heights = soles[:, 3] @ base[2] / robot.com_height
    return SoleErrors(soles[:, :3, 2] @ base[:2].T, heights - heights.mean())


def leg_indices(robot: Robot) -> list[int]:
    legs = robot.leg_joints()
    return [index for index, name in enumerate(robot.joint_names) if name in legs]


def standing_mistake(robot: Robot, kinematics: BaseKinematics, positions: Array, imu_rotation: Array) -> str:
    """Names a leg joint, if the soles lie far from flat and reversing or swapping it would mend that."""
    if np.square(sole_errors(robot, kinematics, positions, imu_rotation).flat()).sum() < _EVIDENCE:
        return ""
    legs, costs = leg_indices(robot), []
    sentences, matrices = miswirings(robot.joint_names, legs)
    for mended_legs in matrices @ positions[legs]:
        mended = positions.copy()
        mended[legs] = mended_legs
        costs.append(np.square(sole_errors(robot, kinematics, mended, imu_rotation).flat()).sum())
    mistake = Hypotheses(sentences, _EVIDENCE).weigh(np.array(costs))
    return mistake and f"The soles do not lie flat on one floor. {mistake}"
