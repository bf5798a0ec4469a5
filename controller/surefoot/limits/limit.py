"""What every limit shares."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked
from surefoot.errors import ConfigError
from surefoot.qp import Rows, Tier
from surefoot.robot import Robot

if TYPE_CHECKING:
    from surefoot.formulation import Formulation


class Limit(ABC):
    """Some inequality rows of the QP.

    Args:
        row_names: one for each row.
        slack_weight: if not zero the rows are soft, and (slack_weight × excess)² joins the cost.
    """

    _tier: ClassVar[Tier]
    _constant_matrix: ClassVar[bool] = False  # whether only the bounds change from tick to tick

    def __init__(self, row_names: list[str], slack_weight: float = 0.0) -> None:
        self._row_names, self._slack_weight = row_names, slack_weight

    def _lay_out(self, rows: Rows) -> None:  # noqa: B027 (not every limit has a constant part)
        """Fill in what never changes."""

    @abstractmethod
    def _update(self, formulation: "Formulation", rows: Rows) -> None:
        """Fill the rows for this tick."""


class JointLimit(Limit):
    """One row for each joint, named `KIND/JOINT`, that starts out selecting the joint's acceleration."""

    _kind: ClassVar[str]

    def __init__(self, robot: Robot) -> None:
        super().__init__([f"{self._kind}/{joint}" for joint in robot.joint_names])

    def _lay_out(self, rows: Rows) -> None:
        np.fill_diagonal(rows.matrix[:, 6:], 1.0)

    def _per_joint(self, what: str, value: ArrayLike | None, default: Array, positive: bool = True) -> Array:
        value = default if value is None else value
        label = f"{type(self).__name__}: {what}"
        values = checked(np.full(default.shape, value) if np.ndim(value) == 0 else value, default.shape, label).copy()
        if positive and values.min() <= 0:
            raise ConfigError(f"{label} must be positive.")
        return values
