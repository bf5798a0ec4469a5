"""What went wrong in a run, in plain words, with what to change."""

import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from surefoot.config.yaml_writer import inline_yaml
from surefoot_sim.results import signals, walking
from surefoot_sim.results.log import STATUSES, Log
from surefoot_sim.results.report import advice
from surefoot_sim.results.report.advice import Advice
from surefoot_sim.results.report.task_errors import TaskError, task_errors

_SATURATED = 0.995
_BRIEF = 0.02  # s: a saturation shorter than this is not worth a line
_AFTERMATH = 0.3  # s after a saturation in which a task's error is put down to it
_LASTING = 0.25  # s for which a task must be held back to be out of reach
_LOST = 6  # times what the centre of mass may be off by. In a fall, whatever comes after that is its effect
_MOVING = 0.3  # of a joint's speed limit, or 1 rad/s if that is less
_MOST = 8
_ROWS = {
    "fx": "forward friction", "fy": "sideways friction", "roll": "roll (CoP at a side edge)",
    "pitch": "pitch (CoP at the toe or heel)", "yaw": "yaw",
}  # fmt: skip


class Diagnosis(NamedTuple):
    time: float
    finding: str
    advice: Advice

    @property
    def settings(self) -> list[str]:
        """The advice's keys, as flags where it has values for them."""
        return [
            key if value is advice.OWN else f"--set {shlex.quote(f'{key}={inline_yaml(value)}')}"
            for key, value in self.advice.changes.items()
        ]

    def __str__(self) -> str:
        return f"{self.finding} {self.advice.text} {' '.join(self.settings)}".rstrip()


def diagnose(log: Log, metrics: dict[str, Any]) -> list[Diagnosis]:
    """In order of time. What only follows from a fall or a push is left out, since mending it would not help."""
    if log.meta.get("cannot") and not metrics["passed"]:
        return []  # its note says why, and no gain would make up for it
    if metrics["fell"] and (unshifted := list(_unshifted(log))):
        return unshifted
    stubs = sorted(_stubs(log), key=lambda diagnosis: diagnosis.time)
    errors, unreached = task_errors(log), list(out_of_reach(log))
    limits = [*_conflict(log), *_joints(log, errors), *_cone_rows(log, errors)]
    found = [*_drift(log), *_collision(log), *_failure(log)]
    pushes = [] if metrics["passed"] else list(_pushes(log, errors))
    found += _off_pace(log)
    if log.push.any():
        limits = [diagnosis for diagnosis in limits if diagnosis.time < log.time[log.push.any(axis=1).argmax()]]
    elif not unreached:
        found += [lag for lag in _lags(log, errors) if not any(0 <= lag.time - d.time < 2 * _AFTERMATH for d in limits)]
    found = sorted([*limits, *pushes, *found], key=lambda diagnosis: diagnosis.time)
    if metrics["fell"] and (lost := errors["com"].values > _LOST * errors["com"].tolerated).any():
        found = [diagnosis for diagnosis in found if diagnosis.time <= log.time[lost.argmax()]][:3] or found[:1]
        stubs = [diagnosis for diagnosis in stubs if diagnosis.time <= log.time[lost.argmax()]]
    if stubs and not log.push[log.time <= stubs[0].time].any():
        found = [diagnosis for diagnosis in found if diagnosis.time < stubs[0].time - _AFTERMATH]  # the rest follows
    return sorted([*found[:_MOST], *stubs[:_MOST], *unreached, *_damping(log)], key=lambda diagnosis: diagnosis.time)


def _episode(log: Log, mask: Any, errors: dict[str, TaskError]) -> tuple[float, str] | None:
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


def _cone_rows(log: Log, errors: dict[str, TaskError]) -> Iterator[Diagnosis]:
    rows = log.meta["scenario"]["gains"]["cone"]["rows"]
    enforced = {"full": list(_ROWS), "zmp": list(_ROWS)[:4], "none": []}[rows]
    for sole, name in enumerate(log.meta["soles"]):
        uses = signals.cone_use(signals.believed_cone(log, sole), signals.loaded(log, log.wrench_planned[:, sole]))
        for row in enforced:
            if episode := _episode(log, uses[row] > _SATURATED, errors):
                finding = f"{name} was at its limit in {_ROWS[row]} {episode[1]}"
                yield Diagnosis(episode[0], finding, advice.for_cone_row(log, sole, row))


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
            if episode := _episode(log, masks[:, joint], errors):
                name, speed = meta["joints"][joint], np.abs(log.v[masks[:, joint], 6 + joint]).max()
                moving = key in ("effort", "velocity") and speed > min(1.0, _MOVING * meta["speed_limit"][joint])
                finding = f"{name} was at its {kind} limit {episode[1]}"
                yield Diagnosis(episode[0], finding, advice.for_joint(log, name, key, moving))


def _drift(log: Log) -> Iterator[Diagnosis]:
    limits = log.meta["scenario"]["criteria"]["max"]
    wording = {"yaw_deg": ("turned", "°"), "slip_mm": ("slid", " mm"), "tilt_deg": ("tipped", "°")}
    for foot in log.feet:
        for kind, values in signals.drift(log, foot)._asdict().items():
            if (beyond := np.abs(values) > (limits[f"foot_{kind}"] or np.inf)).any():
                time, worst, (verb, unit) = float(log.time[beyond.argmax()]), np.nanmax(np.abs(values)), wording[kind]
                finding = f"{log.meta['soles'][foot]} {verb} from {time:.2f} s, by up to {worst:.1f}{unit}."
                yield Diagnosis(time, finding, advice.for_drift(log, foot, kind))


