"""The contact wrench task."""

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import checked
from surefoot.attributes import sealed
from surefoot.control.part import computes, label
from surefoot.control.tasks.task import Task, task_state
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot


@sealed
class WrenchTask(Task):
    """Pulls one contact's wrench toward a target, which starts at zero. It is idle while the contact is free.

    The cost is (weight / scale)² (W − target)², row by row. It has no feedback, so no `kp` or `kd`.

    Args:
        contact: a contact's or pad's name.
        name: default `CONTACT_wrench`.
    """

    def __init__(
        self, robot: Robot, contact: str, *, name: str | None = None, weight: ArrayLike = 1.0, priority: int = 0
    ) -> None:
        scale = robot.mass * robot.com_height ** np.array([1.0, 1, 1, 2, 2, 2])
        super().__init__(robot, name or f"{contact}_wrench", 6, weight=weight, kp=0.0, scale=scale, priority=priority)
        self.contact, task_state(self).unused_gains = contact, ("kp", "kd")

    @property
    def contact(self) -> str:
        return str(task_state(self).contact)

    @contact.setter
    def contact(self, name: str) -> None:
        self.robot.sole(name)
        task_state(self).contact = name
        task_state(self).changes += 1

    def set_target(self, wrench: ArrayLike) -> None:
        """(fx, fy, fz, τx, τy, τz) on the robot, at the sole's centre, in the sole's frame: N and N·m.

        While the sole bears on a `ContactArea`, it is at that area's centre instead; on an edge, in the floor's axes.
        """
        self.feedforward = checked(wrench, (6,), f"{label(self)}: wrench")

    @computes("jacobian", "error", "velocity_error", "drift")
    def update(self, dynamics: Dynamics) -> None:
        """The cost does not depend on the state."""
