"""surefoot run"""

import contextlib
import shlex
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tqdm import tqdm

from surefoot import ConfigError
from surefoot.motion.scenario import Scenario
from surefoot_sim.cli import INTERRUPTED
from surefoot_sim.commands.common import settings_from
from surefoot_sim.commands.printing import print_table, print_wrapped
from surefoot_sim.results.footage import Footage
from surefoot_sim.results.log import Log
from surefoot_sim.results.report.diagnoses import diagnose, out_of_reach
from surefoot_sim.results.report.verdict import may_advise, verdict_line
from surefoot_sim.runner.interrupts import ctrl_c_ignored
from surefoot_sim.runner.plotter import Plotter, start_plotter
from surefoot_sim.runner.run_folder import claim_run_folder, write_run
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.view.film import write_video
from surefoot_sim.view.snapshot import Snapshot
from surefoot_sim.view.window import Window, require_display

_SLIDER_GAINS = "slider_gains.yaml"


def main(arguments: Namespace) -> int:
    scenario = Scenario.load(arguments.scenario, settings_from(arguments))
    if (arguments.host or arguments.port) and not arguments.web:
        raise ConfigError("--host and --port are for --web. Add it, or leave them out.")
    if arguments.gui:
        require_display()
    config = scenario.config
    print(f"{config.name}: {scenario.robot.name} in {config.world.engine}, solved by {config.gains.solver}", flush=True)
    simulation = Simulation(scenario)
    folder = claim_run_folder(arguments.out, config.name)
    _print_notes(simulation.player.notes)
    if arguments.web:
        log, metrics = _serve(scenario, simulation, folder, arguments)
    else:
        with start_plotter(len(simulation.log.time)) as plotter:
            log = _watch(simulation, folder, arguments.gui)
            metrics = _conclude(scenario, simulation, log, folder, plotter)
    if metrics["interrupted"]:
        return INTERRUPTED
    if arguments.video:
        print(f"Video: {write_video(Footage.of_run(scenario, log), folder, arguments.video)}")
    return 0 if metrics["passed"] else 1


def _conclude(
    scenario: Scenario, simulation: Simulation, log: Log, folder: Path, plotter: Plotter | None = None
) -> dict[str, Any]:
    with ctrl_c_ignored():
        metrics = write_run(folder, scenario, log, simulation.failed_qp, plotter)
    _print_verdict(log, metrics, len(simulation.plan.notes))
    if may_advise(log, metrics):
        print(f"To find a change that helps: surefoot advise {shlex.quote(str(folder))}")
    print(f"Report: {folder / 'report.html'}", flush=True)
    return metrics


def _serve(
    scenario: Scenario, simulation: Simulation, folder: Path, arguments: Namespace
) -> tuple[Log, dict[str, Any]]:
    """Run in a browser, again at each restart. The folder keeps the last run that ended."""
    from surefoot_sim.web.live import Live, RestartError  # viser is slow to import
    from surefoot_sim.web.server import address_of, serve

    with serve(scenario.config.name, arguments.host, arguments.port) as server:
        live = Live(server, scenario, simulation.plan.soles, folder / _SLIDER_GAINS)
        print(f"Open {address_of(server)} in a browser. The run starts then.", flush=True)
        while True:
            live.begin(simulation)
            with contextlib.suppress(RestartError):
                log, again = simulation.run([live]), False
                live.panel.status.value = "Writing the report."
                metrics = _conclude(scenario, simulation, log, folder)
                if not metrics["interrupted"]:
                    print("Restart it in the browser; or close the page, or press Ctrl-C.", flush=True)
                    with contextlib.suppress(KeyboardInterrupt):
                        again = live.linger(verdict_line(log, metrics))
                if not again:
                    return log, metrics
            simulation = Simulation(scenario)


def _watch(simulation: Simulation, folder: Path, gui: bool) -> Log:
    with contextlib.ExitStack() as stack:
        parts = simulation.scenario, simulation.player, simulation.interventions.retune
        window = Window(*parts, folder / _SLIDER_GAINS) if gui else None
        if window:
            stack.callback(window.close)
        layout = "{percentage:3.0f}% |{bar:30}| {n:.1f} of {total:.1f} s"
        bar = stack.enter_context(tqdm(total=simulation.plan.duration, bar_format=layout, leave=False, mininterval=0.5))
        watchers: list[Callable[[Snapshot], Any]] = [lambda snapshot: bar.update(snapshot.time - bar.n)]
        log = simulation.run([*watchers, window] if window else watchers)
    if window and window.changed:
        window.save()
    return log


def _print_notes(notes: list[str]) -> None:
    for note in notes:
        print_wrapped(note, "  ")


def _print_verdict(log: Log, metrics: dict[str, Any], notes_printed: int) -> None:
    print_table(
        [
            ("ok" if c["held"] else "MISSED", c["metric"], f"{c['value']:.4g}", f"{c['bound']} {c['limit']:.4g}")
            for c in metrics["criteria"]
        ]
    )
    ticks = metrics["tick_us"]
    print(f"  tick: median {ticks['median']:.0f} µs, p99 {ticks['p99']:.0f} µs; {metrics['relaxed_ticks']} relaxed")
    if (solver := metrics["solver"])["helped"] or solver["name"] != "active_set":
        print(f"  solver: {solver['name']} needed help on {solver['helped']:,} of {solver['ticks']:,} ticks")
    for change in metrics["supervisor"]:
        print("  supervisor: {state} at {time:.2f} s. {reason}".format(**change).rstrip())
    _print_notes(log.meta["notes"][notes_printed:])
    for diagnosis in diagnose(log, metrics)[:3] if not metrics["passed"] else out_of_reach(log):
        print_wrapped(diagnosis.finding, "  - ")
    print(verdict_line(log, metrics))
