"""The centre-of-mass task."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Matrix, Vector
from surefoot.attributes import sealed
from surefoot.control.part import computes
from surefoot.control.tasks.arrays import TaskTerms
from surefoot.control.tasks.packing import point_target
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
class ComTask(TargetedTask):
    """Moves the centre of mass, in world axes, in m. It starts with the target of `robot.home`.

    Args:
        gains: `weight`, `kp`, `kd` and `priority`, as for `Task`, over 3 axes.
    """

    def __init__(self, robot: Robot, *, name: str = "com", **gains: Any) -> None:
        super().__init__(robot, name, 3, scale=robot.com_height, **gains)
        state = task_state(self)
        state.bind_update = _bind_update
        state.target, state.saturation = np.zeros(9), state.saturation._replace(is_com=True)
        self.hold(Dynamics(robot))

    def set_target(
        self, position: ArrayLike | None, velocity: ArrayLike | None = None, acceleration: ArrayLike | None = None
    ) -> None:
        """In world axes: m, m/s and m/s². A rate that is left out is zero, and a position of None stays as it was."""
        if not store_vectors(self, position, velocity, acceleration):
            position = point_target(task_state(self).target)[0] if position is None else position
            store_derivatives(self, position=position, velocity=velocity, acceleration=acceleration)

    def hold(self, dynamics: Dynamics) -> None:
        self.set_target(dynamics.com)

    @computes(*ALL_TERMS)
    def update(self, dynamics: Dynamics) -> None:
        run_update(self, dynamics)


def _bind_update(_: object, state: TaskState, terms: Terms) -> Call:
    return _com_terms.bind(terms.centroidal, terms.mass_matrix, state.target, state.terms)


@kernel
def _com_terms(centroidal: Centroidal, mass_matrix: Matrix, target: Vector, terms: TaskTerms, /) -> None:
    """ċ is the linear half of the centroidal momentum A q̇, over the mass."""
    (position, velocity, acceleration), per_mass = point_target(target), 1 / mass_matrix[0, 0]
    for axis in range(3):
        for column in range(len(centroidal.columns)):
            terms.jacobian[axis, column] = per_mass * centroidal.columns[column, axis]
        terms.error[axis] = position[axis] - centroidal.com[axis]
        terms.velocity_error[axis] = velocity[axis] - per_mass * centroidal.momentum[axis]
        terms.feedforward[axis], terms.drift[axis] = acceleration[axis], per_mass * centroidal.drift[axis]
