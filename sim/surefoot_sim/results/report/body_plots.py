"""Plots of tracking, torques and timing."""

import numpy as np
from matplotlib.figure import Figure

from surefoot_sim.results import signals
from surefoot_sim.results.log import NO_TICK, Log
from surefoot_sim.results.report.charts import GREY, RED, grid, legend, trace

_BUSIEST = 5


def task_errors(log: Log) -> Figure:
    """How far each task is from its target, from the engine's state."""
    figure, axes = grid(2, 2, sharex=True)
    com, turns, limbs, joints = axes.ravel()
    for axis, error in zip("xyz", 1000 * (log.com - log.com_target).T, strict=True):
        trace(com, log.time, error, label=axis)
    for frame, name in enumerate(log.meta["frames"]):
        if name in ("pelvis", "torso"):
            trace(turns, log.time, signals.rotation_error_deg(log, frame), label=name)
        elif log.rotation_target[0, frame].any():
            trace(limbs, log.time, signals.free_error_mm(log, frame), label=name)
    trace(joints, log.time, np.degrees(np.abs(log.q[:, 7:] - log.joint_target)).mean(axis=1))
    titles = (
        "centre of mass (mm)",
        "orientation (deg)",
        "free limbs (mm)",
        "joints from the posture target, mean (deg)",
    )
    for ax, title in zip(axes.ravel(), titles, strict=True):
        ax.set_title(title)
    for ax in (com, turns, limbs):
        legend(ax)
    for ax in axes[-1]:
        ax.set_xlabel("time (s)")
    return figure


def torques(log: Log) -> Figure:
    """Torque as a share of each joint's limit. The busiest joints are named; grey is the greatest of the rest."""
    figure, axes = grid(1, 1, 2.3)
    ax, use = axes[0, 0], np.abs(log.torques) / log.meta["effort"]
    order = np.argsort(-use.max(axis=0))
    trace(ax, log.time, use[:, order[_BUSIEST:]].max(axis=1, initial=0), color=GREY, alpha=0.4)
    for joint in order[:_BUSIEST]:
        trace(ax, log.time, use[:, joint], label=log.meta["joints"][joint])
    ax.axhline(1, color=RED, lw=0.7)
    ax.set(xlabel="time (s)", ylabel="|τ| / limit", ylim=(0, 1.05))
    legend(ax)
    return figure


def tick_times(log: Log) -> Figure:
    """Time spent in each call of the controller, with the simulator sharing the processor's caches."""
    figure, axes = grid(1, 2, 1.8)
    ticked = log.status != NO_TICK
    times = log.tick_us[ticked]
    top = 1.5 * float(np.percentile(times, 99.9))
    trace(axes[0, 0], log.time, log.tick_us, lw=0, marker=".", markersize=2)
    axes[0, 0].set(xlabel="time (s)", title="fastest and slowest of each stretch (µs)", ylim=(0, top))
    axes[0, 1].hist(times.clip(max=top), bins=80, range=(0, top), histtype="stepfilled")
    axes[0, 1].set(xlabel="µs", title="ticks")
    return figure
