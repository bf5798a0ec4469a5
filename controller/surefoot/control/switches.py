"""Noticing that a user has changed which calls a tick is made of."""

import operator
from collections.abc import Sequence

from surefoot.control.contacts import ContactState
from surefoot.control.part import Part, Switch, state_of

_changes = operator.attrgetter("changes")


class Switches:
    """Each part and contact counts its changes. A subclass that redefines a `Switch` does not, so its value is read."""

    def __init__(self, parts: Sequence[Part], contacts: Sequence[ContactState]) -> None:
        self._states = [*map(state_of, parts), *contacts]
        self._redefined = [
            (part, name)
            for part in parts
            for name in ("enabled", "priority")
            if hasattr(type(part), name) and not isinstance(getattr(type(part), name), Switch)
        ]
        self._last: list[object] | None = None

    def changed(self) -> bool:
        """Whether any part or contact has changed since the last call. The first call says yes."""
        last, self._last = self._last, list(map(_changes, self._states))
        for part, name in self._redefined:
            self._last.append(getattr(part, name))
        return last != self._last
