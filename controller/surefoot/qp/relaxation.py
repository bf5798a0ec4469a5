"""Finding the best answer when the hard rows conflict."""

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.qp.problem import QP, Tier, admits
from surefoot.qp.solvers import Solver

# Cost of a unit of violation. Each tier is dearer than the one before, and all are dearer than tasks.
_WEIGHTS = {Tier.JOINT_LIMITS: 30.0, Tier.NORMAL_FORCES: 60.0, Tier.KINEMATICS: 200.0}
_FORCE_COST = 10.0  # of one body weight. Nearly free forces beside such dear slacks would be lost to rounding
_NOTICEABLE = 1e-3  # of the largest violation


def solve_checked(solver: Solver, qp: QP) -> tuple[Array | None, str]:
    """The solver's answer, if it gives one that satisfies every row. Otherwise None, and what the solver did."""
    try:
        answer = solver.solve(qp)
        if answer is None:
            return None, "found no answer, or reached its cap on iterations"
        x = np.array(answer, dtype=np.float64)
    except Exception as error:  # whatever a solver does, the robot must get torques
        return None, f"raised {type(error).__name__}: {error}"
    if x.shape != qp.gradient.shape:
        return None, f"gave an answer of shape {x.shape}, for {len(qp.gradient)} unknowns"
    if admits(qp.matrix, qp.spans, qp.lower, qp.upper, x):
        return x, ""
    if not np.isfinite(x).all():
        return None, "gave an answer that is not finite"
    with np.errstate(all="ignore"):
        return None, f"gave an answer that breaks row {qp.row_names[int(qp.violations(x).argmax())]}"


def solve_relaxed(solver: Solver, qp: QP, tiers: Array, weight: float) -> tuple[Array | None, tuple[str, ...]]:
    """Soften one more tier at a time until there is an answer.

    Args:
        weight: the robot's, in N. It puts forces on the scale of accelerations.

    Returns:
        The answer or None, and the rows that gave way, furthest first.
    """
    for tier in _WEIGHTS:
        soft = np.flatnonzero((tiers <= tier) & qp.bounded())
        if tier not in tiers[soft]:
            continue
        costs = np.array([_WEIGHTS[t] / (weight / 10 if t == Tier.NORMAL_FORCES else 1) for t in tiers[soft]])
        answer, _ = solve_checked(solver, _with_slacks(qp, soft, costs, (_FORCE_COST / weight) ** 2))
        if answer is not None:
            x, slacks = np.split(answer, [len(qp.gradient)])
            given = np.abs(slacks) * costs
            order = [i for i in np.argsort(-given) if given[i] > _NOTICEABLE * given.max()]
            return x, () if qp.admits(x) else tuple(qp.row_names[soft[i]] for i in order)
    return None, ()


def _with_slacks(qp: QP, soft: Indices, costs: Array, ridge: float) -> QP:
    n, count = len(qp.gradient), len(soft)
    names = qp.variable_names + [f"slack/{qp.row_names[row]}" for row in soft]
    relaxed = QP.zeros(names, qp.row_names, qp.equalities)
    relaxed.hessian[:n, :n], relaxed.gradient[:n] = qp.hessian, qp.gradient
    relaxed.matrix[:, :n], relaxed.lower[:], relaxed.upper[:] = qp.matrix, qp.lower, qp.upper
    relaxed.hessian[:n, :n] += ridge * np.eye(n)
    columns = n + np.arange(count)
    relaxed.hessian[columns, columns] = costs**2
    relaxed.matrix[soft, columns] = 1.0
    return relaxed
