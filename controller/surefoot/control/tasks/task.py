"""What every task shares: its gains, its terms, and the cost that they make."""

import functools
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Matrix, Vector, read_only
from surefoot.attributes import is_ours
from surefoot.control.part import Part, Term, spread
from surefoot.control.restraint import restrain, stand_firm
from surefoot.control.term_rows import (
    COST,
    DRIFT,
    ERROR,
    FEEDFORWARD,
    KP,
    LEASH,
    SCALE,
    SINKING,
    STRAINED,
    VELOCITY_ERROR,
    WANTED,
    WEIGHT,
)
from surefoot.control.tick import Program, Tick
from surefoot.errors import ConfigError
from surefoot.kernels import bound, compile_kernels, direct, kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.qp.squares import Squares, add_squares

_KD, _CRITICAL = range(2)  # rows of a task's table of damping
TERMS = ("jacobian", "error", "velocity_error", "feedforward", "drift")


FIRM = -1


class _Priority:
    """Checks what is assigned. With no `__get__`, reading it on each tick costs no call."""

    def __set__(self, task: "Task", value: int) -> None:
        if not isinstance(value, numbers.Integral) or isinstance(value, bool):
            raise ConfigError(f"Task '{task.name}': priority must be a whole number, not {value!r}.")
        vars(task)["priority"] = int(value)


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

    kind = "Task"
    unused_gains: ClassVar[tuple[str, ...]] = ()
    balance_role: ClassVar[int] = 0  # under balance first: FIRM, or how many rows yield together
    selects_joints: ClassVar[bool] = False  # whether the library's own `update` leaves the jacobian [0, I]
    priority: int = _Priority()  # type: ignore[assignment]
    jacobian = Term("_jacobian", slice(None))
    error = Term("_terms", ERROR)
    velocity_error = Term("_terms", VELOCITY_ERROR)
    feedforward = Term("_terms", FEEDFORWARD)
    drift = Term("_terms", DRIFT)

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
        super().__init__(robot, name)
        compile_kernels()
        self._jacobian = np.zeros((size, robot.model.nv))
        self._terms, self._gains = np.zeros((10, size)), np.zeros((8, size))
        self._gains[SINKING] = -np.inf
        self.weight, self.kp, self.kd = weight, kp, kd
        self.priority = priority
        self._gains[SCALE] = self._checked_gain("scale", scale)
        if not self._gains[SCALE].all():
            raise ConfigError(f"Task '{name}': scale must be positive.")

    @property
    def weight(self) -> Array:
        return self._gains[WEIGHT]

    @weight.setter
    def weight(self, value: ArrayLike) -> None:
        self._gains[WEIGHT] = self._checked_gain("weight", value)

    @property
    def kp(self) -> Array:
        return self._shown_gain("kp", self._gains[KP])

    @kp.setter
    def kp(self, value: ArrayLike) -> None:
        self._gains[KP] = self._checked_gain("kp", value)

    @property
    def kd(self) -> Array:
        """An entry that is written to stays as written. Assign None for critical damping again."""
        _follow_stiffness(self._gains, self._kd_table)
        return self._shown_gain("kd", self._kd_table[_KD])

    @kd.setter
    def kd(self, value: ArrayLike | None) -> None:
        table = np.zeros((2, self._gains.shape[1]))  # a new one, so that a `kd` read earlier keeps its values
        if value is not None:
            table[_KD], table[_CRITICAL] = self._checked_gain("kd", value), np.nan
        if isinstance(value, Mapping):  # the joints that it leaves out go on as they were
            named = np.isnan(self._by_row("kd", dict.fromkeys(value, np.nan)))
            table[_CRITICAL] = np.where(named, np.nan, self._kd_table[_CRITICAL])
        self._kd_table = table

    def _shown_gain(self, gain: str, values: Array) -> Array:
        return read_only(values) if gain in self.unused_gains else values

    def _by_row(self, gain: str, value: Any) -> Any:
        """For a task whose rows have names."""
        return value

    def _checked_gain(self, gain: str, value: ArrayLike) -> Array:
        values = spread(self._by_row(gain, value), self._gains.shape[1:], f"Task '{self.name}': {gain}", ConfigError)
        if not (np.isfinite(values) & (values >= 0)).all():
            raise ConfigError(f"Task '{self.name}': {gain} must be finite and not negative; got {value!r}.")
        if gain in self.unused_gains and values.any():
            raise ConfigError(f"Task '{self.name}' has no use for {gain}. Leave it at 0.")
        return values

    @abstractmethod
    def update(self, dynamics: Dynamics) -> None:
        """Set the terms for the current state."""

    def hold(self, dynamics: Dynamics) -> None:
        """Take the current state as the target, at rest. `Controller.hold` and `Controller.reset` call it."""

    # What follows is for the controller.

    def row_scales(self) -> Array:
        return read_only(self._gains[SCALE])

    def start_afresh(self, dynamics: Dynamics) -> None:
        self._terms[STRAINED:] = 0.0
        self.hold(dynamics)

    def write_cost(self, tick: Tick, dynamics: Dynamics) -> None:
        self.update(dynamics)
        direct(_add_rows)(*self._row_arguments(tick), self._kd_table)

    def program(self, tick: Tick, dynamics: Dynamics) -> Program:
        """Does what `write_cost` does."""
        return lambda: [functools.partial(self.write_cost, tick, dynamics)]

    def _adder(self, tick: Tick) -> Callable[[Array], None]:
        """What adds its terms to the cost, given the table of damping."""
        return bound(_add_rows, *self._row_arguments(tick))

    def _row_arguments(self, tick: Tick) -> tuple[Any, ...]:
        own = self._jacobian, self._terms, self._gains, self.balance_role, self.selects_joints and is_ours(self.update)
        return *own, tick.restraint, tick.terms.v, tick.hessian, tick.gradient

    def written_squares(self, tick: Tick) -> Squares | None:
        """What `write_cost` has just added; None if the task is idle."""
        return Squares(0, self._jacobian, self._terms[WANTED], self._terms[COST])

    def is_strained(self) -> bool:
        """Whether balance first held it back on its last tick."""
        return bool(self._terms[STRAINED].any())

    def leash_use(self) -> float:
        """For a task that yields to balance: its largest error that counts, as a share of its leash."""
        return float((np.abs(self._terms[ERROR]) * (self.weight != 0) / self._gains[SCALE] / self._gains[LEASH]).max())

    def unsound_term(self) -> str | None:
        """A sentence on the first gain or term that puts something that is not finite into the cost."""
        counted = self.weight != 0
        for name in ("weight", "kp", "kd", *TERMS):
            values = getattr(self, name)
            rows = counted & ~np.isfinite(values).reshape(len(values), -1).all(axis=1)
            if rows.any():
                return f"Task '{self.name}': {name} is not finite, in row {rows.argmax()}."
        return None


