"""Named numbers that kernels read and write."""

import typing
from collections.abc import Sequence
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np

Kind = TypeVar("Kind")
One: TypeAlias = Sequence[Kind]  # what a kernel is passed: an array of one record, which is far quicker than a record


class Record:
    """Subclass it with annotations of `float`, `complex` or `int`. What `new` returns is a NumPy record of those."""

    @classmethod
    def layout(cls) -> np.dtype[Any]:
        return np.dtype(list(typing.get_type_hints(cls).items()))

    @classmethod
    def new(cls, **values: Any) -> Self:
        """Zero, but for those of `values` that it has."""
        record = np.zeros(1, cls.layout()).view(np.recarray)[0]
        for name in values.keys() & record.dtype.names:
            record[name] = values[name]
        return typing.cast(Self, record)


def holder(record: Any) -> Any:
    """The array of which it is the one entry."""
    return record.base


def values_of(record: Any) -> dict[str, Any]:
    """For a copy. A record is a view, which would not survive one."""
    return dict(zip(record.dtype.names, record.item(), strict=True))
