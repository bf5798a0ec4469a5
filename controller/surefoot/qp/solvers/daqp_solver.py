"""DAQP, a dual active-set solver."""

import daqp
import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.qp.solvers.reduced import ReducedSolver


class DaqpSolver(ReducedSolver):
    """Unless it `is_capped`, a controller's own search of the same kind goes first, and it is asked if that is lost."""

    def __init__(self, max_iterations: int | None = None) -> None:
        super().__init__()
        self._max_iterations, self.is_capped = max_iterations or 1000, bool(max_iterations)

    def _nearest(self, rows: Indices, normals: Array, lower: Array, upper: Array) -> tuple[Array, Array] | None:
        # With no hessian and no gradient, DAQP minimises |u|².
        u, _, flag, info = daqp.solve(
            None, None, normals, upper, lower, iter_limit=self._max_iterations, primal_tol=1e-10
        )
        return (np.asarray(u), info["lam"]) if flag > 0 else None
