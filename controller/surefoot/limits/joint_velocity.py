"""Joint speed limits."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from surefoot.arrays import Vector
from surefoot.config.gains_schema import LimitGains
from surefoot.config.schema import from_arguments
from surefoot.kernels import kernel
from surefoot.limits.limit import JointLimit
from surefoot.qp import Rows, Tier
from surefoot.robot import Robot

if TYPE_CHECKING:
    from surefoot.formulation import Formulation


class JointVelocityLimit(JointLimit):
    """|q̇ + horizon q̈| ≤ speed.

    Args:
        speed: in rad/s, one number or one per joint. Default: the robot's.
        horizon: in s. At least two control periods are used.
    """

    _kind, _tier, _constant_matrix = "velocity", Tier.JOINT_LIMITS, True

    def __init__(self, robot: Robot, *, speed: ArrayLike | None = None, horizon: float = LimitGains().horizon) -> None:
        super().__init__(robot)
        self._speed = self._per_joint("speed", speed, robot.model.velocityLimit[6:])
        self._horizon = from_arguments(LimitGains, "JointVelocityLimit", {"horizon": horizon}).horizon

    def _update(self, formulation: "Formulation", rows: Rows) -> None:
        horizon = max(self._horizon, 2 * formulation.period)
        _speed_bounds(formulation.dynamics.v, self._speed, horizon, rows.lower, rows.upper)


@kernel
def _speed_bounds(v: Vector, speed: Vector, horizon: float, lower: Vector, upper: Vector) -> None:
    for joint in range(len(speed)):
        lower[joint] = (-speed[joint] - v[6 + joint]) / horizon
        upper[joint] = (speed[joint] - v[6 + joint]) / horizon
