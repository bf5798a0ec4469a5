"""Strict priorities: one QP for each level, which may not change what the levels above it achieved."""

from collections.abc import Iterable

import numpy as np

from surefoot.arrays import Array
from surefoot.qp.problem import QP
from surefoot.qp.squares import Squares

_WIDENING = 1e-9  # relative: by which bounds are widened, so that rounding leaves the last answer inside them
_ACTIVE = 1e-7  # relative: within which an answer lies on a row


def _spread(squares: Squares, unknowns: int) -> tuple[Array, Array, Array]:
    """The rows that cost something, over all the unknowns; their desired values; and their costs."""
    counted = squares.costs != 0
    rows = np.zeros((int(counted.sum()), unknowns))
    rows[:, squares.first : squares.first + squares.rows.shape[1]] = squares.rows[counted]
    return rows, squares.desired[counted], squares.costs[counted]


class Cascade:
    """Starts as a QP whose cost holds no task yet.

    Attributes:
        qp: the present level's.
    """

    def __init__(self, bare: QP) -> None:
        self.qp, self._diagonal = bare, np.diag(bare.hessian).copy()
        self._achieved: dict[str, Array] = {}

    def pose(self, level: Iterable[tuple[str, Squares]]) -> None:
        """Make some named tasks the cost."""
        qp = self.qp
        qp.hessian[:], qp.gradient[:] = np.diag(self._diagonal), 0.0
        self._achieved = {}
        for name, squares in level:
            rows, desired, costs = _spread(squares, len(qp.gradient))
            qp.hessian += rows.T @ (costs[:, None] * rows)
            qp.gradient -= rows.T @ (costs * desired)
            self._achieved |= {f"priority/{name}/{index}": row for index, row in enumerate(rows)}

    def lower_level(self, x: Array, first_slack: int) -> None:
        """Go down a level from the answer `x`, whose tasks' rows and slacks become equalities.

        If rows had to give way for `x`, they stay as far out.
        """
        qp, n = self.qp, len(x)
        fixed = dict(self._achieved)
        slacks = zip(qp.variable_names[first_slack:], np.eye(n)[first_slack:], strict=True)
        fixed |= {f"priority/{name}": row for name, row in slacks if f"priority/{name}" not in qp.row_names}
        matrix = np.vstack([np.reshape(list(fixed.values()), (-1, n)), qp.matrix])
        values, split = matrix @ x, len(fixed) + qp.equalities
        widening = _WIDENING * (1 + np.abs(matrix[split:]) @ np.abs(x))
        lower = np.concatenate([values[:split], np.minimum(qp.lower[qp.equalities :], values[split:] - widening)])
        upper = np.concatenate([values[:split], np.maximum(qp.upper[qp.equalities :], values[split:] + widening)])
        self.qp = QP(
            np.zeros((n, n)), np.zeros(n), matrix, lower, upper, split, qp.variable_names, [*fixed, *qp.row_names]
        )

    def pin_active_rows(self, x: Array) -> None:
        """Make equalities of the inequalities that `x` lies on.

        Rows that a higher level has made active can leave a feasible set with no interior, which rounding makes empty.
        """
        qp = self.qp
        values = qp.matrix @ x
        pinned = qp.violations(x) > -_ACTIVE * (1 + np.abs(qp.matrix) @ np.abs(x))
        pinned[: qp.equalities] = True
        order = np.argsort(~pinned, kind="stable")
        lower, upper = (np.where(pinned, values, bounds)[order] for bounds in (qp.lower, qp.upper))
        names = [qp.row_names[row] for row in order]
        self.qp = QP(
            qp.hessian, qp.gradient, qp.matrix[order], lower, upper, int(pinned.sum()), qp.variable_names, names
        )
