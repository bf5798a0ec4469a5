"""Adding weighted squares to a QP's cost."""

from typing import NamedTuple

from surefoot.arrays import Array
from surefoot.kernels import subroutine


class Squares(NamedTuple):
    """½ Σ cost (row · x − desired)², the rows lying over the unknowns from `first` on."""

    first: int
    rows: Array
    desired: Array
    costs: Array


@subroutine
def _next_row(costs: Array, row: int) -> int:
    while row < len(costs) and costs[row] == 0.0:
        row += 1
    return row


@subroutine
def add_squares(rows: Array, desired: Array, costs: Array, offset: int, hessian: Array, gradient: Array) -> None:
    """Add ½ Σ cost (row · x − desired)², over the unknowns from `offset` on. A row that costs nothing is not read.

    Rows are taken three at a time, since they mostly come in threes that touch the same limb.
    """
    count, first = len(costs), _next_row(costs, 0)
    while first < count:
        second = _next_row(costs, first + 1)
        third = _next_row(costs, second + 1)
        k, m = second if second < count else first, third if third < count else first
        a, b, c = rows[first], rows[k], rows[m]
        cost_b, cost_c = costs[k] * (second < count), costs[m] * (third < count)
        start, stop = 0, len(a)
        while start < stop and a[start] == 0.0 and b[start] == 0.0 and c[start] == 0.0:
            start += 1
        while start < stop and a[stop - 1] == 0.0 and b[stop - 1] == 0.0 and c[stop - 1] == 0.0:
            stop -= 1
        a, b, c, start = a[start:stop], b[start:stop], c[start:stop], offset + start
        for i in range(len(a)):
            if a[i] != 0.0 or b[i] != 0.0 or c[i] != 0.0:
                x, y, z, target = costs[first] * a[i], cost_b * b[i], cost_c * c[i], hessian[start + i, start:]
                gradient[start + i] -= x * desired[first] + y * desired[k] + z * desired[m]
                for j in range(len(a)):
                    target[j] += x * a[j] + y * b[j] + z * c[j]
        first = _next_row(costs, third + 1)
