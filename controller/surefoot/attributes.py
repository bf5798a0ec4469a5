"""The rules of public objects: an assignment takes effect or raises, and a copy stands alone.

A public class keeps its own state under names with two leading underscores, which Python prefixes with the class's
name. So no attribute of a user's subclass can collide with it.
"""

import copy
from typing import Any, NoReturn, Self, TypeVar

import numpy as np

from surefoot.errors import suggest

Class = TypeVar("Class", bound=type)


def sealed(cls: Class) -> Class:
    """Make a class refuse an attribute that it lacks, which nothing would ever read. Users' subclasses are free."""

    set_attribute = object.__setattr__

    def assign(self: object, name: str, value: Any) -> None:
        if name[0] != "_" and type(self) is cls and not hasattr(cls, name):
            known = [other for other in dir(cls) if other[0] != "_"]
            raise AttributeError(f"{cls.__name__} has no attribute '{name}' to set. {suggest(name, known)}")
        set_attribute(self, name, value)

    cls.__setattr__ = assign  # type: ignore[method-assign, assignment]
    return cls


class CopiesArrays:
    """Arrays are the object's state, so even a shallow copy gets its own."""

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update({k: v.copy() if isinstance(v, np.ndarray) else v for k, v in vars(self).items()})
        return twin


class CopiesDeeply:
    """Owns parts that change on each tick, so even a shallow copy shares nothing but the robot."""

    @property
    def robot(self) -> Any:
        raise NotImplementedError

    def __copy__(self) -> Self:
        return copy.deepcopy(self, {id(self.robot): self.robot})


class NeverCopied:
    """Holds views or bound calls, which would not survive a copy. Its copy is None, and the owner builds another."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()


class Scratch(dict[Any, Any]):
    """A cache of things that cannot be copied, or are too large to. Its copy is empty."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Scratch, ()


class FrozenList(list[str]):
    """Names whose order other things rely on. Unlike a tuple, it equals a list and adds to one."""

    def __refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise TypeError("These names and their order are fixed. Change a copy: list(names).")

    append = extend = insert = remove = pop = clear = sort = reverse = __refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = __refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenList, (list(self),)
