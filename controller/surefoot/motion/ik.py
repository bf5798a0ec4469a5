"""Whole-body inverse kinematics, for postures that are solved once."""

from collections.abc import Mapping
from typing import NamedTuple

import daqp
import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot

_ITERATIONS = 200
_LARGEST_STEP = 0.2  # rad
FIRM = 1000.0  # a weight that leaves no error to speak of


class PoseGoal(NamedTuple):
    """A frame's wanted pose in the world, and weights for its position and orientation."""

    pose: pin.SE3
    position_weight: Array | float = FIRM
    rotation_weight: Array | float = FIRM


def solve_posture(
    robot: Robot,
    frames: Mapping[str, PoseGoal],
    com: Array,
    joints: Array,
    *,
    start: Array | None = None,
    com_weight: Array | float = FIRM,
    joint_weight: Array | float = 0.1,
    margin: float = 0.03,
) -> Array:
    """The configuration that best meets the goals, with mimic joints coupled. Check what it reached.

    Args:
        com: the wanted centre of mass, in the world, in m.
        joints: the wanted joint positions.
        start: the first guess. Default: `robot.home`.
        margin: the share of each joint's range (of at most a turn) kept clear at both ends.
    """
    model, dynamics, size = robot.model, Dynamics(robot), robot.com_height
    q, rest = (robot.home if start is None else start).copy(), np.zeros(model.nv)
    lower, upper = model.lowerPositionLimit[7:], model.upperPositionLimit[7:]
    clearance = margin * np.minimum(upper - lower, 2 * np.pi)
    selection = np.eye(model.nv)[6:]
    for _ in range(_ITERATIONS):
        dynamics.update(q, rest)
        goals = [
            (selection, joints - q[7:], joint_weight),
            (dynamics.terms.centroidal[:, :3].T / dynamics.terms.mass, com - dynamics.com, com_weight / size),
        ]
        for name, goal in frames.items():
            frame = dynamics.frame(name)
            goals.append((frame.jacobian[:3], goal.pose.translation - frame.position, goal.position_weight / size))
            goals.append((frame.jacobian[3:], pin.log3(goal.pose.rotation @ frame.rotation.T), goal.rotation_weight))
        for follower, leader, multiplier, offset in robot.couplings:
            row = selection[[follower]] - multiplier * selection[[leader]]
            goals.append((row, np.array([multiplier * q[7 + leader] + offset - q[7 + follower]]), FIRM))
        jacobian = np.vstack([rows * np.reshape(weight, (-1, 1)) for rows, _, weight in goals])
        error = np.concatenate([values * weight for _, values, weight in goals])
        # Damping that grows with the error keeps an unreachable goal from making the steps oscillate.
        hessian = jacobian.T @ jacobian + (1e-3 + 0.1 * error @ error) * np.eye(model.nv)
        room = (
            np.maximum(upper - clearance - q[7:], -_LARGEST_STEP),
            np.minimum(lower + clearance - q[7:], _LARGEST_STEP),
        )
        step, _, flag, _ = daqp.solve(
            hessian, -jacobian.T @ error, selection, room[0].clip(max=_LARGEST_STEP), room[1].clip(min=-_LARGEST_STEP)
        )
        if flag != 1 or np.abs(step).max() < 1e-8:
            break
        q = pin.integrate(model, q, np.asarray(step))
    return q
