"""Inequality rows of the QP."""

import functools
import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from surefoot.control.part import Part, Term
from surefoot.control.tick import Program, Tick
from surefoot.errors import ConfigError, suggest
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.qp.problem import Rows, Tier

_DRIFT, _LOWER, _UPPER = range(3)


class Limit(Part, ABC):
    """Rows of the form  lower ≤ jacobian u + drift ≤ upper,  u being q̈ unless `on` says otherwise.

    Subclass it, and set those four terms in `update`. The bounds start out infinite, and the rest at zero.

    Args:
        robot: the robot.
        name: its key in `Controller.limits`. Its rows are named `NAME/0`, `NAME/1` and so on.
        size: the number of rows.
        weight: makes the rows soft: (weight × excess / scale)² joins the cost. Left out, they are hard, and give
            way only if they conflict with other hard rows, which the tick's status then says.
        scale: the size of one unit of a row for this robot, as for a task.
        on: what u is: `accelerations`, `torques`, or a contact's name for its wrench. The rows are idle while
            that contact is free.

    Attributes:
        jacobian: (size, length of u).
        drift, lower, upper: (size,).
        enabled: whether the rows bind.
    """

    kind = "Limit"
    constant_matrix: ClassVar[bool] = False  # whether `lay_out` writes the matrix once and for all
    jacobian = Term("_jacobian", slice(None))
    drift = Term("_bounds", _DRIFT)
    lower = Term("_bounds", _LOWER)
    upper = Term("_bounds", _UPPER)

    def __init__(
        self,
        robot: Robot,
        name: str,
        size: int,
        *,
        weight: float | None = None,
        scale: float = 1.0,
        on: str = "accelerations",
    ) -> None:
        super().__init__(robot, name)
        widths = {"accelerations": robot.model.nv, "torques": robot.model.nv - 6}
        widths |= dict.fromkeys(robot.contacts | robot.pads, 6)
        if on not in widths:
            raise ConfigError(f"Limit '{name}': 'on' cannot be '{on}'. {suggest(str(on), widths)}")
        if not (size >= 1 and 0 < scale < math.inf):
            raise ConfigError(f"Limit '{name}': size must be 1 or more, and scale positive.")
        self.__on, self.__scale, self.__weight = on, scale, weight
        self._jacobian, self._bounds = np.zeros((size, widths[on])), np.outer([0, -1, 1], np.ones(size))
        self._bounds[_LOWER:] *= np.inf
        self.weight = weight

    @property
    def weight(self) -> float | None:
        """None for hard rows. That of soft ones can be assigned between ticks."""
        return self.__weight

    @weight.setter
    def weight(self, weight: float | None) -> None:
        if (weight is None) != (self.__weight is None):
            raise ConfigError(f"Limit '{self.name}' stays hard or soft, as it was built. Build another.")
        if weight is not None and not (np.ndim(weight) == 0 and 0 <= weight < math.inf):
            raise ConfigError(f"Limit '{self.name}': weight must be one finite number, not negative; got {weight!r}.")
        self.__weight = weight

    @abstractmethod
    def update(self, dynamics: Dynamics) -> None:
        """Set the terms for the current state."""

    # What follows is for the controller.

    def row_names(self) -> list[str]:
        return [f"{self.name}/{row}" for row in range(len(self._jacobian))]

    def present_row_names(self) -> list[str] | None:
        """For a limit whose rows stand for other things from tick to tick."""
        return None

    def row_tier(self) -> Tier:
        return Tier.JOINT_LIMITS if self.__weight is None else Tier.NEVER

    def slack_cost(self) -> float:
        """Of a unit of excess, squared. With 0 the rows are left out."""
        return ((self.__weight or 0.0) / self.__scale) ** 2

    def lay_out(self, rows: Rows) -> None:
        """Fill in what never changes."""

    def program(self, tick: Tick, dynamics: Dynamics, rows: Rows) -> Program:
        """Fills the rows."""
        return lambda: [functools.partial(self._write_rows, tick, dynamics, rows)]

    def _write_rows(self, tick: Tick, dynamics: Dynamics, rows: Rows) -> None:
        on, offset = self.__on, self._bounds[_DRIFT]
        if on not in ("accelerations", "torques", *tick.wrench_columns):
            rows.open()
            return
        self.update(dynamics)
        if on == "torques":
            used = len(dynamics.v) + 6 * len(tick.contacts)
            rows.matrix[:, :used] = self._jacobian @ tick.torque_matrix[:, :used]
            offset = offset + self._jacobian @ tick.torque_offset
        else:
            rows.matrix[:, tick.wrench_columns.get(on, slice(len(dynamics.v)))] = self._jacobian
        rows.lower[:], rows.upper[:] = self._bounds[_LOWER:] - offset
