"""surefoot report"""

from argparse import Namespace

from surefoot.motion.scenario import Scenario
from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import measure
from surefoot_sim.results.report.log_csv import write_log_csv
from surefoot_sim.results.report.page import REPLAY, write_report
from surefoot_sim.results.report.verdict import headline
from surefoot_sim.view.film import write_video


def main(arguments: Namespace) -> int:
    folder = arguments.folder
    log = Log.load(folder / "log.npz")
    metrics = measure(log)
    if arguments.replay:
        from surefoot_sim.web.replay import write_replay  # viser is slow to import

        write_replay(Scenario.load(folder), log, folder / REPLAY)
        print(f"Replay: {folder / REPLAY}")
    write_report(log, metrics, folder / "report.html")
    print("{}: {}".format(*headline(log, metrics)))
    print(f"Report: {folder / 'report.html'}")
    if arguments.csv:
        write_log_csv(log, folder / "log.csv")
        print(f"Table: {folder / 'log.csv'}")
    if arguments.video:
        print(f"Video: {write_video(Scenario.load(folder), log, folder, arguments.video)}")
    return 0 if metrics["passed"] else 1
