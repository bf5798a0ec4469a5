"""Building Pinocchio's `q` and `v` from what a robot or a simulator reports."""

from collections.abc import Collection, Mapping
from typing import Literal, TypeAlias

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked
from surefoot.errors import StateError, suggest
from surefoot.model.robot import Robot
from surefoot.model.terms import quaternion_norm

Axes: TypeAlias = Literal["world", "body"]


def build_state(
    robot: Robot,
    joint_positions: Mapping[str, float],
    joint_velocities: Mapping[str, float],
    *,
    position: ArrayLike,
    quaternion: ArrayLike,
    quaternion_order: Literal["xyzw", "wxyz"],
    linear_velocity: ArrayLike,
    linear_axes: Axes,
    angular_velocity: ArrayLike,
    angular_axes: Axes,
    offset: tuple[ArrayLike, ArrayLike] | None = None,
) -> tuple[Array, Array]:
    """`q` and `v` for `Controller.step`. No convention has a default, since a wrong guess fails silently.

    Args:
        joint_positions, joint_velocities: by name, in rad and rad/s. Names that the robot does not drive are ignored.
        position: of the measured frame's origin, in the world, in m. It is the URDF's root link, but see `offset`.
        quaternion: from the measured frame to the world.
        quaternion_order: `xyzw` (PyBullet, ROS, SciPy) or `wxyz` (MuJoCo, Isaac, most IMUs).
        linear_velocity: of the measured frame's origin, in m/s.
        angular_velocity: in rad/s.
        linear_axes, angular_axes: `world`, or `body` for the measured frame's own.
        offset: the measured frame's position and quaternion in the root link, if it is another frame: an IMU's,
            or the inertial frame that PyBullet reports.
    """
    measured = _pose(position, quaternion, quaternion_order, "")
    twist = []
    for what, value, axes in (("linear", linear_velocity, linear_axes), ("angular", angular_velocity, angular_axes)):
        _choose(f"{what}_axes", axes, ("world", "body"))
        vector = checked(value, (3,), f"{what}_velocity")
        twist.append(vector @ measured.rotation if axes == "world" else vector)
    in_root = pin.SE3.Identity() if offset is None else _pose(*offset, quaternion_order, "offset ")
    q = np.concatenate(
        [pin.SE3ToXYZQUAT(measured * in_root.inverse()), _in_order(robot, joint_positions, "joint_positions")]
    )
    v = np.concatenate([in_root.act(pin.Motion(*twist)).vector, _in_order(robot, joint_velocities, "joint_velocities")])
    return q, v


def checked_wrenches(robot: Robot, wrenches: Mapping[str, ArrayLike]) -> dict[str, Array]:
    """Measured wrenches as kernels take them. Raises `StateError` unless each is a contact's or pad's, and sound."""
    if not isinstance(wrenches, Mapping):
        raise StateError("wrenches must map contacts' names to (fx, fy, fz, τx, τy, τz).")
    for name in wrenches:
        if name not in robot.contacts and name not in robot.pads:
            raise StateError(
                f"wrenches: there is no contact '{name}'. {suggest(str(name), robot.contacts | robot.pads)}"
            )
    return {name: checked(wrench, (6,), f"wrenches['{name}']").copy() for name, wrench in wrenches.items()}


def check_touching(known: frozenset[str], touching: Collection[str] | None) -> None:
    """Raise `StateError` unless it is None, or some of the `known` contacts' names."""
    if isinstance(touching, str):
        raise StateError(f"touching must be a set of names, such as {{'{touching}'}}.")
    if touching is not None and not known.issuperset(touching):
        name = str(next(name for name in touching if name not in known))
        raise StateError(f"touching: there is no contact '{name}'. {suggest(name, sorted(known))}")


def unit_quaternion(quaternion: ArrayLike, order: str, what: str = "quaternion") -> list[float]:
    """As (x, y, z, w)."""
    _choose("quaternion_order", order, ("xyzw", "wxyz"))
    values = checked(quaternion, (4,), what)
    norm, (a, b, c, d) = quaternion_norm(values, what), values.tolist()
    return [b / norm, c / norm, d / norm, a / norm] if order == "wxyz" else [a / norm, b / norm, c / norm, d / norm]


def joint_values(robot: Robot, values: ArrayLike | Mapping[str, float], what: str) -> Array:
    """In the order of `robot.joint_names`, from that order or by name."""
    if type(values) is not np.ndarray and isinstance(values, Mapping):
        return _in_order(robot, values, what)
    return np.array(checked(values, (len(robot.joint_names),), what))


def _choose(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise StateError(f"{what} must be one of {choices}, not {value!r}.")


def _pose(position: ArrayLike, quaternion: ArrayLike, order: str, prefix: str) -> pin.SE3:
    unit = unit_quaternion(quaternion, order, f"{prefix}quaternion")
    return pin.XYZQUATToSE3(np.concatenate([checked(position, (3,), f"{prefix}position"), unit]))


def _in_order(robot: Robot, by_name: Mapping[str, float], what: str) -> Array:
    try:
        return checked([by_name[name] for name in robot.joint_names], (len(robot.joint_names),), what)
    except KeyError as error:
        spare = [str(name) for name in by_name if name not in robot.joint_names]
        hint = f" It has others that the robot does not. {suggest(error.args[0], spare)}" if spare else ""
        raise StateError(f"{what} lacks joint '{error.args[0]}'.{hint}") from None
    except (TypeError, IndexError):
        raise StateError(f"{what} must map joint names to numbers, as dict(zip(names, values)) does.") from None
