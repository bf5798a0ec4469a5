"""Whole-body inverse kinematics, for postures that are solved once."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

import daqp
import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms

_ITERATIONS = 200  # most goals take under 20
_LARGEST_STEP = 0.2  # rad, within which the linearisation holds
FIRM = 1000.0  # a weight that leaves no error to speak of
_LEAST_DAMPING, _ERROR_DAMPING = 1e-3, 0.1  # Levenberg-Marquardt's, and its rise with the squared error


class PoseGoal(NamedTuple):
    """A frame's wanted pose in the world, and weights for its position and orientation."""

    pose: pin.SE3
    position_weight: Array | float = FIRM
    rotation_weight: Array | float = FIRM


Residual: TypeAlias = tuple[Array, Array, Array | float]  # rows over a step, what they should give, and weights


def pose_residuals(terms: Terms, frames: Mapping[str, PoseGoal]) -> Iterator[Residual]:
    for name, goal in frames.items():
        frame = terms.frames[name]
        yield frame.jacobian[:3], goal.pose.translation - frame.position, goal.position_weight / terms.robot.com_height
        yield frame.jacobian[3:], pin.log3(goal.pose.rotation @ frame.rotation.T), goal.rotation_weight


def coupling_residuals(robot: Robot, q: Array) -> Iterator[Residual]:
    for follower, leader, multiplier, offset in robot.couplings:
        row = np.zeros((1, robot.model.nv))
        row[0, [6 + follower, 6 + leader]] = 1, -multiplier
        yield row, np.array([multiplier * q[7 + leader] + offset - q[7 + follower]]), FIRM


def stacked(residuals: list[Residual]) -> tuple[Array, Array]:
    """One weighted Jacobian, and one weighted error."""
    jacobian = np.vstack([rows * np.reshape(weight, (-1, 1)) for rows, _, weight in residuals])
    return jacobian, np.concatenate([values * weight for _, values, weight in residuals])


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
    model, terms = robot.model, Terms(robot)
    q, rest = (robot.home if start is None else start).copy(), np.zeros(model.nv)
    lower, upper = model.lowerPositionLimit[7:], model.upperPositionLimit[7:]
    clearance = margin * np.minimum(upper - lower, 2 * np.pi)
    selection = np.eye(model.nv)[6:]
    for _ in range(_ITERATIONS):
        terms.update(q, rest)
        com_rows = terms.centroidal.columns[:, :3].T / terms.mass, com - terms.com, com_weight / robot.com_height
        residuals = [(selection, joints - q[7:], joint_weight), com_rows, *pose_residuals(terms, frames)]
        jacobian, error = stacked([*residuals, *coupling_residuals(robot, q)])
        # Damping that grows with the error keeps an unreachable goal from making the steps oscillate.
        hessian = jacobian.T @ jacobian + (_LEAST_DAMPING + _ERROR_DAMPING * error @ error) * np.eye(model.nv)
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
