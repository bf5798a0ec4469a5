"""What happened in a run and what gave way first, in plain words. What to change is for `surefoot advise`."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from surefoot.config.gains_schema import Gains
from surefoot.control.contacts.area import PITCH
from surefoot_sim.results import signals, walking
from surefoot_sim.results.log import STATUSES, Log
from surefoot_sim.results.metrics import limits
from surefoot_sim.results.report.task_errors import TaskError, task_errors

_SATURATED = 0.995
_BRIEF = 0.02  # s: a saturation shorter than this is not worth a line
_AFTERMATH = 0.3  # s after a saturation in which a task's error is put down to it
_LASTING = 0.25  # s for which a task must be held back to be out of reach
_LOST = 6  # times the tolerated CoM error: balance is lost, and later findings are effects of the fall
_MOST, _MOST_IN_A_FALL = 8, 4
_ROWS = {
    "fx": "forward friction", "fy": "sideways friction", "roll": "roll (CoP at a side edge)",
    "pitch": "pitch (CoP at the toe or heel)", "yaw": "yaw",
}  # fmt: skip


class Diagnosis(NamedTuple):
    """`finding` is for the reader. `kind` and `subject`, which is a sole, a joint or a task, are for `advise`."""

    time: float
    finding: str
    kind: str = ""
    subject: str = ""
    is_harmless: bool = False  # a limit that was reached with no task giving way


def diagnose(log: Log, metrics: dict[str, Any]) -> list[Diagnosis]:
    """In order of time. In a run that failed, the first is the likeliest cause, and a fall's effects are left out."""
    if log.meta.get("cannot") and not metrics["passed"]:
        return []  # its note says why, and no gain would make up for it
    if metrics["fell"] and (unshifted := list(_unshifted(log))):
        return unshifted
    stubs = sorted(_stubs(log), key=lambda diagnosis: diagnosis.time)
    errors, unreached = task_errors(log), list(out_of_reach(log))
    limits = list(_limits(log, errors))
    if not metrics["passed"]:
        limits = [diagnosis for diagnosis in limits if not diagnosis.is_harmless] or limits
    found = [*_drift(log), *_collision(log), *_failure(log)]
    pushes = [] if metrics["passed"] else list(_pushes(log, errors))
    found += _off_pace(log)
    if not (log.push.any() or unreached):
        found += [lag for lag in _lags(log, errors) if not any(0 <= lag.time - d.time < 2 * _AFTERMATH for d in limits)]
    found = sorted([*limits, *pushes, *found], key=lambda diagnosis: diagnosis.time)
    if metrics["fell"] and (lost := errors["com"].values > _LOST * errors["com"].tolerated).any():
        causes = [diagnosis for diagnosis in found if diagnosis.time <= log.time[lost.argmax()]]
        found = found[: min(max(len(causes), 1 + len(pushes)), _MOST_IN_A_FALL)]  # a push, and what then gave way
        stubs = [diagnosis for diagnosis in stubs if diagnosis.time <= log.time[lost.argmax()]]
    if stubs and not log.push[log.time <= stubs[0].time].any():
        found = [diagnosis for diagnosis in found if diagnosis.time < stubs[0].time - _AFTERMATH]  # the rest follows
    return sorted([*found[:_MOST], *stubs[:_MOST], *unreached, *_damping(log)], key=lambda diagnosis: diagnosis.time)


def _limits(log: Log, errors: dict[str, TaskError]) -> Iterator[Diagnosis]:
    """After a push the reflex flings the limbs on purpose. So their errors, and the joints' speeds, are no finding."""
    pushed = log.time[log.push.any(axis=1)].min(initial=np.inf)
    errors = errors if pushed == np.inf else {"com": errors["com"]}
    yield from _conflict(log)
    yield from (each for each in _joints(log, errors) if each.kind != "velocity" or each.time < pushed)
    yield from _cone_rows(log, errors)


def _saturation(
    log: Log, mask: Any, errors: dict[str, TaskError], limit: str, kind: str, subject: str
) -> Iterator[Diagnosis]:
    """When a limit first made a task give way, or else was first reached. `mask` marks the rows at that limit."""
    if mask.sum() * log.timestep < _BRIEF:
        return
    spans, seconds, effect = signals.spans(mask), mask.sum() * log.timestep, ""
    for span in spans:
        during = slice(span.start, span.stop + round(_AFTERMATH / log.timestep))
        name, error = max(errors.items(), key=lambda item: item[1].values[during].max() / item[1].tolerated)
        if (worst := error.values[during].max()) > error.tolerated:
            effect = f"The {name} task then gave way, by {worst:.0f}{error.unit}."
            break
    time, is_harmless = float(log.time[(span if effect else spans[0]).start]), not effect
    finding = f"{limit} at {time:.2f} s, and for {seconds:.2f} s in all. {effect or 'No task gave way.'}"
    yield Diagnosis(time, finding, kind, subject, is_harmless)


