"""The loop that users run, from readings and moving targets to torques: beside TSID, PlaCo and baselines.

`make bench` installs the peers and runs this. Passes are interleaved, on one thread and one core.
"""

import argparse
import contextlib
import functools
import itertools
import json
import os
import platform
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from corner_forces import with_corner_forces
from onboard_stack import Stack
from peers.protocol import REPLY, Moment, moments, time_pass
from peers.surefoot_peer import user_loop
from study import print_markdown
from threadpoolctl import threadpool_limits
from tick_cases import ROBOTS, Case

Pass = Callable[..., tuple[list[Any], list[Any]]]
PEERS = {"TSID": "tsid", "PlaCo": "placo"}
_TURN, _LEAD_IN = 100, 3  # ticks in a turn, and untimed ones before it that refill the caches


def ours(case: Case, recorded: list[Moment], baselines: bool) -> dict[str, Pass]:
    controllers = {"Surefoot": case.controller(), "as shipped": case.controller(shipped=True)}
    if baselines:
        controllers |= {
            "corner forces": with_corner_forces(case.controller()),
            "OSQP": case.controller(solver="osqp"),
            "DAQP": case.controller(solver="daqp"),
            "qpsolvers:daqp": case.controller(solver="qpsolvers:daqp"),
        }

    def timed(loop: Callable[[Moment], Any]) -> Pass:
        return lambda order: time_pass(loop, [recorded[index] for index in order])

    return {name: timed(user_loop(controller)) for name, controller in controllers.items()}


@contextlib.contextmanager
def peer(python: Path, name: str, case_file: Path, imports: Path | None = None) -> Iterator[Pass]:
    script = Path(__file__).parent / "peers" / f"{name}_peer.py"
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment |= {"PYTHONPATH": f"{imports}{os.pathsep}{Path(__file__).parent}"} if imports else {}
    with subprocess.Popen(
        [python, "-W", "ignore", script, case_file],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=environment,
    ) as process:

        def one_pass(order: list[int], bare: bool = False) -> tuple[list[float], list[Any]]:
            assert process.stdin and process.stdout
            print(json.dumps([order, bare]), file=process.stdin, flush=True)
            times, torques = json.loads(
                next(line for line in process.stdout if line.startswith(REPLY)).removeprefix(REPLY)
            )
            return times, torques

        yield one_pass


def installed_peers(folder: Path) -> dict[str, Path]:
    found = {}
    for label, name in PEERS.items():
        python = folder / name / "bin/python"
        if (
            python.exists()
            and not subprocess.run([python, "-c", f"import {name}"], capture_output=True, check=False).returncode
        ):
            found[label] = python
        else:
            print(f"{label} is skipped: it is not installed in {folder / name}.")
    return found


def interleave(contenders: dict[str, Pass], order: list[int], lead_in: int = _LEAD_IN) -> dict[str, Any]:
    """Take turns every few milliseconds: a shared machine's speed drifts by half within seconds."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for first in range(0, len(order), _TURN):
        untimed = order[max(0, first - lead_in) : first]
        for name, one_pass in contenders.items():
            times[name] += one_pass(untimed + order[first : first + _TURN])[0][len(untimed) :]
    return {name: np.array(values) for name, values in times.items()}


def race(case: Case, contenders: dict[str, Pass], rounds: int) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
    """Each contender's times by group of ticks, and its torques for the states in their order."""
    in_order = list(range(len(case.targets)))
    shuffled = np.random.default_rng(0).permutation(case.groups["active"]).tolist()
    times: dict[str, dict[str, Any]] = {
        group: {name: [] for name in contenders} for group in (*case.groups, "shuffled")
    }
    torques = {name: one_pass(in_order)[1] for name, one_pass in contenders.items()}  # this also warms them up
    for _ in range(rounds):
        measured = interleave(contenders, in_order)
        for group, indices in case.groups.items():
            for name in contenders:
                times[group][name].extend(measured[name][indices])
        for name, values in interleave(
            {n: p for n, p in contenders.items() if n in ("Surefoot", *PEERS)}, shuffled
        ).items():
            times["shuffled"][name].extend(values)
    return times, torques


