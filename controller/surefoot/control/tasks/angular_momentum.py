"""The centroidal angular momentum task."""

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Matrix
from surefoot.control.tasks.centroidal import centroidal_terms
from surefoot.control.tasks.targeted import KernelCall, TargetedTask
from surefoot.kernels import kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms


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
        if not self._store_quickly(momentum, rate, None):
            self._store_target(momentum=momentum, rate=rate)

    def hold(self, dynamics: Dynamics) -> None:
        self._target[:] = 0.0

    def _terms_call(self, terms: Terms) -> KernelCall:
        return _momentum_terms, (terms.centroidal, terms.momentum, self._target, self._jacobian, self._terms)


@kernel
def _momentum_terms(columns: Matrix, momentum: Matrix, target: Matrix, jacobian: Matrix, terms: Matrix) -> None:
    centroidal_terms(columns, momentum, 3, 1.0, target, jacobian, terms)
