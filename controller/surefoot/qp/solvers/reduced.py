"""What DAQP and OSQP share: equalities eliminated, and the last tick's active set tried first."""

from abc import ABC, abstractmethod

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.qp.active_set import OPTIMAL, descend
from surefoot.qp.problem import QP
from surefoot.qp.solvers import reduction
from surefoot.qp.working_set import Workspace

_SCREENING_ROUNDS = 4  # after this many, the backend gets every row


class Guess:
    """For QPs of one shape: the last active set, +1 at an upper bound and −1 at a lower, and its answer."""

    def __init__(self, rows: int, unknowns: int) -> None:
        self.work, self._hard = Workspace(rows, unknowns), np.zeros(rows)
        self.x, self.sides = np.zeros(unknowns), np.zeros(rows, dtype=np.int64)

    def check(self, qp: QP, budget: int = 0) -> int:
        """Solve with these rows or fewer, and no others unless there is a `budget`. Returns `descend`'s verdict."""
        return descend(*qp.arrays(), self._hard, 0.0, self.sides, self.x, *self.work.buffers, budget)


class ReducedSolver(ABC):
    """Solves exactly, with one factorisation, while the active set stands. Asks a backend when it changes.

    Attributes:
        reuse_active_set: if false, the backend solves every tick on which a row is active.
    """

    def __init__(self) -> None:
        self.reuse_active_set = True
        self._guesses: dict[tuple[int, ...], Guess] = {}

    def forget(self) -> None:
        """Drop every warm start."""
        for guess in self._guesses.values():
            guess.sides[:] = 0

    @abstractmethod
    def _nearest(self, rows: Indices, normals: Array, lower: Array, upper: Array) -> tuple[Array, Array] | None:
        """The shortest u with lower ≤ normals u ≤ upper, and its multipliers (positive at an upper bound).

        `rows` are the rows' indices in the QP, for warm starts.
        """

    def prepare(self, qp: QP) -> Guess:
        """Make room for QPs of this shape."""
        if qp.matrix.shape not in self._guesses:
            self._guesses[qp.matrix.shape] = Guess(*qp.matrix.shape)
        return self._guesses[qp.matrix.shape]

    def solve(self, qp: QP) -> Array | None:
        guess = self.prepare(qp)
        chosen = guess.sides.copy()
        if not self.reuse_active_set:
            guess.sides[:] = 0
        guess.x[0] = np.nan  # it stays so unless the cost is strictly convex
        if guess.check(qp) == OPTIMAL:
            return guess.x
        chosen[: qp.equalities] = 0
        return self.search(qp, guess, chosen) if np.isfinite(guess.x).all() else None

    def search(self, qp: QP, guess: Guess, chosen: Indices) -> Array | None:
        """Give the backend the rows that were active or are broken, and more until no other is broken."""
        (factor, basis, _, vectors, books), x = guess.work.buffers, guess.x
        reduction.choose_violated(*qp.arrays()[2:], x, chosen)
        guess.sides[:] = 0
        for attempt in range(_SCREENING_ROUNDS + 1):
            if attempt == _SCREENING_ROUNDS:
                chosen[qp.equalities :] = 1
            rows = chosen.nonzero()[0]
            if not len(rows):
                return x
            normals, lower, upper = np.empty((len(rows), len(x))), np.empty(len(rows)), np.empty(len(rows))
            reduction.reduce_rows(
                qp.matrix, qp.lower, qp.upper, rows, factor, basis, vectors, books, normals, lower, upper
            )
            answer = self._nearest(rows, normals, lower, upper)
            if answer is None or not np.isfinite(answer[0]).all():
                return None
            u, multipliers = answer
            reduction.recover(u, factor, basis, vectors, books, x)
            if not reduction.choose_violated(*qp.arrays()[2:], x, chosen):
                break
        guess.sides[rows] = np.sign(multipliers)
        approximate = x.copy()
        return x if guess.check(qp) == OPTIMAL else approximate
