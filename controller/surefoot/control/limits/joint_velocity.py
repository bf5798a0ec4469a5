"""Joint speed limits."""

from numpy.typing import ArrayLike

from surefoot.arrays import Vector
from surefoot.config.gains_schema import LimitGains
from surefoot.config.schema import from_arguments
from surefoot.control.limits.built_in import JointLimit
from surefoot.control.tick import Program, Tick
from surefoot.kernels import bound, kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.qp.problem import Rows


class JointVelocityLimit(JointLimit):
    """|q̇ + horizon q̈| ≤ speed.

    Args:
        speed: in rad/s, one number, one per joint, or some by name. Default: the robot's.
        horizon: in s. At least two control periods are used.
    """

    constant_matrix = True

    def __init__(self, robot: Robot, *, speed: ArrayLike | None = None, horizon: float = LimitGains().horizon) -> None:
        super().__init__(robot, "velocity")
        self._speed = self._per_joint("speed", speed, robot.model.velocityLimit[6:])
        self._horizon = from_arguments(LimitGains, "JointVelocityLimit", {"horizon": horizon}).horizon

    def program(self, tick: Tick, dynamics: Dynamics, rows: Rows) -> Program:
        horizon = max(self._horizon, 2 * tick.period)
        write = bound(_speed_bounds, tick.terms.v, self._speed, horizon, rows.lower, rows.upper)
        return lambda: [write]


@kernel
def _speed_bounds(v: Vector, speed: Vector, horizon: float, lower: Vector, upper: Vector) -> None:
    for joint in range(len(speed)):
        lower[joint] = (-speed[joint] - v[6 + joint]) / horizon
        upper[joint] = (speed[joint] - v[6 + joint]) / horizon
