"""Any solver that qpsolvers knows, given the whole QP as stated."""

import warnings
from typing import Any

import numpy as np

from surefoot.arrays import Array
from surefoot.qp.problem import QP

# Default tolerances of first-order solvers leave wrenches outside the cone.
_TIGHT: dict[str, dict[str, Any]] = {
    "daqp": {"primal_tol": 1e-9},
    "osqp": {"eps_abs": 1e-8, "eps_rel": 1e-9, "max_iter": 100_000, "polishing": True},
    "proxqp": {"eps_abs": 1e-8},
    "scs": {"eps_abs": 1e-8, "eps_rel": 1e-9},
}


class QpsolversSolver:
    def __init__(self, name: str) -> None:
        import qpsolvers

        self._solve_qp, self._name = qpsolvers.solve_qp, name

    def solve(self, qp: QP) -> Array | None:
        # Accelerations and forces differ by orders of magnitude; a unit diagonal evens them out.
        scale = 1 / np.sqrt(np.diag(qp.hessian))
        split, matrix = qp.equalities, qp.matrix * scale
        one_sided = np.vstack([matrix[split:], -matrix[split:]])
        bounds = np.concatenate([qp.upper[split:], -qp.lower[split:]])
        kept = np.isfinite(bounds)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about dense matrices, on every tick
            x = self._solve_qp(
                qp.hessian * np.outer(scale, scale),
                qp.gradient * scale,
                one_sided[kept] if kept.any() else None,
                bounds[kept] if kept.any() else None,
                matrix[:split],
                qp.upper[:split],
                solver=self._name,
                **_TIGHT.get(self._name, {}),
            )
        return None if x is None else x * scale
