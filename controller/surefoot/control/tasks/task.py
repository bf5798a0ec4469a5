"""What every task shares: its gains and its terms."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, read_only
from surefoot.control.part import Part, Switch, Term, label, spread, state_of
from surefoot.control.tasks.arrays import RowGains
from surefoot.control.tasks.state import TaskState
from surefoot.errors import ConfigError
from surefoot.kernels import kernel, subroutine
from surefoot.model.by_joint import by_joint
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot


class _Priority(Switch):
    def __set__(self, task: "Task", value: int) -> None:
        if not isinstance(value, numbers.Integral) or isinstance(value, bool):
            raise ConfigError(f"{label(task)}: priority must be a whole number, not {value!r}.")
        super().__set__(task, int(value))


class Task(Part, ABC):
    """A quantity y that should follow a target. It adds to the cost, row by row,

        (weight / scale)² (jacobian q̈ + drift − feedforward − kp error − kd velocity_error)².

    Subclass it, and set those five terms in `update`. Each starts at zero.

    Args:
        robot: the robot.
        name: its key in `Controller.tasks`.
        size: the number of rows.
        weight, kp, kd: one number, or one per row. `kd` defaults to critical damping, 2√kp, and then follows `kp`.
        scale: the size of one unit of y for this robot, such as `robot.com_height` for a position.
        priority: a task cannot disturb one with a greater number, whatever their weights.

    Attributes:
        jacobian: (size, nv), with ẏ = jacobian v.
        drift: ÿ when q̈ = 0.
        error: target − y.
        velocity_error: the target's rate − ẏ.
        feedforward: the target's second derivative.
        enabled: whether the task is in the cost.
    """

    priority: int = _Priority()  # type: ignore[assignment]
    jacobian = Term()
    error = Term()
    velocity_error = Term()
    feedforward = Term()
    drift = Term()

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
        priority: int = 0,
    ) -> None:
        super().__init__(robot, name, state := TaskState(size, robot.model.nv))
        self.weight, self.kp, self.kd = weight, kp, kd
        self.priority = priority
        state.gains.scale[:] = self.__checked_gain("scale", scale)
        if not state.gains.scale.all():
            raise ConfigError(f"{label(self)}: scale must be positive.")

    @property
    def weight(self) -> Array:
        return self.__shown_gain("weight")

    @weight.setter
    def weight(self, value: ArrayLike) -> None:
        task_state(self).gains.weight[:] = self.__checked_gain("weight", value)

    @property
    def kp(self) -> Array:
        return self.__shown_gain("kp")

    @kp.setter
    def kp(self, value: ArrayLike) -> None:
        task_state(self).gains.kp[:] = self.__checked_gain("kp", value)

    @property
    def kd(self) -> Array:
        """An entry that is written to stays as written. Assign None for critical damping again."""
        _refresh_damping.unchecked(task_state(self).gains)
        return self.__shown_gain("kd")

    @kd.setter
    def kd(self, value: ArrayLike | None) -> None:
        state = task_state(self)
        kd, critical = np.zeros((2, len(state.gains.kd)))  # new arrays, so that a `kd` read earlier keeps its values
        if value is not None:
            kd[:], critical[:] = self.__checked_gain("kd", value), np.nan
        if isinstance(value, Mapping):  # the joints that it leaves out go on as they were
            critical[:] = by_joint(self.robot, dict.fromkeys(value, np.nan), state.gains.critical_kd, label(self))
        state.gains = state.gains._replace(kd=kd, critical_kd=critical)
        state.changes += 1

    @abstractmethod
    def update(self, dynamics: Dynamics) -> None:
        """Set the terms for the current state."""

    def hold(self, dynamics: Dynamics) -> None:
        """Take the current state as the target, at rest. `Controller.hold` and `Controller.reset` call it."""

    def __shown_gain(self, gain: str) -> Array:
        state = task_state(self)
        values: Array = getattr(state.gains, gain)
        return read_only(values) if gain in state.unused_gains else values.view()

    def __checked_gain(self, gain: str, value: ArrayLike) -> Array:
        state, what = task_state(self), f"{label(self)}: {gain}"
        by_row = by_joint(self.robot, value, getattr(self, gain), what) if state.by_joint else value
        values = spread(by_row, state.gains.weight.shape, what, ConfigError)
        if not (np.isfinite(values) & (values >= 0)).all():
            raise ConfigError(f"{what} must be finite and not negative; got {value!r}.")
        if gain in state.unused_gains and values.any():
            raise ConfigError(f"{label(self)} has no use for {gain}. Leave it at 0.")
        return values


task_state: Callable[[Task], TaskState] = state_of


@subroutine
def follow_stiffness(gains: RowGains) -> None:
    """Set kd = 2√kp (critical damping) in each row whose kd the user has not overwritten."""
    for row in range(len(gains.kd)):
        if gains.kd[row] != gains.critical_kd[row]:
            gains.critical_kd[row] = np.nan
        elif not np.isnan(gains.kp[row]):  # or kd would stay NaN once kp is mended
            gains.kd[row] = gains.critical_kd[row] = 2 * np.sqrt(abs(gains.kp[row]))


@kernel
def _refresh_damping(gains: RowGains) -> None:
    follow_stiffness(gains)
