"""A frame's kinematics as seen from another frame."""

from surefoot.arrays import Array, Matrix
from surefoot.kernels import kernel, subroutine


@subroutine
def express(pose: Array, table: Array, first: int, column: int) -> None:
    """Turn the vector table[first : first + 3, column] from the world's axes into those of `pose`."""
    x, y, z = table[first, column], table[first + 1, column], table[first + 2, column]
    for i in range(3):
        table[first + i, column] = pose[0, i] * x + pose[1, i] * y + pose[2, i] * z


@kernel
def relate(
    pose: Matrix, motion: Matrix, jacobian: Matrix, base_pose: Matrix, base_motion: Matrix, base_jacobian: Matrix,
    new_pose: Matrix, new_motion: Matrix, new_jacobian: Matrix,
) -> None:  # fmt: skip
    """The terms of a frame as if `base` were the world. All three are laid out as `FrameTerms`."""
    spin, spin_rate, offset = base_motion[0, 3:], base_motion[1, 3:], new_pose[3]
    for i in range(3):
        offset[i] = pose[3, i] - base_pose[3, i]
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        for column in range(jacobian.shape[1]):
            swept = base_jacobian[3 + j, column] * offset[k] - base_jacobian[3 + k, column] * offset[j]
            new_jacobian[i, column] = jacobian[i, column] - base_jacobian[i, column] - swept
            new_jacobian[3 + i, column] = jacobian[3 + i, column] - base_jacobian[3 + i, column]
        new_motion[0, i] = motion[0, i] - base_motion[0, i] - (spin[j] * offset[k] - spin[k] * offset[j])
        new_motion[0, 3 + i] = motion[0, 3 + i] - spin[i]
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        # Coriolis's and the centripetal term together are ω × (the rate of the offset in the world + in the base).
        rate_j, rate_k = (motion[0, j] - base_motion[0, j] + new_motion[0, j],
                          motion[0, k] - base_motion[0, k] + new_motion[0, k])  # fmt: skip
        carried = spin_rate[j] * offset[k] - spin_rate[k] * offset[j] + spin[j] * rate_k - spin[k] * rate_j
        new_motion[1, i] = motion[1, i] - base_motion[1, i] - carried
        new_motion[1, 3 + i] = motion[1, 3 + i] - spin_rate[i] - spin[j] * motion[0, 3 + k] + spin[k] * motion[0, 3 + j]
    express(base_pose, new_pose.T, 0, 3)
    for column in range(3):
        for i in range(3):
            new_pose[i, column] = pose[i, column]
        express(base_pose, new_pose, 0, column)
    for first in (0, 3):
        for row in range(2):
            express(base_pose, new_motion.T, first, row)
        for column in range(jacobian.shape[1]):
            express(base_pose, new_jacobian, first, column)
