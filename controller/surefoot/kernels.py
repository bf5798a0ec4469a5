"""Numba compilation of the tick's numeric kernels, done up front so that no tick waits for it."""

import typing
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from surefoot.arrays import Array

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise; NaN and infinity keep their meaning. Without Numba's runtime a
# kernel cannot allocate, and neither its arguments nor its views are reference-counted, which halves a call.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy", "_nrt": False}
_SCALARS = {float: "float64", int: "int64", bool: "boolean"}
_waiting: list[Any] = []


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It is compiled for exactly its annotated argument types."""
    dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    _waiting.append(dispatcher)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Mark a function that only kernels call."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


@subroutine
def copy(source: Array, target: Array) -> None:
    """For vectors. A slice assignment would allocate, in case the two overlap."""
    for i in range(len(source)):
        target[i] = source[i]


def compile_kernels() -> None:
    """Compile every kernel, or load it from Numba's cache on disk."""
    while _waiting:
        dispatcher = _waiting.pop()
        hints = typing.get_type_hints(dispatcher.py_func, include_extras=True)
        del hints["return"]
        types = (_SCALARS.get(hint) or hint.__metadata__[0] for hint in hints.values())
        dispatcher.compile(f"({', '.join(types)},)")
        dispatcher.disable_compile()  # an array of another kind is a bug to hear of, not a stall to suffer
