"""The folder that a run leaves."""

import json
import re
import tempfile
import time
from pathlib import Path
from typing import Any

from surefoot import ConfigError
from surefoot_sim.log import Log
from surefoot_sim.metrics import measure
from surefoot_sim.report.page import write_report
from surefoot_sim.scenario.loader import Scenario
from surefoot_sim.view.film import add_filmstrip

_FILES = (
    "scenario.yaml",
    "log.npz",
    "metrics.json",
    "report.html",
    "log.csv",
    "failed_qp.npz",
    "video.mp4",
    "video.gif",
)


def safe_name(name: str) -> str:
    """`name` as one harmless part of a path."""
    return re.sub(r"[^\w=.+-]+", "_", name).strip("._")[:80] or "run"


def make_folder(out: Path | None, name: str) -> Path:
    """Create `out`, or by default a new folder under `runs/`, and check that it can be written."""
    try:
        if out is None:
            out = stem = Path("runs") / f"{safe_name(name)}-{time.strftime('%Y%m%d-%H%M%S')}"
            for repeat in range(2, 1000):
                if not out.exists():
                    break
                out = stem.with_name(f"{stem.name}-{repeat}")
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise ConfigError(f"{out}: cannot write there: {error.strerror}. Give --out another folder.") from None
    return out


def claim_run_folder(out: Path | None, name: str) -> Path:
    """Like `make_folder`. An earlier run in it may be replaced, but no other file."""
    folder = make_folder(out, name)
    if not (folder / "log.npz").exists() and (taken := [name for name in _FILES if (folder / name).exists()]):
        raise ConfigError(
            f"{folder / taken[0]}: is not from a run, and would be overwritten. Give --out another folder."
        )
    return folder


def write_run(folder: Path, scenario: Scenario, log: Log) -> dict[str, Any]:
    """Write a run's files, and return its metrics."""
    metrics = measure(log)
    add_filmstrip(scenario, log)
    for name in _FILES:
        (folder / name).unlink(missing_ok=True)
    log.save(folder / "log.npz")
    (folder / "scenario.yaml").write_text(scenario.to_yaml(), encoding="utf-8")
    (folder / "metrics.json").write_text(json.dumps(metrics, indent=2) + "\n", encoding="utf-8")
    write_report(log, metrics, folder / "report.html")
    return metrics
