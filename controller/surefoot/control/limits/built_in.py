"""What the library's own limits share."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked
from surefoot.control.limits.limit import Limit
from surefoot.control.limits.state import LimitState
from surefoot.control.part import Part
from surefoot.errors import ConfigError
from surefoot.model.by_joint import by_joint
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot


class BuiltInLimit(Limit):
    """Its state writes its rows straight into the QP, and so it has no terms to read or set."""

    def __init__(self, robot: Robot, name: str, state: LimitState) -> None:
        Part.__init__(self, robot, name, state)

    def __no_term(self, value: Any = None) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} takes its bounds as arguments. Build another to change them.")

    jacobian = drift = lower = upper = property(__no_term, __no_term)

    def update(self, dynamics: Dynamics) -> None:
        """There are no terms to set."""


class JointRows(LimitState):
    """One row for each joint, named `LIMIT/JOINT`."""

    def __init__(self, robot: Robot) -> None:
        self.robot = robot

    def row_labels(self) -> list[str]:
        return list(self.robot.joint_names)


def per_joint(robot: Robot, what: str, value: ArrayLike | None, default: Array, positive: bool = True) -> Array:
    """One number, one for each joint, or some by name, as an array. `what` names it in errors."""
    value = default if value is None else by_joint(robot, value, default, what)
    values = checked(np.full(default.shape, value) if np.ndim(value) == 0 else value, default.shape, what)
    if positive and values.min() <= 0:
        raise ConfigError(f"{what} must be positive.")
    return values


def discrete_horizon(horizon: float, period: float) -> float:
    """At least two periods, or a bound that is met within the horizon would be overshot within a tick."""
    return max(horizon, 2 * period)
