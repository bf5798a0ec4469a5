"""The loop as shipped, beside that of an earlier commit in one run.

Run `python benchmarks/beside_commit.py COMMIT` in a clone. Both get the same inputs, and take turns on one core.
"""

import argparse
import contextlib
import os
import pickle
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from study import check_out, print_markdown
from tick import interleave, peer
from tick_cases import ROBOTS, Case

_ROOT = Path(__file__).parents[1]


def _cases(folder: Path) -> Iterator[tuple[str, dict[str, Any], int]]:
    """A title, what the peers are given, and its ticks."""
    for label, robot in ROBOTS.items():
        for feet in (1, 2):
            case = Case.record(robot, feet)
            given = case.for_peers(folder) | {"robot": robot, "free": list(case.robot.contacts)[feet:]}
            yield f"{label}, the loop on {'one foot' if feet == 1 else 'two feet'}", given, len(case.targets)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    commit = parser.parse_args().commit
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        check_out(commit, folder)
        for title, given, ticks in _cases(folder):
            (file := folder / "case.pickle").write_bytes(pickle.dumps(given))
            with contextlib.ExitStack() as stack:
                both = {
                    str(root): stack.enter_context(peer(Path(sys.executable), "surefoot", file, root / "controller"))
                    for root in (_ROOT, folder)
                }
                now, then = map(np.median, interleave(both, list(range(ticks)), lead_in=0).values())
            rows.append([title, f"{now:.0f}", f"{then:.0f}", f"{now / then:.2f}"])
    print_markdown(["median, µs", "now", commit, "ratio"], rows)


if __name__ == "__main__":
    main()
