"""Running a scenario from Python."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from surefoot import MotionSource, Robot
from surefoot.config.gains_schema import Gains
from surefoot.motion.scenario import Scenario
from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import measure
from surefoot_sim.runner.run_folder import claim_run_folder, write_run
from surefoot_sim.runner.simulation import Simulation


@dataclass(frozen=True, eq=False)
class Result:
    """A finished run.

    Attributes:
        passed: whether it ended on its feet, with no collision and every criterion held.
        metrics: the contents of `metrics.json`.
        log: the arrays of `log.npz` as attributes, with a row for each engine step, and their names in `meta`.
        folder: where the run's files were written, if anywhere.
    """

    passed: bool
    metrics: dict[str, Any] = field(repr=False)
    log: Log = field(repr=False)
    folder: Path | None


def run(
    scenario: str | Path | MotionSource,
    robot: Robot | str | Path | None = None,
    *,
    gains: str | Path | Gains | None = None,
    settings: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
) -> Result:
    """Simulate a scenario, as `surefoot run` does. It prints nothing, and writes nothing unless `out` is given.

    Args:
        scenario: a bundled name, a scenario file, or a run's folder; or a motion source of your own.
        robot: a `Robot`, a bundled name or a robot file, in place of the scenario's.
        gains: a bundled name or a gains file, likewise.
        settings: changes by dotted key, as with `--set`: {"world.friction": 0.4}.
        out: a folder for the log, the metrics and the report.

    Raises:
        SurefootError: for bad input. A fall or a missed criterion is a result, not an error.
    """
    simulation = Simulation(Scenario.of(scenario, robot, gains, settings))
    if out is None:
        folder, log = None, simulation.run()
        metrics = measure(log)
    else:
        folder = claim_run_folder(Path(out), "")
        log = simulation.run()
        metrics = write_run(folder, simulation.scenario, log, simulation.failed_qp)
    if metrics["interrupted"]:
        raise KeyboardInterrupt  # or a script's loop over runs could not be stopped
    return Result(metrics["passed"], metrics, log, folder)
