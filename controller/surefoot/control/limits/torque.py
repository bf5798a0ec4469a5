"""Torque limits."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Matrix, Vector
from surefoot.control.limits.built_in import JointLimit
from surefoot.control.tick import Program, Tick
from surefoot.kernels import bound, copy, kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.qp.problem import Rows, Tier


class TorqueLimit(JointLimit):
    """|τ| ≤ effort, τ being the actuated rows of M q̈ + h − Σ JᵀW. These rows never give way.

    Args:
        effort: in N·m, one number, one per joint, or some by name. Default and ceiling: `robot.effort_limits`.
    """

    def __init__(self, robot: Robot, *, effort: ArrayLike | None = None) -> None:
        super().__init__(robot, "torque")
        self._effort = None if effort is None else self._per_joint("effort", effort, robot.effort_limits)

    @property
    def is_stated(self) -> bool:
        """Whether it has bounds of its own, besides the robot's."""
        return self._effort is not None

    def tighten(self, efforts: Array) -> Array:
        """`efforts`, within this limit."""
        return efforts if self._effort is None else np.minimum(self._effort, efforts)

    def row_tier(self) -> Tier:
        return Tier.NEVER

    def program(self, tick: Tick, dynamics: Dynamics, rows: Rows) -> Program:
        write, robot = bound(_torque_rows, tick.torque_matrix, tick.torque_offset, *rows), self.robot
        if self._effort is None:
            return lambda: [functools.partial(write, robot.effort_limits)]
        return lambda: [lambda: write(self.tighten(robot.effort_limits))]


@kernel
def _torque_rows(
    torque_matrix: Matrix, offset: Vector, matrix: Matrix, lower: Vector, upper: Vector, effort: Vector
) -> None:
    for joint in range(len(effort)):
        copy(torque_matrix[joint], matrix[joint])
        lower[joint] = -effort[joint] - offset[joint]
        upper[joint] = effort[joint] - offset[joint]
