"""A run's figures and verdict, from the engine's state in its log."""

from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from surefoot.arrays import Array
from surefoot_sim.results import signals, walking
from surefoot_sim.results.log import NO_TICK, STATUSES, Log

_METRICS_VERSION = 1
FIGURES = (
    "duration_s", "single_support_s", "foot_yaw_deg", "foot_slip_mm", "foot_tilt_deg", "stray_touch_s", "pad_slip_mm",
    "yaw_margin", "wrench_error", "torque_use", "com_rms_mm", "final_com_error_mm", "final_speed", "torso_rms_deg",
    "twist_error", "torso_pitch_deg", "foot_lift_mm", "foot_speed_m_s", "cop_reach_x", "cop_reach_y", "com_outside_mm",
    "steps", "stubs", "velocity_error", "slips", "least_belief", "relaxed_ticks", "failed_ticks",
    "link_error_mm", "joint_error_deg",
)  # fmt: skip
_SWITCHING = 0.25  # s around a lift-off or touchdown in which a free sole may still touch
_SOFT_SLIP = 2.5  # MuJoCo's contacts are soft, and creep under a load that would stick
_SETTLING = 0.5  # s at the end of a run over which it should be at rest


class Check(NamedTuple):
    """One criterion. `bound` is "max" or "min"."""

    metric: str
    value: float
    bound: str
    limit: float
    held: bool

    def __str__(self) -> str:
        return f"{self.metric} {self.value:.4g} ({'at most' if self.bound == 'max' else 'at least'} {self.limit:.4g})"


def measure(log: Log) -> dict[str, Any]:
    """The contents of `metrics.json`."""
    ticks = log.tick_us[log.status != NO_TICK]
    figures = {
        "duration_s": len(log.time) * log.timestep,
        "single_support_s": float(signals.single_support(log).sum() * log.timestep),
        **_stance(log),
        **_tracking(log),
        **_demands(log),
        **_against_clip(log),
        "stubs": sum(len(walking.stubs(log, foot)) for foot in log.feet),
        "velocity_error": max((stretch.error for stretch in walking.stretches(log)), default=0.0),
        **{f"{status}_ticks": int((log.status == STATUSES.index(status)).sum()) for status in STATUSES[1:]},
    }
    verdicts = checks(log, figures)
    return {
        "version": _METRICS_VERSION,
        "passed": log.meta["ending"] == "finished" and not log.meta["collision"] and all(c.held for c in verdicts),
        "fell": log.meta["ending"] == "fell",
        "self_collision": log.meta["collision"] is not None,
        "interrupted": log.meta["ending"] == "interrupted",
        **{name: figures[name] for name in FIGURES},
        "tick_us": {"median": float(np.median(ticks)), "p99": float(np.percentile(ticks, 99))},
        "solver": log.meta.get("solver"),
        "source": log.meta.get("source"),
        "mistake": log.meta.get("mistake"),
        "supervisor": log.meta.get("supervisor", []),
        "fitted": log.meta.get("fitted", {}),
        "touched": log.meta.get("touched", []),
        "cannot": log.meta.get("cannot"),
        "criteria": [check._asdict() for check in verdicts],
    }


def limits(log: Log, bound: str) -> dict[str, float]:
    """The `max` or `min` criteria by metric, as they apply to this robot, engine and fitted motion."""
    scenario, scale = log.meta["scenario"], log.meta["scale"]
    kept = log.meta.get("amplitudes", {})  # where fitting scaled the motion down, its criteria scale with it
    factors = {
        "torso_pitch_deg": kept.get("lean", 1),
        "foot_slip_mm": _SOFT_SLIP if scenario["world"]["engine"] == "mujoco" else 1,
        "single_support_s": 1 / scenario["speed"],
        "foot_lift_mm": scale,
        "foot_speed_m_s": scale
        * scenario["speed"]
        * kept.get("foot swing", 1)
        * kept.get("pace", 1)
        * kept.get("stride", 1),
        "com_outside_mm": scale,
    }
    written = scenario["criteria"][bound]
    return {metric: limit * factors.get(metric, 1) for metric, limit in written.items() if limit is not None}


def checks(log: Log, figures: dict[str, Any]) -> list[Check]:
    found = []
    for bound in log.meta["scenario"]["criteria"]:
        for metric, limit in limits(log, bound).items():
            value = figures[metric]
            found.append(Check(metric, value, bound, limit, value <= limit if bound == "max" else value >= limit))
    return found


def _largest(values: Any) -> float:
    """The largest value that is not NaN, or 0."""
    return float(np.fmax.reduce(np.asarray(values, float), axis=None, initial=0.0))


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values)))) if len(values) else 0.0


