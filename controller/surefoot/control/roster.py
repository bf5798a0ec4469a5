"""A controller's tasks, or its limits."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Generic, TypeVar

from surefoot.control.part import Part
from surefoot.errors import ConfigError, suggest
from surefoot.model.dynamics import Dynamics
from surefoot.model.terms import Terms

Member = TypeVar("Member", bound=Part)


class Roster(Generic[Member]):
    """Parts under the names that they have now.

    Attributes:
        members: each with a `Dynamics` of its own.
    """

    def __init__(self, kind: type[Member], terms: Terms) -> None:
        self._kind, self._terms = kind, terms
        self.members: list[tuple[Member, Dynamics]] = []

    def by_name(self) -> Mapping[str, Member]:
        parts = {part.name: part for part, _ in self.members}
        if len(parts) < len(self.members):
            name = next(part.name for part, _ in self.members if parts[part.name] is not part)
            raise ConfigError(f"Two of the {self._kind.kind.lower()}s are now named '{name}'. Rename one.")
        return MappingProxyType(parts)

    def add(self, part: Member) -> None:
        kind, robot = self._kind.kind, self._terms.robot
        if not isinstance(part, self._kind):
            raise ConfigError(f"Expected a surefoot.{kind}, not {part!r}.")
        if part.name in self.by_name():
            raise ConfigError(f"There is a {kind.lower()} named '{part.name}' already. Give the new one another name.")
        if part.robot.joint_names != robot.joint_names:
            raise ConfigError(f"{kind} '{part.name}' was built for another robot.")
        self.members.append((part, Dynamics(robot, self._terms)))

    def remove(self, name: str) -> Member:
        parts = self.by_name()
        if name not in parts:
            raise ConfigError(f"There is no {self._kind.kind.lower()} '{name}'. {suggest(name, parts)}")
        self.members = [member for member in self.members if member[0] is not parts[name]]
        return parts[name]
