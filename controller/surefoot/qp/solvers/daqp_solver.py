"""DAQP, a dual active-set solver: exact, and the fastest here."""

import daqp
import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.qp.solvers.reduced import ReducedSolver


class DaqpSolver(ReducedSolver):
    def __init__(self, max_iterations: int | None = None) -> None:
        super().__init__()
        self._max_iterations = max_iterations or 1000

    def _nearest(self, rows: Indices, normals: Array, lower: Array, upper: Array) -> tuple[Array, Array] | None:
        # With no hessian and no gradient, DAQP minimises |u|².
        u, _, flag, info = daqp.solve(
            None, None, normals, upper, lower, iter_limit=self._max_iterations, primal_tol=1e-10
        )
        return (np.asarray(u), info["lam"]) if flag > 0 else None
