"""What the library's own limits share."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked
from surefoot.control.limits.limit import Limit
from surefoot.errors import ConfigError
from surefoot.model.by_joint import by_joint
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.qp.problem import Rows


class BuiltInLimit(Limit):
    """Writes its rows straight into the QP, and so has no terms to read or set."""

    def _no_term(self, value: Any = None) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} takes its bounds as arguments. Build another to change them.")

    jacobian = drift = lower = upper = property(_no_term, _no_term)

    def update(self, dynamics: Dynamics) -> None:
        """There are no terms to set."""


class JointLimit(BuiltInLimit):
    """One row for each joint, named `NAME/JOINT`, that starts out selecting the joint's acceleration."""

    def __init__(self, robot: Robot, name: str) -> None:
        super().__init__(robot, name, len(robot.joint_names))

    def row_names(self) -> list[str]:
        return [f"{self.name}/{joint}" for joint in self.robot.joint_names]

    def lay_out(self, rows: Rows) -> None:
        np.fill_diagonal(rows.matrix[:, 6:], 1.0)

    def _per_joint(self, what: str, value: ArrayLike | None, default: Array, positive: bool = True) -> Array:
        label = f"{type(self).__name__}: {what}"
        value = default if value is None else by_joint(self.robot, value, default, label)
        values = checked(np.full(default.shape, value) if np.ndim(value) == 0 else value, default.shape, label).copy()
        if positive and values.min() <= 0:
            raise ConfigError(f"{label} must be positive.")
        return values
