"""Constraint relaxation: a QP, and the ever softer ones that stand in for it when its hard rows conflict.

Level 0 is the QP as stated. Level k makes the rows of `Tier` k soft, and those of the tiers before it.
"""

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.kernels import kernel
from surefoot.qp.active_set import INFEASIBLE, OPTIMAL, UNFINISHED, solve_active_set
from surefoot.qp.problem import Problem, Tier, admits
from surefoot.qp.working_set import Workspace

# Cost of a unit of violation. Each tier is dearer than the one before, and all are dearer than tasks.
_WEIGHTS = {Tier.JOINT_LIMITS: 30.0, Tier.NORMAL_FORCES: 60.0, Tier.KINEMATICS: 200.0}
_FORCE_UNIT = 0.1  # body weights that count as a unit of violation, as 1 m/s² does
_FORCE_COST = 10.0  # of one body weight. Nearly free forces beside such dear slacks would be lost to rounding
_NOTICEABLE = 1e-3  # of the largest violation: a row that gives way by less is not named
_SAME_CONFLICT = 5  # iterations in which the last tick's conflict is found again, if it still stands
LEVELS = 1 + len(_WEIGHTS)


def softened(tiers: Array, tier: Tier, weight: float) -> tuple[Array, float]:
    """With `tier` and those before it soft: for each row, the excess that costs ½, or 0; and the cost's ridge.

    Args:
        weight: the robot's, in N. It puts forces on the scale of accelerations.
    """
    softness = np.zeros(len(tiers))
    for each in range(1, tier + 1):
        softness[tiers == each] = (_FORCE_UNIT * weight if each == Tier.NORMAL_FORCES else 1) / _WEIGHTS[Tier(each)]
    return softness, (_FORCE_COST / weight) ** 2


class Relaxation:
    """Solves any level with the active-set method. All are laid out now. Methods return its verdict.

    Args:
        sides: (LEVELS, rows): each level's active set, which is kept there from tick to tick.
        x: where the answer goes.

    Attributes:
        solve: solves level 0, within a budget of iterations.
    """

    def __init__(self, qp: Problem, tiers: Array, weight: float, work: Workspace, sides: Indices, x: Array) -> None:
        self._sides, self._counts, self._ranking = sides, work.counts, work.additions
        costs = [(np.zeros(len(tiers)), 0.0), *(softened(tiers, tier, weight) for tier in _WEIGHTS)]
        self._solvers = [solve_active_set.bind(qp, *cost, own, x, work) for cost, own in zip(costs, sides, strict=True)]
        self._levels = [int(tier) for tier in _WEIGHTS if tier in tiers]
        self._admits, self._rank_slacks = admits.bind(qp, x), _rank_slacks.bind(work, self._ranking)
        self.solve = self._solvers[0]

    @property
    def iterations(self) -> int:
        """How many the last solve took."""
        return int(self._counts["iterations"].item())  # type: ignore[call-overload]

    def highest_infeasible(self, budget: int, last_level: int) -> int:
        """The softened level just below `last_level` if it is infeasible, as all lower ones then are; else 0."""
        below = [level for level in self._levels if level < last_level]
        return below[-1] if below and self.solve_after(below[-1], budget, last_level) == INFEASIBLE else 0

    def solve_after(self, level: int, budget: int, last_level: int) -> int:
        """Solve a level that had no answer on the last tick.

        Its own active set mostly proves the same conflict at once. If not, that of `last_level` is the better start.
        """
        verdict = self._solvers[level](min(budget, _SAME_CONFLICT))
        if verdict == UNFINISHED and budget > self.iterations:
            self._sides[level] = self._sides[last_level]
            verdict = self._solvers[level](budget - self.iterations)
        return verdict

    def relax(self, budget: int, infeasible: int, last_level: int) -> tuple[int, int]:
        """Go up from the level `infeasible` until one has an answer. Returns the last verdict, and its level.

        A level beyond the last tick's starts where the one before it ended.
        """
        verdict, tried = INFEASIBLE, infeasible
        for level in (level for level in self._levels if level > infeasible):
            if level > last_level:
                self._sides[level] = self._sides[tried]
            verdict, tried = self._solvers[level](budget), level
            if verdict in (OPTIMAL, UNFINISHED):
                break
            budget -= self.iterations
        return verdict, tried

    def violated_rows(self) -> list[int]:
        """Those that the last level's answer breaks, furthest first."""
        return [] if self._admits() else list(self._ranking[: self._rank_slacks()].tolist())


@kernel
def _rank_slacks(work: Workspace, ranking: Indices) -> int:
    """List the rows whose slacks are noticeable, dearest first. Returns how many."""
    slacks, listed = work.weights, 0
    for k in range(work.counts[0].active):
        if work.slots[k] >= 0:
            slack, at = abs(work.point[work.slots[k]]), listed
            while at > 0 and slacks[at - 1] < slack:
                slacks[at], ranking[at], at = slacks[at - 1], ranking[at - 1], at - 1
            slacks[at], ranking[at], listed = slack, work.rows[k], listed + 1
    while listed > 0 and slacks[listed - 1] <= _NOTICEABLE * slacks[0]:
        listed -= 1
    return listed
