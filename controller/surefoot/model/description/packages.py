"""Resolving `package://` and relative paths without ROS."""

import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from surefoot.config.bundled import data_root


def package_folders(package: str, near: Path, extra: Sequence[Path] = ()) -> Iterator[Path]:
    """Folders that may be the root of `package`, likeliest first. `near` is the referring file's folder."""
    if package == "surefoot":
        yield data_root()
    ancestors = [near, *near.parents]
    ros = [Path(p) for p in os.environ.get("ROS_PACKAGE_PATH", "").split(os.pathsep) if p]
    ament = [Path(p) / "share" for p in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if p]
    python = [Path(p) / inner for p in sys.path if p for inner in ("", "cmeel.prefix/share")]
    for folder in (*extra, *ancestors, *ros, *ament, *python):
        yield folder / package
    yield from extra
    yield from ancestors[:4]  # the package's folder may have been renamed


def resolve_path(uri: str, near: Path, extra: Sequence[Path] = ()) -> Path | None:
    """The file that `uri` names, or None."""
    scheme, _, rest = uri.strip().replace("\\", "/").rpartition("://")
    if scheme in ("package", "model"):
        package, _, rest = rest.partition("/")
        folders = list(package_folders(package, near, extra))
    else:
        folders = [near, *extra]
    candidates = (folder / name for name in (rest, unquote(rest)) for folder in folders)
    # os.path.isfile, unlike Path.is_file, answers False for names that the system refuses.
    return next((path.resolve() for path in candidates if os.path.isfile(path)), None)  # noqa: PTH113
