"""A second process that draws half of a run's plots. It imports Matplotlib while the run goes on."""

import contextlib
import multiprocessing
from collections.abc import Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from surefoot.kernels.helper import core_count
from surefoot_sim.results.log import Log
from surefoot_sim.runner.interrupts import ctrl_c_ignored

# Engine steps. A shorter run is over before the process is ready, and a longer one's log is too large to hold twice.
_WORTH_HELP = range(5_000, 200_000)


class Plotter:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def begin(self, log_file: Path) -> None:
        with contextlib.suppress(OSError):
            self._connection.send(log_file)

    def sole_plots(self) -> list[Any] | None:
        """Waits for them. None if the process has failed, so that the caller draws them."""
        with contextlib.suppress(EOFError, OSError):
            return list(self._connection.recv())
        return None


@contextlib.contextmanager
def start_plotter(steps: int) -> Iterator[Plotter | None]:
    """For a run of so many steps. Gives None where a second process would save no time."""
    if steps not in _WORTH_HELP or core_count() < 2:
        yield None
        return
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    with theirs, ctrl_c_ignored():  # it is the parent's to handle
        process.start()
    try:
        yield Plotter(ours)
    finally:
        process.kill()
        process.join()
        ours.close()


def _serve(connection: Connection) -> None:
    from surefoot_sim.results.report.page import sole_plots

    with contextlib.suppress(EOFError, OSError):
        connection.send(sole_plots(Log.load(connection.recv())))