def _stance(log: Log) -> dict[str, float]:
    drifts = np.abs([signals.drift(log, sole) for sole in range(len(log.meta["soles"]))])
    feet, pads = drifts[log.feet], drifts[len(log.feet) :]
    mid_swing = ~maximum_filter1d(log.held, round(2 * _SWITCHING / log.timestep), axis=0)
    mismatch = (log.wrench_measured - log.wrench_planned)[log.held]
    measured = signals.loaded(log, signals.smoothed(log, log.wrench_measured))
    yaw_use = [signals.cone_use(signals.true_cone(log, foot), measured[:, foot])["yaw"] for foot in log.feet]
    return {
        **{f"foot_{name}": _largest(feet[:, index]) for index, name in enumerate(signals.Drift._fields)},
        "stray_touch_s": float((signals.touching(log) & mid_swing).sum() * log.timestep),
        "slips": sum(len(signals.slips(log, sole)) for sole in range(len(drifts))),
        "least_belief": float(log.friction_believed[:, log.feet].min()),
        "pad_slip_mm": _largest(pads[:, 1]),
        "yaw_margin": 1 - _largest(yaw_use),
        "wrench_error": _rms(np.linalg.norm(mismatch, axis=1)) / signals.weight(log),
        "torque_use": _largest(np.abs(log.torques) / log.meta["effort"]),
    }


def _tracking(log: Log) -> dict[str, float]:
    com_error = signals.com_error_mm(log)
    last = slice(-round(_SETTLING / log.timestep), None)
    torso = signals.torso_frame(log)
    actual, wanted = (signals.turn_since_start(log, turns, torso) for turns in (log.rotation, log.rotation_target))
    twist = np.abs(wanted[:, 2] - wanted[0, 2])
    twisting = np.flatnonzero(twist > max(0.1 * twist.max(), 0.1))
    during = slice(twisting[0], twisting[-1] + 1) if len(twisting) else slice(0)
    return {
        "com_rms_mm": _rms(com_error),
        "final_com_error_mm": _largest(com_error[last]),
        "final_speed": _largest(np.abs(log.v[last, 6:]).mean(axis=0)),
        "torso_rms_deg": _rms(signals.rotation_error_deg(log, torso)),
        "twist_error": _rms((actual - wanted)[during, 2]) / max(float(twist.max()), 0.1),
        "torso_pitch_deg": _largest(actual[:, 1]),
    }


def _against_clip(log: Log) -> dict[str, float]:
    if log.link_error is None or log.clip_q is None or not (playing := signals.plays_clip(log)).any():
        return {"link_error_mm": 0.0, "joint_error_deg": 0.0}
    joints = np.abs(log.q - log.clip_q)[playing, 7:]
    return {
        "link_error_mm": 1000 * float(log.link_error[playing].mean()),
        "joint_error_deg": float(np.degrees(joints.mean())),
    }


def _demands(log: Log) -> dict[str, float]:
    feet, free = log.position[:, log.feet], ~signals.touching(log)[:, log.feet]
    speeds = np.linalg.norm(np.gradient(feet, log.timestep, axis=0), axis=2)
    measured = signals.loaded(log, signals.smoothed(log, log.wrench_measured))[signals.single_support(log)]
    reach = np.abs(signals.centre_of_pressure(measured) / log.meta["half_sizes"])[:, log.feet]
    return {
        "foot_lift_mm": 1000 * _largest((feet @ log.meta["floor_normal"])[free]),
        "foot_speed_m_s": _largest(speeds[free]),
        "cop_reach_x": _largest(reach[..., 0]),
        "cop_reach_y": _largest(reach[..., 1]),
        "com_outside_mm": 1000
        * _largest([_beyond_feet(log, row) for row in np.linspace(0, len(log.time) - 1, 100, dtype=int)]),
        "steps": int((log.held[1:, log.feet] & ~log.held[:-1, log.feet]).sum()),
    }


def _beyond_feet(log: Log, row: int) -> float:
    """How far the centre of mass lies beyond an edge of the held feet's hull, seen from above, in m."""
    corners = [
        log.position[row, foot] + Rotation.from_quat(log.rotation[row, foot]).apply(signals.outline(log, foot))
        for foot in log.feet
        if log.held[row, foot]
    ]
    if not corners:
        return 0.0
    edges = ConvexHull(np.vstack(corners)[:, :2], qhull_options="QJ").equations
    return float((edges[:, :2] @ log.com[row, :2] + edges[:, 2]).max())
