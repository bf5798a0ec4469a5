"""Calling a solver, and checking its answer against every row."""

import numpy as np

from surefoot.arrays import Array
from surefoot.qp.problem import QP
from surefoot.qp.solvers.solver import Solver


def solve_checked(solver: Solver, qp: QP) -> tuple[Array | None, str]:
    """The solver's answer, if it gives one that satisfies every row. Otherwise None, and what the solver did."""
    try:
        answer = solver.solve(qp.snapshot())  # so that nothing it does to the QP can reach the check, or a later tick
        if answer is None:
            return None, "found no answer, or reached its cap on iterations"
        x = np.array(answer, dtype=np.float64)
    except Exception as error:  # whatever a solver does, the robot must get torques
        return None, f"raised {type(error).__name__}: {error}"
    if x.shape != qp.gradient.shape:
        return None, f"gave an answer of shape {x.shape}, for {len(qp.gradient)} unknowns"
    if qp.admits(x):
        return x, ""
    if not np.isfinite(x).all():
        return None, "gave an answer that is not finite"
    with np.errstate(all="ignore"):
        return None, f"gave an answer that breaks row {qp.row_names[int(qp.violations(x).argmax())]}"
