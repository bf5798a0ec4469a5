"""Numba compilation of the tick's numeric kernels, done up front so that no tick waits for it."""

import functools
import math
import typing
import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.np.numpy_support import as_dtype

from surefoot.arrays import Array

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

# Sums may be reordered so that they vectorise; NaN and infinity keep their meaning. Without Numba's runtime a
# kernel cannot allocate, and neither its arguments nor its views are reference-counted, which halves a call.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_EXTRAS = "onboard", "stepping"  # packages
_waiting: dict[str, list[Any]] = {package: [] for package in ("", *_EXTRAS)}


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It is compiled for exactly its annotated argument types."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # neither the install nor the home folder can be written
        _warn_of_no_cache()
    _waiting[next((name for name in _EXTRAS if f".{name}." in function.__module__), "")].append(dispatcher)
    return cast(Function, dispatcher)


def bound(function: Callable[..., Result], *arguments: Any) -> Callable[..., Result]:
    """A kernel with its first arguments given, whose types are checked now and not on each call.

    That check is half of what a small kernel costs. So any further arguments must be of just the annotated types.
    The result holds views, and must be left out of a copy.
    """
    (signature, compiled), *_ = cast(Any, function).overloads.items()
    for kind, argument in zip(signature, arguments, strict=False):
        if isinstance(kind, numba.types.Array) and not (
            (argument.ndim, argument.dtype.str) == (kind.ndim, _dtype_text(kind.dtype)) and argument.flags.c_contiguous
        ):
            raise TypeError(f"{function.__name__} takes {kind}, not {numba.typeof(argument)}.")
    return functools.partial(compiled.entry_point, *arguments)


@functools.cache
def _dtype_text(kind: Any) -> str:
    return str(as_dtype(kind).str)


@functools.cache
def direct(function: Callable[..., Result]) -> Callable[..., Result]:
    """A kernel with no check of types. Each array must be of `FLOAT`, and have the dimensions and layout annotated."""
    compile_kernels()
    return bound(function)


@functools.cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "Surefoot has no folder in which to keep its compiled code, so each process will take a minute to compile it. "
        "Set NUMBA_CACHE_DIR to a folder that can be written.",
        stacklevel=1,
    )


def subroutine(function: Function) -> Function:
    """Mark a function that only kernels call."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


@subroutine
def copy(source: Array, target: Array) -> None:
    """For vectors. A slice assignment would allocate, in case the two overlap."""
    for i in range(len(source)):
        target[i] = source[i]


@subroutine
def dot(a: Array, b: Array, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += a[i] * b[i]
    return total


@subroutine
def finite(values: Array) -> bool:
    """For vectors."""
    for value in values:
        if not math.isfinite(value):
            return False
    return True


def compile_kernels(extra: str = "") -> None:
    """Compile the tick's kernels, or load them from Numba's cache on disk.

    Args:
        extra: also those of one of `_EXTRAS`. Each takes half as long again, and many programs need neither.
    """
    for waiting in (_waiting[""], _waiting[extra]):
        while waiting:  # in the order of definition, so that a kernel finds those it calls ready
            dispatcher = waiting[0]
            hints = typing.get_type_hints(dispatcher.py_func, include_extras=True)
            del hints["return"]
            dispatcher.compile(tuple(map(_compiled_type, hints.values())))
            dispatcher.disable_compile()  # an array of another kind is a bug to hear of, not a stall to suffer
            waiting.pop(0)


def _compiled_type(hint: Any) -> Any:
    if isinstance(hint, type):
        return numba.from_dtype(np.dtype(hint))
    if typing.get_origin(hint) is Sequence:  # of a `Record`
        return numba.from_dtype(typing.get_args(hint)[0].layout())[::1]
    return hint.__metadata__[0]
