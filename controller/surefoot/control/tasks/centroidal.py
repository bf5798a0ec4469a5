"""Task terms from the centroidal momentum matrix."""

from surefoot.arrays import Matrix, Vector
from surefoot.control.term_rows import DRIFT, FEEDFORWARD, VELOCITY_ERROR
from surefoot.kernels import kernel


@kernel
def centroidal_terms(
    columns: Matrix,
    rate_columns: Matrix,
    v: Vector,
    first: int,
    factor: float,
    target: Matrix,
    jacobian: Matrix,
    terms: Matrix,
) -> None:
    """Terms for ẏ = factor × three components of the momentum, from `first`. `target` is (ẏ, ÿ)."""
    for axis in range(3):
        rate = drift = 0.0
        for column in range(len(v)):
            jacobian[axis, column] = factor * columns[column, first + axis]
            rate += jacobian[axis, column] * v[column]
            drift += rate_columns[column, first + axis] * v[column]
        terms[VELOCITY_ERROR, axis] = target[0, axis] - rate
        terms[FEEDFORWARD, axis] = target[1, axis]
        terms[DRIFT, axis] = factor * drift
