"""The centre-of-mass task."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Matrix, Vector
from surefoot.control.tasks.centroidal import centroidal_terms
from surefoot.control.tasks.targeted import TargetedTask
from surefoot.control.tasks.task import FIRM
from surefoot.control.term_rows import ERROR
from surefoot.kernels import kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot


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
        self._store_target(position=position, velocity=velocity, acceleration=acceleration)

    def hold(self, dynamics: Dynamics) -> None:
        self.set_target(dynamics.com)

    def update(self, dynamics: Dynamics) -> None:
        terms = dynamics.terms
        _com_terms(
            terms.com, terms.centroidal, terms.centroidal_rate, terms.v, terms.mass,
            self._target, self._jacobian, self._terms,
        )  # fmt: skip


@kernel
def _com_terms(
    com: Vector,
    columns: Matrix,
    rate_columns: Matrix,
    v: Vector,
    mass: float,
    target: Matrix,
    jacobian: Matrix,
    terms: Matrix,
) -> None:
    centroidal_terms(columns, rate_columns, v, 0, 1 / mass, target[1:], jacobian, terms)
    for axis in range(3):
        terms[ERROR, axis] = target[0, axis] - com[axis]
