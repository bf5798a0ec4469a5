"""The variants that `--vary` describes."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from surefoot import ConfigError
from surefoot.config.setting import Setting
from surefoot.config.yaml_reader import parse_yaml
from surefoot.config.yaml_writer import inline_yaml
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.plan import Plan

_MAX_VARIANTS = 10_000


@dataclass
class Variant:
    values: dict[str, str]  # by varied key, as text
    scenario: Scenario

    @property
    def label(self) -> str:
        return ", ".join(f"{key.removeprefix('gains.')}={value}" for key, value in self.values.items())


def parse_axis(text: str) -> list[Setting]:
    key, _, written = text.partition("=")
    label = f"--vary {text}"
    values = parse_yaml(f"[{written}]", label)[0]
    if not key.strip() or not values:
        raise ConfigError(f"{label}: expected KEY=A,B, such as world.friction=0.2,0.5.")
    if any(value in values[:index] for index, value in enumerate(values)):
        raise ConfigError(f"{label}: a value is given twice. Commas separate values, so write 0.5, not 0,5.")
    return [Setting(key.strip(), value, label) for value in values]


def variants(name: str, settings: Sequence[Setting], axes: Sequence[Sequence[Setting]]) -> list[Variant]:
    """Every combination, each checked now: a mistake should not wait for its turn to be found."""
    keys = [axis[0].key for axis in axes]
    if len(set(keys)) < len(keys):
        raise ConfigError("--vary: a key is varied twice. Give all its values in one --vary.")
    if math.prod(map(len, axes)) > _MAX_VARIANTS:
        raise ConfigError(f"--vary: the grid has more than the limit of {_MAX_VARIANTS:,} runs. Split it.")
    found = []
    for combination in itertools.product(*axes):
        scenario = Scenario.load(name, [*settings, *combination])
        check_motion(scenario)
        found.append(Variant({setting.key: _text(setting.value) for setting in combination}, scenario))
    return found


def check_motion(scenario: Scenario) -> None:
    """Raise for a mistake in the scenario's motion. Paths and clips are slow to plan, and are left to the run."""
    if not (scenario.config.path or scenario.config.clip):
        Plan(scenario)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else inline_yaml(value)
