"""Saying how far some long work has come, on the standard error. Work that is soon done says nothing."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_QUIET = 3.0  # s before the first update
_REDRAW, _REPRINT = 0.2, 10.0  # s between two updates: on a terminal, and in a file
_WIDTH = 30


@contextlib.contextmanager
def progress(what: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done."""
    is_terminal = bool(sys.stderr and sys.stderr.isatty())
    due, line = time.monotonic() + _QUIET, ""

    def advance(share: float) -> None:
        nonlocal due, line
        if (now := time.monotonic()) >= due:
            due = now + (_REDRAW if is_terminal else _REPRINT)
            line = f"{what}: {share:4.0%} |{'#' * round(_WIDTH * share):<{_WIDTH}}|"
            print(line, end="\r" if is_terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield advance
    finally:
        if is_terminal and line:
            print(" " * len(line), end="\r", file=sys.stderr, flush=True)
