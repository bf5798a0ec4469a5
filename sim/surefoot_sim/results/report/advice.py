"""What to change for each kind of trouble, worked out from the settings that the run had."""

from typing import Any, NamedTuple

import numpy as np

from surefoot.config.gains_schema import Gains
from surefoot_sim.results.log import Log

_DEFAULTS = Gains().model_dump()


class Advice(NamedTuple):
    """A sentence, and the values to try by dotted key. A key whose value only the user can know has `OWN`."""

    text: str
    changes: dict[str, Any]


OWN = Ellipsis


def _setting(log: Log, key: str, default: Any = None) -> Any:
    """Logs of earlier releases lack some keys."""
    node = log.meta["scenario"]
    for part in key.split("."):
        node = node.get(part, default) if isinstance(node, dict) else default
    return node


def _times(log: Log, key: str, factor: float) -> dict[str, Any]:
    def scaled(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: scaled(item) for name, item in value.items()}
        return list(map(scaled, value)) if isinstance(value, list) else float(f"{value * factor:.3g}")

    return {key: scaled(_setting(log, key))}


def _restored(log: Log, *keys: str) -> dict[str, Any]:
    """The default of each of some gains that is not at it."""
    changes = {}
    for key in keys:
        default: Any = _DEFAULTS
        for part in key.split("."):
            default = default[part]
        if _setting(log, f"gains.{key}", default) != default:
            changes[f"gains.{key}"] = default
    return changes


def _slower(log: Log) -> Advice:
    return Advice("Slow the motion:", _times(log, "speed", 0.7))


def _frictions(log: Log, sole: int) -> tuple[float, float]:
    """The least that a sole stood on, and what the controller was told."""
    stood_on = log.friction_true[log.held[:, sole], sole].min(initial=log.friction_true.max())
    return float(stood_on), float(log.friction_believed[0, sole])


def for_cone_row(log: Log, sole: int, row: str) -> Advice:
    floor, believed = _frictions(log, sole)
    if row not in ("roll", "pitch") and believed < 0.8 * floor:
        return Advice("The floor grips better than the controller believes:", {"world.believed_friction": floor})
    if row in ("roll", "pitch") and _setting(log, "gains.cone.sole_margin") > _DEFAULTS["cone"]["sole_margin"]:
        return Advice("Use more of the sole:", _restored(log, "cone.sole_margin"))
    return _slower(log)


def for_joint(log: Log, joint: str, limit: str, moving: bool) -> Advice:
    """`limit` is its key in the robot file; `moving`, whether speed is what brought it there."""
    stated = {f"robot.joints.{joint}.{limit}": OWN}
    if _setting(log, "speed") > 1 or (moving and _setting(log, "fit")):
        return Advice(
            "Slow the motion, or correct the limit if the real joint has more:", _slower(log).changes | stated
        )
    if not _setting(log, "fit"):
        return Advice("Let the motion be fitted to the body, or correct the limit:", {"fit": True} | stated)
    return Advice(
        "No gain makes up for it. Ask for less, or correct the limit if the real joint has more:",
        {"motion": OWN} | stated,
    )


def for_drift(log: Log, foot: int, kind: str) -> Advice:
    """`kind` is a field of `signals.Drift`."""
    rows, (floor, believed) = _setting(log, "gains.cone.rows"), _frictions(log, foot)
    if rows == "none" or (rows == "zmp" and kind == "yaw_deg"):
        return Advice("No row of the QP forbade that:", _restored(log, "cone.rows", "yaw_law.weight"))
    if kind == "tilt_deg":
        margin = min(0.9, _setting(log, "gains.cone.sole_margin") + 0.15)
        return Advice("Keep the CoP further from the edge:", {"gains.cone.sole_margin": round(margin, 2)})
    law = _restored(log, "yaw_law.weight") if not _setting(log, "gains.yaw_law.weight") else {}
    if believed > 1.001 * floor:
        text = f"The controller counts on friction {believed:.2g}, and the floor has {floor:.2g}:"
        return Advice(text, {"world.believed_friction": floor} | law | _restored(log, "grip.learn"))
    reserve = _restored(log, "cone.friction_model") or {"world.believed_friction": float(f"{0.7 * believed:.2g}")}
    return Advice("Leave more friction in reserve:", reserve | law)


