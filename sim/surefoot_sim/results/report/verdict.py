"""A run's outcome in a sentence, and whether the run can be repeated."""

from typing import Any

from surefoot_sim.results.log import Log
from surefoot_sim.results.metrics import Check


def headline(log: Log, metrics: dict[str, Any]) -> tuple[str, str]:
    """PASSED, FAILED or INTERRUPTED, and why."""
    verdict, reason = _outcome(log, metrics)
    if touched := log.meta.get("touched"):
        reason += f" This run was touched, so its scenario.yaml will not repeat it: {', '.join(touched)}."
    return verdict, reason


def verdict_line(log: Log, metrics: dict[str, Any]) -> str:
    """The `headline` as one line of text."""
    return "{}: {}".format(*headline(log, metrics))


def is_repeatable(log: Log) -> bool:
    """Whether the run's scenario.yaml reproduces it: no Python motion source, no intervention, and no Ctrl-C."""
    return not (log.meta.get("source") or log.meta.get("touched") or log.meta["ending"] == "interrupted")


def may_advise(log: Log, metrics: dict[str, Any]) -> bool:
    """Whether the run failed in a way that `surefoot advise` can repeat, and that a setting might mend."""
    return is_repeatable(log) and not (metrics["passed"] or metrics["cannot"])


def _outcome(log: Log, metrics: dict[str, Any]) -> tuple[str, str]:
    duration, collision = metrics["duration_s"], log.meta["collision"]
    missed = [str(Check(**check)) for check in metrics["criteria"] if not check["held"]]
    if metrics["interrupted"]:
        return "INTERRUPTED", f"Stopped after {duration:.2f} s."
    if metrics["fell"]:
        return "FAILED", f"The robot fell at {duration:.2f} s: {log.meta['fall']}."
    if collision:
        return "FAILED", "{} hit {} at {time:.2f} s.".format(*collision["links"], **collision)
    if missed:
        return "FAILED", f"Missed: {'; '.join(missed)}."
    return (
        "PASSED",
        f"Every criterion held for {duration:.1f} s, {metrics['single_support_s']:.1f} s of it on one foot.",
    )
