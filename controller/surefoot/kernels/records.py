"""State with named fields, which both kernels and Python read and write."""

import typing
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Kind = TypeVar("Kind")
Records: TypeAlias = Sequence[Kind]  # a kernel's argument: a `Record.table`
One: TypeAlias = Sequence[Kind]  # likewise, a `Record`. It arrives as a table of one, which is far quicker to pass
Vector3: TypeAlias = Annotated[NDArray[np.float64], (3,)]  # a field that is an array is annotated with its shape


class Record:
    """Subclass it with annotations of `float`, `complex`, `int`, `bool`, or arrays of floats. Fields start at zero.

    Attributes:
        array: where the fields are stored: a structured array with one entry.
    """

    layout: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        hints = typing.get_type_hints(cls, include_extras=True)
        del hints["layout"]
        fields = [
            (name, hint) if isinstance(hint, type) else (name, float, *hint.__metadata__)
            for name, hint in hints.items()
        ]
        cls.layout = np.dtype(fields, align=True)
        for name in hints:
            setattr(cls, name, _field(name, is_array=bool(cls.layout[name].shape)))

    def __init__(self, **values: Any) -> None:
        self.array = self.table(1, **values)

    @classmethod
    def table(cls, count: int, **columns: Any) -> Any:
        """A structured array of so many records. Python reads a field of all of them as `table["name"]`."""
        table = np.zeros(count, cls.layout)
        for name, column in columns.items():
            table[name] = column
        return table

    @classmethod
    def stack(cls, records: Sequence["Record"]) -> Any:
        """A table with copies of some records."""
        return np.array([record.array[0] for record in records], cls.layout)


def _field(name: str, is_array: bool) -> property:
    def read(record: Record) -> Any:
        return record.array[name][0] if is_array else record.array[name].item()

    def write(record: Record, value: Any) -> None:
        record.array[name] = value

    return property(read, write)
