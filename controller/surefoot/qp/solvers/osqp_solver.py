"""OSQP, a first-order solver, kept alive and warm between ticks."""

from typing import Any

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.attributes import Scratch
from surefoot.errors import needed
from surefoot.qp.solvers.library import LibrarySolver

_STALLED = 1000  # iterations. A problem that ADMM has not solved by then takes it many thousands
_SMALLEST_CAPACITY = 4  # rows
_ACTIVE = 1e-9  # a multiplier below this share of the largest is noise


class OsqpSolver(LibrarySolver):
    """Keeps a workspace for each number of unknowns and each power of two of rows; spare rows are zero.

    Near a cone's apex many rows are almost parallel, and ADMM stalls. Unless `max_iterations` sets a hard cap, a
    controller finishes such a tick with the active-set method, and counts it as helped.
    """

    def __init__(self, max_iterations: int | None = None) -> None:
        for module in ("osqp", "scipy.sparse"):
            needed(module, "The solver osqp")  # now, so that no tick waits for it
        super().__init__(max_iterations)
        self._alive = Scratch()  # OSQP's own objects cannot be copied
        self._multipliers: dict[int, float] = {}

    def forget(self) -> None:
        super().forget()
        self._alive, self._multipliers = Scratch(), {}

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
                max_iter=self.max_iterations or _STALLED,
            )
        return self._alive[capacity, unknowns]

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
