"""Cholesky's factor and its triangular solves, for matrices too small for LAPACK's overhead.

The factor L is lower triangular with its diagonal stored inverted. A QP's hessian is a dense block for q̈
followed by a diagonal, so `dense` counts the leading rows that may have entries off the diagonal.
"""

import math

from surefoot.arrays import Array
from surefoot.kernels import subroutine
from surefoot.kernels.vectors import dot


@subroutine
def dense_rows(hessian: Array) -> int:
    for i in range(len(hessian) - 1, 0, -1):
        row, filled = hessian[i], 0
        for j in range(i):
            filled += row[j] != 0.0
        if filled:
            return i + 1
    return 0


@subroutine
def _substitute(factor: Array, column: int, count: int, rows: Array, out: Array, first: int, last: int) -> None:
    """One step of forward substitution for rows[first:last]. Four at a time share each load of L."""
    pivot_row, scale = factor[column], factor[column, column]
    while first + 4 <= last:
        a, b, c, d = out[first], out[first + 1], out[first + 2], out[first + 3]
        sum_a = sum_b = sum_c = sum_d = 0.0
        for j in range(count):
            entry = pivot_row[j]
            sum_a += entry * a[j]
            sum_b += entry * b[j]
            sum_c += entry * c[j]
            sum_d += entry * d[j]
        for offset, total in enumerate((sum_a, sum_b, sum_c, sum_d)):
            out[first + offset, column] = (rows[first + offset, column] - total) * scale
        first += 4
    for row in range(first, last):
        out[row, column] = (rows[row, column] - dot(pivot_row, out[row], count)) * scale


@subroutine
def cholesky(hessian: Array, ridge: float, dense: int, factor: Array) -> bool:
    """Factor hessian + ridge I = L Lᵀ. Returns whether it is positive definite."""
    for j in range(len(hessian)):
        count = j if j < dense else 0
        pivot = hessian[j, j] + ridge - dot(factor[j], factor[j], count)
        if not pivot > 0:
            return False
        factor[j, j] = 1 / math.sqrt(pivot)
        _substitute(factor, j, count, hessian, factor, j + 1, dense)
    return True


@subroutine
def whiten(factor: Array, dense: int, rows: Array) -> None:
    """Replace each row by L⁻¹ row."""
    for column in range(len(factor)):
        _substitute(factor, column, column if column < dense else 0, rows, rows, 0, len(rows))


@subroutine
def unwhiten(factor: Array, dense: int, y: Array) -> None:
    """Replace y by L⁻ᵀ y."""
    for i in range(len(y) - 1, -1, -1):
        y[i] *= factor[i, i]
        value, row = y[i], factor[i]
        for j in range(i if i < dense else 0):
            y[j] -= value * row[j]
