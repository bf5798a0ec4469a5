"""Finding the robots, gains and scenarios that ship with Surefoot."""

import contextlib
import difflib
from collections.abc import Collection
from pathlib import Path
from typing import Literal, TypeAlias

from surefoot.errors import ConfigError

Kind: TypeAlias = Literal["robots", "gains", "scenarios"]


def data_root() -> Path:
    """The folder that holds `models/` and `configs/`."""
    package = Path(__file__).resolve().parents[1]
    # An editable install holds stale copies, so a checkout reads its own files.
    return package / "data" if (package / "data").is_dir() else package.parents[1]


def bundled(kind: Kind) -> dict[str, Path]:
    """The bundled files of one kind, by name."""
    return {path.stem: path for path in sorted((data_root() / "configs" / kind).glob("*.yaml"))}


def locate(kind: Kind, name: str | Path, folder: Path = Path()) -> Path:
    """The file that a bundled name, or a path relative to `folder`, stands for."""
    names = bundled(kind)
    if isinstance(name, str) and name in names:
        return names[name]
    try:
        path = folder / Path(name).expanduser()
        if kind == "scenarios" and (path / "scenario.yaml").is_file():
            return path / "scenario.yaml"
        if path.exists():
            return path
    except (OSError, RuntimeError, ValueError):
        pass  # not a usable path: reported as a missing one
    if str(name).lower() in names:
        return names[str(name).lower()]
    raise ConfigError(f"'{name}' is neither a file nor one of the bundled {kind}. {_hint(str(name), folder, names)}")


def _hint(name: str, folder: Path, names: Collection[str]) -> str:
    """A file beside it or a bundled name, if one looks like it."""
    path, alike = Path(name), dict[str, str]()
    with contextlib.suppress(OSError, ValueError):
        alike = {file.stem: str(path.with_name(file.name)) for file in (folder / path).parent.glob("*.y*ml")}
    alike = {each: each for each in names} | alike
    nearest = difflib.get_close_matches(path.stem, alike, n=1, cutoff=0.7)
    nearest += [each for each in alike if len(path.stem) > 2 and each.startswith(path.stem)]
    return f"Did you mean '{alike[nearest[0]]}'?" if nearest else f"Check the path. Bundled: {', '.join(names)}."
