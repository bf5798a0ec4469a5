"""surefoot advise"""

import shlex
from argparse import Namespace
from pathlib import Path

from surefoot import ConfigError
from surefoot.deploy.log import HEADER
from surefoot.motion.scenario import Scenario
from surefoot_sim.batch.batch import Batch
from surefoot_sim.batch.job import Job
from surefoot_sim.batch.local import LocalWorkers
from surefoot_sim.commands.printing import print_wrapped
from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import measure
from surefoot_sim.results.report.diagnoses import diagnose
from surefoot_sim.results.report.verdict import is_repeatable, verdict_line
from surefoot_sim.tuning.advice import effect, try_changes
from surefoot_sim.tuning.candidates import candidates


def main(arguments: Namespace) -> int:
    folder = arguments.folder
    log = _repeatable_log(folder)
    metrics = measure(log)
    print(verdict_line(log, metrics), flush=True)
    if metrics["passed"]:
        print("There is nothing to mend. For more room on each criterion, see 'surefoot tune'.")
        return 0
    if metrics["cannot"]:
        print_wrapped(f"No setting makes up for this, so none was tried. {metrics['cannot']}")
        return 1
    scenario = Scenario.load(folder)
    with Batch(LocalWorkers(arguments.jobs)) as batch:
        (before,) = batch.run([Job.of(scenario)], "as it was")  # the robot's files, or Surefoot, may have changed
        if "error" in before:
            raise ConfigError(f"{folder}: the run cannot be repeated. {before['error']}")
        if before["passed"]:
            print("Repeated with no change, it passes. The robot's files or Surefoot have changed since.")
            return 0
        changes = candidates(log, scenario.resolved(), diagnose(log, metrics))
        helped, tried = try_changes(batch, folder, before, changes)
    if not helped:
        print(f"No change helped, of {tried} tried. The report says what gave way first: {folder / 'report.html'}")
        return 1
    print(f"{len(helped)} helped, of {tried} tried. The best comes first.")
    for trial in helped:
        print_wrapped(f"{trial.change.meaning}. {effect(before, trial.result)}", "- ")
        print(f"    surefoot run {shlex.quote(str(folder))} {trial.flags}")
    return 0


def _repeatable_log(folder: Path) -> Log:
    if (folder / HEADER).is_file():
        raise ConfigError(
            f"{folder}: is from 'deploy', and only a simulation can be repeated. Give a folder from 'run'."
        )
    log = Log.load(folder / "log.npz")
    if is_repeatable(log):
        return log
    if source := log.meta.get("source"):
        raise ConfigError(
            f"{folder}: its motion came from {source}, which the folder does not hold. Vary it in Python."
        )
    raise ConfigError(
        f"{folder}: this run was touched or interrupted, so it cannot be repeated. "
        f"Run it to its end first: surefoot run {shlex.quote(str(folder))}"
    )
