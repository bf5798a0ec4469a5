"""A QP, and the ever softer ones that stand in for it when its hard rows conflict."""

from collections.abc import Callable

import numpy as np

from surefoot.arrays import Array, IndexTable, Indices, Matrix, Vector
from surefoot.kernels import bound, kernel
from surefoot.qp.active_set import INFEASIBLE, OPTIMAL, UNFINISHED, descend
from surefoot.qp.problem import QP, Tier, admits
from surefoot.qp.working_set import COUNT, ITERATIONS, MARK, POINT, ROW, SIZES, SLOT, WANTED, Workspace

# Cost of a unit of violation. Each tier is dearer than the one before, and all are dearer than tasks.
_WEIGHTS = {Tier.JOINT_LIMITS: 30.0, Tier.NORMAL_FORCES: 60.0, Tier.KINEMATICS: 200.0}
_FORCE_COST = 10.0  # of one body weight. Nearly free forces beside such dear slacks would be lost to rounding
_NOTICEABLE = 1e-3  # of the largest violation
_SAME_CONFLICT = 5  # iterations
RUNGS = 1 + len(_WEIGHTS)


def softened(tiers: Array, tier: Tier, weight: float) -> tuple[Array, float]:
    """With `tier` and those before it soft: for each row, the excess that costs ½, or 0; and the cost's ridge.

    Args:
        weight: the robot's, in N. It puts forces on the scale of accelerations.
    """
    softness = np.zeros(len(tiers))
    for each in range(1, tier + 1):
        softness[tiers == each] = (weight / 10 if each == Tier.NORMAL_FORCES else 1) / _WEIGHTS[Tier(each)]
    return softness, (_FORCE_COST / weight) ** 2


class Ladder:
    """Rung 0 is the QP as stated, and each further one softens another tier. All are laid out now.

    Args:
        sides: (RUNGS, rows): each rung's active set, which is kept there from tick to tick.
        x: where the answer goes.

    Attributes:
        solve: solves rung 0 within a budget, and returns `descend`'s verdict.
    """

    def __init__(self, qp: QP, tiers: Array, weight: float, work: Workspace, sides: Indices, x: Array) -> None:
        self._qp, self._sides, self._x, self._work = qp, sides, x, work
        costs = [(np.zeros(len(tiers)), 0.0), *(softened(tiers, tier, weight) for tier in _WEIGHTS)]
        self.solve, *softer = (
            bound(descend, *qp.arrays(), *cost, own, x, *work.buffers) for cost, own in zip(costs, sides, strict=True)
        )
        self._softer = [(tier, solve) for tier, solve in zip(_WEIGHTS, softer, strict=True) if tier in tiers]

    @property
    def iterations(self) -> int:
        """Of the last rung that was tried."""
        return int(self._work.books[SIZES, ITERATIONS])

    def still_conflicts(self, budget: int, warm: int) -> int:
        """The rung below `warm`, if that is a softened one and has no answer; else 0. Then none below it has one."""
        below = [(rung, solve) for rung, solve in self._softer if rung < warm]
        return below[-1][0] if below and self._again(*below[-1], budget, warm) == INFEASIBLE else 0

    def solve_again(self, budget: int, warm: int) -> int:
        """As `solve`, after a tick that needed rung `warm`."""
        return self._again(0, self.solve, budget, warm)

    def _again(self, rung: int, solve: Callable[[int], int], budget: int, warm: int) -> int:
        """A conflict mostly stands as it was. One that has changed is found sooner from the answer than from itself."""
        verdict = solve(min(budget, _SAME_CONFLICT))
        if verdict == UNFINISHED and budget > self.iterations:
            self._sides[rung] = self._sides[warm]
            verdict = solve(budget - self.iterations)
        return verdict

    def relax(self, budget: int, last: int, warm: int) -> tuple[int, int]:
        """Soften one more tier at a time until there is an answer. Returns the last verdict, and its rung.

        Args:
            last: the rung that is known to have no answer.
            warm: the last rung that the tick before tried. Those beyond start where the one before them ended.
        """
        verdict = INFEASIBLE
        for rung, solve in [each for each in self._softer if each[0] > last]:
            if rung > warm:
                self._sides[rung] = self._sides[last]
            verdict, last = solve(budget), rung
            if verdict in (OPTIMAL, UNFINISHED):
                break
            budget -= self.iterations
        return verdict, last

    def gave_way(self) -> list[int]:
        """The rows that the last rung's answer breaks, furthest first."""
        qp, books = self._qp, self._work.books
        if admits(qp.matrix, qp.spans, qp.lower, qp.upper, self._x):
            return []
        return list(books[MARK, : _rank_slacks(self._work.vectors, books)].tolist())


@kernel
def _rank_slacks(vectors: Matrix, books: IndexTable) -> int:
    """List in the marks the rows whose slacks are noticeable, dearest first. Returns how many."""
    rows, listed = books[MARK], 0
    given: Vector = vectors[WANTED]
    for k in range(books[SIZES, COUNT]):
        if books[SLOT, k] >= 0:
            slack, at = abs(vectors[POINT, books[SLOT, k]]), listed
            while at > 0 and given[at - 1] < slack:
                given[at], rows[at], at = given[at - 1], rows[at - 1], at - 1
            given[at], rows[at], listed = slack, books[ROW, k], listed + 1
    while listed > 0 and given[listed - 1] <= _NOTICEABLE * given[0]:
        listed -= 1
    return listed
