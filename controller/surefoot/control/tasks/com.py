"""The centre-of-mass task."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Matrix, Vector
from surefoot.control.tasks.centroidal import centroidal_terms
from surefoot.control.tasks.targeted import KernelCall, TargetedTask
from surefoot.control.tasks.task import FIRM
from surefoot.control.term_rows import ERROR
from surefoot.kernels import kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms


class ComTask(TargetedTask):
    """Moves the centre of mass, in world axes, in m. It starts with the target of `robot.home`.

    Args:
        gains: `weight`, `kp` and `kd`, as for `Task`, over 3 axes.
    """

    balance_role = FIRM

    def __init__(self, robot: Robot, *, name: str = "com", **gains: Any) -> None:
        super().__init__(robot, name, 3, scale=robot.com_height, **gains)
        self._target = np.zeros((3, 3))
        self.hold(Dynamics(robot))

    def set_target(
        self, position: ArrayLike, velocity: ArrayLike | None = None, acceleration: ArrayLike | None = None
    ) -> None:
        """In world axes: m, m/s and m/s². What is left out is zero."""
        if not self._store_quickly(position, velocity, acceleration):
            self._store_target(position=position, velocity=velocity, acceleration=acceleration)

    def hold(self, dynamics: Dynamics) -> None:
        self.set_target(dynamics.com)

    def _terms_call(self, terms: Terms) -> KernelCall:
        state = terms.com, terms.centroidal, terms.momentum, terms.mass_matrix
        return _com_terms, (*state, self._target, self._jacobian, self._terms)


@kernel
def _com_terms(
    com: Vector, columns: Matrix, momentum: Matrix, mass_matrix: Matrix, target: Matrix, jacobian: Matrix, terms: Matrix
) -> None:
    centroidal_terms(columns, momentum, 0, 1 / mass_matrix[0, 0], target[1:], jacobian, terms)
    for axis in range(3):
        terms[ERROR, axis] = target[0, axis] - com[axis]
