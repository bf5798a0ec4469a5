"""Damping for a main loop that has stalled or died.

The loop writes the time into shared memory on each cycle. The watchdog reads it, and sends damping through a driver of
its own once that time is old. It is a process where the driver allows, so it outlives a kill or a crash of the loop's.
"""

import contextlib
import mmap
import os
import pickle
import select
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from surefoot.deploy.driver import Driver, Reading, RefusalError, with_defaults
from surefoot.onboard.actuation.command import Command

LAST_DAMPING = 0.5  # s for which damping is sent at the end, so that a lost message does not matter
_BEAT, _TRIPPED = range(2)  # indices in the shared memory. The heartbeat is 0 while there is nothing to guard
_LOOK = 0.01  # s between two checks of the heartbeat, and between two damping commands
_START_PATIENCE = 60.0  # s for the process to connect
_READY = b"ready\n"


def send_damping(driver: Driver, damping: Command, wait: float | None) -> tuple[Reading | None, Command | None]:
    """Send one damping command, after waiting up to `wait` seconds for a sample, unless that is None.

    The driver's exceptions are swallowed. Returns the sample received and the command sent, each None if there is none.
    """
    reading = None
    if wait is not None:
        try:
            reading = driver.receive(wait)
        except Exception:
            time.sleep(wait)
    with contextlib.suppress(Exception):
        if reading and sum(reading.positions) * 0 == 0:  # finite. Only drives that ignore kp use the positions
            damping.positions[:] = reading.positions
    try:
        driver.send(damping)
    except Exception:
        return reading, None
    return reading, damping


class Watchdog:
    """Build it before the driver connects, since a connected one cannot be pickled."""

    def __init__(self, driver: Driver, damping: Command, timeout: float) -> None:
        self._driver, self._damping, self._timeout = driver, damping, timeout
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = threading.Event()
        with tempfile.TemporaryFile() as file:
            file.truncate(16)
            self._shared = _shared_floats(file.fileno())
            if driver.shareable:
                self._process = subprocess.Popen(
                    [sys.executable, "-m", __name__, str(file.fileno())],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    pass_fds=[file.fileno()],
                    start_new_session=True,  # out of reach of the terminal's signals
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                )
                self._tell(pickle.dumps((driver, damping, timeout)))

    @property
    def tripped(self) -> bool:
        return bool(self._shared[_TRIPPED])

    @property
    def alive(self) -> bool:
        return self._process is None or self._process.poll() is None

    def enable(self) -> None:
        """Get ready to send. It guards from the first `beat` on."""
        if self._process is None:
            arguments = self._driver, self._damping, self._timeout, self._shared, self._closed.wait, False
            threading.Thread(target=_guard, args=arguments, name="watchdog", daemon=True).start()
            return
        self._tell(b"\n")
        answers = self._process.stdout
        assert answers
        if not (select.select([answers], [], [], _START_PATIENCE)[0] and answers.readline() == _READY):
            raise RefusalError("The watchdog's process could not reach the robot. Its error is above.")

    def beat(self, now: float) -> None:
        self._shared[_BEAT] = now

    def close(self, is_damped: bool) -> None:
        """Unless the robot `is_damped`, the watchdog damps it before it ends."""
        if is_damped:
            self._shared[_BEAT] = 0.0
        self._closed.set()
        if self._process:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.communicate(timeout=10 * LAST_DAMPING)

    def _tell(self, data: bytes) -> None:
        assert self._process and self._process.stdin
        with contextlib.suppress(BrokenPipeError):  # `enable` says that it has died
            self._process.stdin.write(data)
            self._process.stdin.flush()


def _shared_floats(file: int) -> Any:
    return memoryview(mmap.mmap(file, 16)).cast("d")


def _guard(
    driver: Driver, damping: Command, timeout: float, shared: Any, has_ended: Callable[[float], bool], listens: bool
) -> None:
    """Send damping from when the heartbeat is older than `timeout`. `has_ended(t)` waits up to t s for the end."""
    wait = 0.0 if listens else None
    while not has_ended(_LOOK):
        if (beat := shared[_BEAT]) and (shared[_TRIPPED] or time.monotonic() - beat > timeout):
            shared[_TRIPPED] = 1.0
            send_damping(driver, damping, wait)
    for _ in range(round(LAST_DAMPING / _LOOK) if shared[_BEAT] else 0):
        send_damping(driver, damping, wait)
        time.sleep(_LOOK)


def _serve(orders: IO[bytes], shared: Any) -> None:
    """The watchdog's process. The main loop's end, however it comes, closes `orders`."""
    answers = os.dup(1)
    os.dup2(2, 1)  # what a driver prints is no answer
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    given, damping, timeout = pickle.load(orders)
    driver = with_defaults(given)
    if not orders.readline():
        return
    driver.connect()
    try:
        deadline = time.monotonic() + _START_PATIENCE / 2
        while not (reading := driver.receive(_LOOK)) and time.monotonic() < deadline:
            pass
        if reading:
            driver.enable()
            os.write(answers, _READY)
            _guard(driver, damping, timeout, shared, lambda wait: bool(select.select([orders], [], [], wait)[0]), True)
    finally:
        driver.close()


if __name__ == "__main__":
    _serve(sys.stdin.buffer, _shared_floats(int(sys.argv[1])))
