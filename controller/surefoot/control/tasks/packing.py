"""Packed targets: the arguments of a task's `set_target`, in their order, as one vector."""

from numba.extending import register_jitable

from surefoot.arrays import Array, GivenMatrix, GivenVector, Vector
from surefoot.control.tasks.rotation_error import is_rotation
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import copy, finite

POINT_SIZE, POSE_SIZE = 9, 24


@register_jitable(_nrt=False)
def pose_target(packed: Array) -> tuple[Array, Array, Array, Array]:
    """Views of a frame's position (3,), rotation (3, 3), velocity (6,) and acceleration (6,)."""
    return packed[:3], packed[3:12].reshape((3, 3)), packed[12:18], packed[18:]


@register_jitable(_nrt=False)
def point_target(packed: Array) -> tuple[Array, Array, Array]:
    """Views of the position, velocity and acceleration of the CoM, or of the joints."""
    size = len(packed) // 3
    return packed[:size], packed[size : 2 * size], packed[2 * size :]


# The kernels below take a caller's vectors of any length. They return False, and store nothing, unless all is sound.


@subroutine
def _take(packed: Array, is_pose: bool, target: Array) -> bool:
    if len(packed) != len(target) or not finite(packed) or (is_pose and not is_rotation(packed[3:12])):
        return False
    copy(packed, target)
    return True


@kernel
def take_packed(packed: GivenVector, is_pose: bool, target: Vector, /) -> bool:
    return _take(packed, is_pose, target)


@kernel
def take_vectors(
    value: GivenVector, rate: GivenVector, second: GivenVector, left_out: int, size: int, target: Vector
) -> bool:
    """Pack a value and its two derivatives. `left_out` counts the derivatives passed empty, which stand for zero."""
    if len(value) != size or (len(rate) == size) + (len(second) == size) + left_out != 2:
        return False
    if not (finite(value) and finite(rate) and finite(second)):
        return False
    target[:] = 0.0
    copy(value, target)
    copy(rate, target[size:])
    copy(second, target[-size:])
    return True


@kernel
def take_pose(
    position: GivenVector, rotation: GivenMatrix, velocity: GivenVector, acceleration: GivenVector,
    draft: Vector, target: Vector,
) -> bool:  # fmt: skip
    if (len(position), rotation.shape[0], rotation.shape[1], len(velocity), len(acceleration)) != (3, 3, 3, 6, 6):
        return False
    new_position, new_rotation, new_velocity, new_acceleration = pose_target(draft)
    copy(position, new_position)
    for row in range(3):
        copy(rotation[row], new_rotation[row])
    copy(velocity, new_velocity)
    copy(acceleration, new_acceleration)
    return _take(draft, True, target)
