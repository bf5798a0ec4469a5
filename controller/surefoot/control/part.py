"""What tasks and limits share: a name, a switch, and arrays that `update` fills."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array, read_only
from surefoot.attributes import Sealed, is_ours
from surefoot.errors import ConfigError, StateError
from surefoot.model.robot import Robot


class Part(Sealed):
    """A task or a limit.

    Attributes:
        name: its key in the controller.
        enabled: whether it is in the QP.
    """

    kind: ClassVar[str]
    computed_terms: ClassVar[tuple[str, ...]] = ()  # those that the library's own `update` overwrites
    name: str = ""
    enabled: bool = True

    def __init__(self, robot: Robot, name: str) -> None:
        self.robot, self.name, self.enabled = robot, name, True

    @property
    def robot(self) -> Robot:
        return self.__robot

    @robot.setter
    def robot(self, robot: Robot) -> None:
        if vars(self).setdefault("_Part__robot", robot) is not robot:
            raise ConfigError(f"{self.kind} '{self.name}' keeps the robot that it was built for. Build another.")

    __robot: Robot


class Term:
    """An array attribute that copies what is assigned to it, so that the tick's buffers never move."""

    def __init__(self, table: str, row: int | slice) -> None:
        self._table, self._row = table, row

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, part: Any, owner: type | None = None) -> Array:
        if part is None:
            return self  # type: ignore[return-value]
        buffer = getattr(part, self._table)[self._row]
        return read_only(buffer) if self._is_computed(part) else buffer

    def __set__(self, part: Any, value: ArrayLike) -> None:
        if self._is_computed(part):
            raise AttributeError(f"{part.kind} '{part.name}' works out its own {self.name}. Use set_target.")
        buffer = getattr(part, self._table)[self._row]
        buffer[:] = spread(value, buffer.shape, f"{part.kind} '{part.name}': {self.name}", StateError)

    def _is_computed(self, part: Any) -> bool:
        return self.name in part.computed_terms and is_ours(part.update)


def spread(value: ArrayLike, shape: tuple[int, ...], what: str, error: type[Exception]) -> Array:
    """`value` as floats, broadcast to `shape`."""
    try:
        if value is not None:
            return np.broadcast_to(np.asarray(value, dtype=np.float64), shape)
    except (TypeError, ValueError):
        pass
    raise error(f"{what} must be a number or have shape {shape}.")
