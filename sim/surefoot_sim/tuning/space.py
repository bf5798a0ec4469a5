"""The gains to tune, and between which values."""

from collections.abc import Sequence
from operator import attrgetter

import pydantic

from surefoot import ConfigError
from surefoot.config.gain_keys import MAIN_GAINS, gain_keys, gain_size, with_gain_sizes
from surefoot.config.gains_schema import Gains
from surefoot.errors import suggest

_SPREAD = 3.0  # a range reaches this factor beyond both the starting value and the default


def search_space(start: Gains, chosen: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Ranges by key, from `--param KEY[=LOW:HIGH]`.

    With none chosen: the gains that differ from their defaults or, if none does, the main ones.
    """
    if not chosen:
        changed = [key for key in gain_keys() if attrgetter(key)(start) != attrgetter(key)(Gains())]
        chosen = changed or MAIN_GAINS
    space = {}
    for text in chosen:
        written, _, bounds = text.partition("=")
        key = written.strip().removeprefix("gains.")
        if key not in gain_keys():
            raise ConfigError(f"--param {text}: there is no numeric gain '{key}'. {suggest(key, gain_keys())}")
        space[key] = _given_range(start, key, text, bounds) if bounds else _default_range(start, key, text)
    return space


def _allowed(start: Gains, key: str, size: float) -> bool:
    try:
        with_gain_sizes(start, {key: size})
    except pydantic.ValidationError:
        return False
    return True


def _given_range(start: Gains, key: str, text: str, bounds: str) -> tuple[float, float]:
    try:
        low, high = map(float, bounds.split(":"))
    except ValueError:
        raise ConfigError(f"--param {text}: expected KEY=LOW:HIGH, such as tasks.com.kp=10:100.") from None
    if not (low < high and _allowed(start, key, low) and _allowed(start, key, high)):
        raise ConfigError(f"--param {text}: LOW must be below HIGH, and both must be values that the gain may take.")
    return low, high


def _default_range(start: Gains, key: str, text: str) -> tuple[float, float]:
    sizes = [size for size in (gain_size(start, key), gain_size(Gains(), key)) if size > 0]
    if not sizes:
        raise ConfigError(f"--param {text}: it is 0, which suggests no range. Give one: {key}=LOW:HIGH.")
    ends = []
    for end, inside in ((min(sizes) / _SPREAD, min(sizes)), (max(sizes) * _SPREAD, max(sizes))):
        steps = (end + (inside - end) * step / 50 for step in range(51))
        ends.append(next((size for size in steps if _allowed(start, key, size)), inside))
    return ends[0], ends[1]
