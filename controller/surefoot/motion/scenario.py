"""A scenario with its robot and gains, after the caller's changes."""

import itertools
import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.config.bundled import locate
from surefoot.config.document import Document
from surefoot.config.gains_schema import Gains
from surefoot.config.motion_schema import WalkConfig
from surefoot.config.scenario_schema import MAX_DURATION, MAX_STEPS, ScenarioConfig
from surefoot.config.schema import validate
from surefoot.config.setting import Setting, settings_of
from surefoot.config.world_schema import HARDWARE, Payload
from surefoot.config.yaml_reader import KeyPath
from surefoot.config.yaml_writer import dump_yaml
from surefoot.control.standard import check_gains
from surefoot.errors import ConfigError
from surefoot.model.robot import Robot
from surefoot.motion.clips.reading import READERS
from surefoot.motion.planning.legs import why_cannot_walk
from surefoot.motion.source import MotionSource

_DEFAULT_ROBOT = "hrp4_class"
_ENDLESS_RUN = 10.0  # s for which a source with no end is simulated, unless `duration` is set
# For a clip's file that is played as it is. Its steps are quick, and land harder than a scenario's.
_CLIP_CRITERIA = {
    "max": {"foot_yaw_deg": 10, "foot_slip_mm": 20, "foot_tilt_deg": 15, "com_rms_mm": 25, "link_error_mm": 60}
}
# What is on unless a file says otherwise, and the value that turns it off.
_SAFEGUARDS = {
    "fit": False,
    "gains.balance_first": False,
    "gains.collision.avoid": False,
    "gains.reflex.usable_support": False,
    "gains.contact.edges": False,
    "gains.grip.learn": False,
    "gains.observer.rate": 0.0,
    "gains.estimator.com_offset": 0.0,
}


def _keep_as_it_ran(document: Document) -> None:
    """A run's folder states every key. A switch that it lacks did not exist yet, and so was off."""
    for key, off in _SAFEGUARDS.items():
        node: Any = document.data
        for part in key.split("."):
            node = node.get(part) if isinstance(node, dict) else None
        if node is None:
            document.set(key, off, document.origin(()).label)


def _refuse_if_from_source(metrics: Path) -> None:
    """The folder of a run with a user's own motion source holds no motion to repeat."""
    try:
        source = json.loads(metrics.read_text(encoding="utf-8"))["source"]
    except (OSError, ValueError, LookupError, TypeError):
        return
    if source:
        raise ConfigError(f"{metrics.parent}: its motion came from the Python class {source}. Run that program again.")


def _change_hardware(document: Document, changes: list[Setting]) -> None:
    """If the caller picks another `world.hardware` than the file's, drop the file's keys that either preset sets."""
    chosen = [value for key, value, _ in changes if key == "world.hardware"]
    chosen += [
        value["hardware"]
        for key, value, _ in changes
        if key == "world" and isinstance(value, dict) and "hardware" in value
    ]
    world = document.data.get("world")
    if chosen and isinstance(world, dict):
        both = {str(hardware).lower() for hardware in (world.get("hardware", "ideal"), chosen[-1])}
        for hardware in both if len(both) > 1 else ():
            _drop(world, HARDWARE.get(hardware, {}))


def _drop(data: dict[str, Any], keys: dict[str, Any]) -> None:
    for key, inner in keys.items():
        if not isinstance(inner, dict):
            data.pop(key, None)
        elif isinstance(data.get(key), dict):
            _drop(data[key], inner)


