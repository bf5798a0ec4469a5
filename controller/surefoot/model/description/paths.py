"""From the paths and URIs in a description to files."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from surefoot.model.description.packages import Packages

OTHER_CASE = "Found meshes whose paths are in another letter case on disk"


class Found(NamedTuple):
    path: Path
    exact: bool  # False if the letter case differs


class Finder:
    """Resolves what one file refers to.

    Args:
        near: the file's folders: where it seems to be, and where a symlink leads.
        extra: the user's `package_dirs`.
        uris: all that the file refers to. They show which package is its own, if that was renamed.
        also: more folders that relative paths may start from.
    """

    def __init__(
        self, near: Sequence[Path], extra: Sequence[Path], uris: Iterable[str], also: Sequence[Path] = ()
    ) -> None:
        self.packages = Packages(near, extra)
        self._near, self._starts = near, [*near, *extra, *also]
        self._cited = Counter(package for package, _ in map(_split, uris) if package)

    @classmethod
    def for_meshes(cls, source: Path, extra: Sequence[Path], uris: Iterable[str] = ()) -> "Finder":
        """Some descriptions' relative paths start from the folder above their own."""
        near = list(dict.fromkeys([absolute(source).parent, source.resolve().parent]))
        return cls(near, extra, uris, [folder.parent for folder in near])

    def find(self, uri: str) -> Found | None:
        package, rest = _split(uri)
        names = list(dict.fromkeys([rest, unquote(rest)]))
        for folder in self._folders(package):
            for name in names:
                # After a symlinked folder, `..` may mean the parent of either end of the link.
                for path in (folder / name, Path(os.path.normpath(folder / name))):
                    # os.path.isfile, unlike Path.is_file, answers False for names that the system refuses.
                    if os.path.isfile(path):  # noqa: PTH113
                        return Found(absolute(path), True)
        matches = (_in_any_case(folder, name) for folder in self._folders(package) for name in names)
        return next((Found(absolute(path), False) for path in matches if path), None)

    def _folders(self, package: str) -> Iterator[Path]:
        if not package:
            yield from self._starts
            return
        named = False
        for root in self.packages.roots(package):
            named = True
            yield root
        if not named:
            yield from self.packages.unnamed(own=package == self._own_package())

    def _own_package(self) -> str | None:
        """The most cited package that is nowhere by name, unless the file lies in another that it cites."""
        roots = {package: next(self.packages.roots(package), None) for package, _ in self._cited.most_common()}
        if any(root and near.is_relative_to(root) for root in roots.values() for near in self._near):
            return None
        return next((package for package, root in roots.items() if root is None), None)


def resolve_path(uri: str, near: Path, extra: Sequence[Path] = ()) -> Path | None:
    """The file that `uri` names exactly, or None. `near` is the referring file's folder."""
    found = Finder([near], extra, [uri]).find(uri)
    return found.path if found and found.exact else None


def absolute(path: Path) -> Path:
    """Symlinks are kept: a link's target may have another suffix and other neighbours."""
    plain = Path(os.path.abspath(path))  # noqa: PTH100
    return plain if plain.resolve() == path.resolve() else path.parent.resolve() / path.name


def _split(uri: str) -> tuple[str, str]:
    """The package, or "" for a plain path, and the path."""
    scheme, _, rest = uri.strip().replace("\\", "/").rpartition("://")
    if scheme.lower() in ("package", "model"):
        package, _, rest = rest.lstrip("/").partition("/")
        return package, rest.lstrip("/")
    if scheme.lower() == "file" and rest.lower().startswith("localhost/"):
        return "", rest[len("localhost") :]
    return "", rest


def _in_any_case(folder: Path, name: str) -> Path | None:
    path = folder
    for part in Path(name).parts:
        if not os.path.exists(path / part):  # noqa: PTH110
            try:
                part = min(entry.name for entry in path.iterdir() if entry.name.lower() == part.lower())
            except (OSError, ValueError):
                return None
        path = path / part
    return path if os.path.isfile(path) else None  # noqa: PTH113
