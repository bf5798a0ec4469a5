"""From a task's terms to the QP's cost. The library's tasks and users' own all take this route."""

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.control.tasks.arrays import RowCosts, RowGains, TaskTerms
from surefoot.control.tasks.saturation import Balance, TaskSaturation, saturate
from surefoot.control.tasks.task import Task, follow_stiffness, task_state
from surefoot.control.tick import Tick
from surefoot.kernels import One, kernel
from surefoot.model.dynamics import Dynamics
from surefoot.qp.squares import Squares, add_squares


class CostWriter:
    """Adds one task to one formulation's cost.

    Attributes:
        squares: what it added on the last tick; None if it was idle.
    """

    def __init__(self, task: Task, dynamics: Dynamics, tick: Tick, balance: Balance, last_accelerations: Array) -> None:
        self.task, self.state = task, (state := task_state(task))
        self._dynamics, self._tick, self._held = dynamics, tick, frozenset(tick.contacts)
        # By `state.contact`: the first of the unknowns that the rows act on, and the rows.
        rows: dict[str | None, tuple[int, Array]] = {None: (0, state.terms.jacobian)}
        for name, contact in tick.contacts.items() if state.contact else ():
            rows[name] = tick.wrench_columns[name].start, np.ascontiguousarray(np.eye(6)[:, contact.arrays.axes])
        shared = state.costs, state.saturation, balance, last_accelerations, tick.terms.v, tick.hessian, tick.gradient
        self._routes = {
            key: (
                _add_cost.bind(state.terms._replace(jacobian=matrix), first, *shared),
                Squares(first, matrix, *state.costs),
            )
            for key, (first, matrix) in rows.items()
        }
        self._saturated = np.asarray(state.saturation.blocks)["saturated"]
        self.squares: Squares | None = None

    def write(self) -> int:
        """Returns the task's priority, or 0 if it is idle."""
        task, state = self.task, self.state
        if not task.enabled or state.is_idle(self._held) or state.contact not in self._routes:
            self.squares = None
            return 0
        if (guard := state.floor_guard) and (guard.hovering or self._saturated[0]):
            guard.update(self._tick, state.target)
            state.guard_floor(guard)
        add, self.squares = self._routes[state.contact]
        task.update(self._dynamics)
        add(state.gains)
        return task.priority

    def unsound_term(self) -> str | None:
        """A sentence on the first gain or term that puts something that is not finite into the cost."""
        gains = self.state.gains
        for name, values in (
            {"weight": gains.weight, "kp": gains.kp, "kd": gains.kd} | self.state.terms._asdict()
        ).items():
            rows = (gains.weight != 0) & ~np.isfinite(values).reshape(len(values), -1).all(axis=1)
            if self.squares and rows.any():
                return f"Task '{self.task.name}': {name} is not finite, in row {rows.argmax()}."
        return None


@kernel
def _add_cost(
    terms: TaskTerms, first: int, costs: RowCosts, saturation: TaskSaturation, balance: One[Balance],
    last_accelerations: Vector, v: Vector, hessian: Matrix, gradient: Vector, gains: RowGains,
) -> None:  # fmt: skip
    """Add ½ Σ (weight / scale)² (J q̈ − desired)², with desired = feedforward + kp e + kd ė − J̇ q̇."""
    follow_stiffness(gains)
    for row in range(len(costs.cost)):
        feedback = gains.kp[row] * terms.error[row] + gains.kd[row] * terms.velocity_error[row]
        costs.desired[row] = terms.feedforward[row] + feedback - terms.drift[row]
        costs.cost[row] = (gains.weight[row] / gains.scale[row]) ** 2
    saturate(terms, gains, costs, saturation, v, last_accelerations, balance[0])
    add_squares(terms.jacobian, costs.desired, costs.cost, first, hessian, gradient)
