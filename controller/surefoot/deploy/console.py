"""The terminal and the signals. A terminal can block or vanish, so threads of their own read it and write it."""

import contextlib
import os
import queue
import select
import signal
import stat
import sys
import termios
import threading
import tty
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

DONE, FAULT = 0, 1
_SIGNALS = {
    signal.SIGINT: "Ctrl-C was pressed.",
    signal.SIGTERM: "SIGTERM came.",
    signal.SIGHUP: "The terminal was closed.",
    signal.SIGQUIT: "SIGQUIT came.",
    signal.SIGTSTP: "Ctrl-Z was pressed.",
}
_POLL = 0.1  # s between the keyboard thread's checks of whether to stop
_FLUSH_TIMEOUT = 1.0  # s to wait at the end for the queued lines to be printed


class Ending(NamedTuple):
    """Why a run ends, and its exit status."""

    text: str
    status: int = FAULT


class Console:
    """Keyboard input and printed output, through queues, so that the loop never blocks on them.

    Attributes:
        keys: those that were pressed, and that nobody has taken yet.
        ending: set by a signal, or by the end of the input.
    """

    def __init__(self) -> None:
        self.keys: deque[str] = deque()
        self.ending: Ending | None = None
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._closed = False

    def say(self, text: str) -> None:
        self._lines.put(text)

    @contextlib.contextmanager
    def attached(self, reads_keys: bool, needs_operator: bool) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            for number in _SIGNALS:
                stack.callback(signal.signal, number, signal.signal(number, self._on_signal))
            printer = threading.Thread(target=self._keep_printing, name="printer", daemon=True)
            printer.start()
            if reads_keys:
                with contextlib.suppress(OSError, ValueError, AttributeError):  # there is no input at all
                    self._attach_keyboard(sys.stdin.fileno(), needs_operator, stack)
            try:
                yield
            finally:
                self._closed = True
                self._lines.put(None)
                printer.join(_FLUSH_TIMEOUT)

    def _on_signal(self, number: int, _: object) -> None:
        self.ending = self.ending or Ending(_SIGNALS[signal.Signals(number)], 128 + number)

    def _attach_keyboard(self, file: int, needs_operator: bool, stack: contextlib.ExitStack) -> None:
        if is_terminal := os.isatty(file):
            with contextlib.suppress(OSError):
                if os.tcgetpgrp(file) != os.getpgrp():
                    return  # to read the terminal would suspend a job in the background
            stack.callback(_restore_terminal, file, termios.tcgetattr(file))
            tty.setcbreak(file)
        ends_run = is_terminal or (needs_operator and stat.S_ISFIFO(os.fstat(file).st_mode))
        threading.Thread(target=self._keep_reading, args=(file, ends_run), name="keyboard", daemon=True).start()

    def _keep_reading(self, file: int, ends_run: bool) -> None:
        with contextlib.suppress(OSError):
            while not self._closed:
                if select.select([file], [], [], _POLL)[0]:
                    if not (typed := os.read(file, 64)):
                        break
                    self.keys.extend(typed.partition(b"\x1b")[0].decode(errors="ignore").lower())  # no arrow keys
        if ends_run and not self._closed:
            self._on_signal(signal.SIGHUP, None)

    def _keep_printing(self) -> None:
        while (line := self._lines.get()) is not None:
            with contextlib.suppress(OSError, ValueError):
                print(line, flush=True)


def _restore_terminal(file: int, attributes: list) -> None:
    with contextlib.suppress(termios.error):  # it has been closed
        termios.tcsetattr(file, termios.TCSANOW, attributes)