def for_conflict(log: Log, first_row: str) -> Advice:
    kind, _, joint = first_row.partition("/")
    if kind not in ("position", "velocity"):
        return _slower(log)
    text = "The joint is too weak to stop. Load it less, or correct its limit if the real joint has more:"
    return Advice(text, _restored(log, "limits.braking", "limits.horizon") | {f"robot.joints.{joint}.effort": OWN})


def for_failure(log: Log) -> Advice:
    changes = _restored(log, "solver", "max_iterations")
    return Advice(f"The first such QP is in failed_qp.npz.{' Give the solver its defaults:' * bool(changes)}", changes)


def for_collision(log: Log) -> Advice:
    if not _setting(log, "gains.collision.avoid"):
        return Advice("Nothing kept them apart:", {"gains.collision.avoid": True})
    margin = min(0.5, _setting(log, "gains.collision.margin") + 0.02)
    return Advice(
        "Keep the links further apart, or mend their capsules:",
        {"gains.collision.margin": round(margin, 3), "robot.collision": OWN},
    )


def for_reach(part: str) -> Advice:
    text = "It stops short, and more weight would not help. Ask for less, or move the body toward it:"
    return Advice(text, {f"motion.{part}": OWN})


def for_pushes(log: Log) -> Advice:
    recovery = ("reflex.weight", "reflex.gain", "reflex.rate", "reflex.reach", "tasks.com.weight", "tasks.com.kp")
    if changes := _restored(log, *recovery):
        return Advice("Recovery needs the body to swing, and then to come back, as it does with:", changes)
    walk = _setting(log, "walk")
    if walk and walk["footsteps"] and not walk.get("adapt"):
        return Advice("They are more than it can take on the listed footsteps. Let those move:", {"walk.adapt": True})
    how = "" if walk else " without a step"
    return Advice(f"They are more than it can take{how}. Weaken them:", {"world.pushes": OWN})


def for_stub(log: Log, foot: int) -> Advice:
    if not (walk := _setting(log, "walk")):
        return Advice("No gain makes up for it. Lead the foot clear:", {f"motion.{log.meta['soles'][foot]}": OWN})
    higher = {"walk.clearance": round(2 * (walk["clearance"] or 0.04), 3)}
    if not walk["footsteps"]:
        return Advice("Lift the feet higher:", higher)
    return Advice("Lift the feet higher, or give the step its true height, as 'up':", higher | {"walk.footsteps": OWN})


def for_lag(log: Log, section: str) -> Advice:
    if section == "com" and (_setting(log, "world.payload.mass") or _setting(log, "world.mass_error")):
        changes = _restored(log, "observer.rate") or _times(log, "gains.tasks.com.kp", 2)
        return Advice("The robot's masses are not the model's. Correct more firmly:", changes)
    key = f"tasks.{section}.weight"
    raised = np.maximum(2 * np.array(_setting(log, f"gains.{key}")), _DEFAULTS["tasks"][section]["weight"])
    return Advice("Other tasks outweigh it:", {f"gains.{key}": raised.round(3).tolist()})


def for_unshifted(foot: str) -> Advice:
    return Advice(f"Bring the weight there first, with a waypoint that has 'over: [{foot}]':", {"motion.com": OWN})


def is_underweight(log: Log, section: str) -> bool:
    """Whether a task's weight is below its default, so that more may well help."""
    weight = _setting(log, f"gains.tasks.{section}.weight")
    return not isinstance(weight, dict) and bool(np.any(np.array(weight) < _DEFAULTS["tasks"][section]["weight"]))
