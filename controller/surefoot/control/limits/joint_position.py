"""Joint position limits, as acceleration bounds that leave room to brake."""

from numpy.typing import ArrayLike

from surefoot.arrays import Vector
from surefoot.config.gains_schema import LimitGains
from surefoot.config.schema import from_arguments
from surefoot.control.limits.built_in import JointLimit
from surefoot.control.tick import Program, Tick
from surefoot.errors import ConfigError
from surefoot.kernels import bound, kernel
from surefoot.model.braking import approach_speed
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.qp.problem import Rows

_RETURN_SPEED = 0.5  # rad/s: the most that a joint beyond its limit is made to come back at


class JointPositionLimit(JointLimit):
    """Keeps q̇ + horizon q̈ below the speed from which a joint can still stop before its limit.

    Args:
        lower, upper: in rad, one number, one per joint, or some by name. Default: the robot's.
        braking: the deceleration planned on, in rad/s².
        horizon: in s. At least two control periods are used.
    """

    constant_matrix = True

    def __init__(
        self,
        robot: Robot,
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        braking: float = LimitGains().braking,
        horizon: float = LimitGains().horizon,
    ) -> None:
        super().__init__(robot, "position")
        self._lower = self._per_joint("lower", lower, robot.model.lowerPositionLimit[7:], positive=False)
        self._upper = self._per_joint("upper", upper, robot.model.upperPositionLimit[7:], positive=False)
        if (self._lower >= self._upper).any():
            raise ConfigError("JointPositionLimit: each lower limit must be below its upper limit.")
        gains = from_arguments(LimitGains, "JointPositionLimit", {"braking": braking, "horizon": horizon})
        self._braking, self._horizon = gains.braking, gains.horizon

    def program(self, tick: Tick, dynamics: Dynamics, rows: Rows) -> Program:
        terms, horizon = tick.terms, max(self._horizon, 2 * tick.period)
        write = bound(_position_bounds, terms.q, terms.v, self._lower, self._upper, self._braking, horizon, *rows[1:])
        return lambda: [write]


@kernel
def _position_bounds(
    q: Vector, v: Vector, lowest: Vector, highest: Vector, braking: float, horizon: float, lower: Vector, upper: Vector
) -> None:
    for joint in range(len(lowest)):
        position, speed = q[7 + joint], v[6 + joint]
        up = approach_speed(highest[joint] - position, braking, horizon, _RETURN_SPEED)
        down = approach_speed(position - lowest[joint], braking, horizon, _RETURN_SPEED)
        lower[joint] = (min(-down, up) - speed) / horizon  # in a narrow range the two could cross
        upper[joint] = (up - speed) / horizon