def _cone_rows(log: Log, errors: dict[str, TaskError]) -> Iterator[Diagnosis]:
    rows = log.meta["scenario"]["gains"]["cone"]["rows"]
    enforced = {"full": list(_ROWS), "zmp": list(_ROWS)[:4], "none": []}[rows]
    for sole, name in enumerate(log.meta["soles"]):
        uses = signals.cone_use(signals.believed_cone(log, sole), signals.loaded(log, log.wrench_planned[:, sole]))
        is_flat = log.edge is None or log.edge[:, sole, 2] != PITCH  # on a heel or a toe, the CoP is meant to be there
        for row in enforced:
            limit, kind = f"{name} was at its limit in {_ROWS[row]}", "cop" if row in ("roll", "pitch") else "friction"
            yield from _saturation(log, is_flat & (uses[row] > _SATURATED), errors, limit, kind, name)


def _joints(log: Log, errors: dict[str, TaskError]) -> Iterator[Diagnosis]:
    meta, q = log.meta, log.q[:, 7:]
    kinds = (
        ("torque", "effort", np.abs(log.torques) > _SATURATED * np.array(meta["effort"])),
        ("speed", "velocity", np.abs(log.v[:, 6:]) > 0.97 * np.array(meta["speed_limit"])),
        ("lower position", "lower", (q < np.array(meta["lower"]) + 0.005) & (q < q[0] - 0.005)),
        ("upper position", "upper", (q > np.array(meta["upper"]) - 0.005) & (q > q[0] + 0.005)),
    )
    for kind, key, masks in kinds:
        for joint in np.flatnonzero(masks.any(axis=0)):
            name = meta["joints"][joint]
            yield from _saturation(log, masks[:, joint], errors, f"{name} was at its {kind} limit", key, name)


def _drift(log: Log) -> Iterator[Diagnosis]:
    ceilings = limits(log, "max")
    wording = {"yaw_deg": ("turned", "°"), "slip_mm": ("slid", " mm"), "tilt_deg": ("tipped", "°")}
    for foot in log.feet:
        for kind, values in signals.drift(log, foot)._asdict().items():
            if (beyond := np.abs(values) > (ceilings.get(f"foot_{kind}") or np.inf)).any():
                time, worst, (verb, unit) = float(log.time[beyond.argmax()]), np.nanmax(np.abs(values)), wording[kind]
                name = log.meta["soles"][foot]
                finding = f"{name} {verb} from {time:.2f} s, by up to {worst:.1f}{unit}."
                yield Diagnosis(time, finding, "tilt" if kind == "tilt_deg" else "slip", name)


def _stubs(log: Log) -> Iterator[Diagnosis]:
    for foot in log.feet:
        for row in walking.stubs(log, foot):
            held, time = np.flatnonzero(log.held[:row, foot]), float(log.time[row])
            since = f", {time - log.time[held[-1]]:.2f} s after lift-off" if len(held) else ""
            x, y, z = log.position[row, foot]
            finding = f"{log.meta['soles'][foot]} stubbed at {time:.2f} s{since}, at ({x:.2f}, {y:.2f}, {z:.2f}) m."
            yield Diagnosis(time, finding, "stub")


def _conflict(log: Log) -> Iterator[Diagnosis]:
    if relaxed := sorted(log.meta["relaxed_rows"].items(), key=lambda item: item[1]["first"]):
        time, rows = relaxed[0][1]["first"], ", ".join(name for name, _ in relaxed[:3])
        finding = f"Hard rows conflicted from {time:.2f} s. First to give way: {rows}."
        yield Diagnosis(time, finding, "effort", "".join(relaxed[0][0].split("/")[1:2]))  # a joint too weak to stop


def _off_pace(log: Log) -> Iterator[Diagnosis]:
    limit = log.meta["scenario"]["criteria"]["max"].get("velocity_error")
    for stretch in walking.stretches(log):
        if limit is not None and stretch.error > limit:
            asked, walked = (", ".join(f"{value:.2f}" for value in part) for part in (stretch.asked, stretch.walked))
            finding = f"From {stretch.start:.2f} s, (forward, left, turn) was ({walked}) where ({asked}) was asked."
            yield Diagnosis(stretch.start, finding)


