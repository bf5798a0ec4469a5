"""Layered settings that remember where each value was written: a file, its `extends`, a `--set`."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from surefoot.config.bundled import Kind, locate
from surefoot.config.text import read_loosely
from surefoot.config.yaml_reader import MAX_BYTES, KeyPath, parse_yaml, plain_scalar
from surefoot.errors import ConfigError, suggest

_MAX_EXTENDS = 16
_FORMAT_VERSION = 1
OTHERS = "others"  # in a mapping by joint name, the key that stands for the rest
# Keys of a scenario that hold a whole file of another kind, by name, by path or inline.
_NESTED: dict[str, Kind] = {"robot": "robots", "gains": "gains"}


class Origin(NamedTuple):
    label: str  # "file:line", or the command-line flag
    folder: Path  # what relative paths written there start from


@dataclass
class Document:
    """Unvalidated settings, with the origin of each."""

    data: dict[str, Any]
    origins: dict[KeyPath, Origin] = field(default_factory=dict)

    @classmethod
    def of(cls, data: dict[str, Any], label: str) -> "Document":
        """Settings that come from no file."""
        return cls(plain(data), {(): Origin(label, Path.cwd())})

    @classmethod
    def read(cls, kind: Kind, name: str | Path, chain: tuple[Path, ...] = ()) -> "Document":
        """A bundled or user's file, with the files that it extends or refers to folded in."""
        path = locate(kind, name)
        if path.suffix.lower() in (".urdf", ".xacro", ".xml", ".mjcf"):
            raise ConfigError(f"{path}: this needs a YAML file. Make one: surefoot init {path} --out robot.yaml")
        data, lines = parse_yaml(read_loosely(path, MAX_BYTES), str(path))
        if not isinstance(data, dict):
            raise ConfigError(f"{path}:1: expected 'key: value' lines, starting with 'version: 1'.")
        folder = path.absolute().parent
        document = cls(data, {key: Origin(f"{path}:{line}", folder) for key, line in lines.items()})
        if "version" not in data:
            raise document.error(("version",), "the format's version is missing. Add the line 'version: 1'.")
        if isinstance(data["version"], str) and plain_scalar(data["version"].strip()) == _FORMAT_VERSION:
            data["version"] = _FORMAT_VERSION
        if data["version"] != _FORMAT_VERSION or isinstance(data["version"], bool):
            raise document.error(
                ("version",),
                f"this release reads version 1, not {data['version']!r}. Write 'version: 1', or upgrade Surefoot.",
            )
        return document.resolved(kind, (*chain, path.resolve()))

    def resolved(self, kind: Kind, chain: tuple[Path, ...]) -> "Document":
        """With `extends` and nested files folded in. `chain` holds the files that led here."""
        base = None
        if "extends" in self.data:
            base = self._referred(("extends",), self.data.pop("extends"), kind, chain)
        for key in _NESTED if kind == "scenarios" else ():
            whole = self._unfold(key, chain)
            if whole and base:
                base.data.pop(key, None)
        return self if base is None else self.over(base)

    def over(self, base: "Document") -> "Document":
        """`base`, changed by these settings."""
        return Document(merged(base.data, self.data), base.origins | self.origins)

    def _unfold(self, key: str, chain: tuple[Path, ...] = ()) -> bool:
        """Put in place of a nested file's name its contents. Returns whether `key` named a file."""
        value = self.data.get(key)
        if isinstance(value, str):
            self.graft(key, self._referred((key,), value, _NESTED[key], chain))
        elif isinstance(value, dict) and "extends" in value:
            self.graft(key, self.section(key).resolved(_NESTED[key], chain))
        else:
            return False
        return True

    def _referred(self, key: KeyPath, name: Any, kind: Kind, chain: tuple[Path, ...]) -> "Document":
        if not isinstance(name, str):
            raise self.error(key, f"expected one bundled name or path, got {name!r}.")
        try:
            path = locate(kind, name, self.origin(key).folder)
        except ConfigError as error:
            raise self.error(key, str(error)) from None
        if path.resolve() in chain:
            cycle = " -> ".join(link.name for link in (*chain, path))
            raise self.error(key, f"these files extend each other in a cycle: {cycle}. Remove one 'extends'.")
        if len(chain) > _MAX_EXTENDS:
            raise self.error(key, f"more than the limit of {_MAX_EXTENDS} files extend each other.")
        return Document.read(kind, path, chain)

    def section(self, key: str) -> "Document":
        """The mapping under `key`, as a document of its own."""
        origins = {path[1:]: origin for path, origin in self.origins.items() if path[:1] == (key,)}
        return Document(self.data[key], {(): self.origin((key,))} | origins)

    def graft(self, key: str, other: "Document") -> None:
        """Replace what is under `key` with `other`."""
        self._forget((key,))
        self.data[key] = other.data
        self.origins |= {(key, *path): origin for path, origin in other.origins.items()}

    def _forget(self, prefix: KeyPath) -> None:
        self.origins = {path: origin for path, origin in self.origins.items() if path[: len(prefix)] != prefix}

    def set(self, dotted: str, value: Any, label: str) -> None:
        """Set one value, such as `world.pushes.0.at`; a mapping is merged. `label` names it in errors."""
        origin = Origin(label, Path.cwd())
        node: Any = self.data
        path: KeyPath = ()
        parts = dotted.split(".")
        for depth, part in enumerate(parts, 1):
            key: str | int = part
            if isinstance(node, list):
                if not part.isdecimal() or int(part) >= len(node):
                    raise ConfigError(f"{label}: '{part}' must be an index below {len(node)}, counted from 0.")
                key = int(part)
            elif not isinstance(node, dict):
                raise ConfigError(f"{label}: {_dotted_name(path)} is a single value, with no '{part}' inside it.")
            elif node.get(key) is None:
                node[key] = {}
                self.origins[(*path, key)] = origin
            path = (*path, key)
            if depth < len(parts) or isinstance(value, dict):
                node[key] = _opened(node[key], path)
            if depth < len(parts):
                node = node[key]
        if isinstance(value, dict) and value and isinstance(node[key], dict) and "extends" not in value:
            for inner, item in value.items():
                self.set(f"{dotted}.{inner}", item, label)
            return
        node[key] = copy.deepcopy(value)
        self._forget(path)
        self.origins[path] = origin
        if dotted in _NESTED:
            self._unfold(dotted)

    def origin(self, path: KeyPath) -> Origin:
        """Where the value at `path`, or else its nearest parent, was written."""
        while path not in self.origins:
            path = path[:-1]
        return self.origins[path]

    def error(self, path: KeyPath, message: str) -> ConfigError:
        """An error that starts with the file, line and key."""
        return ConfigError(": ".join(filter(None, (self.origin(path).label, _dotted_name(path), message))))

    def require(self, path: KeyPath, name: str, valid: Iterable[str], what: str) -> None:
        """Raise unless `name`, written at `path`, is one of `valid`."""
        names = list(valid)
        if name not in names:
            raise self.error(path, f"there is no {what} '{name}'. {suggest(name, names)}")


def _dotted_name(path: KeyPath) -> str:
    return ".".join(map(str, path))


def plain(value: Any) -> Any:
    """A copy as a file would hold it: Python callers also pass tuples, paths, arrays and NumPy's numbers."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, Path):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value


def merged(base: dict[str, Any], changes: dict[str, Any], path: KeyPath = ()) -> dict[str, Any]:
    """Mappings merge; lists and single values replace. `path` is where both stand in their file."""
    result = dict(base)
    for key, value in changes.items():
        below = _opened(base.get(key), (*path, key))
        result[key] = (
            merged(below, value, (*path, key)) if isinstance(value, dict) and isinstance(below, dict) else value
        )
    return result


def _opened(value: Any, path: KeyPath) -> Any:
    """Turn a scalar posture gain into {others: gain}, so that it holds for joints that a later layer leaves out."""
    by_joint = path[-2:] in (("posture", "weight"), ("posture", "kp"), ("posture", "kd"))
    return {OTHERS: value} if by_joint and isinstance(value, int | float) else value
