"""The part of a sole on which the joints can carry the robot's weight, and the ways in which they can tilt it."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import NDArray

from surefoot.arrays import Array
from surefoot.model.robot import Robot

_ANKLE = 0.35  # CoM heights from the sole, within which a joint's load is set by the CoP alone
_TORQUE_SHARE = 0.9  # of a torque limit. The rest is left for motion
_WHOLE = 0.9  # a support that reaches this share of the way to each edge is the whole sole
_SMALLEST = 0.05  # of each half size, so that a hopeless ankle still leaves a rectangle
_MOST_MISSED = 0.3  # of a pure tilt. A leg of six joints misses none of it, and one of five over half
_SINGULAR = 0.01  # of a leg's easiest motion: one that is harder by more is not counted on


class Support(NamedTuple):
    """A rectangle in a sole's frame, in m. `joints` are those that make it less than the sole."""

    x: float
    y: float
    half_length: float
    half_width: float
    joints: tuple[str, ...] = ()

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Its least and greatest x, and then y."""
        return self.x - self.half_length, self.x + self.half_length, self.y - self.half_width, self.y + self.half_width


def whole_sole(robot: Robot, name: str) -> Support:
    sole = robot.sole(name)
    return Support(0.0, 0.0, sole.half_length, sole.half_width)


def _ankle_joints(robot: Robot, name: str) -> tuple[Array, NDArray[np.bool_]]:
    """The sole's Jacobian at `home`, in its own axes and over the joints; and which of those are at the ankle."""
    model = robot.model
    jacobian = pin.computeFrameJacobian(model, model.createData(), robot.home, robot.frame_id(name), pin.LOCAL)[:, 6:]
    # A joint near the ground moves the sole's centre little for each radian that it turns it.
    near = np.linalg.norm(jacobian[:3], axis=0) < _ANKLE * robot.com_height
    return jacobian, near & jacobian.any(axis=0)


def usable_support(robot: Robot, name: str) -> Support:
    """The largest rectangle in which the whole weight can press, with the ankle's torques a little within limits."""
    whole = whole_sole(robot, name)
    if name not in robot.contacts:
        return whole
    jacobian, ankle = _ankle_joints(robot, name)
    half, columns = np.array(whole[2:4]), jacobian[:, ankle] * robot.weight / robot.effort_limits[ankle].clip(min=1e-9)
    # With the CoP at p half sizes from the centre, a joint uses |centred + slopes · p| of its limit.
    centred, slopes = columns[2], np.column_stack([-columns[4], columns[3]]) * half
    over = np.abs(centred) + _WHOLE * np.abs(slopes).sum(axis=1) > _TORQUE_SHARE
    if not over.any():
        return whole
    from scipy.optimize import linprog

    # Unknowns: the centre, the half sizes, and how far a hopeless joint is beyond its limit.
    excess, within = -np.ones((len(slopes), 1)), np.zeros((2, 1))
    rows = [np.hstack([side * slopes, np.abs(slopes), excess]) for side in (1, -1)]
    rows += [np.hstack([side * np.eye(2), np.eye(2), within]) for side in (1, -1)]
    bounds = np.concatenate([_TORQUE_SHARE - centred, _TORQUE_SHARE + centred, np.ones(4)])
    ranges = [(-1, 1)] * 2 + [(_SMALLEST, 1)] * 2 + [(0, None)]
    best = linprog([0, 0, -1, -1, 1e3], np.vstack(rows), bounds, bounds=ranges).x
    x, y, half_length, half_width = (best[:4] * np.tile(half, 2)).tolist()
    return Support(x, y, half_length, half_width, tuple(np.array(robot.joint_names)[ankle][over].tolist()))


def leg_columns(robot: Robot, name: str) -> tuple[Array, list[int]]:
    """A sole's Jacobian at `home`, in world axes; and the columns of the joints between the pelvis and that sole."""
    model = robot.model
    jacobian, shared = (
        pin.computeFrameJacobian(model, model.createData(), robot.home, robot.frame_id(each), pin.LOCAL_WORLD_ALIGNED)
        for each in (name, "pelvis")
    )
    return jacobian, np.flatnonzero(jacobian.any(axis=0) & ~shared.any(axis=0)).tolist()


def _missing_tilts(robot: Robot, name: str) -> list[str]:
    """Of `roll` and `pitch`, those that no motion of the leg gives the sole without also moving or turning it."""
    jacobian, own = leg_columns(robot, name)
    twists = jacobian[:, own] / np.repeat([robot.com_height, 1.0], 3)[:, None]
    wanted = np.eye(6)[:, 3:5]
    missed = np.linalg.norm(twists @ np.linalg.pinv(twists, rcond=_SINGULAR) @ wanted - wanted, axis=0)
    return [tilt for tilt, share in zip(("roll", "pitch"), missed, strict=True) if share > _MOST_MISSED]


def is_line_foot(robot: Robot, name: str) -> bool:
    """Whether the leg has no ankle roll. The sole then touches along a line, and rolls about it with the leg."""
    return _missing_tilts(robot, name) == ["roll"]


def can_stand_on_edge(robot: Robot, name: str, usable: Support) -> bool:
    """Whether the sole's heel and toe can bear the robot: the ankle is strong enough, and it has both its tilts."""
    is_strong = usable.half_length >= _WHOLE * robot.sole(name).half_length
    return is_strong and not _missing_tilts(robot, name)


def missing_ankle_joint(robot: Robot, name: str) -> str | None:
    """Why the robot cannot balance on that contact, if its ankle is the reason."""
    if not (missing := _missing_tilts(robot, name)):
        return None
    if missing == ["roll"]:
        return (
            f"{name} has no ankle roll joint: it is a line foot, and cannot move the weight sideways. The robot "
            "can stand on two feet, and walk by `walk.velocities`, but it cannot balance on one."
        )
    return (
        f"{name} has no ankle pitch joint, so it cannot move its weight forward or back with the sole flat "
        "and the body upright. It can stand on two feet, but not shift onto one, balance there or walk."
    )
