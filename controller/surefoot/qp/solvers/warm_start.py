"""What the bundled solvers remember between QPs of one shape."""

import numpy as np

from surefoot.arrays import Indices
from surefoot.attributes import Scratch
from surefoot.qp.active_set import solve_active_set
from surefoot.qp.problem import Problem
from surefoot.qp.working_set import Workspace


class Search:
    """The active-set method on one QP with hard rows. `sides` is the active set, `x` the last iterate."""

    def __init__(self, qp: Problem, sides: Indices, work: Workspace) -> None:
        self.qp, self.sides, self.work, self.x = qp, sides, work, np.full(len(qp.gradient), np.nan)

    def run(self, budget: int) -> int:
        """Returns the verdict. With no budget, it only drops rows from `sides`, and checks the others."""
        hard = np.zeros(len(self.sides))
        return solve_active_set.unchecked(self.qp, hard, 0.0, self.sides, self.x, self.work, budget)


class WarmStarted:
    """A solver that keeps the last active set of each shape of QP. At `max_iterations`, if given, a tick fails."""

    def __init__(self, max_iterations: int | None = None) -> None:
        self.max_iterations = max_iterations
        self.__active_sets: dict[tuple[int, ...], Indices] = {}
        self.__workspaces = Scratch()

    def forget(self) -> None:
        """Drop every warm start."""
        self.__active_sets.clear()

    def _search(self, qp: Problem) -> Search:
        shape = qp.matrix.shape
        if shape not in self.__workspaces:
            self.__workspaces[shape] = Workspace.of(*shape)
        return Search(qp, self.__active_sets.setdefault(shape, np.zeros(shape[0], np.int64)), self.__workspaces[shape])
