"""Several runs on the same axes."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from surefoot_sim.results import signals
from surefoot_sim.results.log import Log
from surefoot_sim.results.report.charts import GREY, grid, trace


def overlay(logs: Mapping[str, Log]) -> Figure:
    """From the engine's state. The foot is the one that bears most load. A line ends early where the robot fell."""
    columns = max(1, 150 // (10 + max(map(len, logs))))
    figure, axes = grid(3, 2, headroom=0.1 + 0.2 * -(-len(logs) // columns), sharex=True)
    yaw, torque, tilt, com, twist, torso = axes.ravel()
    for label, log in logs.items():
        foot, frame = int(log.wrench_measured[:, log.feet, 2].sum(axis=0).argmax()), signals.torso_frame(log)
        drift = signals.drift(log, foot)
        trace(yaw, log.time, np.abs(drift.yaw_deg), label=label)
        trace(tilt, log.time, drift.tilt_deg)
        trace(torque, log.time, signals.smoothed(log, log.wrench_measured[:, foot, 5]))
        trace(com, log.time, signals.com_error_mm(log))
        trace(twist, log.time, signals.turn_since_start(log, log.rotation, frame)[:, 2])
        trace(torso, log.time, signals.rotation_error_deg(log, frame))
    longest = max(logs.values(), key=lambda log: log.time[-1])
    target = signals.turn_since_start(longest, longest.rotation_target, signals.torso_frame(longest))[:, 2]
    trace(twist, longest.time, target, color=GREY, linestyle=":")
    titles = (
        "foot yaw (deg)",
        "yaw torque (N·m)",
        "foot tilt (deg)",
        "CoM error (mm)",
        "torso yaw; dotted: its target (deg)",
        "torso error (deg)",
    )
    for ax, title in zip(axes.ravel(), titles, strict=True):
        ax.set_title(title)
    for ax, linear in ((yaw, 0.1), (tilt, 0.1), (com, 1.0), (torso, 1.0)):  # a fall must not flatten the other lines
        if ax.get_ylim()[1] > 30 * linear:
            ax.set_yscale("symlog", linthresh=linear)
            ax.yaxis.set_major_formatter("{x:g}")
        ax.set_ylim(0, max(ax.get_ylim()[1], linear))
    for ax in axes[-1]:
        ax.set_xlabel("time (s)")
    figure.legend(loc="upper center", ncols=columns)
    return figure
