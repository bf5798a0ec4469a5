"""Task terms from the centroidal momentum matrix."""

from surefoot.arrays import Array
from surefoot.control.term_rows import DRIFT, FEEDFORWARD, VELOCITY_ERROR
from surefoot.kernels import subroutine


@subroutine
def centroidal_terms(
    columns: Array, momentum: Array, first: int, factor: float, target: Array, jacobian: Array, terms: Array
) -> None:
    """Terms for ẏ = factor × three components of the momentum, from `first`. `target` is (ẏ, ÿ)."""
    for axis in range(3):
        for column in range(len(columns)):
            jacobian[axis, column] = factor * columns[column, first + axis]
        terms[VELOCITY_ERROR, axis] = target[0, axis] - factor * momentum[0, first + axis]
        terms[FEEDFORWARD, axis] = target[1, axis]
        terms[DRIFT, axis] = factor * momentum[1, first + axis]
