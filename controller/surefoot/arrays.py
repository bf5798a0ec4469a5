"""Array types, and checked copying of users' numbers."""

import math
import numbers
from typing import Annotated, TypeAlias, TypeGuard

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from surefoot.errors import StateError

Array: TypeAlias = NDArray[np.float64]
# The annotation is the C-contiguous type that a compiled kernel is built for.
Vector: TypeAlias = Annotated[NDArray[np.float64], numba.float64[::1]]
Matrix: TypeAlias = Annotated[NDArray[np.float64], numba.float64[:, ::1]]
Matrices: TypeAlias = Annotated[NDArray[np.float64], numba.float64[:, :, ::1]]
Indices: TypeAlias = Annotated[NDArray[np.int64], numba.int64[::1]]
IndexTable: TypeAlias = Annotated[NDArray[np.int64], numba.int64[:, ::1]]
# A caller's floats, however they lie in memory.
GivenVector: TypeAlias = Annotated[NDArray[np.float64], numba.types.Array(numba.float64, 1, "A", readonly=True)]
GivenMatrix: TypeAlias = Annotated[NDArray[np.float64], numba.types.Array(numba.float64, 2, "A", readonly=True)]

FLOAT = np.dtype(np.float64)


def checked(value: ArrayLike, shape: tuple[int, ...], what: str) -> Array:
    """A new, contiguous array of floats. Raises `StateError`, naming `what`, unless it is finite and of `shape`.

    Everything that a user gives passes through here on its way to Pinocchio, which misreads odd strides.
    """
    try:
        array = np.array(value, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise StateError(f"{what} must be an array of numbers of shape {shape}.") from None
    if array.shape != shape:
        raise StateError(f"{what} has shape {array.shape}; it must have shape {shape}.")
    if not math.isfinite(sum(array.ravel().tolist())):  # for short arrays, faster than np.isfinite
        index = int(np.argmax(np.abs(np.nan_to_num(array, nan=np.inf))))
        raise StateError(f"{what} must be finite, but entry {index} is {array.flat[index]}.")
    return array


def fits(value: object, shape: tuple[int, ...]) -> TypeGuard[Array]:
    """Whether a kernel can take `value` as it is."""
    return type(value) is np.ndarray and value.shape == shape and value.dtype == FLOAT and value.flags.carray


def read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


def is_number(value: object) -> bool:
    """Whether it is one real, finite number."""
    return isinstance(value, numbers.Real) and math.isfinite(value)
