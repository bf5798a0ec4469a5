"""The changes that are worth a try for a run that failed. They are guesses until advice.py has tried them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from surefoot.config.gains_schema import Gains
from surefoot_sim.results.log import Log
from surefoot_sim.results.report.diagnoses import Diagnosis

_LESS, _MORE = 0.7, 1.5  # factors on what is asked of the robot, and on a joint's limit
_MORE_RANGE = 0.4  # rad
_MORE_SOLE_MARGIN, _MORE_COLLISION_MARGIN = 0.15, 0.02
_DEFAULT_CLEARANCE = 0.05  # m
_MOST_SINGLE_GAINS = 6  # the most gains that are reset to their defaults one at a time


class Change(NamedTuple):
    """What it does, in words; and its values, by dotted key."""

    meaning: str
    settings: dict[str, Any]


def candidates(log: Log, scenario: dict[str, Any], diagnoses: list[Diagnosis]) -> list[Change]:
    """Distinct changes, each of which alters a setting. `scenario` is the run's resolved scenario."""
    guesses, found = _Guesses(log, scenario), list[Change]()
    specific = (change for diagnosis in diagnoses for change in guesses.for_diagnosis(diagnosis))
    for meaning, settings in (*specific, *guesses.for_any_failure()):
        settings = {key: value for key, value in settings.items() if value != guesses.setting(key)}
        if settings and all(settings != other.settings for other in found):
            found.append(Change(meaning, settings))
    return found


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, dict):
        return {name: _scaled(item, factor) for name, item in value.items()}
    if isinstance(value, list):
        return [_scaled(item, factor) for item in value]
    return value and float(f"{value * factor:.3g}")


def _differences(defaults: dict[str, Any], values: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """Each key that is not at its default, with that default."""
    for key, default in defaults.items():
        if isinstance(default, dict):
            yield from _differences(default, values[key], f"{prefix}{key}.")
        elif values[key] != default:
            yield prefix + key, default


class _Guesses:
    def __init__(self, log: Log, scenario: dict[str, Any]) -> None:
        self._log, self._scenario = log, scenario

    def setting(self, key: str) -> Any:
        node: Any = self._scenario
        for part in key.split("."):
            node = node[int(part)] if isinstance(node, list) else node and node.get(part)
        return node

    def _times(self, factor: float, *keys: str) -> dict[str, Any]:
        return {key: _scaled(self.setting(key), factor) for key in keys}

    def _less_of_each(self, listed: str, *fields: str, factor: float = _LESS) -> dict[str, Any]:
        count = len(self.setting(listed) or ())
        return self._times(factor, *(f"{listed}.{index}.{field}" for index in range(count) for field in fields))

    def for_any_failure(self) -> Iterator[Change]:
        restored = dict(_differences(Gains().model_dump(), self._scenario["gains"], "gains."))
        for key, default in list(restored.items())[:_MOST_SINGLE_GAINS]:
            yield Change("Use the default for this gain", {key: default})
        yield Change("Use the default gains", restored)
        yield Change("Fit the motion to the body", {"fit": True})
        if self.setting("walk.footsteps"):
            yield Change("Let the footsteps move", {"walk.adapt": True})
        if self.setting("walk.velocities"):
            yield Change("Ask for a slower walk", self._less_of_each("walk.velocities", "forward", "left", "turn"))
        elif not self.setting("supervisor"):
            yield Change("Slow the motion", self._times(_LESS, "speed"))
        loads = range(len(self.setting("world.loads")))
        yield Change("Tell the controller of the loads", {f"world.loads.{index}.known": True for index in loads})
        for factor in (_LESS, _LESS**2):
            pushes = self._less_of_each("world.pushes", "strength", "force", "velocity", factor=factor)
            yield Change("Push less hard", pushes)
            lighter = self._less_of_each("world.loads", "mass", "force", "torque", factor=factor)
            yield Change("Lighten the load", lighter | self._times(factor, "world.payload.mass"))

    def for_diagnosis(self, diagnosis: Diagnosis) -> Iterator[Change]:
        kind, subject, meta = diagnosis.kind, diagnosis.subject, self._log.meta
        if kind in ("friction", "slip"):
            yield from self._for_friction(meta["soles"].index(subject), has_slipped=kind == "slip")
        elif kind == "tilt":
            margin = min(0.9, self.setting("gains.cone.sole_margin") + _MORE_SOLE_MARGIN)
            yield Change("Keep the CoP further from the sole's edge", {"gains.cone.sole_margin": round(margin, 2)})
        elif kind in ("effort", "velocity", "lower", "upper") and subject in meta["joints"]:
            yield self._more_of_joint(subject, kind)
        elif kind == "collision":
            margin = min(0.5, self.setting("gains.collision.margin") + _MORE_COLLISION_MARGIN)
            yield Change("Keep the links further apart", {"gains.collision.margin": round(margin, 3)})
        elif kind == "stub" and self.setting("walk"):
            clearance = self.setting("walk.clearance") or _DEFAULT_CLEARANCE
            yield Change("Lift the feet higher", {"walk.clearance": round(2 * clearance, 3)})
        elif kind == "lag":
            yield Change(f"Weigh the {subject} task more", self._times(2, f"gains.tasks.{subject}.weight"))
            yield Change(f"Stiffen the {subject} task", self._times(2, f"gains.tasks.{subject}.kp"))
        elif kind == "reach":
            nearer = self._less_of_each(f"motion.{subject}.waypoints", "xyz", factor=_LESS**2)
            yield Change(f"Move the {subject} less far", nearer)

    def _for_friction(self, sole: int, has_slipped: bool) -> Iterator[Change]:
        log = self._log
        floor = float(log.friction_true[log.held[:, sole], sole].min(initial=log.friction_true.max()))
        believed = float(log.friction_believed[0, sole])
        if not np.isclose(believed, floor, rtol=0.01):
            yield Change("Tell the controller the floor's friction", {"world.believed_friction": floor})
        if has_slipped:
            reserve = _scaled(min(believed, floor), _LESS)
            yield Change("Keep more friction in reserve", {"world.believed_friction": reserve})

    def _more_of_joint(self, joint: str, limit: str) -> Change:
        """`limit` is its key in the robot file."""
        meta = self._log.meta
        now = meta["speed_limit" if limit == "velocity" else limit][meta["joints"].index(joint)]
        more = {"lower": now - _MORE_RANGE, "upper": now + _MORE_RANGE}.get(limit, _MORE * now)
        return Change(
            "Correct this limit, if the real joint has more", {f"robot.joints.{joint}.{limit}": round(more, 2)}
        )
