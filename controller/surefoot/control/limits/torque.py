"""Torque limits."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Matrix, Vector
from surefoot.attributes import sealed
from surefoot.control.limits.built_in import BuiltInLimit, JointRows, per_joint
from surefoot.control.tick import Call, Tick
from surefoot.kernels import kernel
from surefoot.kernels.vectors import copy
from surefoot.model.robot import Robot
from surefoot.qp.problem import Rows, Tier


@sealed
class TorqueLimit(BuiltInLimit):
    """|τ| ≤ effort, τ being the actuated rows of M q̈ + h − Σ JᵀW. These rows never give way.

    Args:
        effort: in N·m, one number, one per joint, or some by name. Default and ceiling: `robot.effort_limits`.
    """

    def __init__(self, robot: Robot, *, effort: ArrayLike | None = None) -> None:
        stated = None if effort is None else per_joint(robot, "TorqueLimit: effort", effort, robot.effort_limits)
        super().__init__(robot, "torque", _TorqueRows(robot, stated))


class _TorqueRows(JointRows):
    hard_tier = Tier.NEVER

    def __init__(self, robot: Robot, stated: Array | None) -> None:
        super().__init__(robot)
        self._stated = stated

    def bind(self, tick: Tick, rows: Rows, update: Callable[[], None]) -> Call:
        write = _torque_rows.bind(tick.torque_matrix, tick.torque_offset, tick.torque_limits, rows)
        if self._stated is None and self.robot is tick.terms.robot:
            return write
        stated = np.inf if self._stated is None else self._stated

        def tighten_and_write() -> None:
            np.minimum(tick.torque_limits, np.minimum(stated, self.robot.effort_limits), out=tick.torque_limits)
            write()

        return tighten_and_write


@kernel
def _torque_rows(torque_matrix: Matrix, offset: Vector, efforts: Vector, rows: Rows) -> None:
    for joint in range(len(efforts)):
        copy(torque_matrix[joint], rows.matrix[joint])
        rows.lower[joint] = -efforts[joint] - offset[joint]
        rows.upper[joint] = efforts[joint] - offset[joint]
