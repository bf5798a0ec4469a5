"""What several subcommands share."""

import contextlib
import hashlib
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from surefoot.config.folders import make_folder, safe_name
from surefoot.config.setting import Setting
from surefoot.deploy.log import HEADER, Deployment
from surefoot.motion.scenario import Scenario
from surefoot_sim.batch.batch import Batch
from surefoot_sim.batch.cluster import DaskWorkers, WorkersLostError
from surefoot_sim.batch.grid import Variant
from surefoot_sim.batch.job import Result
from surefoot_sim.batch.local import LocalWorkers
from surefoot_sim.commands.printing import print_table
from surefoot_sim.results.footage import Footage
from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import measure
from surefoot_sim.results.report.tables import results_table
from surefoot_sim.results.report.verdict import verdict_line


def settings_from(arguments: Namespace) -> list[Setting]:
    files = [
        Setting(key, name, f"--{key} {name}")
        for key in ("robot", "gains")
        if (name := getattr(arguments, key)) is not None
    ]
    return files + [Setting.parse(text) for text in arguments.set]


def print_results(cases: Sequence[Variant], results: Sequence[Result]) -> list[list[str]]:
    """Print a table of runs, and why any crashed. Returns the table."""
    table = results_table([case.values for case in cases], results)
    print_table(table)
    for case, result in zip(cases, results, strict=True):
        if "error" in result:
            print(f"{case.label}: {result['error']}")
    return table


def resumable_folder(out: Path | None, name: str, work: object) -> Path:
    """`out`, or a folder named after the work, so that the same command finds it again."""
    digest = hashlib.sha256(repr(work).encode()).hexdigest()[:8]
    return make_folder(out or Path("runs") / f"{safe_name(name)}-{digest}", name)


@contextlib.contextmanager
def open_batch(arguments: Namespace, folder: Path) -> Iterator[Batch]:
    workers = DaskWorkers(arguments.scheduler) if arguments.scheduler else LocalWorkers(arguments.jobs)
    with Batch(workers, folder / "results.jsonl") as batch:
        try:
            yield batch
        except (KeyboardInterrupt, WorkersLostError):
            print(f"\nFinished runs are kept in {folder}. Give the same command again to resume.", file=sys.stderr)
            raise


class Folder(NamedTuple):
    """What `run` or `deploy` left. `footage` needs the robot's description, so it is made only when asked for."""

    log: Log | Deployment
    verdict: str
    passed: bool
    footage: Callable[[], Footage]


def read_folder(folder: Path) -> Folder:
    if (folder / HEADER).is_file():
        deployment = Deployment.load(folder)
        ending = deployment.ending
        return Folder(
            deployment, ending["text"], not ending["status"], lambda: Footage.of_deployment(folder, deployment)
        )
    log = Log.load(folder / "log.npz")
    metrics = measure(log)
    verdict = verdict_line(log, metrics)
    return Folder(log, verdict, metrics["passed"], lambda: Footage.of_run(Scenario.load(folder), log))
