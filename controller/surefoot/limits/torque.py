"""Torque limits."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from surefoot.arrays import Matrix, Vector
from surefoot.kernels import kernel
from surefoot.limits.limit import JointLimit
from surefoot.qp import Rows, Tier
from surefoot.robot import Robot

if TYPE_CHECKING:
    from surefoot.formulation import Formulation


class TorqueLimit(JointLimit):
    """|τ| ≤ effort, τ being the actuated rows of M q̈ + h − Σ JᵀW. These rows never give way.

    Args:
        effort: in N·m, one number or one per joint. Default and ceiling: `robot.effort_limits`.
    """

    _kind, _tier = "torque", Tier.NEVER

    def __init__(self, robot: Robot, *, effort: ArrayLike | None = None) -> None:
        super().__init__(robot)
        self._effort = self._per_joint("effort", effort, robot.effort_limits).clip(max=robot.effort_limits)

    def _update(self, formulation: "Formulation", rows: Rows) -> None:
        _torque_rows(formulation.torque_matrix, formulation.torque_offset, self._effort, *rows)


@kernel
def _torque_rows(
    torque_matrix: Matrix, offset: Vector, effort: Vector, matrix: Matrix, lower: Vector, upper: Vector
) -> None:
    for joint in range(len(effort)):
        for column in range(matrix.shape[1]):
            matrix[joint, column] = torque_matrix[joint, column]
        lower[joint] = -effort[joint] - offset[joint]
        upper[joint] = effort[joint] - offset[joint]