def _beside_bare_ticks(case: Case, robot: str, peers: dict[str, Pass]) -> list[str]:
    """Medians of the whole stack on a walk's ticks with as many feet down, and of the faster peer's tick alone."""
    stack = Stack(robot)
    bare = {name: functools.partial(one_pass, bare=True) for name, one_pass in peers.items()}
    times = interleave({"stack": lambda order: (stack.time(len(order)), []), **bare}, list(range(len(case.targets))))
    parts = times["stack"][times["stack"][:, 0] == len(case.contacts), 1:]
    whole, rival = np.median(parts.sum(axis=1)), min(np.median(times[name]) for name in peers)
    return [*(f"{value:.0f}" for value in (*np.median(parts, axis=0), whole, rival)), f"{whole / rival:.2f}"]


def _torque_gap(case: Case, torques: dict[str, Any], name: str) -> str:
    gaps = [
        np.abs(np.array(theirs) - mine) / case.robot.effort_limits
        for mine, theirs in zip(torques["Surefoot"], torques[name], strict=True)
        if theirs is not None
    ]
    failures = len(case.targets) - len(gaps)
    return f"{np.median(np.max(gaps, axis=1)):.1e} / {np.max(gaps):.1e}" + (f", {failures} failed" if failures else "")


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.processor())


def _percentiles(times: list[float]) -> Any:
    return np.percentile(times, [50, 99, 99.9, 100])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", type=Path, default=Path(".venv-peers"), help="holds an environment for each peer")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--quick", action="store_true", help="leave out Talos and the baselines")
    arguments = parser.parse_args()
    pythons = installed_peers(arguments.peers)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"{processor()}, Python {platform.python_version()}. Times are median / p99 / p99.9 / greatest, in µs.\n")
    against_peers, baselines, gaps, stacks = [], [], [], []
    for (label, robot), feet in itertools.product([*ROBOTS.items()][: 1 if arguments.quick else None], (1, 2)):
        case, title = Case.record(robot, feet), f"{label}, {'one foot' if feet == 1 else 'two feet'}"
        with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack, threadpool_limits(1):
            described = case.for_peers(Path(folder))
            (case_file := Path(folder, "case.json")).write_text(json.dumps(described))
            own = ours(case, moments(described), not arguments.quick)
            peers = {
                name: stack.enter_context(peer(python, PEERS[name], case_file)) for name, python in pythons.items()
            }
            times, torques = race(case, own | peers, arguments.rounds)
            if peers:
                stacks.append([title, *_beside_bare_ticks(case, robot, peers)])
        for group, measured in times.items():
            figures = {name: _percentiles(values) for name, values in measured.items() if values}
            cells = {name: " / ".join(f"{value:.0f}" for value in four) for name, four in figures.items()}
            rival = min(peers, key=lambda name: figures[name][0], default=None)
            ratio = "{:.2f} / {:.2f}".format(*figures["Surefoot"] / figures[rival]) if rival else ""
            shipped = f"{figures['as shipped'][0] / figures[rival][0]:.2f}" if rival and group in case.groups else ""
            against_peers.append(
                [title, group, *(cells.get(name, "") for name in ("Surefoot", *PEERS)), ratio, shipped]
            )
            if group in case.groups:
                baselines.append([title, group, *("{:.0f} / {:.0f}".format(*figures[name]) for name in own)])
        compared = [*list(own)[2:], *peers]
        gaps.append([title, *(_torque_gap(case, torques, name) for name in compared)])
    print_markdown(["case", "ticks", "Surefoot", *PEERS, "ratio to the faster peer", "as shipped"], against_peers)
    print_markdown(["case", "estimator", "walker and tick", "servo", "all", "a peer's tick alone", "ratio"], stacks)
    print_markdown(["case", "ticks", *own], baselines)
    print("Largest torque difference from Surefoot on a tick, as a share of the joint's limit: median / worst.\n")
    print_markdown(["case", *compared], gaps)


if __name__ == "__main__":
    main()