def _stubs(log: Log) -> Iterator[Diagnosis]:
    for foot in log.feet:
        for row in walking.stubs(log, foot):
            held, time = np.flatnonzero(log.held[:row, foot]), float(log.time[row])
            since = f", {time - log.time[held[-1]]:.2f} s after lift-off" if len(held) else ""
            x, y, z = log.position[row, foot]
            finding = f"{log.meta['soles'][foot]} stubbed at {time:.2f} s{since}, at ({x:.2f}, {y:.2f}, {z:.2f}) m."
            yield Diagnosis(time, finding, advice.for_stub(log, foot))


def _conflict(log: Log) -> Iterator[Diagnosis]:
    if relaxed := sorted(log.meta["relaxed_rows"].items(), key=lambda item: item[1]["first"]):
        time, rows = relaxed[0][1]["first"], ", ".join(name for name, _ in relaxed[:3])
        finding = f"Hard rows conflicted from {time:.2f} s. First to give way: {rows}."
        yield Diagnosis(time, finding, advice.for_conflict(log, relaxed[0][0]))


def _off_pace(log: Log) -> Iterator[Diagnosis]:
    limit = log.meta["scenario"]["criteria"]["max"].get("velocity_error")
    for stretch in walking.stretches(log):
        if limit is not None and stretch.error > limit:
            asked, walked = (", ".join(f"{value:.2f}" for value in part) for part in (stretch.asked, stretch.walked))
            finding = f"From {stretch.start:.2f} s, (forward, left, turn) was ({walked}) where ({asked}) was asked."
            yield Diagnosis(stretch.start, finding, Advice("Ask for less:", {"walk.velocities": advice.OWN}))


def _failure(log: Log) -> Iterator[Diagnosis]:
    if (failed := log.status == STATUSES.index("failed")).any():
        time = float(log.time[failed.argmax()])
        finding = f"The solver failed on {failed.sum()} ticks from {time:.2f} s, and the joints were only damped."
        yield Diagnosis(time, f"{finding} {log.meta.get('failure') or ''}".rstrip(), advice.for_failure(log))


def _damping(log: Log) -> Iterator[Diagnosis]:
    if mistake := log.meta.get("mistake"):
        finding = "The sensors' readings showed a mistake at {time:.2f} s. {reason}".format(**mistake)
        yield Diagnosis(mistake["time"], finding, Advice("Mend that first.", {}))
    if gave_up := log.meta.get("damping"):
        finding = "The servo went to holding or damping at {time:.2f} s. {reason}".format(**gave_up)
        yield Diagnosis(gave_up["time"], finding, Advice("That is an effect: look for its cause above.", {}))


def _collision(log: Log) -> Iterator[Diagnosis]:
    if hit := log.meta["collision"]:
        yield Diagnosis(
            hit["time"], "{} hit {} at {time:.2f} s.".format(*hit["links"], **hit), advice.for_collision(log)
        )


def out_of_reach(log: Log) -> Iterator[Diagnosis]:
    """For each task that lagged while balance, or the body itself, held it back for long."""
    lasting = {name: entry for name, entry in log.meta.get("obstacles", {}).items() if entry["seconds"] > _LASTING}
    in_the_way = {name: entry for name, entry in lasting.items() if name.startswith("collision/")}
    errors = task_errors(log)
    errors["posture"] = TaskError("posture", np.degrees(np.abs(log.q[:, 7:] - log.joint_target).max(axis=1)), 10.0, "°")
    for name, error in errors.items() if not log.push.any() else ():
        blocked = error.section == "hand" and next(iter(in_the_way), None)
        entry, worst = lasting.get(f"out_of_reach/{name}") or in_the_way.get(blocked or ""), error.values.max()
        if entry and worst > error.tolerated and not advice.is_underweight(log, error.section):
            finding = (
                f"The {name} target is out of reach from {entry['first']:.2f} s, by up to {worst:.0f}{error.unit}."
            )
            if blocked:
                finding += " Link {1} is kept clear of {2}.".format(*blocked.split("/"))
            yield Diagnosis(entry["first"], finding, advice.for_reach(name))


def _unshifted(log: Log) -> Iterator[Diagnosis]:
    """For a fall: the weight was never meant to be over the foot that was left alone."""
    alone = (log.held.sum(axis=1) == 1) & log.held[:, log.feet].any(axis=1)
    if alone.any() and not log.meta["scenario"]["walk"]:
        row = int(alone.argmax())
        foot = int(log.held[row].argmax())
        offset = Rotation.from_quat(log.rotation[row, foot]).inv().apply(log.com_target[row] - log.position[row, foot])
        if (beyond := (np.abs(offset[:2]) - log.meta["half_sizes"][foot]).max()) > 0:
            time, name = float(log.time[row]), log.meta["soles"][foot]
            finding = (
                f"When {name} was left alone at {time:.2f} s, the com target was {1000 * beyond:.0f} mm outside it."
            )
            yield Diagnosis(time, finding, advice.for_unshifted(name))


def _pushes(log: Log, errors: dict[str, TaskError]) -> Iterator[Diagnosis]:
    pushed = np.flatnonzero(np.abs(log.push).sum(axis=1))
    if len(pushed) and errors["com"].values[pushed[0] :].max() > 2 * errors["com"].tolerated:
        time = float(log.time[pushed[0]])
        yield Diagnosis(time, f"Pushes began at {time:.2f} s.", advice.for_pushes(log))


def _lags(log: Log, errors: dict[str, TaskError]) -> Iterator[Diagnosis]:
    for name, error in errors.items():
        if (beyond := error.values > 2 * error.tolerated).any():
            time = float(log.time[beyond.argmax()])
            finding = f"The {name} task fell behind from {time:.2f} s, by up to {error.values.max():.0f}{error.unit}."
            yield Diagnosis(time, finding, advice.for_lag(log, error.section))
