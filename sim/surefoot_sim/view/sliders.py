"""What the window's sliders and the browser's share."""

from pathlib import Path

from surefoot.config.gain_keys import gain_size
from surefoot.config.gains_schema import Gains
from surefoot.config.yaml_writer import commented_yaml

_RANGE = 4.0  # times the starting value, or the default if that is larger


def slider_top(start: Gains, key: str) -> float:
    return _RANGE * max(gain_size(start, key), gain_size(Gains(), key))


def save_gains(gains: Gains, path: Path) -> None:
    path.write_text(commented_yaml(gains, "Saved from the sliders."), encoding="utf-8")
    print(f"\nSaved {path}. Use it with --gains.", flush=True)