def _failure(log: Log) -> Iterator[Diagnosis]:
    if (failed := log.status == STATUSES.index("failed")).any():
        time = float(log.time[failed.argmax()])
        finding = f"The solver failed on {failed.sum()} ticks from {time:.2f} s, and the joints were only damped."
        sentences = finding, log.meta.get("failure"), "The first such QP is in failed_qp.npz."
        yield Diagnosis(time, " ".join(filter(None, sentences)))


def _damping(log: Log) -> Iterator[Diagnosis]:
    if mistake := log.meta.get("mistake"):
        finding = "The sensors' readings showed a mistake at {time:.2f} s. {reason}".format(**mistake)
        yield Diagnosis(mistake["time"], finding)
    if gave_up := log.meta.get("damping"):
        finding = "The servo went to holding or damping at {time:.2f} s. {reason}".format(**gave_up)
        yield Diagnosis(gave_up["time"], finding)


def _collision(log: Log) -> Iterator[Diagnosis]:
    if hit := log.meta["collision"]:
        yield Diagnosis(hit["time"], "{} hit {} at {time:.2f} s.".format(*hit["links"], **hit), "collision")


def out_of_reach(log: Log) -> Iterator[Diagnosis]:
    """For each task that lagged while balance, or the body itself, held it back for long."""
    lasting = {name: entry for name, entry in log.meta.get("obstacles", {}).items() if entry["seconds"] > _LASTING}
    in_the_way = {name: entry for name, entry in lasting.items() if name.startswith("collision/")}
    errors = task_errors(log)
    errors["posture"] = TaskError("posture", np.degrees(np.abs(log.q[:, 7:] - log.joint_target).max(axis=1)), 10.0, "°")
    for name, error in errors.items() if not log.push.any() else ():
        blocked = error.section == "hand" and next(iter(in_the_way), None)
        entry, worst = lasting.get(f"out_of_reach/{name}") or in_the_way.get(blocked or ""), error.values.max()
        if entry and worst > error.tolerated and not _is_underweight(log, error.section):
            finding = (
                f"The {name} target is out of reach from {entry['first']:.2f} s, by up to {worst:.0f}{error.unit}."
            )
            if blocked:
                finding += " Link {1} is kept clear of {2}.".format(*blocked.split("/"))
            yield Diagnosis(entry["first"], finding, "reach", name)


def _is_underweight(log: Log, section: str) -> bool:
    """Whether a task's weight is below its default, so that it may lag for that alone."""
    weight = log.meta["scenario"]["gains"]["tasks"][section]["weight"]
    return not isinstance(weight, dict) and bool(np.any(np.array(weight) < getattr(Gains().tasks, section).weight))


def _unshifted(log: Log) -> Iterator[Diagnosis]:
    """For a fall: single support began with the CoM target outside the stance foot."""
    alone = (log.held.sum(axis=1) == 1) & log.held[:, log.feet].any(axis=1)
    if alone.any() and not log.meta["scenario"]["walk"]:
        row = int(alone.argmax())
        foot = int(log.held[row].argmax())
        offset = Rotation.from_quat(log.rotation[row, foot]).inv().apply(log.com_target[row] - log.position[row, foot])
        if (beyond := (np.abs(offset[:2]) - log.meta["half_sizes"][foot]).max()) > 0:
            time, name = float(log.time[row]), log.meta["soles"][foot]
            finding = (
                f"When {name} was left alone at {time:.2f} s, the com target was {1000 * beyond:.0f} mm outside it. "
                f"No waypoint of motion.com has 'over: [{name}]' by then."
            )
            yield Diagnosis(time, finding)


def _pushes(log: Log, errors: dict[str, TaskError]) -> Iterator[Diagnosis]:
    pushed = np.flatnonzero(np.abs(log.push).sum(axis=1))
    if len(pushed) and errors["com"].values[pushed[0] :].max() > 2 * errors["com"].tolerated:
        time = float(log.time[pushed[0]])
        yield Diagnosis(time, f"Pushes began at {time:.2f} s.")


def _lags(log: Log, errors: dict[str, TaskError]) -> Iterator[Diagnosis]:
    for name, error in errors.items():
        if (beyond := error.values > 2 * error.tolerated).any():
            time = float(log.time[beyond.argmax()])
            finding = f"The {name} task fell behind from {time:.2f} s, by up to {error.values.max():.0f}{error.unit}."
            yield Diagnosis(time, finding, "lag", error.section)
