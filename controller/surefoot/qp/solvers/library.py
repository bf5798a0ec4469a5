"""What DAQP and OSQP share: the library is given the inequalities that matter, with the equalities eliminated."""

from abc import ABC, abstractmethod

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.qp.active_set import OPTIMAL
from surefoot.qp.problem import QP, Problem
from surefoot.qp.solvers.reduction import choose_violated, recover, reduce_rows
from surefoot.qp.solvers.warm_start import Search, WarmStarted

_SCREENING_ROUNDS = 4  # after this many, the library gets every row


class LibrarySolver(WarmStarted, ABC):
    """The library is called for each QP that has an active inequality, and it alone chooses the active set."""

    @abstractmethod
    def _nearest(self, rows: Indices, normals: Array, lower: Array, upper: Array) -> tuple[Array, Array] | None:
        """The shortest u with lower ≤ normals u ≤ upper, and its multipliers (positive at an upper bound).

        `rows` are the rows' indices in the QP, for warm starts.
        """

    def solve(self, qp: QP) -> Array | None:
        search = self._search(Problem.of(qp))
        chosen = search.sides.copy()
        chosen[: qp.equalities] = search.sides[:] = 0
        if search.run(budget=0) == OPTIMAL:  # the optimum on the equalities breaks no other row
            return search.x
        return self._screen(search, chosen) if np.isfinite(search.x).all() else None

    def _screen(self, search: Search, chosen: Indices) -> Array | None:
        """Give the library the rows that were active or are violated, and more until no other is violated."""
        qp, work, x = search.qp, search.work, search.x
        choose_violated.unchecked(qp, x, chosen)
        for attempt in range(_SCREENING_ROUNDS + 1):
            if attempt == _SCREENING_ROUNDS:
                chosen[qp.equalities :] = 1
            rows = np.flatnonzero(chosen)
            if not len(rows):
                return x
            normals, lower, upper = np.empty((len(rows), len(x))), np.empty(len(rows)), np.empty(len(rows))
            reduce_rows.unchecked(qp, rows, work, normals, lower, upper)
            answer = self._nearest(rows, normals, lower, upper)
            if answer is None or not np.isfinite(answer[0]).all():
                return None
            x[:], multipliers = answer
            recover.unchecked(work, x)
            if not choose_violated.unchecked(qp, x, chosen):
                break
        # Polishing: the library's active set is solved as equalities, which removes what its tolerance left.
        search.sides[rows] = np.sign(multipliers)
        unpolished = x.copy()
        return x if search.run(budget=0) == OPTIMAL else unpolished
