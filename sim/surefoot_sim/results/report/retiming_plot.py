"""What limits a retimed path, and when."""

import numpy as np
from matplotlib.figure import Figure

from surefoot.arrays import Array
from surefoot.motion.planning.retiming import Timing
from surefoot_sim.results.report.charts import GREY, RED, grid, legend

_KINDS = {
    "friction": "/cone/f",
    "roll": "/cone/roll",
    "pitch": "/cone/pitch",
    "yaw": "/cone/yaw",
    "torque": "torque/",
    "joint speed": "velocity/",
}


def use_by_kind(timing: Timing) -> dict[str, Array]:
    """At each grid point, the greatest use among the rows of each kind."""
    return {
        kind: timing.use[:, [mark in name for name in timing.row_names]].max(axis=1) for kind, mark in _KINDS.items()
    }


def retiming_plot(timing: Timing) -> Figure:
    figure, axes = grid(2, 1, 2.0, sharex=True)
    use, pace = axes[:, 0]
    for kind, values in use_by_kind(timing).items():
        use.plot(timing.time, values, label=kind)
    use.axhline(1, color=RED, lw=0.5)
    use.set(title="use of each kind of row; 1 is saturated", ylim=(0, 1.05))
    legend(use)
    pace.plot(timing.time, timing.progress(timing.time, 1))
    for time in np.interp(np.arange(timing.s[-1] + 1), timing.s, timing.time):
        pace.axvline(time, color=GREY, lw=0.6, linestyle=":")
    pace.set(title="pace (postures a second); dotted: the key postures", xlabel="time (s)", ylim=(0, None))
    return figure
