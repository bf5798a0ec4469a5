"""What every task shares: its gains, its terms, and the cost that they make."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Matrix, Vector, checked
from surefoot.dynamics import Dynamics
from surefoot.errors import ConfigError, StateError
from surefoot.kernels import kernel
from surefoot.robot import Robot

if TYPE_CHECKING:
    from surefoot.formulation import Formulation

# Rows of a task's table of terms, and of its table of gains.
ERROR, VELOCITY_ERROR, FEEDFORWARD, DRIFT = range(4)
_WEIGHT, _KP, _KD, _SCALE = range(4)


class _Term:
    """An array attribute that copies what is assigned to it, so that the tick's buffers never move."""

    def __init__(self, table: str, row: int | slice, is_gain: bool = False) -> None:
        self.table, self.row, self.is_gain = table, row, is_gain

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, task: Any, owner: type | None = None) -> Array:
        return self if task is None else getattr(task, self.table)[self.row]  # type: ignore[return-value]

    def __set__(self, task: Any, value: ArrayLike) -> None:
        buffer = self.__get__(task)
        try:
            values = np.broadcast_to(np.asarray(value, dtype=np.float64), buffer.shape)
        except (TypeError, ValueError):
            error = ConfigError if self.is_gain else StateError
            raise error(f"Task '{task.name}': {self.name} must be a number or have shape {buffer.shape}.") from None
        if self.is_gain and not (np.isfinite(values) & (values >= 0)).all():
            raise ConfigError(f"Task '{task.name}': {self.name} must be finite and not negative; got {value!r}.")
        buffer[:] = values


class Task(ABC):
    """A quantity y that should follow a target. It adds to the cost, row by row,

        (weight / scale)² (jacobian q̈ + drift − feedforward − kp error − kd velocity_error)².

    Subclass it, and set those five terms in `update`. Each starts at zero.

    Args:
        robot: the robot.
        name: its key in `Controller.tasks`.
        size: the number of rows.
        weight, kp, kd: one number, or one per row. `kd` defaults to critical damping, 2√kp, and then follows `kp`.
        scale: the size of one unit of y for this robot, such as `robot.com_height` for a position.

    Attributes:
        jacobian: (size, nv), with ẏ = jacobian v.
        drift: ÿ when q̈ = 0.
        error: target − y.
        velocity_error: the target's rate − ẏ.
        feedforward: the target's second derivative.
        enabled: whether the task is in the cost.
    """

    jacobian = _Term("_jacobian", slice(None))
    error = _Term("_terms", ERROR)
    velocity_error = _Term("_terms", VELOCITY_ERROR)
    feedforward = _Term("_terms", FEEDFORWARD)
    drift = _Term("_terms", DRIFT)
    weight = _Term("_gains", _WEIGHT, is_gain=True)
    kp = _Term("_gains", _KP, is_gain=True)
    _stated_kd = _Term("_gains", _KD, is_gain=True)

    _idle_while_held: str | None = None  # a contact that leaves the task nothing to decide

    def __init__(
        self,
        robot: Robot,
        name: str,
        size: int,
        *,
        weight: ArrayLike = 1.0,
        kp: ArrayLike = 100.0,
        kd: ArrayLike | None = None,
        scale: ArrayLike = 1.0,
    ) -> None:
        self.robot, self.name, self.enabled = robot, name, True
        self._jacobian = np.zeros((size, robot.model.nv))
        self._terms, self._gains = np.zeros((4, size)), np.zeros((4, size))
        self.weight, self.kp, self.kd = weight, kp, kd
        self._gains[_SCALE] = scale

    @property
    def kd(self) -> Array:
        return 2 * np.sqrt(self.kp) if np.isnan(self._stated_kd).any() else self._stated_kd

    @kd.setter
    def kd(self, value: ArrayLike | None) -> None:
        if value is None:
            self._gains[_KD] = np.nan  # stands for critical damping
        else:
            self._stated_kd = value

    @abstractmethod
    def update(self, dynamics: Dynamics) -> None:
        """Set the terms for the current state."""

    def hold(self, dynamics: Dynamics) -> None:  # noqa: B027 (a task with no target has nothing to hold)
        """Take the current state as the target, at rest. `Controller.hold` calls it."""

    def _add_cost(self, formulation: "Formulation") -> None:
        self.update(formulation.dynamics)
        _add_rows(self._jacobian, self._terms, self._gains, formulation.qp.hessian, formulation.qp.gradient)

    def _store_target(self, target: Array, **derivatives: ArrayLike | None) -> None:
        """Fill the rows of `target`: with all of `derivatives` or, if one is bad, with none. None is zero."""
        values = [
            0.0 if value is None else checked(value, target.shape[1:], f"Task '{self.name}': {what}")
            for what, value in derivatives.items()
        ]
        for row, value in enumerate(values):
            target[row] = value


@kernel
def _add_rows(jacobian: Matrix, terms: Matrix, gains: Matrix, hessian: Matrix, gradient: Vector) -> None:
    for row in range(jacobian.shape[0]):
        weight = (gains[_WEIGHT, row] / gains[_SCALE, row]) ** 2
        if weight == 0.0:
            continue
        kp, kd = gains[_KP, row], gains[_KD, row]
        if np.isnan(kd):
            kd = 2 * np.sqrt(kp)
        wanted = terms[FEEDFORWARD, row] + kp * terms[ERROR, row] + kd * terms[VELOCITY_ERROR, row] - terms[DRIFT, row]
        line = jacobian[row]
        for i in range(len(line)):
            if line[i] != 0.0:  # most rows touch one limb only
                factor = weight * line[i]
                gradient[i] -= factor * wanted
                target = hessian[i]
                for j in range(len(line)):
                    target[j] += factor * line[j]
