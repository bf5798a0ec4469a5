"""One change to a scenario, from the command line or from Python."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from surefoot.config.document import plain
from surefoot.config.yaml_reader import parse_yaml
from surefoot.errors import ConfigError


class Setting(NamedTuple):
    """One change to a scenario. `label` names where it came from, in errors."""

    key: str
    value: Any
    label: str

    @classmethod
    def parse(cls, text: str) -> "Setting":
        key, equals, value = text.partition("=")
        label = f"--set {text}"
        if not equals or not key.strip() or not value.strip():
            raise ConfigError(f"{label}: expected KEY=VALUE, such as world.friction=0.5.")
        return cls(key.strip(), parse_yaml(value, label)[0], label)


def settings_of(changes: Mapping[str, Any] | None) -> list[Setting]:
    """From values by dotted key, as in {"world.friction": 0.4}."""
    if not isinstance(changes, Mapping | None) or not all(isinstance(key, str) for key in changes or ()):
        raise ConfigError(f"settings must map keys to values, as in {{'world.friction': 0.4}}; got {changes!r}.")
    return [Setting(key, plain(value), f"settings['{key}']") for key, value in (changes or {}).items()]
