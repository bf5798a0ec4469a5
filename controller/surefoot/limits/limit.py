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
    """One row of the QP for each joint, named `KIND/JOINT`."""

    _kind: ClassVar[str]
    _tier: ClassVar[Tier]

    def __init__(self, robot: Robot) -> None:
        self._row_names = [f"{self._kind}/{joint}" for joint in robot.joint_names]

    @abstractmethod
    def _update(self, formulation: "Formulation", rows: Rows) -> None:
        """Fill the rows for this tick. Their matrix starts out selecting each joint's acceleration."""

    def _per_joint(self, what: str, value: ArrayLike | None, default: Array, positive: bool = True) -> Array:
        value = default if value is None else value
        label = f"{type(self).__name__}: {what}"
        values = checked(np.full(default.shape, value) if np.ndim(value) == 0 else value, default.shape, label).copy()
        if positive and values.min() <= 0:
            raise ConfigError(f"{label} must be positive.")
        return values
