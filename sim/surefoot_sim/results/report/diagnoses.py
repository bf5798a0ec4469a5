"""What went wrong in a run, in plain words, with the keys to change."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from surefoot import WrenchCone
from surefoot.arrays import Array
from surefoot_sim.results import signals
from surefoot_sim.results.log import STATUSES, Log

_SATURATED = 0.995
_BRIEF = 0.02  # s: a saturation shorter than this is not worth a line
_AFTERMATH = 0.3  # s after a saturation in which a task's error is put down to it
_LASTING = 0.25  # s for which a task must be held back to be out of reach
_MOST = 8
# What a task may be off by before it has given way: in mm (scaled with the robot) or degrees.
_TOLERATED = {"com": 5.0, "limb": 15.0, "orientation": 4.0}
_ROWS = {
    "fx": "forward friction", "fy": "sideways friction", "roll": "roll (pressure at a side edge)",
    "pitch": "pitch (pressure at the toe or heel)", "yaw": "yaw",
}  # fmt: skip


class Diagnosis(NamedTuple):
    time: float
    finding: str
    advice: str
    settings: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.finding} {self.advice} {', '.join(self.settings)}"


class _TaskError(NamedTuple):
    section: str
    values: Array
    tolerated: float
    unit: str


def diagnose(log: Log, metrics: dict[str, Any]) -> list[Diagnosis]:
    """In order of time: in a fall, the first is the likeliest cause and the later ones its effects."""
    errors = _task_errors(log)
    saturations = [*_cone_rows(log, errors), *_joints(log, errors)]
    found = [*saturations, *_drift(log), *_solver(log), *_collision(log)]
    unreached = list(out_of_reach(log))
    found += [*unreached, *(() if unreached else _tracking(log, metrics, errors))]
    first = sorted(found, key=lambda diagnosis: diagnosis.time)[:_MOST]
    return first + [diagnosis for diagnosis in unreached if diagnosis not in first]


def _task_errors(log: Log) -> dict[str, _TaskError]:
    scale, feet = log.meta["scale"], log.meta["soles"][: len(log.feet)]
    errors = {"com": _TaskError("com", signals.com_error_mm(log), _TOLERATED["com"] * scale, " mm")}
    for frame, name in enumerate(log.meta["frames"]):
        if name in ("pelvis", "torso"):
            errors[name] = _TaskError(name, signals.rotation_error_deg(log, frame), _TOLERATED["orientation"], "°")
        elif log.rotation_target[0, frame].any():
            distance = np.nan_to_num(signals.free_error_mm(log, frame))
            errors[name] = _TaskError(
                "swing_foot" if name in feet else "hand", distance, _TOLERATED["limb"] * scale, " mm"
            )
    return errors


def _episode(log: Log, mask: Any, errors: dict[str, _TaskError]) -> tuple[float, str] | None:
    """When a saturation starts, and a clause on how long it lasted and which task gave way. None if it is brief."""
    if mask.sum() * log.timestep < _BRIEF:
        return None
    first = int(mask.argmax())
    during = np.zeros(len(mask), bool)
    for span in signals.spans(mask):
        during[span.start : span.stop + round(_AFTERMATH / log.timestep)] = True
    name, error = max(errors.items(), key=lambda item: item[1].values[during].max() / item[1].tolerated)
    worst = error.values[during].max()
    effect = (
        f"The {name} task gave way most, by {worst:.0f}{error.unit}."
        if worst > error.tolerated
        else "No task gave way."
    )
    return float(
        log.time[first]
    ), f"from {log.time[first]:.2f} s, for {mask.sum() * log.timestep:.2f} s in all. {effect}"


def _cone_rows(log: Log, errors: dict[str, _TaskError]) -> Iterator[Diagnosis]:
    rows = log.meta["scenario"]["gains"]["cone"]["rows"]
    enforced = {"full": list(_ROWS), "zmp": list(_ROWS)[:4], "none": []}[rows]
    for sole, name in enumerate(log.meta["soles"]):
        uses = signals.cone_use(WrenchCone(*log.meta["cones"][sole]), signals.loaded(log, log.wrench_planned[:, sole]))
        for row in enforced:
            if episode := _episode(log, uses[row] > _SATURATED, errors):
                keys = ("speed", "gains.cone.sole_margin" if row in ("roll", "pitch") else "world.believed_friction")
                advice = "To ask less of the foot, slow the motion; to use more of it, see:"
                yield Diagnosis(episode[0], f"{name} was at its limit in {_ROWS[row]} {episode[1]}", advice, keys)


def _joints(log: Log, errors: dict[str, _TaskError]) -> Iterator[Diagnosis]:
    meta, q = log.meta, log.q[:, 7:]
    kinds = (
        ("torque", "effort", np.abs(log.torques) > _SATURATED * np.array(meta["effort"])),
        ("speed", "velocity", np.abs(log.v[:, 6:]) > 0.97 * np.array(meta["speed_limit"])),
        ("lower position", "lower", (q < np.array(meta["lower"]) + 0.005) & (q < q[0] - 0.005)),
        ("upper position", "upper", (q > np.array(meta["upper"]) - 0.005) & (q > q[0] + 0.005)),
    )
    for kind, key, masks in kinds:
        for joint in np.flatnonzero(masks.any(axis=0)):
            if episode := _episode(log, masks[:, joint], errors):
                name = meta["joints"][joint]
                keys = ("gains.tasks.posture.weight" if "position" in kind else "speed", f"robot.joints.{name}.{key}")
                yield Diagnosis(
                    episode[0], f"{name} was at its {kind} limit {episode[1]}", "Spare it, or correct the limit:", keys
                )


def _drift(log: Log) -> Iterator[Diagnosis]:
    scenario = log.meta["scenario"]
    gains, limits, friction = scenario["gains"], scenario["criteria"]["max"], scenario["world"]["friction"]
    for foot in log.feet:
        believed = log.meta["cones"][foot][2] * (np.sqrt(2) if gains["cone"]["friction_model"] == "inner" else 1)
        for field, values in signals.drift(log, foot)._asdict().items():
            beyond = np.abs(values) > (limits[f"foot_{field}"] or np.inf)
            if not beyond.any():
                continue
            keys: tuple[str, ...]
            if gains["cone"]["rows"] == "none" or (gains["cone"]["rows"] == "zmp" and field == "yaw_deg"):
                advice, keys = "No row of the QP forbade that. Set to full:", ("gains.cone.rows",)
            elif field == "tilt_deg":
                advice, keys = "Keep the pressure further from the edge by raising:", ("gains.cone.sole_margin",)
            elif believed > 1.001 * friction:
                advice = f"The controller counts on friction {believed:.2g}, and the floor has {friction:.2g}. See:"
                keys = ("world.believed_friction", "gains.yaw_law.weight")
            else:
                advice, keys = "Leave more friction in reserve:", ("world.believed_friction", "gains.contact.min_force")
            verb, unit = {"yaw_deg": ("turned", "°"), "slip_mm": ("slid", " mm"), "tilt_deg": ("tipped", "°")}[field]
            time = float(log.time[beyond.argmax()])
            finding = (
                f"{log.meta['soles'][foot]} {verb} from {time:.2f} s, by up to {np.nanmax(np.abs(values)):.1f}{unit}."
            )
            yield Diagnosis(time, finding, advice, keys)


def _solver(log: Log) -> Iterator[Diagnosis]:
    if relaxed := sorted(log.meta["relaxed_rows"].items(), key=lambda item: item[1]["first"]):
        time, rows = relaxed[0][1]["first"], ", ".join(name for name, _ in relaxed[:3])
        finding = f"Hard rows conflicted from {time:.2f} s. First to give way: {rows}."
        yield Diagnosis(time, finding, "Make joints brake earlier by lowering:", ("gains.limits.braking",))
    if (failed := log.status == STATUSES.index("failed")).any():
        time = float(log.time[failed.argmax()])
        finding = f"The solver failed on {failed.sum()} ticks from {time:.2f} s, and the joints were only damped."
        finding = f"{finding} {log.meta.get('failure') or ''}".rstrip()
        yield Diagnosis(
            time, finding, "The first such QP is in failed_qp.npz. See:", ("gains.solver", "gains.max_iterations")
        )


def _collision(log: Log) -> Iterator[Diagnosis]:
    if hit := log.meta["collision"]:
        finding = "{} hit {} at {time:.2f} s.".format(*hit["links"], **hit)
        if log.meta["scenario"]["gains"].get("collision", {}).get("avoid"):
            yield Diagnosis(
                hit["time"], finding, "Keep the links further apart by raising:", ("gains.collision.margin",)
            )
        else:
            yield Diagnosis(hit["time"], finding, "Nothing kept them apart. Set to true:", ("gains.collision.avoid",))


def out_of_reach(log: Log) -> Iterator[Diagnosis]:
    """For each task that lagged while balance, or the body itself, held it back for long."""
    lasting = {name: entry for name, entry in log.meta.get("obstacles", {}).items() if entry["seconds"] > _LASTING}
    in_the_way = {name: entry for name, entry in lasting.items() if name.startswith("collision/")}
    errors = _task_errors(log)
    errors["posture"] = _TaskError(
        "posture", np.degrees(np.abs(log.q[:, 7:] - log.joint_target).max(axis=1)), 10.0, "°"
    )
    for name, error in errors.items() if not log.push.any() else ():
        blocked = error.section in ("hand", "swing_foot") and next(iter(in_the_way), None)
        entry, worst = lasting.get(f"out_of_reach/{name}") or in_the_way.get(blocked or ""), error.values.max()
        if entry and worst > error.tolerated:
            finding = (
                f"The {name} target is out of reach from {entry['first']:.2f} s, by up to {worst:.0f}{error.unit}."
            )
            if blocked:
                finding += " Link {1} is kept clear of {2}.".format(*blocked.split("/"))
            advice = "It stops short, and more weight would not help. Ask for less, or move the body toward it, in:"
            yield Diagnosis(entry["first"], finding, advice, (f"motion.{name}",))


def _tracking(log: Log, metrics: dict[str, Any], errors: dict[str, _TaskError]) -> Iterator[Diagnosis]:
    pushed = np.flatnonzero(np.abs(log.push).sum(axis=1))
    if len(pushed) and not metrics["passed"] and errors["com"].values[pushed[0] :].max() > 10 * errors["com"].tolerated:
        time = float(log.time[pushed[0]])
        advice = "Recovery needs the body to swing, and then to come back. See:"
        yield Diagnosis(
            time,
            f"Pushes began at {time:.2f} s.",
            advice,
            ("gains.reflex.weight", "gains.reflex.gain", "gains.tasks.com.kp"),
        )
    for name, error in errors.items() if not len(pushed) else ():
        if (beyond := error.values > 2 * error.tolerated).any():
            time = float(log.time[beyond.argmax()])
            finding = f"The {name} task fell behind from {time:.2f} s, by up to {error.values.max():.0f}{error.unit}."
            keys = tuple(f"gains.tasks.{error.section}.{key}" for key in ("weight", "kp"))
            yield Diagnosis(time, finding, "If no limit above explains it, other tasks outweigh it. Raise:", keys)
