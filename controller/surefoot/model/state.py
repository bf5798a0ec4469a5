"""Building Pinocchio's `q` and `v` from what a robot or a simulator reports."""

import functools
import math
import struct
from collections.abc import Callable, Collection, Mapping
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import FLOAT, Array, GivenVector, Vector, checked
from surefoot.errors import StateError, suggest
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import (
    compose,
    cross,
    dot,
    finite,
    matvec,
    matvec_transposed,
    plus,
    put,
    rotation_of,
    scaled,
    vector_at,
)
from surefoot.model.robot import Robot
from surefoot.model.terms import QUATERNION_TOLERANCE, quaternion_norm

Axes: TypeAlias = Literal["world", "body"]
ORDERS = {"xyzw": 0, "wxyz": 1}  # where x is
_AXES = {"world": True, "body": False}
_ORIGIN, _IDENTITY = np.zeros(3), (np.array([0.0, 0.0, 0.0, 1.0]), np.array([1.0, 0.0, 0.0, 0.0]))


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
    joints, pick, fill = len(robot.joint_names), robot.pick_joints, _base_state.unchecked
    q, v, pack = np.empty(7 + joints), np.empty(6 + joints), _packer(joints)
    try:
        pack(q, 7 * FLOAT.itemsize, *pick(joint_positions))
        pack(v, 6 * FLOAT.itemsize, *pick(joint_velocities))
        a, b = np.asarray(position, FLOAT), np.asarray(quaternion, FLOAT)
        c, d = np.asarray(linear_velocity, FLOAT), np.asarray(angular_velocity, FLOAT)
        first, e, f = ORDERS[quaternion_order], _ORIGIN, _IDENTITY[ORDERS[quaternion_order]]
        if offset is not None:
            e, f = np.asarray(offset[0], FLOAT), np.asarray(offset[1], FLOAT)
        shaped = a.ndim == b.ndim == c.ndim == d.ndim == e.ndim == f.ndim == 1
        if shaped and fill(a, b, c, d, e, f, first, _AXES[linear_axes], _AXES[angular_axes], q, v):
            return q, v
    except (TypeError, ValueError, LookupError, struct.error):
        pass  # the checks below say what is wrong
    poses = [checked(position, (3,), "position"), np.array(unit_quaternion(quaternion, quaternion_order))]
    for what, value, axes in (("linear", linear_velocity, linear_axes), ("angular", angular_velocity, angular_axes)):
        _choose(f"{what}_axes", axes, tuple(_AXES))
        poses.append(checked(value, (3,), f"{what}_velocity"))
    offset_quaternion = (
        _IDENTITY[0] if offset is None else unit_quaternion(offset[1], quaternion_order, "offset quaternion")
    )
    poses += [_ORIGIN if offset is None else checked(offset[0], (3,), "offset position"), np.array(offset_quaternion)]
    q[7:] = _in_order(robot, joint_positions, "joint_positions")
    v[6:] = _in_order(robot, joint_velocities, "joint_velocities")
    fill(*poses, 0, _AXES[linear_axes], _AXES[angular_axes], q, v)
    return q, v


@functools.cache
def _packer(count: int) -> Callable[..., None]:
    """Writes so many Python numbers into an array, from an offset in bytes, several times as fast as NumPy."""
    return struct.Struct(f"{count}d").pack_into


@subroutine
def take_quaternion(given: Array, first: int, unit: Array) -> bool:
    """Copy one whose x is at `first` as a unit (x, y, z, w). Returns whether it was nearly one."""
    if len(given) != 4:
        return False
    norm = math.sqrt(dot(given, given, 4))
    for i in range(4):
        unit[i] = given[(first + i) % 4] / norm
    return abs(norm - 1) <= QUATERNION_TOLERANCE


@kernel
def _base_state(
    position: GivenVector, quaternion: GivenVector, linear: GivenVector, angular: GivenVector,
    offset_position: GivenVector, offset_quaternion: GivenVector, first: int,
    linear_in_world: bool, angular_in_world: bool, q: Vector, v: Vector,
) -> bool:  # fmt: skip
    """Fill in the base. The offset is the measured frame's pose in the root. Returns whether all is sound."""
    if (len(position), len(linear), len(angular), len(offset_position)) != (3, 3, 3, 3):
        return False
    if not (take_quaternion(quaternion, first, q[3:]) and take_quaternion(offset_quaternion, first, v)):
        return False
    measured, in_root, lever = rotation_of(q[3:]), rotation_of(v), vector_at(offset_position, 0)
    put(v, 0, scaled(vector_at(v, 0), -1.0))  # v is borrowed for that rotation, and now holds its inverse
    compose(q[3:], v, q[3:])
    put(q, 0, plus(vector_at(position, 0), matvec(rotation_of(q[3:]), lever), -1.0))
    velocity, omega = vector_at(linear, 0), vector_at(angular, 0)
    omega = matvec(in_root, matvec_transposed(measured, omega) if angular_in_world else omega)
    velocity = matvec(in_root, matvec_transposed(measured, velocity) if linear_in_world else velocity)
    put(v, 0, plus(velocity, cross(lever, omega)))
    put(v, 3, omega)
    return finite(q) and finite(v)


def checked_wrenches(robot: Robot, wrenches: Mapping[str, ArrayLike]) -> dict[str, Array]:
    """Measured wrenches as kernels take them. Raises `StateError` unless each is a contact's or pad's, and sound."""
    if not isinstance(wrenches, Mapping):
        raise StateError("wrenches must map contacts' names to (fx, fy, fz, τx, τy, τz).")
    for name in wrenches:
        if name not in robot.contacts and name not in robot.pads:
            raise StateError(
                f"wrenches: there is no contact '{name}'. {suggest(str(name), robot.contacts | robot.pads)}"
            )
    return {name: checked(wrench, (6,), f"wrenches['{name}']") for name, wrench in wrenches.items()}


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
    return checked(values, (len(robot.joint_names),), what)


def _choose(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise StateError(f"{what} must be one of {choices}, not {value!r}.")


def _in_order(robot: Robot, by_name: Mapping[str, float], what: str) -> Array:
    try:
        return checked([by_name[name] for name in robot.joint_names], (len(robot.joint_names),), what)
    except KeyError as error:
        spare = [str(name) for name in by_name if name not in robot.joint_names]
        hint = f" It has others that the robot does not. {suggest(error.args[0], spare)}" if spare else ""
        raise StateError(f"{what} lacks joint '{error.args[0]}'.{hint}") from None
    except (TypeError, IndexError):
        raise StateError(f"{what} must map joint names to numbers, as dict(zip(names, values)) does.") from None
