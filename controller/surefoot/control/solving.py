"""From a filled QP to a safe answer: the solver, then relaxation, then each lower priority."""

from dataclasses import dataclass

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.control.formulation import Formulation
from surefoot.control.layout import Layout
from surefoot.control.priorities import Level, levels
from surefoot.control.program import ContactMode
from surefoot.control.projection import project
from surefoot.errors import ConfigError
from surefoot.qp.active_set import BREAKDOWN, INFEASIBLE, OPTIMAL, UNFINISHED
from surefoot.qp.cascade import Cascade
from surefoot.qp.problem import QP
from surefoot.qp.solvers import ActiveSetSolver, DaqpSolver, Solver, WarmStarted, make_solver
from surefoot.qp.solvers.checked import solve_checked

_BEST_EFFORT = "The answer is the last iterate, brought within the torque limits and the cones."
_VIOLATED = 1e-6  # relative excess from which a row of a projected answer is named


@dataclass
class _SolverCounts:
    """Of all `ticks`, how many were `helped`: solved, at least in part, by another method than the chosen solver."""

    ticks: int = 0
    helped: int = 0


class Solving:
    """Solves each tick, and keeps the last one's QP and answer.

    Attributes:
        budget: of the active-set method's iterations, for one tick.
        active_sets: its warm starts, for a `Program`.
        layout: the last tick's, or None.
        x: its answer, in that layout's buffer; or None.
        reason: why there was none, or why it is not the best.
    """

    def __init__(self, solver: str | Solver, budget: int) -> None:
        self.budget = budget
        self.active_sets: dict[tuple[object, ...], Indices] = {}
        self._helpers = ActiveSetSolver(), DaqpSolver()
        self.use(solver)
        self.forget()

    def use(self, solver: str | Solver) -> None:
        solver = make_solver(solver) if isinstance(solver, str) else solver
        if not callable(getattr(solver, "solve", None)):
            raise ConfigError(f"Controller: solver must be a name, or have a method solve(qp); got {solver!r}.")
        self.solver = solver
        # A solver of the user's own, or one with a cap, fails the tick if it misses an answer that exists.
        self._may_be_helped = isinstance(solver, WarmStarted) and not solver.max_iterations
        self._is_own = self._may_be_helped and type(solver) is ActiveSetSolver

    def forget(self) -> None:
        self.layout: Layout | None = None
        self.x: Array | None = None
        self.reason, self.counts, self._level, self._helped = "", _SolverCounts(), 0, False
        self._demoted: set[str] = set()
        for sides in self.active_sets.values():
            sides[:] = 0
        for solver in (self.solver, *self._helpers):
            if isinstance(solver, WarmStarted):
                solver.forget()

    def solve(self, mode: ContactMode, balance_first: bool) -> tuple[str, ...]:
        """Fill the QP and solve it into `x`. Returns the rows that gave way."""
        formulation = mode.formulation
        has_priorities = formulation.fill()
        if formulation.layout is not self.layout:
            self.layout, self._level = formulation.layout, 0
        self.x, self.reason, self._helped = formulation.layout.x, "", False
        ranks = levels(formulation.tasks, balance_first, self._demoted) if has_priorities else {}
        by_levels = len(ranks) > 1 and not _unsound_cost(formulation)
        relaxed_rows = self._solve_levels(mode, ranks) if by_levels else self._solve_or_relax(mode)
        self.counts.ticks += 1
        self.counts.helped += self._helped
        return relaxed_rows

    def _solve_or_relax(self, mode: ContactMode) -> tuple[str, ...]:
        relaxation, budget, infeasible = mode.relaxation, self.budget, 0
        if self._level > 1:  # the last conflict likely persists: proving it skips the lower relaxation levels
            infeasible = relaxation.highest_infeasible(budget, self._level)
            budget -= relaxation.iterations
        verdict = INFEASIBLE if infeasible else BREAKDOWN
        if self._is_own and not infeasible:
            verdict = relaxation.solve_after(0, budget, self._level) if self._level else relaxation.solve(budget)
            if verdict == OPTIMAL:
                self._level = 0
                return ()
            budget -= relaxation.iterations
        if verdict == BREAKDOWN and self._ask_solver(mode):
            return ()
        self._helped |= not self._is_own  # relaxed QPs are badly scaled on purpose, so no library is given one
        if verdict != UNFINISHED:
            verdict, self._level = relaxation.relax(budget, infeasible, self._level)
        if verdict == OPTIMAL:
            return _names(mode.formulation.layout, relaxation.violated_rows())
        return self._make_safe(mode.formulation, verdict)

    def _ask_solver(self, mode: ContactMode) -> bool:
        """Returns whether that settles the tick: with an answer, or with a failure that softer rows cannot mend."""
        layout, solver = mode.formulation.layout, self._helpers[1] if self._is_own else self.solver
        x, trouble = solve_checked(solver, layout.qp)
        if x is not None:
            layout.x[:], self._level, self._helped = x, 0, self._is_own
            return True
        self.reason = _fault(mode.formulation)
        if not (self.reason or self._is_own) and mode.relaxation.solve(self.budget) == OPTIMAL:  # no rows conflict
            if self._may_be_helped:
                self._level, self._helped = 0, True
                return True
            self.reason = f"The QP has an answer, but {type(solver).__name__} {trouble}."
        self.x = None if self.reason else self.x
        return self.x is None

    def _make_safe(self, formulation: Formulation, verdict: int) -> tuple[str, ...]:
        self.reason = _fault(formulation)
        if self.reason or not project(formulation):
            self.x, self.reason = None, self.reason or "The dynamics overflow: a speed is vast."
            return ()
        if verdict == UNFINISHED:
            self.reason = f"The budget of {self.budget} iterations was spent. {_BEST_EFFORT}"
        else:
            self.reason = f"The rows conflict however they are softened, or rounding hid the answer. {_BEST_EFFORT}"
        qp, x = formulation.layout.qp, formulation.layout.x
        excess = qp.violations(x) / (1 + np.abs(qp.matrix) @ np.abs(x))
        violated = [row for row in np.argsort(-excess).tolist() if excess[row] > _VIOLATED]
        return "budget" if verdict == UNFINISHED else "rounding", *_names(formulation.layout, violated)

    def _solve_levels(self, mode: ContactMode, ranks: dict[int, Level]) -> tuple[str, ...]:
        layout = mode.formulation.layout
        mode.formulation.reset_cost()
        cascade, (highest, *others) = Cascade(layout.qp), ranks
        cascade.pose(ranks[highest])
        relaxed_rows = self._solve_or_relax(mode)
        for priority in () if self.reason else others:
            cascade.lower_level(layout.x, layout.first_slack)
            cascade.pose(ranks[priority])
            if (lower := self._solve_lower_level(cascade.qp)) is None:
                cascade.pin_active_rows(layout.x)
                lower = self._solve_lower_level(cascade.qp)
            if lower is None:  # only by rounding, since x is an answer
                return *relaxed_rows, f"priority/{priority}"
            layout.x[:] = lower
        return relaxed_rows

    def _solve_lower_level(self, qp: QP) -> Array | None:
        """Such a QP has so little room that rounding can defeat one method and not another."""
        for solver in (self.solver, *self._helpers[self._is_own :]):
            if (x := solve_checked(solver, qp)[0]) is not None:
                self._helped |= solver is not self.solver
                return x
        return None


def _names(layout: Layout, rows: list[int]) -> tuple[str, ...]:
    names = layout.named_qp().row_names if rows else []
    return tuple([names[row] for row in rows])


def _fault(formulation: Formulation) -> str:
    """A sentence on what is not a number in the QP, if anything."""
    return _unsound_cost(formulation) or formulation.layout.named_qp().unsound_row() or ""


def _unsound_cost(formulation: Formulation) -> str | None:
    qp = formulation.layout.qp
    if np.isfinite(qp.hessian).all() and np.isfinite(qp.gradient).all():
        return None
    faults = (task.unsound_term() for task in formulation.tasks)
    return next(filter(None, faults), "The cost overflows: a target, a gain or a speed is vast.")
