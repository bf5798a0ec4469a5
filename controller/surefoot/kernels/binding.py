"""Calling a kernel with arguments that were unpacked ahead.

Numba unpacks each array of each call, and a tick passes some hundreds. Here they are written down once, as 64-bit
words: the kernel's address, then each number, and each array's address, shape and strides. A small compiled caller
reads those words and jumps to the kernel.
"""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

_WORD = ir.IntType(64)


class _Keeper:
    """Keeps alive what the words point to."""

    def __init__(self, *things: Any) -> None:
        self._things = things

    def __reduce__(self) -> NoReturn:
        raise TypeError("A bound kernel points into its owner's arrays, so it cannot be copied.")


def _words(kind: Any, value: Any) -> Iterator[int]:
    if isinstance(kind, types.Array):
        yield from (value.ctypes.data, *value.shape, *value.strides)
    elif isinstance(kind, types.BaseTuple):
        for item_kind, item in zip(kind, value, strict=True):
            yield from _words(item_kind, item)
    elif isinstance(kind, types.Float | types.Complex):
        yield from np.array([value], kind.name).view(np.int64).tolist()
    else:
        yield int(value)


def _read(context: Any, builder: Any, kind: Any, next_word: Callable[[], Any]) -> Any:
    """Emit the code that undoes `_words`."""
    if isinstance(kind, types.Array):
        array, item = context.make_array(kind)(context, builder), context.get_data_type(kind.dtype)
        data = builder.inttoptr(next_word(), array.data.type)
        shape, strides = ([next_word() for _ in range(kind.ndim)] for _ in range(2))
        size = _WORD(context.get_abi_sizeof(item))
        context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
        return array._getvalue()  # noqa: SLF001
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, item, next_word) for item in kind])
    if isinstance(kind, types.Complex):
        return cgutils.make_anonymous_struct(builder, [builder.bitcast(next_word(), ir.DoubleType()) for _ in "xy"])
    if isinstance(kind, types.Float):
        return builder.bitcast(next_word(), ir.DoubleType())
    return context.cast(builder, next_word(), types.int64, kind)


def make_caller(function: Callable[..., Any], signature: Any, bound: int) -> Callable[..., Any]:
    """A function for Numba to compile. It takes the words' address, and the arguments after the first `bound`."""

    @intrinsic
    def jump(typing_context: Any, address: Any, further: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            words, indices = builder.inttoptr(values[0], _WORD.as_pointer()), iter(range(2**20))

            def next_word() -> Any:
                return builder.load(builder.gep(words, [_WORD(next(indices))]))

            convention, (result, kinds) = context.call_conv, (signature.return_type, signature.args)
            callee = builder.inttoptr(next_word(), convention.get_function_type(result, kinds).as_pointer())
            arguments = [_read(context, builder, kind, next_word) for kind in kinds[:bound]]
            arguments += cgutils.unpack_tuple(builder, values[1], len(kinds) - bound)
            status, answer = convention.call_function(builder, callee, result, kinds, arguments)
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            return answer

        return signature.return_type(address, further), emit

    # Numba takes no *arguments in an entry point, so the caller is written out. It is cached beside the kernel.
    name, further = f"{function.__name__}_after_{bound}", "".join(f"a{i}, " for i in range(len(signature.args) - bound))
    scope: dict[str, Any] = {"jump": jump, "__name__": function.__module__}
    source = f"def {name}(address, {further}): return jump(address, ({further}))"
    exec(compile(source, function.__code__.co_filename, "exec"), scope)
    return scope[name]


def caller_types(signature: Any, bound: int) -> tuple[Any, ...]:
    return numba.int64, *signature.args[bound:]


def bind(caller: Callable[..., Any], compiled: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """`caller` is the entry point of `make_caller`'s function, and `compiled` the kernel as Numba has compiled it."""
    words = [compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)]
    for kind, value in zip(compiled.signature.args, arguments, strict=False):
        words += _words(kind, value)
    table = np.array(words, np.int64)
    call = functools.partial(caller, table.ctypes.data)
    vars(call)["keeper"] = _Keeper(table, arguments)
    return call
