"""Surefoot's own dual active-set method, as a `Solver`."""

from surefoot.arrays import Array
from surefoot.qp.active_set import OPTIMAL
from surefoot.qp.problem import QP, Problem
from surefoot.qp.solvers.warm_start import WarmStarted

_MOST_ITERATIONS = 3000  # enough for a humanoid's QP from a cold start


class ActiveSetSolver(WarmStarted):
    """With no `max_iterations`, a controller does not call `solve`: it runs the same method on its own buffers."""

    def solve(self, qp: QP) -> Array | None:
        search = self._search(Problem.of(qp))
        if search.run(self.max_iterations or _MOST_ITERATIONS) == OPTIMAL:
            return search.x
        search.sides[:] = 0
        return None