@dataclass
class Scenario:
    config: ScenarioConfig
    robot: Robot
    document: Document
    source: MotionSource | None = None  # a user's own, in place of the file's motion

    @classmethod
    def load(cls, name: str | Path, settings: Iterable[Setting] = (), robot: Robot | None = None) -> "Scenario":
        if Path(name).suffix.lower() in READERS:
            data = {"name": Path(name).stem, "clip": {"file": os.fspath(name)}, "criteria": _CLIP_CRITERIA}
            return cls.build(Document.of(data, os.fspath(name)), settings, robot)
        document = Document.read("scenarios", name)
        path = locate("scenarios", name)
        document.data.setdefault("name", path.stem)
        if path.name == "scenario.yaml" and path.with_name("metrics.json").is_file():
            _refuse_if_from_source(path.with_name("metrics.json"))
            _keep_as_it_ran(document)
        return cls.build(document, settings, robot)

    @classmethod
    def of(
        cls,
        name: str | Path | MotionSource,
        robot: Robot | str | Path | None,
        gains: Gains | str | Path | None,
        settings: Mapping[str, Any] | None,
    ) -> "Scenario":
        """From what Python callers give."""
        changes = settings_of(settings)
        if isinstance(gains, Gains):
            changes.insert(0, Setting("gains", gains.model_dump(), "gains"))
        elif gains is not None:
            changes.insert(0, Setting("gains", os.fspath(gains), f"gains='{gains}'"))
        if not (robot is None or isinstance(robot, Robot)):
            changes.insert(0, Setting("robot", os.fspath(robot), f"robot='{robot}'"))
            robot = None
        return (
            cls.load(name, changes, robot) if isinstance(name, str | os.PathLike) else cls.around(name, changes, robot)
        )

    @classmethod
    def around(cls, source: MotionSource, settings: Iterable[Setting], robot: Robot | None) -> "Scenario":
        """The default world, with a user's own motion in it."""
        name, duration = type(source).__name__, getattr(source, "duration", math.inf)
        if isinstance(source, type) or not callable(getattr(source, "references", None)):
            raise ConfigError(
                f"Expected a scenario's name or path, or a MotionSource with `references`; got {source!r}."
            )
        data = {"name": name, "fit": False, "duration": _ENDLESS_RUN if duration == math.inf else duration}
        scenario = cls.build(Document.of(data, name), settings, robot)
        for key in ("motion", "phases", "path", "walk", "clip", "supervisor", "speed", "fit"):
            if getattr(scenario.config, key) != data.get(key, ScenarioConfig.model_fields[key].default):
                raise scenario.document.error((key,), f"{name} gives the motion as it is. Remove this key.")
        scenario.source = source
        return scenario

    @classmethod
    def build(cls, document: Document, settings: Iterable[Setting] = (), robot: Robot | None = None) -> "Scenario":
        """`robot` stands in for the document's own."""
        if robot:
            document.graft("robot", Document.of(robot.config.model_dump(), "robot"))
        elif "robot" not in document.data:
            document.graft("robot", Document.read("robots", _DEFAULT_ROBOT))
        if isinstance(document.data.setdefault("gains", {}), dict) and "version" not in document.data["gains"]:
            document.graft("gains", document.section("gains").over(Document.read("gains", "default")))
        # A whole robot or gains file goes in first, so that single keys change it and not what it replaces.
        changes = sorted(settings, key=lambda setting: setting.key not in ("robot", "gains"))
        _change_hardware(document, changes)
        for setting in changes:
            if robot and setting.key.partition(".")[0] == "robot":
                raise ConfigError(f"{setting.label}: this robot is built already. Give its file's path instead.")
            document.set(*setting)
        scenario = cls(validate(ScenarioConfig, document), robot or Robot(document.section("robot")), document)
        scenario.check()
        return scenario

    @property
    def floor(self) -> Array:
        """The rotation from the floor's axes, z being its normal, to the world's."""
        world = self.config.world
        uphill = math.radians(world.uphill_deg)
        return pin.exp3(math.radians(world.slope_deg) * np.array([math.sin(uphill), -math.cos(uphill), 0.0]))

    @property
    def walks_live(self) -> bool:
        """Whether it has a walk that is planned as the robot goes."""
        return bool(self.config.walk and self.config.walk.is_live)

    @property
    def scale(self) -> float:
        """What the file's lengths are multiplied by."""
        reference = self.config.reference_height
        return self.robot.com_height / reference if reference else 1.0

    def resolved(self) -> dict[str, Any]:
        """Every setting, defaults included, with paths that hold from any folder."""
        return self.config.model_dump() | {"robot": self.robot.config.model_dump()}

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

    def check(self) -> None:
        """Raise for what the schema cannot see: names, order, and keys that exclude each other."""
        check_gains(self.robot, self.config.gains, self.document, ("gains",))
        config, robot, require = self.config, self.robot, self.document.require
        if config.duration:
            self.check_length(config.duration)
        elif not (config.path or config.clip or (config.walk and config.walk.footsteps)):
            raise self.document.error(("duration",), "this key is required. Add it.")
        for first, second in (("path", "phases"), ("path", "motion"), ("path", "walk"), ("walk", "phases")):
            if getattr(config, first) and getattr(config, second):
                raise self.document.error((second,), f"'{first}' decides this already. Remove one of the two.")
        self.check_order(("phases",), [phase.at for phase in config.phases])
        self.check_order(("world", "harness"), [height.at for height in config.world.harness])
        if config.clip:
            self._check_clip()
        if config.supervisor:
            self._check_supervisor()
        if config.walk and config.walk.is_live:
            self._check_live_walk(config.walk)
        for index, phase in enumerate(config.phases):
            for position, name in enumerate(phase.contacts):
                require(("phases", index, "contacts", position), name, robot.contacts | robot.pads, "contact or pad")
        frames: dict[KeyPath, str] = {
            ("world", "loads", i, "frame"): load.frame for i, load in enumerate(config.world.loads)
        }
        if (payload := config.world.payload).mass or payload.frame != Payload().frame:
            frames["world", "payload", "frame"] = payload.frame
        frames["world", "sensors", "imu"] = config.world.sensors.imu
        for part, track in config.motion.items():
            if track.reference:
                frames["motion", part, "reference"] = track.reference
                self._check_reference(part, track.reference)
        for path, frame in frames.items():
            try:
                robot.frame_id(frame)
            except ConfigError as error:
                raise self.document.error(path, str(error)) from None

    def _check_clip(self) -> None:
        config, document = self.config, self.document
        assert config.clip
        for key in ("phases", "motion", "path", "walk", "supervisor"):
            if getattr(config, key):
                raise document.error((key,), "'clip' decides this already. Remove one of the two.")
        if config.world.slope_deg:
            raise document.error(("world", "slope_deg"), "a clip is planned for a level floor. Remove this key.")
        if reason := why_cannot_walk(self.robot, may_adapt=False):
            raise document.error(("clip",), reason)
        file = document.origin(("clip", "file")).folder / Path(config.clip.file).expanduser()
        if not file.is_file():
            raise document.error(("clip", "file"), f"there is no file {file}. Check the path.")
        # So that the run's folder finds it too.
        self.config = config.model_copy(update={"clip": config.clip.model_copy(update={"file": str(file.resolve())})})

    def _check_supervisor(self) -> None:
        config, document = self.config, self.document
        self.check_order(("supervisor",), [order.at for order in config.supervisor])
        for key in ("phases", "motion", "path", "walk"):
            if getattr(config, key):
                raise document.error((key,), "'supervisor' decides this already. Remove one of the two.")
        if config.world.hardware not in ("drives", "worn"):
            raise document.error(("supervisor",), "it takes five-term drives. Set world.hardware to drives or worn.")
        if reason := why_cannot_walk(self.robot):
            raise document.error(("supervisor",), reason)
        for index, order in enumerate(config.supervisor):
            if order.motion and (file := document.origin(("supervisor", index)).folder / order.motion).exists():
                order.motion = str(file.resolve())  # so that the run's folder finds it too

    def _check_live_walk(self, walk: WalkConfig) -> None:
        if reason := why_cannot_walk(self.robot):
            raise self.document.error(("walk",), reason)
        self.check_order(("walk", "velocities"), [velocity.at for velocity in walk.velocities or ()])
        for part, track in self.config.motion.items():
            offsets = [*track.waypoints, *track.oscillations]
            if part == "com":
                is_free = not any(
                    any((each.xyz or [])[:2]) or each.sole or getattr(each, "over", None) for each in offsets
                )
            elif part in ("torso", "pelvis"):
                is_free = not track.reference
            else:
                is_free = part in ("posture", "left_arm", "right_arm") or bool(track.reference)
            if not is_free:
                raise self.document.error(
                    ("motion", part),
                    "a walk that chooses its own steps takes only the height of com, the torso's and the pelvis's "
                    "orientation, posture, left_arm, right_arm, and hands with a 'reference'. Remove the rest.",
                )

    def _check_reference(self, part: str, reference: str) -> None:
        path, free = ("motion", part, "reference"), ("torso", "left_hand", "right_hand", *self.robot.pads)
        if part not in free or any(part in phase.contacts for phase in self.config.phases):
            raise self.document.error(path, "only the torso, or a hand or pad that makes no contact, takes one.")
        if part == reference:
            raise self.document.error(path, "a part cannot be its own reference. Name another.")
