"""A controller's tasks, or its limits."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Generic, TypeVar

from surefoot.control.part import Part
from surefoot.errors import ConfigError, suggest
from surefoot.model.dynamics import Dynamics
from surefoot.model.terms import Terms

Member = TypeVar("Member", bound=Part)


class Registry(Generic[Member]):
    """Parts under the names that they have now. It iterates over each with the `Dynamics` that is its own."""

    def __init__(self, kind: type[Member], terms: Terms) -> None:
        self._kind, self._terms = kind, terms
        self._members: list[tuple[Member, Dynamics]] = []

    def __iter__(self) -> Iterator[tuple[Member, Dynamics]]:
        return iter(self._members)

    def parts(self) -> list[Member]:
        return [part for part, _ in self._members]

    def by_name(self) -> Mapping[str, Member]:
        parts = {part.name: part for part, _ in self._members}
        if len(parts) < len(self._members):
            name = next(part.name for part, _ in self._members if parts[part.name] is not part)
            raise ConfigError(f"Two of the {self._kind.__name__.lower()}s are now named '{name}'. Rename one.")
        return MappingProxyType(parts)

    def add(self, part: Member) -> None:
        kind, robot = self._kind.__name__, self._terms.robot
        if not isinstance(part, self._kind):
            raise ConfigError(f"Expected a surefoot.{kind}, not {part!r}.")
        if part.name in self.by_name():
            raise ConfigError(f"There is a {kind.lower()} named '{part.name}' already. Give the new one another name.")
        if part.robot.joint_names != robot.joint_names:
            raise ConfigError(f"{kind} '{part.name}' was built for another robot.")
        self._members.append((part, Dynamics(robot, self._terms)))

    def remove(self, name: str) -> Member:
        parts = self.by_name()
        if name not in parts:
            raise ConfigError(f"There is no {self._kind.__name__.lower()} '{name}'. {suggest(name, parts)}")
        self._members = [member for member in self._members if member[0] is not parts[name]]
        return parts[name]
