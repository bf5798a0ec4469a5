"""The centroidal angular momentum task."""

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Vector
from surefoot.attributes import sealed
from surefoot.control.part import computes
from surefoot.control.tasks.arrays import TaskTerms
from surefoot.control.tasks.state import TaskState
from surefoot.control.tasks.targeted import ALL_TERMS, TargetedTask, run_update, store_derivatives, store_vectors
from surefoot.control.tasks.task import task_state
from surefoot.control.tick import Call
from surefoot.kernels import kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms
from surefoot.model.velocity_terms import Centroidal


@sealed
class AngularMomentumTask(TargetedTask):
    """Asks for L̇ = rate + kd (momentum − L), L being the angular momentum about the centre of mass.

    L is in world axes, in N·m·s. Its target starts at zero. The difference is in `velocity_error`.
    """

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
        state = task_state(self)
        state.target, state.unused_gains, state.bind_update = np.zeros(6), ("kp",), _bind_update

    def set_target(self, momentum: ArrayLike, rate: ArrayLike | None = None) -> None:
        """In world axes: N·m·s and N·m."""
        if not store_vectors(self, momentum, rate, None):
            store_derivatives(self, momentum=momentum, rate=rate)

    def hold(self, dynamics: Dynamics) -> None:
        task_state(self).target[:] = 0.0

    @computes(*ALL_TERMS)
    def update(self, dynamics: Dynamics) -> None:
        run_update(self, dynamics)


def _bind_update(_: object, state: TaskState, terms: Terms) -> Call:
    return _momentum_terms.bind(terms.centroidal, state.target, state.terms)


@kernel
def _momentum_terms(centroidal: Centroidal, target: Vector, terms: TaskTerms, /) -> None:
    """L is the angular half of the centroidal momentum A q̇."""
    momentum, rate = target[:3], target[3:]
    for axis in range(3):
        for column in range(len(centroidal.columns)):
            terms.jacobian[axis, column] = centroidal.columns[column, 3 + axis]
        terms.velocity_error[axis] = momentum[axis] - centroidal.momentum[3 + axis]
        terms.feedforward[axis], terms.drift[axis] = rate[axis], centroidal.drift[3 + axis]
