"""From a filled QP to a safe answer: the solver, then relaxation, then each lower priority."""

from collections.abc import Container, Sequence
from typing import Any

import numpy as np

from surefoot.arrays import Array
from surefoot.control.formulation import Formulation
from surefoot.control.priorities import levels
from surefoot.control.tasks import Task
from surefoot.errors import ConfigError
from surefoot.model.dynamics import Dynamics
from surefoot.qp.cascade import Cascade
from surefoot.qp.problem import QP
from surefoot.qp.relaxation import solve_checked, solve_relaxed
from surefoot.qp.solvers import DaqpSolver, ReducedSolver, Solver, make_solver

Members = Sequence[tuple[Task, Dynamics]]


class Solving:
    """Keeps the last tick's QP and answer.

    Attributes:
        x: that answer, or None.
        reason: why there was none.
    """

    def __init__(self, solver: str | Solver) -> None:
        self.use(solver)
        self.forget()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_qp": self.last_qp(), "_formulation": None}

    def use(self, solver: str | Solver) -> None:
        solver = make_solver(solver) if isinstance(solver, str) else solver
        if not callable(getattr(solver, "solve", None)):
            raise ConfigError(f"Controller: solver must be a name, or have a method solve(qp); got {solver!r}.")
        # Relaxed QPs and lower levels are degenerate on purpose, which only an active-set solver takes well.
        self.solver, self._referee = solver, solver if isinstance(solver, DaqpSolver) else DaqpSolver()

    def forget(self) -> None:
        self._formulation: Formulation | None = None
        self._qp: QP | None = None
        self.x: Array | None = None
        self.reason = ""
        self._demoted: set[str] = set()
        for solver in (self.solver, self._referee):
            if isinstance(solver, ReducedSolver):
                solver.forget()

    def last_qp(self) -> QP | None:
        """The live one, with its rows' names up to date."""
        if self._formulation:
            self._formulation.name_rows()
        return self._qp

    def held(self) -> Container[str]:
        return self._formulation.tick.wrench_columns if self._formulation else ()

    def solve(self, formulation: Formulation, tasks: Members) -> tuple[Array | None, tuple[str, ...]]:
        """Fill the QP and solve it. Returns the answer or None, and the rows that gave way."""
        ranked = formulation.update(tasks)
        self._formulation, self._qp = formulation, formulation.qp
        x, relaxed_rows = self._by_levels(formulation, tasks) if ranked else self._safely(formulation, tasks)
        self.x = x if x is None else x.copy()
        return x, relaxed_rows

    def _safely(self, formulation: Formulation, tasks: Members) -> tuple[Array | None, tuple[str, ...]]:
        qp = formulation.qp
        x, trouble = solve_checked(self.solver, qp)
        if x is not None:
            return x, ()
        formulation.name_rows()
        name = type(self.solver).__name__
        if fault := _unsound_cost(qp, tasks) or qp.unsound_row():
            self.reason = fault
        # If the referee can solve what the solver could not, no rows conflict: the solver has failed.
        elif self._referee is not self.solver and solve_checked(self._referee, qp)[0] is not None:
            self.reason = f"The QP has an answer, but {name} {trouble}."
        else:
            self.reason = f"{name} {trouble}, and softening rows did not help."
            return solve_relaxed(self._referee, qp, formulation.tiers, formulation.tick.terms.robot.weight)
        return None, ()

    def _by_levels(self, formulation: Formulation, tasks: Members) -> tuple[Array | None, tuple[str, ...]]:
        tick = formulation.tick
        ranks = levels([task for task, _ in tasks], tick, self._demoted)
        if len(ranks) < 2 or _unsound_cost(formulation.qp, tasks):
            return self._safely(formulation, tasks)
        formulation.drop_tasks()
        cascade, (highest, *others) = Cascade(formulation.qp), ranks
        cascade.pose(ranks[highest])
        x, relaxed_rows = self._safely(formulation, tasks)
        for priority in others:
            if x is None:
                break
            cascade.descend(x, len(tick.terms.v) + 6 * len(tick.contacts))
            cascade.pose(ranks[priority])
            lower, _ = solve_checked(self._referee, cascade.qp)
            if lower is None:
                cascade.pin_active_rows(x)
                lower, _ = solve_checked(self._referee, cascade.qp)
            if lower is None:  # only by rounding, since x is an answer
                return x, (*relaxed_rows, f"priority/{priority}")
            x = lower
        return x, relaxed_rows


def _unsound_cost(qp: QP, tasks: Members) -> str | None:
    if np.isfinite(qp.hessian).all() and np.isfinite(qp.gradient).all():
        return None
    faults = (task.unsound_term() for task, _ in tasks if task.enabled)
    return next(filter(None, faults), "The cost overflows: a target, a gain or a speed is vast.")
