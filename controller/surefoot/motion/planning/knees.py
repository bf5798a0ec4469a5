"""Keeping knees short of straight, where a leg can no longer raise or lower the body."""

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.robot import Robot

_LEAST_BEND = 0.3  # rad from straight
_NARROW_RANGE = 0.15  # of a joint's range: the most that is kept clear at each end
_SAMPLES = 90


def knee(robot: Robot, sole: str) -> tuple[int, float]:
    """The leg's joint that most changes its length, by index in `robot.joint_names`; and its angle when straight."""
    model, data = robot.model, robot.model.createData()
    to_pelvis = robot.description.chain(robot.description.locate(robot.roles["pelvis"])[0])
    leg = [
        robot.joint_names.index(joint.name)
        for joint in robot.description.chain(robot.contacts[sole].link)[len(to_pelvis) :]
    ]

    def length(joint: int, angle: float) -> float:
        q = robot.home.copy()
        q[7 + joint] = angle
        pin.forwardKinematics(model, data, q)
        return float(np.linalg.norm(data.oMi[leg[-1] + 2].translation - data.oMi[leg[0] + 2].translation))

    def lengths(joint: int) -> tuple[Array, Array]:
        angles = robot.home[7 + joint] + np.linspace(-np.pi / 2, np.pi / 2, _SAMPLES)
        return angles, np.array([length(joint, angle) for angle in angles])

    joint = max(leg, key=lambda joint: np.ptp(lengths(joint)[1]))
    angles, found = lengths(joint)
    return joint, float(angles[found.argmax()])


def bent_range(robot: Robot, margin: float, least_bend: float = _LEAST_BEND) -> tuple[Array, Array]:
    """The joints' lower and upper bounds, `margin` within their own and with the knees bent. They hold `robot.home`."""
    lower, upper, home = robot.model.lowerPositionLimit[7:], robot.model.upperPositionLimit[7:], robot.home[7:]
    clearance = np.minimum(margin, _NARROW_RANGE * (upper - lower))
    lower, upper = lower + clearance, upper - clearance
    for joint, straight in (knee(robot, sole) for sole in robot.contacts):
        if home[joint] > straight:
            lower[joint] = max(lower[joint], straight + least_bend)
        else:
            upper[joint] = min(upper[joint], straight - least_bend)
    return np.minimum(lower, home), np.maximum(upper, home)
