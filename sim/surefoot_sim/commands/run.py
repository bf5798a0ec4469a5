"""surefoot run"""

import contextlib
import textwrap
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tqdm import tqdm

from surefoot.motion.scenario import Scenario
from surefoot_sim.cli import INTERRUPTED
from surefoot_sim.commands.common import print_table, settings_from
from surefoot_sim.results.log import Log
from surefoot_sim.results.report.diagnoses import diagnose, out_of_reach
from surefoot_sim.results.report.verdict import headline
from surefoot_sim.runner.interrupts import ctrl_c_ignored
from surefoot_sim.runner.run_folder import claim_run_folder, write_run
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.view.film import write_video
from surefoot_sim.view.snapshot import Snapshot
from surefoot_sim.view.window import Window, require_display


def main(arguments: Namespace) -> int:
    scenario = Scenario.load(arguments.scenario, settings_from(arguments))
    if arguments.gui:
        require_display()
    config = scenario.config
    print(f"{config.name}: {scenario.robot.name} in {config.world.engine}, solved by {config.gains.solver}", flush=True)
    simulation = Simulation(scenario)
    folder = claim_run_folder(arguments.out, config.name)
    _print_notes(simulation.player.notes)
    log = _watch(simulation, folder, arguments.gui)
    with ctrl_c_ignored():
        metrics = write_run(folder, scenario, log, simulation.failed_qp)
    _print_verdict(log, metrics, len(simulation.player.notes))
    print(f"Report: {folder / 'report.html'}", flush=True)
    if metrics["interrupted"]:
        return INTERRUPTED
    if arguments.video:
        print(f"Video: {write_video(scenario, log, folder, arguments.video)}")
    return 0 if metrics["passed"] else 1


def _watch(simulation: Simulation, folder: Path, gui: bool) -> Log:
    with contextlib.ExitStack() as stack:
        window = Window(simulation.scenario, simulation.player, folder / "slider_gains.yaml") if gui else None
        if window:
            stack.callback(window.close)
        layout = "{percentage:3.0f}% |{bar:30}| {n:.1f} of {total:.1f} s"
        bar = stack.enter_context(tqdm(total=simulation.plan.duration, bar_format=layout, leave=False, mininterval=0.5))
        watchers: list[Callable[[Snapshot], Any]] = [lambda snapshot: bar.update(snapshot.time - bar.n)]
        log = simulation.run([*watchers, window] if window else watchers)
    if window and window.changed:
        window.save()
        log.meta["notes"].append(
            "Sliders were moved during this run: scenario.yaml has the gains that it started with."
        )
    return log


def _print_notes(notes: list[str]) -> None:
    for note in notes:
        print(textwrap.fill(note, 120, initial_indent="  ", subsequent_indent="    "), flush=True)


def _print_verdict(log: Log, metrics: dict[str, Any], told: int) -> None:
    print_table(
        [
            ("ok" if c["held"] else "MISSED", c["metric"], f"{c['value']:.4g}", f"{c['bound']} {c['limit']:.4g}")
            for c in metrics["criteria"]
        ]
    )
    ticks = metrics["tick_us"]
    print(f"  tick: median {ticks['median']:.0f} µs, p99 {ticks['p99']:.0f} µs; {metrics['relaxed_ticks']} relaxed")
    _print_notes(log.meta["notes"][told:])
    for diagnosis in diagnose(log, metrics)[:3] if not metrics["passed"] else out_of_reach(log):
        print(textwrap.fill(str(diagnosis), 120, initial_indent="  - ", subsequent_indent="    "))
    print("{}: {}".format(*headline(log, metrics)))
