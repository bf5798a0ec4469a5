"""How a peer's process talks to the benchmark. It runs in the peer's own environment, with only NumPy."""

import json
import operator
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

Tick = Callable[[Any, Any], Any]  # (q, v) to torques, or None on failure
Aim = Callable[[dict[str, Any]], None]  # sets the targets: by task, the arguments of Surefoot's `set_target`
REPLY = "reply "


class Moment(NamedTuple):
    """What a loop has on one tick: a robot's readings, with velocities in world axes, and the targets.

    `q` and `v` are the same state, ready made, for timing the tick alone.
    """

    positions: dict[str, float]
    velocities: dict[str, float]
    position: Any
    quaternion: Any
    linear: Any
    angular: Any
    targets: dict[str, list[Any]]
    q: Any
    v: Any


def moments(case: dict[str, Any]) -> list[Moment]:
    made, names = [], case["joints"]
    for q, v, targets in zip(np.array(case["q"]), np.array(case["v"]), case["targets"], strict=True):
        joints = (dict(zip(names, values.tolist(), strict=True)) for values in (q[7:], v[6:]))
        turn, arrays = _rotation(q[3:7]), {name: list(map(np.array, parts)) for name, parts in targets.items()}
        made.append(Moment(*joints, q[:3].copy(), q[3:7].copy(), turn @ v[:3], turn @ v[3:6], arrays, q, v))  # type: ignore[call-arg]
    return made


def _rotation(quaternion: Any) -> Any:
    x, y, z, w = quaternion.tolist()
    return np.array([
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ])  # fmt: skip


def time_pass(
    loop: Callable[[Any], Any], chosen: list[Any], untimed: Callable[[Any], Any] | None = None
) -> tuple[list[float], list[Any]]:
    """Microseconds of this thread's time for each moment, with the garbage collector on; and the answers."""
    times, answers, clock = [], [], time.thread_time
    for moment in chosen:
        if untimed:
            untimed(moment)
        started = clock()
        answer = loop(moment)
        times.append(1e6 * (clock() - started))
        answers.append(answer)
    return times, answers


def serve(build: Callable[[dict[str, Any]], tuple[Aim, Tick]]) -> None:
    """Set up the case in the file named on the command line, then time one pass for each line of input."""
    case = json.loads(Path(sys.argv[1]).read_text())
    recorded, pick = moments(case), operator.itemgetter(*case["joints"])
    aim, tick = build(case)

    def loop(now: Moment) -> Any:
        turn = _rotation(now.quaternion)
        q = np.concatenate([now.position, now.quaternion, pick(now.positions)])
        v = np.concatenate([now.linear @ turn, now.angular @ turn, pick(now.velocities)])
        aim(now.targets)
        return tick(q, v)

    for line in sys.stdin:
        order, bare = json.loads(line)
        chosen = [recorded[index] for index in order]
        if bare:
            times, answers = time_pass(lambda now: tick(now.q, now.v), chosen, lambda now: aim(now.targets))
        else:
            times, answers = time_pass(loop, chosen)
        torques = [None if answer is None else answer.tolist() for answer in answers]
        print(REPLY + json.dumps([times, torques]), flush=True)
