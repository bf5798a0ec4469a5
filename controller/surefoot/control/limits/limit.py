"""Inequality rows of the QP."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from surefoot.arrays import is_number
from surefoot.control.limits.state import LimitState, StatedRows
from surefoot.control.part import Part, Term, label, state_of
from surefoot.errors import ConfigError, suggest
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot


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

    jacobian = Term()
    drift = Term()
    lower = Term()
    upper = Term()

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
        widths = {"accelerations": robot.model.nv, "torques": robot.model.nv - 6}
        widths |= dict.fromkeys(robot.contacts | robot.pads, 6)
        if on not in widths:
            raise ConfigError(f"Limit '{name}': 'on' cannot be '{on}'. {suggest(str(on), widths)}")
        if not (size >= 1 and 0 < scale < math.inf):
            raise ConfigError(f"Limit '{name}': size must be 1 or more, and scale positive.")
        super().__init__(robot, name, StatedRows(size, on, widths[on], weight, scale))
        self.weight = weight

    @property
    def weight(self) -> float | None:
        """None for hard rows. That of soft ones can be assigned between ticks."""
        return limit_state(self).weight

    @weight.setter
    def weight(self, weight: float | None) -> None:
        if (weight is None) != (limit_state(self).weight is None):
            raise ConfigError(f"{label(self)} stays hard or soft, as it was built. Build another.")
        if weight is not None and not (is_number(np.asarray(weight)[()]) and weight >= 0):
            raise ConfigError(f"{label(self)}: weight must be one finite number, not negative; got {weight!r}.")
        limit_state(self).weight = weight
        limit_state(self).changes += 1

    @abstractmethod
    def update(self, dynamics: Dynamics) -> None:
        """Set the terms for the current state."""


limit_state: Callable[[Limit], LimitState] = state_of
