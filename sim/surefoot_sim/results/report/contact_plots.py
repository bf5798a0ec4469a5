"""Plots of what happens under the soles."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from surefoot.cone import yaw_bounds
from surefoot_sim.results import signals
from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import limits
from surefoot_sim.results.report.charts import BLUE, GREEN, GREY, ORANGE, RED, grid, legend, trace

_POINTS = 3000


def yaw_band(log: Log) -> Figure:
    """Each foot's yaw torque between the controller's τ_min and τ_max. Measured short of planned means a slip."""
    figure, axes = grid(len(log.feet), 1, 2.1, sharex=True)
    every = slice(None, None, 1 + len(log.time) // _POINTS)
    for foot, ax in zip(log.feet, axes[:, 0], strict=True):
        planned = np.where(log.held[:, foot, None], log.wrench_planned[:, foot], np.nan)
        low, high = yaw_bounds(planned.T, *signals.believed_cone(log, foot))
        ax.fill_between(log.time[every], low[every], high[every], color=BLUE, alpha=0.13, lw=0, label="τ_min to τ_max")
        trace(ax, log.time, (low + high) / 2, color=GREEN, label="τ_safe")
        trace(
            ax,
            log.time,
            signals.smoothed(log, log.wrench_measured[:, foot, 5]),
            color=ORANGE,
            lw=1.8,
            label="τz measured",
        )
        trace(ax, log.time, planned[:, 5], color=BLUE, lw=0.9, label="τz planned")
        ax.set(title=log.meta["soles"][foot], ylabel="N·m")
    legend(axes[0, 0])
    axes[-1, 0].set_xlabel("time (s)")
    return figure


def grip(log: Log) -> Figure:
    """The friction that the controller believes, the least that is really under each held foot, and each slip seen."""
    figure, axes = grid(len(log.feet), 1, 1.5, sharex=True, sharey=True)
    for foot, ax in zip(log.feet, axes[:, 0], strict=True):
        believed, slips = log.friction_believed[:, foot], signals.slips(log, foot)
        true = np.where(log.held[:, foot], log.friction_true[:, foot], np.nan)
        trace(ax, log.time, true, color=ORANGE, lw=1.8, label="true")
        trace(ax, log.time, believed, color=BLUE, label="believed")
        ax.plot(log.time[slips], believed[slips], "x", color=RED, label="slip")
        ax.set(title=log.meta["soles"][foot], ylabel="Coulomb μ")
    axes[0, 0].set_ylim(0, 1.1 * max(log.friction_believed.max(), log.friction_true.max()))
    legend(axes[0, 0])
    axes[-1, 0].set_xlabel("time (s)")
    return figure


def cop_paths(log: Log) -> Figure:
    """The centre of pressure on each loaded sole, from above. Dashed: the part that the controller uses."""
    figure, axes = grid(1, len(log.meta["soles"]), 2.7)
    every = slice(None, None, 1 + len(log.time) // (4 * _POINTS))
    measured = signals.smoothed(log, log.wrench_measured)
    for sole, ax in enumerate(axes[0]):
        sizes = 1000 * np.array([log.meta["half_sizes"][sole], log.meta["cones"][sole][:2]])
        for (x, y), style in zip(sizes, ("-", "--"), strict=True):
            ax.add_patch(Rectangle((-x, -y), 2 * x, 2 * y, fill=False, color=GREY, linestyle=style))
        for wrenches, colour, width, label in (
            (measured, ORANGE, 1.8, "measured"),
            (log.wrench_planned, BLUE, 0.8, "planned"),
        ):
            path = 1000 * signals.centre_of_pressure(signals.loaded(log, wrenches[every, sole]))
            ax.plot(*path.T, color=colour, lw=width, label=label)
        x, y = 1.15 * sizes[0]
        ax.set(title=log.meta["soles"][sole], xlabel="forward (mm)", xlim=(-x, x), ylim=(-y, y), aspect="equal")
    axes[0, 0].set_ylabel("left (mm)")
    legend(axes[0, -1])
    return figure


def cone_use(log: Log) -> Figure:
    """How much of the controller's cone each component uses. At 1 its row is active."""
    figure, axes = grid(5, len(log.feet), 1.15, sharex=True, sharey=True)
    measured = signals.smoothed(log, log.wrench_measured)
    for foot in log.feet:
        cone = signals.believed_cone(log, foot)
        for wrenches, colour, width, label in (
            (measured, ORANGE, 1.8, "measured"),
            (log.wrench_planned, BLUE, 0.8, "planned"),
        ):
            uses = signals.cone_use(cone, signals.loaded(log, wrenches[:, foot]))
            for ax, (component, use) in zip(axes[:, foot], uses.items(), strict=True):
                trace(ax, log.time, use, color=colour, lw=width, label=label)
                ax.set(ylabel=component, ylim=(0, 1.3), yticks=(0, 0.5, 1))
        for ax in axes[:, foot]:
            ax.axhline(1, color=RED, lw=0.7)
        axes[0, foot].set_title(log.meta["soles"][foot])
        axes[-1, foot].set_xlabel("time (s)")
    legend(axes[0, -1])
    return figure


def foot_drift(log: Log) -> Figure:
    """Each held sole's movement since its touchdown, from the engine. Red: the limit that passes."""
    figure, axes = grid(1, 3, 2.0)
    ceilings = limits(log, "max")
    drifts = [signals.drift(log, sole) for sole in range(len(log.meta["soles"]))]
    for index, (ax, field) in enumerate(zip(axes[0], signals.Drift._fields, strict=True)):
        for name, drift in zip(log.meta["soles"], drifts, strict=True):
            trace(ax, log.time, np.abs(drift[index]), label=name)
        if limit := ceilings.get(f"foot_{field}"):
            ax.axhline(limit, color=RED, lw=0.7)
        ax.set(title="{} ({})".format(*field.split("_")), xlabel="time (s)")
        ax.set_ylim(bottom=0)
    axes[0, -1].legend(loc="center right")
    return figure
