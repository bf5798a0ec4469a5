"""The centre-of-mass task."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Matrix, Vector
from surefoot.dynamics import Dynamics
from surefoot.kernels import kernel
from surefoot.robot import Robot
from surefoot.tasks.centroidal import centroidal_terms
from surefoot.tasks.task import ERROR, Task


class ComTask(Task):
    """Moves the centre of mass, in world axes, in m. It starts with the target of `robot.home`.

    Args:
        gains: `weight`, `kp` and `kd`, as for `Task`, over 3 axes.
    """

    def __init__(self, robot: Robot, *, name: str = "com", **gains: Any) -> None:
        super().__init__(robot, name, 3, scale=robot.com_height, **gains)
        self._target = np.zeros((3, 3))
        self.hold(Dynamics(robot))

    def set_target(
        self, position: ArrayLike, velocity: ArrayLike | None = None, acceleration: ArrayLike | None = None
    ) -> None:
        """In world axes: m, m/s and m/s². What is left out is zero."""
        self._store_target(self._target, position=position, velocity=velocity, acceleration=acceleration)

    def hold(self, dynamics: Dynamics) -> None:
        self.set_target(dynamics.com)

    def update(self, dynamics: Dynamics) -> None:
        _com_terms(
            dynamics._com,
            dynamics._centroidal_columns,
            dynamics._centroidal_rate_columns,
            dynamics.v,
            self.robot.mass,
            self._target,
            self._jacobian,
            self._terms,
        )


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
