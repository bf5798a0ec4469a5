"""How a peer's process talks to the benchmark. It runs in the peer's own environment, with only NumPy."""

import gc
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Tick = Callable[[Any, Any], Any]  # (q, v) to torques, or None on failure
REPLY = "reply "


def time_pass(tick: Tick, states: list[tuple[Any, Any]]) -> tuple[list[float], list[Any]]:
    """Microseconds for each state, and the answers."""
    times, answers = [], []
    gc.disable()
    for q, v in states:
        started = time.perf_counter()
        answer = tick(q, v)
        times.append(1e6 * (time.perf_counter() - started))
        answers.append(answer)
    gc.enable()
    return times, answers


def serve(build: Callable[[dict[str, Any]], Tick]) -> None:
    """Set up the case in the file named on the command line, then time one pass for each line of input."""
    case = json.loads(Path(sys.argv[1]).read_text())
    states = [(np.array(q), np.array(v)) for q, v in zip(case["q"], case["v"], strict=True)]
    tick = build(case)
    for line in sys.stdin:
        times, answers = time_pass(tick, [states[index] for index in json.loads(line)])
        torques = [None if answer is None else answer.tolist() for answer in answers]
        print(REPLY + json.dumps([times, torques]), flush=True)
