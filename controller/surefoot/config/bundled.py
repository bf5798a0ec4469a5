"""Finding the robots, gains and scenarios that ship with Surefoot."""

from pathlib import Path
from typing import Literal, TypeAlias

from surefoot.errors import ConfigError, suggest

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
    raise ConfigError(f"'{name}' is neither a file nor one of the bundled {kind}. {suggest(str(name), names)}")
