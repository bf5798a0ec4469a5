"""What DAQP and OSQP share: equalities eliminated, and the last tick's active set tried first."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.qp.problem import QP
from surefoot.qp.solvers import elimination

_SCREENING_ROUNDS = 4  # after this many, the backend gets every row


class Workspace:
    """Buffers for QPs of one shape, and the last active set: +1 at an upper bound, −1 at a lower."""

    def __init__(self, rows: int, unknowns: int) -> None:
        vectors = np.zeros((elimination.VECTORS, unknowns))
        factor, basis = np.zeros((unknowns, unknowns)), np.zeros((max(rows, unknowns) + 1, unknowns))
        self.buffers = (factor, basis, vectors, np.zeros(2, dtype=np.int64))
        self.x, self.overlaps = vectors[elimination.X], np.zeros((unknowns, unknowns))
        self.sides = np.zeros(rows, dtype=np.int64)

    def __reduce__(self) -> tuple[Any, ...]:
        return Workspace, (len(self.sides), len(self.x)), {"sides": self.sides}  # `x` must stay a view


class ReducedSolver(ABC):
    """Solves exactly, with one factorisation, while the active set stands. Asks a backend when it changes.

    Attributes:
        reuse_active_set: if false, the backend solves every tick on which a row is active.
    """

    def __init__(self) -> None:
        self.reuse_active_set = True
        self._workspaces: dict[tuple[int, ...], Workspace] = {}

    def forget(self) -> None:
        """Drop every warm start."""
        for work in self._workspaces.values():
            work.sides[:] = 0

    @abstractmethod
    def _nearest(self, rows: Indices, normals: Array, lower: Array, upper: Array) -> tuple[Array, Array] | None:
        """The shortest u with lower ≤ normals u ≤ upper, and its multipliers (positive at an upper bound).

        `rows` are the rows' indices in the QP, for warm starts.
        """

    def solve(self, qp: QP) -> Array | None:
        work = self._workspaces.get(qp.matrix.shape)
        if work is None:
            work = self._workspaces[qp.matrix.shape] = Workspace(*qp.matrix.shape)
        chosen = work.sides
        if not self.reuse_active_set:
            work.sides = np.zeros_like(chosen)
        factor, basis, vectors, sizes = work.buffers
        convex, optimal = elimination.solve_from_guess(
            qp.hessian, qp.gradient, qp.matrix, qp.spans, qp.lower, qp.upper, qp.equalities,
            work.sides, factor, basis, vectors, sizes, work.overlaps,
        )  # fmt: skip
        if optimal:
            return work.x
        return self.search(qp, work, chosen.copy()) if convex else None

    @staticmethod
    def _try_active_set(qp: QP, work: Workspace) -> bool:
        return elimination.try_active_set(
            qp.matrix, qp.spans, qp.lower, qp.upper, qp.equalities, work.sides, *work.buffers, work.overlaps
        )

    def search(self, qp: QP, work: Workspace, chosen: Indices) -> Array | None:
        """Give the backend the rows that were active or are broken, and more until no other is broken."""
        elimination.choose_violated(qp.matrix, qp.spans, qp.lower, qp.upper, qp.equalities, work.x, chosen)
        work.sides[:] = 0
        for attempt in range(_SCREENING_ROUNDS + 1):
            if attempt == _SCREENING_ROUNDS:
                chosen[qp.equalities :] = 1
            rows = chosen.nonzero()[0]
            normals, lower, upper = np.empty((len(rows), len(work.x))), np.empty(len(rows)), np.empty(len(rows))
            elimination.reduce_rows(qp.matrix, qp.lower, qp.upper, rows, *work.buffers, normals, lower, upper)
            answer = self._nearest(rows, normals, lower, upper)
            if answer is None:
                return None
            u, multipliers = answer
            if not np.isfinite(u).all():
                return None
            elimination.recover(u, *work.buffers)
            if not elimination.choose_violated(qp.matrix, qp.spans, qp.lower, qp.upper, qp.equalities, work.x, chosen):
                break
        work.sides[rows] = np.sign(multipliers)
        approximate = work.x.copy()
        return work.x if self._try_active_set(qp, work) else approximate
