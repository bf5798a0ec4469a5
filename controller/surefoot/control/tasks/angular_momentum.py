"""The centroidal angular momentum task."""

import numpy as np
from numpy.typing import ArrayLike

from surefoot.control.tasks.centroidal import centroidal_terms
from surefoot.control.tasks.targeted import TargetedTask
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot


class AngularMomentumTask(TargetedTask):
    """Asks for L̇ = rate + kd (momentum − L), L being the angular momentum about the centre of mass.

    L is in world axes, in N·m·s. Its target starts at zero. The difference is in `velocity_error`.
    """

    unused_gains = ("kp",)

    def __init__(
        self,
        robot: Robot,
        *,
        name: str = "angular_momentum",
        weight: ArrayLike = 1.0,
        kd: ArrayLike = 5.0,
        priority: int = 0,
    ) -> None:
        super().__init__(
            robot, name, 3, weight=weight, kp=0.0, kd=kd, scale=robot.mass * robot.com_height**2, priority=priority
        )
        self._target = np.zeros((2, 3))

    def set_target(self, momentum: ArrayLike, rate: ArrayLike | None = None) -> None:
        """In world axes: N·m·s and N·m."""
        self._store_target(momentum=momentum, rate=rate)

    def hold(self, dynamics: Dynamics) -> None:
        self._target[:] = 0.0

    def update(self, dynamics: Dynamics) -> None:
        terms = dynamics.terms
        centroidal_terms(
            terms.centroidal, terms.centroidal_rate, terms.v, 3, 1.0, self._target, self._jacobian, self._terms
        )
