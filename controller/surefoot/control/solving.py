"""From a filled QP to a safe answer: the solver, then relaxation, then each lower priority."""

from collections.abc import Container, Iterable, Sequence
from typing import Any

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.control.formulation import Formulation
from surefoot.control.priorities import levels
from surefoot.control.salvage import salvage
from surefoot.control.tasks import Task
from surefoot.errors import ConfigError
from surefoot.model.dynamics import Dynamics
from surefoot.qp.active_set import INFEASIBLE, LOST, OPTIMAL, UNFINISHED
from surefoot.qp.cascade import Cascade
from surefoot.qp.problem import QP
from surefoot.qp.relaxation import RUNGS, Ladder
from surefoot.qp.solvers import DaqpSolver, ReducedSolver, Solver, make_solver
from surefoot.qp.solvers.checked import solve_checked
from surefoot.qp.working_set import Workspace

Members = Sequence[tuple[Task, Dynamics]]
_BEST_EFFORT = "The answer is the last iterate, brought within the torque limits and the cones."


class Solving:
    """Keeps the last tick's QP and answer.

    Attributes:
        budget: of iterations, for one tick.
        x: that answer, in its formulation's buffer; or None.
        reason: why there was none, or why it is not the best.
    """

    def __init__(self, solver: str | Solver, budget: int) -> None:
        self.budget = budget
        self._ladders: dict[Formulation, Ladder] = {}
        self._sides: dict[tuple[Any, ...], Indices] = {}
        self._workspaces: dict[tuple[int, ...], Workspace] = {}
        self.use(solver)
        self.forget()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_qp": self.last_qp(), "_formulation": None, "_ladders": {}, "_workspaces": {}}

    def use(self, solver: str | Solver) -> None:
        solver = make_solver(solver) if isinstance(solver, str) else solver
        if not callable(getattr(solver, "solve", None)):
            raise ConfigError(f"Controller: solver must be a name, or have a method solve(qp); got {solver!r}.")
        # Lower levels are degenerate on purpose, which only an active-set solver takes well.
        self.solver, self._referee = solver, solver if isinstance(solver, DaqpSolver) else DaqpSolver()
        self._own_search = type(solver) is DaqpSolver and not solver.is_capped
        self.prepare(list(self._ladders))

    def prepare(self, formulations: Iterable[Formulation]) -> None:
        """Lay out all that solving these may take, in place of what there was."""
        self._ladders = {}
        for formulation in formulations:
            self.add(formulation)

    def add(self, formulation: Formulation) -> None:
        qp, weight = formulation.qp, formulation.tick.terms.robot.weight
        shape = qp.matrix.shape
        if shape not in self._workspaces:
            self._workspaces[shape] = Workspace(*shape)
        sides = self._sides.setdefault((*formulation.tick.wrench_columns, shape), np.zeros((RUNGS, shape[0]), np.int64))
        self._ladders[formulation] = Ladder(
            qp, formulation.tiers, weight, self._workspaces[shape], sides, formulation.x
        )
        if isinstance(self.solver, ReducedSolver):
            self.solver.prepare(qp)

    def forget(self) -> None:
        self._formulation: Formulation | None = None
        self._qp: QP | None = None
        self.x: Array | None = None
        self.reason, self._rung = "", 0
        self._demoted: set[str] = set()
        for sides in self._sides.values():
            sides[:] = 0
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

    def solve(self, formulation: Formulation, tasks: Members) -> tuple[str, ...]:
        """Fill the QP and solve it into `x`. Returns the rows that gave way."""
        ranked = formulation.update()
        if formulation is not self._formulation:
            self._formulation, self._qp, self._rung = formulation, formulation.qp, 0
        self.x, self.reason = formulation.x, ""
        return self._by_levels(formulation, tasks) if ranked else self._safely(formulation, tasks)

    def _safely(self, formulation: Formulation, tasks: Members) -> tuple[str, ...]:
        ladder, budget, verdict = self._ladders[formulation], self.budget, LOST
        conflicting = ladder.still_conflicts(budget, self._rung) if self._rung > 1 else 0
        budget -= ladder.iterations if self._rung > 1 else 0
        if conflicting:
            verdict = INFEASIBLE
        elif self._own_search and self._referee.reuse_active_set:
            verdict = ladder.solve_again(budget, self._rung) if self._rung else ladder.solve(budget)
            if verdict == OPTIMAL:
                self._rung = 0
                return ()
            budget -= ladder.iterations
        if verdict == LOST and self._ask_solver(formulation, tasks):
            return ()
        if verdict != UNFINISHED:
            verdict, self._rung = ladder.relax(budget, conflicting, self._rung)
        if verdict == OPTIMAL:
            return formulation.names_of(ladder.gave_way())
        return self._make_do(formulation, tasks, verdict)

    def _ask_solver(self, formulation: Formulation, tasks: Members) -> bool:
        """Returns whether that settles the tick: with an answer, or with a failure that softer rows cannot mend."""
        qp = formulation.qp
        x, trouble = solve_checked(self.solver, qp)
        if x is not None:
            formulation.x[:], self._rung = x, 0
            return True
        self.reason = _fault(formulation, tasks)
        # If another search solves what the solver could not, no rows conflict: the solver has failed.
        if not (self.reason or self._own_search) and self._ladders[formulation].solve(self.budget) == OPTIMAL:
            self.reason = f"The QP has an answer, but {type(self.solver).__name__} {trouble}."
        self.x = None if self.reason else self.x
        return self.x is None

    def _make_do(self, formulation: Formulation, tasks: Members, verdict: int) -> tuple[str, ...]:
        self.reason = _fault(formulation, tasks)
        if self.reason or not salvage(formulation):
            self.x, self.reason = None, self.reason or "The dynamics overflow: a speed is vast."
            return ()
        if verdict == UNFINISHED:
            self.reason = f"The budget of {self.budget} iterations was spent. {_BEST_EFFORT}"
        else:
            self.reason = f"The rows conflict however they are softened, or rounding hid the answer. {_BEST_EFFORT}"
        excess = formulation.qp.violations(formulation.x) / (1 + np.abs(formulation.qp.matrix) @ np.abs(formulation.x))
        broken = [row for row in np.argsort(-excess).tolist() if excess[row] > 1e-6]
        return "budget" if verdict == UNFINISHED else "rounding", *formulation.names_of(broken)

    def _by_levels(self, formulation: Formulation, tasks: Members) -> tuple[str, ...]:
        tick, x = formulation.tick, formulation.x
        ranks = levels([task for task, _ in tasks], tick, self._demoted)
        if len(ranks) < 2 or _unsound_cost(formulation.qp, tasks):
            return self._safely(formulation, tasks)
        formulation.drop_tasks()
        cascade, (highest, *others) = Cascade(formulation.qp), ranks
        cascade.pose(ranks[highest])
        relaxed_rows = self._safely(formulation, tasks)
        for priority in () if self.reason else others:
            cascade.descend(x, len(tick.terms.v) + 6 * len(tick.contacts))
            cascade.pose(ranks[priority])
            if (lower := self._solve_level(cascade.qp)) is None:
                cascade.pin_active_rows(x)
                lower = self._solve_level(cascade.qp)
            if lower is None:  # only by rounding, since x is an answer
                return *relaxed_rows, f"priority/{priority}"
            x[:] = lower
        return relaxed_rows

    def _solve_level(self, qp: QP) -> Array | None:
        """A level has so little room that rounding can defeat one search and not the other."""
        x, guess = solve_checked(self._referee, qp)[0], self._referee.prepare(qp)
        return guess.x if x is None and guess.check(qp, self.budget) == OPTIMAL else x


def _fault(formulation: Formulation, tasks: Members) -> str:
    """A sentence on what is not a number in the QP, if anything."""
    formulation.name_rows()
    return _unsound_cost(formulation.qp, tasks) or formulation.qp.unsound_row() or ""


def _unsound_cost(qp: QP, tasks: Members) -> str | None:
    if np.isfinite(qp.hessian).all() and np.isfinite(qp.gradient).all():
        return None
    faults = (task.unsound_term() for task, _ in tasks if task.enabled)
    return next(filter(None, faults), "The cost overflows: a target, a gain or a speed is vast.")
