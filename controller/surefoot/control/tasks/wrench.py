"""The contact wrench task."""

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import checked
from surefoot.control.tasks.task import Task
from surefoot.control.tick import Tick
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.qp.squares import Squares


class WrenchTask(Task):
    """Pulls one contact's wrench toward a target, which starts at zero. It is idle while the contact is free.

    The cost is (weight / scale)² (W − target)², row by row. It has no feedback, so no `kp` or `kd`.

    Args:
        contact: a contact's or pad's name.
        name: default `CONTACT_wrench`.
    """

    computed_terms = ("jacobian", "error", "velocity_error", "drift")
    unused_gains = ("kp", "kd")

    def __init__(
        self, robot: Robot, contact: str, *, name: str | None = None, weight: ArrayLike = 1.0, priority: int = 0
    ) -> None:
        self._scale = robot.mass * robot.com_height ** np.array([1.0, 1, 1, 2, 2, 2])
        super().__init__(
            robot, name or f"{contact}_wrench", 6, weight=weight, kp=0.0, scale=self._scale, priority=priority
        )
        self.contact = contact

    @property
    def contact(self) -> str:
        return self._contact

    @contact.setter
    def contact(self, name: str) -> None:
        self.robot.sole(name)
        self._contact = name

    def set_target(self, wrench: ArrayLike) -> None:
        """(fx, fy, fz, τx, τy, τz) on the robot, at the sole's centre, in the sole's frame: N and N·m."""
        self.feedforward = checked(wrench, (6,), f"Task '{self.name}': wrench")

    def update(self, dynamics: Dynamics) -> None:
        """The cost does not depend on the state."""

    def start_afresh(self, dynamics: Dynamics) -> None:
        self.feedforward = 0.0
        self.hold(dynamics)

    def write_cost(self, tick: Tick, dynamics: Dynamics) -> None:
        if columns := tick.wrench_columns.get(self._contact):
            self.update(dynamics)
            weights = (self.weight / self._scale) ** 2
            tick.hessian[columns, columns] += np.diag(weights)
            tick.gradient[columns] -= weights * self.feedforward

    def written_squares(self, tick: Tick) -> Squares | None:
        columns = tick.wrench_columns.get(self._contact)
        return columns and Squares(columns.start, np.eye(6), self.feedforward, (self.weight / self._scale) ** 2)
