"""A scenario with its robot and gains, after the command line's changes."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from surefoot import ConfigError, Robot
from surefoot.config.bundled import locate
from surefoot.config.document import Document
from surefoot.config.schema import validate
from surefoot.config.yaml_reader import KeyPath, parse_yaml
from surefoot_sim.commented_yaml import dump_yaml
from surefoot_sim.scenario.schema import MAX_DURATION, MAX_STEPS, ScenarioConfig
from surefoot_sim.scenario.world_schema import Payload

DEFAULT_ROBOT = "hrp4_class"


class Setting(NamedTuple):
    """One change to a scenario. `label` names where it came from, in errors."""

    key: str
    value: Any
    label: str

    @classmethod
    def parse(cls, text: str, flag: str = "--set") -> "Setting":
        key, equals, value = text.partition("=")
        label = f"{flag} {text}"
        if not equals or not key.strip() or not value.strip():
            raise ConfigError(f"{label}: expected KEY=VALUE, such as world.friction=0.5.")
        return cls(key.strip(), parse_yaml(value, label)[0], label)


@dataclass
class Scenario:
    config: ScenarioConfig
    robot: Robot
    document: Document

    @classmethod
    def load(cls, name: str | Path, settings: Iterable[Setting] = ()) -> "Scenario":
        document = Document.read("scenarios", name)
        document.data.setdefault("name", locate("scenarios", name).stem)
        return cls.build(document, settings)

    @classmethod
    def build(cls, document: Document, settings: Iterable[Setting] = ()) -> "Scenario":
        if "robot" not in document.data:
            document.graft("robot", Document.read("robots", DEFAULT_ROBOT))
        if isinstance(document.data.setdefault("gains", {}), dict) and "version" not in document.data["gains"]:
            document.graft("gains", document.section("gains").over(Document.read("gains", "default")))
        # A whole robot or gains file goes in first, so that single keys change it and not what it replaces.
        for setting in sorted(settings, key=lambda setting: setting.key not in ("robot", "gains")):
            document.set(*setting)
        scenario = cls(validate(ScenarioConfig, document), Robot(document.section("robot")), document)
        scenario._check()
        return scenario

    @property
    def scale(self) -> float:
        """What the file's lengths are multiplied by."""
        reference = self.config.reference_height
        return self.robot.com_height / reference if reference else 1.0

    def resolved(self) -> dict[str, Any]:
        """Every setting, defaults included, with paths that hold from any folder."""
        return self.config.model_dump() | {"robot": self.robot._config.model_dump()}

    def to_yaml(self) -> str:
        return dump_yaml(self.resolved())

    def check_order(self, path: KeyPath, times: list[float]) -> None:
        for index, (before, after) in enumerate(itertools.pairwise(times), 1):
            if after <= before:
                raise self.document.error((*path, index, "at"), f"{after:g} must be later than {before:g}, above it.")

    def check_length(self, duration: float) -> None:
        """Refuse a run of `duration` seconds at speed 1 that would be too long, or empty."""
        seconds = duration / self.config.speed
        if seconds > MAX_DURATION or not 2 <= seconds * self.config.world.physics_rate <= MAX_STEPS:
            raise self.document.error(
                ("duration",),
                f"the run would last {seconds:g} s. The limits are {MAX_DURATION:g} s, and 2 to {MAX_STEPS:,} steps.",
            )

    def _check(self) -> None:
        config, robot, require = self.config, self.robot, self.document.require
        if config.duration:
            self.check_length(config.duration)
        elif not (config.path or config.walk):
            raise self.document.error(("duration",), "this key is required. Add it.")
        for first, second in (("path", "phases"), ("path", "motion"), ("path", "walk"), ("walk", "phases")):
            if getattr(config, first) and getattr(config, second):
                raise self.document.error((second,), f"'{first}' decides this already. Remove one of the two.")
        self.check_order(("phases",), [phase.at for phase in config.phases])
        for index, phase in enumerate(config.phases):
            for position, name in enumerate(phase.contacts):
                require(("phases", index, "contacts", position), name, robot.contacts | robot.pads, "contact or pad")
        payload = config.world.payload
        if payload.mass or payload.frame != Payload().frame:
            try:
                robot.frame_id(payload.frame)
            except ConfigError as error:
                raise self.document.error(("world", "payload", "frame"), str(error)) from None
