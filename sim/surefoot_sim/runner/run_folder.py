"""The folder that a run leaves."""

import json
from pathlib import Path
from typing import Any

from surefoot import QP, ConfigError
from surefoot.config.folders import make_folder
from surefoot.motion.scenario import Scenario
from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import measure
from surefoot_sim.runner.plotter import Plotter
from surefoot_sim.view.film import add_filmstrip

_FILES = (
    "scenario.yaml",
    "log.npz",
    "metrics.json",
    "report.html",
    "replay.html",
    "log.csv",
    "failed_qp.npz",
    "video.mp4",
    "video.gif",
)


def claim_run_folder(out: Path | None, name: str) -> Path:
    """Like `make_folder`. An earlier run in it may be replaced, but no other file."""
    folder = make_folder(out, name)
    if not (folder / "log.npz").exists() and (taken := [name for name in _FILES if (folder / name).exists()]):
        raise ConfigError(
            f"{folder / taken[0]}: is not from a run, and would be overwritten. Give --out another folder."
        )
    return folder


def write_run(
    folder: Path, scenario: Scenario, log: Log, failed_qp: QP | None = None, plotter: Plotter | None = None
) -> dict[str, Any]:
    """Write a run's files, and return its metrics. What cannot be made again is saved before anything is drawn."""
    metrics = measure(log)
    for name in _FILES:
        (folder / name).unlink(missing_ok=True)
    log.save(folder / "log.npz")
    (folder / "scenario.yaml").write_text(scenario.to_yaml(), encoding="utf-8")
    (folder / "metrics.json").write_text(json.dumps(metrics, indent=2) + "\n", encoding="utf-8")
    if failed_qp:
        failed_qp.save(folder / "failed_qp.npz")
    if plotter:
        plotter.begin(folder / "log.npz")
    add_filmstrip(scenario, log)
    log.save(draft := folder / "log.draft.npz")
    draft.replace(folder / "log.npz")
    from surefoot_sim.results.report.page import write_report  # only now, since Matplotlib is slow to import

    write_report(log, metrics, folder / "report.html", plotter.sole_plots if plotter else None)
    return metrics
