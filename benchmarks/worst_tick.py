"""The slowest ticks of every bundled scenario, and of runs that end in a fall: thread time, in the simulator's loop.

Run `python benchmarks/worst_tick.py`, with nothing else running: about five minutes. Name scenarios to run only those.
"""

import argparse
import time
from typing import Any

import numpy as np
from study import print_markdown, scenario

from surefoot.config.bundled import bundled
from surefoot.config.gains_schema import Gains
from surefoot_sim.results.log import NO_TICK, STATUSES
from surefoot_sim.runner.simulation import Simulation

_FALLS: dict[str, tuple[str, dict[str, Any]]] = {
    "walk, felled": ("walk", {"world.pushes": [{"at": 4.2, "direction_deg": 90, "velocity": 0.6}]}),
    "push, felled": ("push", {"world.pushes": [{"at": 2.5, "direction_deg": 0, "strength": 3}]}),
    "stand, felled": ("stand", {"world.pushes": [{"at": 2, "direction_deg": 180, "velocity": 1}]}),
    "shove, felled": ("shove", {"world.pushes": [{"at": 2, "direction_deg": 90, "velocity": 1.6}]}),
}


def main() -> None:
    runs: dict[str, tuple[str, dict[str, Any]]] = {name: (name, {}) for name in bundled("scenarios")} | _FALLS
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(runs))
    parser.add_argument("--budget", type=int, default=Gains().budget, help="iterations that a tick may take")
    arguments, rows, pooled = parser.parse_args(), [], []
    for label in arguments.names:
        name, changes = runs[label]
        settings = changes | {"fit": False, "gains.budget": arguments.budget}
        log = Simulation(scenario(name, settings), time.thread_time).run()
        assert (log.meta["ending"] == "fell") == (label in _FALLS), label
        times, relaxed = log.tick_us[log.status != NO_TICK], log.tick_us[log.status == STATUSES.index("relaxed")]
        median = np.median(times)
        pooled.append(times)
        tail = (f"{value / median:.1f}" for value in np.percentile(times, [99, 99.9, 100]))
        trouble = f"{np.median(relaxed) / median:.1f}" if len(relaxed) else ""
        rows.append([label, len(times), f"{median:.0f}", *tail, len(relaxed), trouble])
    times = np.concatenate(pooled)
    tail = (f"{value / np.median(times):.1f}" for value in np.percentile(times, [99, 99.9, 100]))
    rows.append(["all", len(times), f"{np.median(times):.0f}", *tail, "", ""])
    print_markdown(["run", "ticks", "median, µs", "p99", "p99.9", "greatest", "relaxed", "their median"], rows)


if __name__ == "__main__":
    main()
