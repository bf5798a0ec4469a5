"""Compiling the tick's arithmetic with Numba, up front, so that no tick waits for it.

A kernel is compiled for exactly its annotated argument types: numbers, the array types of `surefoot.arrays`, records,
and named tuples of those. It cannot allocate, and it checks no index.
"""

import contextlib
import functools
import gc
import importlib
import inspect
import threading
import typing
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar, cast

import numba
import numpy as np

from surefoot.arrays import Vector
from surefoot.errors import IncompatibleError
from surefoot.kernels import binding
from surefoot.kernels.cache import compile_with_cache, source_digest
from surefoot.kernels.helper import claim, core_count, helper
from surefoot.kernels.records import One, Record
from surefoot.progress import progress

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Sums may be reordered so that they vectorise; NaN and infinity keep their meaning. Without Numba's runtime a
# kernel cannot allocate, and neither its arguments nor its views are reference-counted, which halves a call.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_TESTED_NUMBA = "numba>=0.61,<0.69"
_WORTH_HELP = 6  # with more kernels than this left to compile, a second process is started
_kernels: list["Kernel[..., Any]"] = []
_alive: list[Any] = []  # the callers' dispatchers, which own their machine code
_lock = threading.RLock()


class Kernel(Generic[Arguments, Result]):
    """A compiled function that Python calls: with its arguments' types checked, or by `bind`, or `unchecked`."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self.function, self._digest = function, source_digest(function.__module__)
        self._dispatcher: Any = None
        self._callers: dict[int, Callable[..., Any]] = {}  # by how many arguments are bound

    @property
    def name(self) -> str:
        return f"{self.function.__module__}.{self.function.__name__}"

    @property
    def is_compiled(self) -> bool:
        return self._dispatcher is not None

    def compile(self) -> Any:
        """Compile it, or load it from the cache, unless that has been done. Returns Numba's dispatcher."""
        if self._dispatcher is None:
            with _lock:
                if self is not _probe:
                    check_numba()
                if self._dispatcher is None:
                    dispatcher = numba.njit(**_OPTIONS)(self.function)
                    compile_with_cache(dispatcher, tuple(map(_numba_type, self._hints)), self._digest)
                    dispatcher.disable_compile()  # an array of another kind is a bug to hear of, not a stall to suffer
                    self._dispatcher = dispatcher
        return self._dispatcher

    def prepare(self) -> None:
        """Compile it. A `/` in its signature marks arguments that are bound late, so compile their caller now too."""
        (compiled,) = self.compile().overloads.values()
        if bound := self.function.__code__.co_posonlyargcount:
            self._caller(compiled.signature, bound)

    def __call__(self, *arguments: Any) -> Result:
        return cast(Result, self.compile()(*map(_unwrapped, arguments)))

    def bind(self, *arguments: Any) -> Callable[..., Result]:
        """The kernel with its first arguments given. Their types are checked now, and those of further ones never.

        This is the fastest way to call it. The result cannot be copied.
        """
        arguments = tuple(map(_unwrapped, arguments))
        for index, (hint, argument) in enumerate(zip(self._hints, arguments, strict=False)):
            if not _type_test(hint)(argument):
                raise TypeError(f"Argument {index} of {self.function.__name__} is not a {_numba_type(hint)}.")
        (compiled,) = self.compile().overloads.values()
        return binding.bind(self._caller(compiled.signature, len(arguments)), compiled, arguments)

    def _caller(self, signature: Any, bound: int) -> Callable[..., Any]:
        with _lock:
            if bound not in self._callers:
                dispatcher = numba.njit(**_OPTIONS)(binding.make_caller(self.function, signature, bound))
                compile_with_cache(dispatcher, binding.caller_types(signature, bound), self._digest)
                (compiled,) = dispatcher.overloads.values()
                self._callers[bound] = compiled.entry_point
                _alive.append(dispatcher)
        return self._callers[bound]

    @functools.cached_property
    def unchecked(self) -> Callable[..., Result]:
        """Twice as fast to call, but an argument of the wrong type is a crash. Never pass it what a user can alter."""
        (overload,) = self.compile().overloads.values()
        return cast(Callable[..., Result], overload.entry_point)

    @functools.cached_property
    def _hints(self) -> list[Any]:
        hints = typing.get_type_hints(self.function, include_extras=True)
        return [hints[name] for name in inspect.signature(self.function).parameters]


