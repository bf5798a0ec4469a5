"""What tasks and limits share: a name, a switch, and terms that `update` fills."""

import copy
import operator
from collections.abc import Callable
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, read_only
from surefoot.attributes import CopiesArrays
from surefoot.errors import ConfigError, StateError
from surefoot.model.robot import Robot

Method = TypeVar("Method", bound=Callable[..., None])


class Switch:
    """An attribute that decides which calls a tick is made of. With no `__get__`, reading it costs no call."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __set__(self, part: Any, value: Any) -> None:
        if vars(part).get(self.name) is not value:
            vars(part)[self.name] = value
            state_of(part).changes += 1


class Part(CopiesArrays):
    """A task or a limit. Its private `state` holds its arrays, as `state.terms`, and its kind's name, as `state.kind`.

    Attributes:
        name: its key in the controller.
        enabled: whether it is in the QP.
    """

    name: str = ""
    enabled: bool = Switch()  # type: ignore[assignment]

    def __init__(self, robot: Robot, name: str, state: Any) -> None:
        self.__state = state
        self.robot, self.name, self.enabled = robot, name, True

    def __copy__(self) -> Self:
        twin = super().__copy__()
        shared = {id(value): value for value in vars(self.__state).values() if isinstance(value, Part | Robot)}
        vars(twin)["_Part__state"] = copy.deepcopy(self.__state, shared)
        return twin

    @property
    def robot(self) -> Robot:
        return self.__robot

    @robot.setter
    def robot(self, robot: Robot) -> None:
        if vars(self).setdefault("_Part__robot", robot) is not robot:
            raise ConfigError(f"{label(self)} keeps the robot that it was built for. Build another.")

    __robot: Robot


state_of: Callable[[Part], Any] = operator.attrgetter("_Part__state")


def label(part: Part) -> str:
    """How errors name it."""
    return f"{state_of(part).kind} '{part.name}'"


def computes(*terms: str) -> Callable[[Method], Method]:
    """Mark an `update` that overwrites these terms, so that assigning one raises. An override of it may assign them."""

    def mark(update: Method) -> Method:
        vars(update)["computed_terms"] = terms
        return update

    return mark


def is_computed(part: Any) -> bool:
    """Whether its `update` is still one that `computes` has marked."""
    return hasattr(part.update, "computed_terms")


class Term:
    """An array attribute that copies what is assigned to it, so that the tick's buffers never move."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, part: Any, owner: type | None = None) -> Array:
        if part is None:
            return self  # type: ignore[return-value]
        buffer = getattr(state_of(part).terms, self.name)
        return read_only(buffer) if self._is_computed(part) else buffer.view()

    def __set__(self, part: Any, value: ArrayLike) -> None:
        if self._is_computed(part):
            raise AttributeError(f"{label(part)} works out its own {self.name}. Use set_target.")
        buffer = getattr(state_of(part).terms, self.name)
        buffer[:] = spread(value, buffer.shape, f"{label(part)}: {self.name}", StateError)

    def _is_computed(self, part: Any) -> bool:
        return self.name in getattr(part.update, "computed_terms", ())


def spread(value: ArrayLike, shape: tuple[int, ...], what: str, error: type[Exception]) -> Array:
    """`value` as floats, broadcast to `shape`."""
    try:
        if value is not None:
            return np.broadcast_to(np.asarray(value, dtype=np.float64), shape)
    except (TypeError, ValueError):
        pass
    raise error(f"{what} must be a number or have shape {shape}.")
