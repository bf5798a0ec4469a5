"""DAQP, a dual active-set solver."""

import daqp
import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.qp.solvers.library import LibrarySolver

_MOST_ITERATIONS = 1000  # DAQP's own default


class DaqpSolver(LibrarySolver):
    def _nearest(self, rows: Indices, normals: Array, lower: Array, upper: Array) -> tuple[Array, Array] | None:
        # With no hessian and no gradient, DAQP minimises |u|².
        u, _, flag, info = daqp.solve(
            None, None, normals, upper, lower, iter_limit=self.max_iterations or _MOST_ITERATIONS, primal_tol=1e-10
        )
        return (np.asarray(u), info["lam"]) if flag > 0 else None
