"""OSQP, a first-order solver, kept alive and warm between ticks."""

from typing import Any

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.errors import needed
from surefoot.qp.problem import QP
from surefoot.qp.solvers.daqp_solver import DaqpSolver
from surefoot.qp.solvers.reduced import Guess, ReducedSolver

_PATIENCE = 1000  # iterations
_SMALLEST_CAPACITY = 4
_ACTIVE = 1e-9  # a multiplier below this share of the largest is noise


class OsqpSolver(ReducedSolver):
    """Keeps a workspace for each number of unknowns and each power of two of rows; spare rows are zero.

    Near a cone's apex many rows are almost parallel, and ADMM needs many thousands of iterations. Unless
    `max_iterations` sets a hard cap, DAQP finishes a problem on which OSQP has stalled.

    Attributes:
        solved, stalled: how many problems OSQP finished, and how many it did not.
    """

    def __init__(self, max_iterations: int | None = None) -> None:
        for module in ("osqp", "scipy.sparse"):
            needed(module, "The solver osqp")  # now, so that no tick waits for it
        super().__init__()
        self._max_iterations = max_iterations or _PATIENCE
        self._finisher = None if max_iterations else DaqpSolver()
        self.solved = self.stalled = 0
        self._alive: dict[tuple[int, int], Any] = {}
        self._multipliers: dict[int, float] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_alive": {}}  # OSQP's own objects cannot be copied

    def forget(self) -> None:
        super().forget()
        self._alive, self._multipliers = {}, {}

    def _workspace(self, capacity: int, unknowns: int) -> Any:
        import osqp
        import scipy.sparse

        if (capacity, unknowns) not in self._alive:
            problem = self._alive[capacity, unknowns] = osqp.OSQP()
            ones = np.ones(capacity)
            problem.setup(
                scipy.sparse.identity(unknowns, format="csc"),
                np.zeros(unknowns),
                scipy.sparse.csc_matrix(np.ones((capacity, unknowns))),
                -ones,
                ones,
                verbose=False,
                eps_abs=1e-9,
                eps_rel=1e-9,
                scaling=0,  # the rows are of unit length already
                rho=1.0,
                adaptive_rho_interval=25,  # by count, not by the clock, so that runs repeat
                check_termination=5,
                max_iter=self._max_iterations,
            )
        return self._alive[capacity, unknowns]

    def search(self, qp: QP, guess: Guess, chosen: Indices) -> Array | None:
        x = super().search(qp, guess, chosen)
        if x is not None and qp.admits(x):
            self.solved += 1
            return x
        self.stalled += 1
        return self._finisher.search(qp, guess, chosen) if self._finisher else None

    def _nearest(self, rows: Indices, normals: Array, lower: Array, upper: Array) -> tuple[Array, Array] | None:
        count, unknowns = normals.shape
        capacity = max(_SMALLEST_CAPACITY, 1 << (count - 1).bit_length())
        columns, bounds, warm = np.zeros((unknowns, capacity)), np.ones((2, capacity)), np.zeros(capacity)
        bounds[0] = -1.0
        columns[:, :count], bounds[0, :count], bounds[1, :count] = normals.T, lower, upper
        if not (bounds[0] <= bounds[1]).all() or not np.isfinite(columns).all():
            return None  # OSQP would keep its old data, or keep the NaN
        warm[:count] = [self._multipliers.get(row, 0.0) for row in rows.tolist()]
        problem = self._workspace(capacity, unknowns)
        problem.update(Ax=columns.ravel(), l=bounds[0], u=bounds[1])
        problem.warm_start(x=-columns @ warm, y=warm)
        result = problem.solve(raise_error=False)
        if result.info.status != "solved":
            self._multipliers = {}
            problem.update_settings(rho=1.0)
            return None
        multipliers = result.y[:count]
        multipliers = np.where(np.abs(multipliers) > _ACTIVE * np.abs(multipliers).max(), multipliers, 0.0)
        self._multipliers = dict(zip(rows.tolist(), multipliers.tolist(), strict=True))
        return np.array(result.x), multipliers