def kernel(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Mark a function that Python calls."""
    _kernels.append(marked := Kernel(function))
    return marked


def subroutine(function: Function) -> Function:
    """Mark a function that only kernels call."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def compile_kernels(*packages: str) -> None:
    """Make the kernels of some packages ready. Any other is compiled when it is first used."""
    wanted = [each for each in _kernels if each.function.__module__.startswith(packages)]
    with progress("Compiling, on this first use alone") as advance:
        for index, each in enumerate(wanted):
            is_new = not each.is_compiled
            each.prepare()
            if is_new and each.compile().stats.cache_misses and len(wanted) - index > _WORTH_HELP and core_count() > 1:
                with contextlib.suppress(OSError):  # no process can be started, or no folder made
                    _share(wanted[index + 1 :], advance)
                break
            advance(index / len(wanted))
        for each in wanted:
            each.prepare()


def _share(kernels: list["Kernel[..., Any]"], advance: Callable[[float], None]) -> None:
    with helper(each.name for each in kernels) as claims:
        for each in kernels:
            if claim(claims, each.name):
                each.prepare()
                advance(len(list(claims.iterdir())) / len(kernels))


def help_to_compile(claims: str, *names: str) -> None:
    """What the second process runs: compile each named kernel that it can claim, from the last one back."""
    gc.disable()  # this process is short-lived
    for name in reversed(names):
        module, _, function = name.rpartition(".")
        if claim(Path(claims), name):
            getattr(importlib.import_module(module), function).prepare()


def _unwrapped(argument: Any) -> Any:
    return argument.array if isinstance(argument, Record) else argument


def _fields(hint: Any) -> list[Any] | None:
    """The hints of a named tuple's fields."""
    is_tuple = isinstance(hint, type) and issubclass(hint, tuple)
    return list(typing.get_type_hints(hint, include_extras=True).values()) if is_tuple else None


def _numba_type(hint: Any) -> Any:
    if fields := _fields(hint):
        return numba.types.BaseTuple.from_types(list(map(_numba_type, fields)), hint)
    if isinstance(hint, type):
        return numba.from_dtype(np.dtype(hint))
    if typing.get_origin(hint) is Sequence:
        return numba.from_dtype(typing.get_args(hint)[0].layout)[::1]
    return hint.__metadata__[0]


@functools.cache
def _type_test(hint: Any) -> Callable[[Any], bool]:
    """Whether a value is safe to pass for a hint. It is many times faster than `numba.typeof`."""
    if fields := _fields(hint):
        tests = list(map(_type_test, fields))
        return lambda value: type(value) is hint and all(test(item) for test, item in zip(tests, value, strict=True))
    if isinstance(hint, type):
        return lambda value: True  # a number is converted, or the call raises
    kind, is_record = _numba_type(hint), typing.get_origin(hint) is Sequence
    dtype = typing.get_args(hint)[0].layout if is_record else np.dtype(kind.dtype.name)
    return lambda value: (
        isinstance(value, np.ndarray) and (value.ndim, value.dtype) == (kind.ndim, dtype) and value.flags.c_contiguous
    )


class _Tally(Record):
    count: int
    total: float


class _Sample(NamedTuple):
    values: Vector
    factor: float


@Kernel
def _probe(sample: _Sample, tally: One[_Tally]) -> float:
    for value in sample.values:
        tally[0].count += 1
        tally[0].total += sample.factor * value
    return tally[0].total


@functools.cache
def check_numba() -> None:
    """Raise unless the private parts of Numba that we use work as expected: options, entry points and the cache."""
    try:
        tally = _Tally()
        answer = _probe.bind(_Sample(np.arange(4.0), 0.5))(tally.array)
        fault = "" if (answer, tally.count, tally.total) == (3.0, 4, 3.0) else "a test kernel gave a wrong answer"
    except Exception as error:
        fault = f"{type(error).__name__}: {error}"
    if fault:
        raise IncompatibleError(
            f"Surefoot cannot run on Numba {numba.__version__} ({fault}). Unset NUMBA_DISABLE_JIT if it is set, or "
            f"install a version that was tested: pip install '{_TESTED_NUMBA}'"
        )
