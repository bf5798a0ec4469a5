"""Least squares over a trajectory, in which each residual spans at most three knots in a row.

Its normal equations are banded, so Cholesky's method solves them in a time that grows linearly with the knots.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import solveh_banded

from surefoot.arrays import Array

_SPAN = 3  # knots


class NormalEquations:
    """JᵀJ Δ = −Jᵀr, for a step Δ of (knots, size)."""

    def __init__(self, knots: int, size: int) -> None:
        # For each knot: the blocks of its columns, from the diagonal down, and one of zeros.
        self._columns, self._gradient = np.zeros((knots, (_SPAN + 1) * size, size)), np.zeros((knots, size))
        self._size, self._index = size, np.arange(size)

    def add(self, jacobians: Array, residuals: Array) -> None:
        """Add weighted J and r. Their items k are (rows, span × size) and (rows,), and begin at knot k."""
        transposed = jacobians.swapaxes(1, 2)
        self.add_products(transposed @ jacobians, (transposed @ residuals[..., None])[..., 0])

    def add_products(self, squares: Array, gradients: Array) -> None:
        """As `add`, but given JᵀJ and Jᵀr."""
        size, count, span = self._size, len(squares), gradients.shape[1] // self._size
        for offset in range(span):
            own = slice(offset * size, (offset + 1) * size)
            self._columns[offset : offset + count, : (span - offset) * size] += squares[:, own.start :, own]
            self._gradient[offset : offset + count] += gradients[:, own]

    def add_differences(self, stencil: Array, weights: Array, residuals: Array) -> None:
        """For each coordinate alone: weights × (residuals + Σ stencil Δ). `stencil` is (items, span[, size])."""
        count, index, squared = len(residuals), self._index, weights**2
        factors = np.atleast_3d(stencil).swapaxes(0, 1)
        for offset, first in enumerate(factors):
            self._gradient[offset : offset + count] += first * squared * residuals
            for below, second in enumerate(factors[offset:]):
                self._columns[offset : offset + count, below * self._size + index, index] += first * second * squared

    def solve(self, free: slice) -> Array:
        """The step, which is zero outside the `free` knots."""
        columns, size, step = self._columns[free], self._size, np.zeros_like(self._gradient)
        knot, row, column = columns.strides
        band = (
            as_strided(columns, (len(columns), size, _SPAN * size), (knot, row + column, row))
            .reshape(-1, _SPAN * size)
            .T
        )
        solved = solveh_banded(band, -self._gradient[free].ravel(), overwrite_ab=True, lower=True, check_finite=False)
        step[free] = solved.reshape(-1, size)
        return step
