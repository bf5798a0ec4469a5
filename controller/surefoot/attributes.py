"""What makes an assignment to a public object take effect or raise, and a copy of one stand alone."""

import copy
from typing import Any, NoReturn, Self

import numpy as np

from surefoot.errors import suggest

# Counts the assignments to any public object's settings, so that a tick need not read them all to see if one changed.
REVISION = [0]


def is_ours(owner: object) -> bool:
    """Whether a class or function is the library's, and not a user's."""
    return owner.__module__.startswith("surefoot.")


class Sealed:
    """Refuses an attribute that the class lacks, which nothing would ever read. Users' subclasses are free."""

    def __setattr__(self, name: str, value: Any) -> None:
        if name[0] == "_" or name == "packed_target":
            return object.__setattr__(self, name, value)
        kind = type(self)
        if not hasattr(kind, name) and is_ours(kind):
            known = [other for other in dir(kind) if other[0] != "_"]
            raise AttributeError(f"{kind.__name__} has no attribute '{name}' to set. {suggest(name, known)}")
        try:
            return object.__setattr__(self, name, value)
        finally:
            REVISION[0] += 1

    def __copy__(self) -> Self:
        """Arrays are the object's state, so even a shallow copy gets its own."""
        twin = object.__new__(type(self))
        vars(twin).update({k: v.copy() if isinstance(v, np.ndarray) else v for k, v in vars(self).items()})
        return twin


class Assembly(Sealed):
    """Owns parts that change on each tick, so even a shallow copy shares nothing but the robot."""

    @property
    def robot(self) -> Any:
        raise NotImplementedError

    def __copy__(self) -> Self:
        return copy.deepcopy(self, {id(self.robot): self.robot})


class FrozenList(list[str]):
    """Names whose order other things rely on. Unlike a tuple, it equals a list and adds to one."""

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise TypeError("These names and their order are fixed. Change a copy: list(names).")

    append = extend = insert = remove = pop = clear = sort = reverse = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenList, (list(self),)
