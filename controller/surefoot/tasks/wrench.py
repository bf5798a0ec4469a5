"""The contact wrench task."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import checked
from surefoot.dynamics import Dynamics
from surefoot.robot import Robot
from surefoot.tasks.task import Task

if TYPE_CHECKING:
    from surefoot.formulation import Formulation


class WrenchTask(Task):
    """Pulls one contact's wrench toward a target, which starts at zero. It is idle while the contact is free.

    The cost is (weight / scale)² (W − target)², row by row. It has no feedback, so no `kp` or `kd`.

    Args:
        contact: a contact's or pad's name.
        name: default `CONTACT_wrench`.
    """

    def __init__(self, robot: Robot, contact: str, *, name: str | None = None, weight: ArrayLike = 1.0) -> None:
        robot.sole(contact)
        self._scale = robot.mass * robot.com_height ** np.array([1.0, 1, 1, 2, 2, 2])
        super().__init__(robot, name or f"{contact}_wrench", 6, weight=weight, kp=0.0, scale=self._scale)
        self.contact = contact

    def set_target(self, wrench: ArrayLike) -> None:
        """(fx, fy, fz, τx, τy, τz) on the robot, at the sole's centre, in the sole's frame: N and N·m."""
        self.feedforward = checked(wrench, (6,), f"Task '{self.name}': wrench")

    def update(self, dynamics: Dynamics) -> None:
        """The cost does not depend on the state."""

    def _add_cost(self, formulation: "Formulation") -> None:
        if columns := formulation.wrench_columns.get(self.contact):
            weights = (self.weight / self._scale) ** 2
            formulation.qp.hessian[columns, columns] += np.diag(weights)
            formulation.qp.gradient[columns] -= weights * self.feedforward
