"""surefoot view"""

import contextlib
from argparse import Namespace

from surefoot.motion.scenario import Scenario
from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import measure
from surefoot_sim.results.report.verdict import headline
from surefoot_sim.web.replay import Replay
from surefoot_sim.web.server import address_of, serve


def main(arguments: Namespace) -> int:
    log, scenario = Log.load(arguments.folder / "log.npz"), Scenario.load(arguments.folder)
    with serve(scenario.config.name, arguments.host, arguments.port) as server, contextlib.suppress(KeyboardInterrupt):
        replay = Replay(server, scenario, log, "{}: {}".format(*headline(log, measure(log))))
        print(f"Open {address_of(server)} in a browser. Ctrl-C stops it.", flush=True)
        replay.run()
    return 0
