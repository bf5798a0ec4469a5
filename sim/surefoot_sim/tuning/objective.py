"""One number for how badly a run went."""

import math
from collections.abc import Sequence
from typing import Any

from surefoot_sim.batch.job import Result
from surefoot_sim.results.metrics import Check

_CRASH = 30.0


def run_cost(result: Result) -> float:
    """Below 1 for a pass, and lower the more room it had; above 1 for a miss; above 10 for a fall.

    Within each kind the cost still slopes, so that a search can climb out: a later fall beats an earlier one.
    """
    if "error" in result:
        return _CRASH
    if result["fell"]:
        return 10 + 10 / (1 + result["duration_s"] / 5)
    uses = [criterion_use(check) for check in result["criteria"] if check["bound"] == "max" or not check["held"]]
    if result["passed"]:
        return 0.5 * max(uses, default=0.0) + 0.49 * sum(uses) / max(len(uses), 1)
    excess = sum(math.log(use) for use in uses if use > 1) + result["self_collision"]
    return 1 + 8 * excess / (4 + excess)


def criterion_use(criterion: dict[str, Any]) -> float:
    """For one of a result's `criteria`: value / limit for a maximum, limit / value for a minimum. Above 1 misses."""
    check = Check(**criterion)
    allowance, taken = (check.limit, check.value) if check.bound == "max" else (check.value, check.limit)
    return taken / allowance if allowance > 0 else 2 + taken if taken else 0.0


def cost(results: Sequence[Result]) -> float:
    """The worst run's cost, so that all must pass, with the mean to break ties."""
    costs = list(map(run_cost, results))
    return 0.7 * max(costs) + 0.3 * sum(costs) / len(costs)
