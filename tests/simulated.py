"""For the tests that need the simulator."""

import functools

from helpers import load

from surefoot_sim.results.metrics import measure
from surefoot_sim.runner.simulation import Simulation


@functools.lru_cache(maxsize=8)
def simulate(name, *settings):
    log = Simulation(load(name, *settings)).run()
    return log, measure(log)


def assert_passes(name, *settings):
    log, metrics = simulate(name, *settings)
    missed = [check for check in metrics["criteria"] if not check["held"]]
    assert metrics["passed"], (log.meta["fall"], log.meta["collision"], missed)
    return metrics
