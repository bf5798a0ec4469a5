"""Joint speed limits."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Vector
from surefoot.attributes import sealed
from surefoot.config.gains_schema import LimitGains
from surefoot.config.schema import from_arguments
from surefoot.control.limits.built_in import BuiltInLimit, JointRows, discrete_horizon, per_joint
from surefoot.control.tick import Call, Tick
from surefoot.kernels import kernel
from surefoot.model.robot import Robot
from surefoot.qp.problem import Rows


@sealed
class JointVelocityLimit(BuiltInLimit):
    """|q̇ + horizon q̈| ≤ speed.

    Args:
        speed: in rad/s, one number, one per joint, or some by name. Default: the robot's.
        horizon: in s. At least two control periods are used.
    """

    def __init__(self, robot: Robot, *, speed: ArrayLike | None = None, horizon: float = LimitGains().horizon) -> None:
        speed = per_joint(robot, "JointVelocityLimit: speed", speed, robot.model.velocityLimit[6:])
        horizon = from_arguments(LimitGains, "JointVelocityLimit", {"horizon": horizon}).horizon
        super().__init__(robot, "velocity", _VelocityRows(robot, speed, horizon))


class _VelocityRows(JointRows):
    constant_matrix = True

    def __init__(self, robot: Robot, speed: Array, horizon: float) -> None:
        super().__init__(robot)
        self._speed, self._horizon = speed, horizon

    def bind(self, tick: Tick, rows: Rows, update: Callable[[], None]) -> Call:
        np.fill_diagonal(rows.matrix[:, 6:], 1.0)
        return _speed_bounds.bind(tick.terms.v, self._speed, discrete_horizon(self._horizon, tick.period), rows)


@kernel
def _speed_bounds(v: Vector, speed: Vector, horizon: float, rows: Rows) -> None:
    for joint in range(len(speed)):
        rows.lower[joint] = (-speed[joint] - v[6 + joint]) / horizon
        rows.upper[joint] = (speed[joint] - v[6 + joint]) / horizon
