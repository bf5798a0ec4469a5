"""Finding ROS packages without ROS."""

import os
import re
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from surefoot.config.bundled import data_root
from surefoot.model.description.xml_reader import without_comments

_DEEPEST, _MOST_FOLDERS = 6, 4000  # of the search below one folder
_MANIFEST_BYTES = 2**16
_NEAR = 4  # how many folders, from a file's own upward, may belong to its package or its workspace
_IGNORE_MARKS = {"CATKIN_IGNORE", "COLCON_IGNORE", "AMENT_IGNORE"}


def _declared_name(folder: Path) -> str | None:
    """The name in the folder's package.xml, if it has one."""
    if not os.path.isfile(folder / "package.xml"):  # noqa: PTH113
        return None
    try:
        with (folder / "package.xml").open("rb") as file:
            text = file.read(_MANIFEST_BYTES).replace(b"\0", b"").decode("latin-1")  # names are ASCII, in UTF-16 too
    except OSError:
        return None
    name = re.search(r"<name>\s*([^<\s]+)\s*</name>", without_comments(text))
    return name[1] if name else None


class Packages:
    """The packages that files in the folders `near` can refer to. It remembers its searches, so make one for each read.

    Args:
        extra: folders that the user named: packages, or folders with packages anywhere below.
    """

    def __init__(self, near: Sequence[Path], extra: Sequence[Path] = ()) -> None:
        self._near, self._extra = near, extra
        self._searched: dict[Path, dict[str, Path]] = {}

    def roots(self, package: str) -> Iterator[Path]:
        """The folders that are `package`, likeliest first: by their package.xml, or with none, by their own name."""
        if package == "surefoot":
            yield data_root()
        ancestors = [folder for near in self._near for folder in (near, *near.parents)]
        ros = _listed("ROS_PACKAGE_PATH")
        ament = [prefix / "share" for prefix in _listed("AMENT_PREFIX_PATH")]
        python = [Path(p) / inner for p in sys.path if p for inner in ("", "cmeel.prefix/share")]
        yield from self._among(self._extra, package)
        yield from self._below(self._extra, package)
        yield from self._among([*ancestors, *ros, *ament, *python], package)
        yield from self._below([*ros, *self._workspaces()], package)
        # Some installed packages go by their folder's name, whatever their package.xml says.
        installed = [*ancestors, *(folder / package for folder in (*ament, *python))]
        yield from (folder for folder in installed if folder.name == package and _declared_name(folder))

    def unnamed(self, own: bool) -> list[Path]:
        """Folders that no package.xml claims, which may be a package under another name.

        Args:
            own: include those around the file. They can be one package only.
        """
        folders = [folder for folder in self._extra if not _declared_name(folder)]
        for around in map(_around, self._near) if own else ():
            folders += [] if any(map(_declared_name, around)) else around
        return folders

    @staticmethod
    def _among(folders: Sequence[Path], package: str) -> Iterator[Path]:
        for folder in (candidate for top in folders for candidate in (top, top / package)):
            if os.path.isdir(folder) and (_declared_name(folder) or folder.name) == package:  # noqa: PTH112
                yield folder

    def _workspaces(self) -> Iterator[Path]:
        """The folder that holds the file's own package, and the `src` of the workspace that holds that."""
        for near in self._near:
            yield from (folder.parent for folder in _around(near) if _declared_name(folder))
            yield from [folder for folder in (near, *near.parents) if folder.name == "src"][:1]
            yield near

    def _below(self, folders: Sequence[Path], package: str) -> Iterator[Path]:
        for folder in folders:
            if folder not in self._searched:
                self._searched[folder] = _search(folder)
            if package in self._searched[folder]:
                yield self._searched[folder][package]


def _listed(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]


def _around(folder: Path) -> list[Path]:
    return [folder, *folder.parents][:_NEAR]


def _search(top: Path) -> dict[str, Path]:
    """The packages below a folder; of two with one name, the shallower. The bounds also end loops of symlinks."""
    found: dict[str, Path] = {}
    queue = deque([(top, 0)] if top != Path(top.anchor) else [])
    for _ in range(_MOST_FOLDERS):
        if not queue:
            break
        folder, depth = queue.popleft()
        try:
            with os.scandir(folder) as entries:
                names = {entry.name: entry.is_dir() for entry in entries if not entry.name.startswith(".")}
        except OSError:
            continue
        if depth and names.keys() & _IGNORE_MARKS:
            continue
        if "package.xml" in names and (name := _declared_name(folder)):
            found.setdefault(name, folder)
        elif depth < _DEEPEST:
            queue.extend((folder / name, depth + 1) for name in sorted(names) if names[name])
    return found