@kernel
def _follow_stiffness(gains: Matrix, damping: Matrix) -> None:
    """Keep critical each entry of kd that still holds what was last written here."""
    for row in range(gains.shape[1]):
        if damping[_KD, row] == damping[_CRITICAL, row]:
            if not np.isnan(gains[KP, row]):  # or kd would stay NaN once kp is mended
                damping[_KD, row] = damping[_CRITICAL, row] = 2 * np.sqrt(abs(gains[KP, row]))
        else:
            damping[_CRITICAL, row] = np.nan


@kernel
def _add_rows(
    jacobian: Matrix, terms: Matrix, gains: Matrix, role: int, selects: bool,
    restraint: Vector, v: Vector, hessian: Matrix, gradient: Vector, damping: Matrix,
) -> None:  # fmt: skip
    _follow_stiffness(gains, damping)
    for row in range(len(jacobian)):
        feedback = gains[KP, row] * terms[ERROR, row] + damping[_KD, row] * terms[VELOCITY_ERROR, row]
        terms[WANTED, row] = terms[FEEDFORWARD, row] + feedback - terms[DRIFT, row]
        terms[COST, row] = (gains[WEIGHT, row] / gains[SCALE, row]) ** 2
    if len(restraint) == 0:
        terms[STRAINED] = 0.0
    elif role == FIRM:
        stand_firm(terms, restraint)
    elif role:
        restrain(jacobian, terms, gains, damping[_KD], role, v, restraint)
    if selects:
        for row in range(len(jacobian)):
            if terms[COST, row] != 0.0:
                hessian[6 + row, 6 + row] += terms[COST, row]
                gradient[6 + row] -= terms[COST, row] * terms[WANTED, row]
    else:
        add_squares(jacobian, terms[WANTED], terms[COST], hessian, gradient)
