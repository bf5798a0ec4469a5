"""Advice that was tried: each candidate change is simulated, and kept only if the run is better for it."""

import contextlib
import shlex
from pathlib import Path
from typing import Any, NamedTuple

from surefoot import SurefootError
from surefoot.config.setting import settings_of
from surefoot.config.yaml_writer import inline_yaml
from surefoot.motion.scenario import Scenario
from surefoot_sim.batch.batch import Batch
from surefoot_sim.batch.job import Job, Result
from surefoot_sim.tuning.candidates import Change
from surefoot_sim.tuning.objective import criterion_use, run_cost

_NOTICEABLE = 0.85  # a change has helped if a missed criterion's use falls below this share of what it was
_NO_WORSE = 1.05  # and no missed criterion's use grows by more than this factor


class Trial(NamedTuple):
    change: Change
    result: Result

    @property
    def flags(self) -> str:
        return " ".join(f"--set {shlex.quote(f'{k}={inline_yaml(v)}')}" for k, v in self.change.settings.items())


def _misses(result: Result) -> dict[tuple[str, str], float]:
    """By bound and metric, how many times its allowance each missed criterion took."""
    return {(each["bound"], each["metric"]): criterion_use(each) for each in result["criteria"] if not each["held"]}


def has_helped(before: Result, after: Result) -> bool:
    """A pass; a fall that is avoided; or else a miss that shrinks, while none grows. A later fall is no help."""
    if "error" in after or after["fell"]:
        return False
    if after["passed"] or before["fell"]:
        return True
    old, new = _misses(before), _misses(after)
    if after["self_collision"] > before["self_collision"] or any(
        use > _NO_WORSE * old.get(k, 0) for k, use in new.items()
    ):
        return False
    is_less = any(new.get(key, 0) < _NOTICEABLE * use for key, use in old.items())
    return is_less or after["self_collision"] < before["self_collision"]


def effect(before: Result, after: Result) -> str:
    """What a helpful change did, in words and figures."""
    verdict = "It passes" if after["passed"] else "It stays up" if before["fell"] else "It is better"
    figures = [f"the fall at {before['duration_s']:.2f} s is gone"] if before["fell"] else []
    if not before["fell"]:
        figures += ["the collision is gone"] * (before["self_collision"] > after["self_collision"])
        figures += [f"{name} {before[name]:.3g} → {after[name]:.3g}" for _, name in _misses(before)]
    left = [name for _, name in _misses(after)] + ["self_collision"] * after["self_collision"]
    return f"{verdict}: {', '.join(figures)}." + (f" It still misses {', '.join(left)}." if left else "")


def try_changes(batch: Batch, folder: Path, before: Result, changes: list[Change]) -> tuple[list[Trial], int]:
    """Those that helped, the best first; and how many were tried. If none passes alone, they are tried together."""

    def run(changes: list[Change]) -> list[Trial]:
        jobs: list[tuple[Change, Job]] = []
        for change in changes:
            with contextlib.suppress(SurefootError):  # a guess that this scenario does not allow
                jobs.append((change, Job.of(Scenario.load(folder, settings_of(change.settings)))))
        results = batch.run([job for _, job in jobs], "changes")
        return [Trial(change, result) for (change, _), result in zip(jobs, results, strict=True)]

    def helpful(trials: list[Trial]) -> list[Trial]:
        kept = (trial for trial in trials if has_helped(before, trial.result))
        return sorted(kept, key=lambda trial: run_cost(trial.result))

    helped = helpful(trials := run(changes))
    if len(helped) > 1 and not helped[0].result["passed"]:
        together: dict[str, Any] = {}
        for trial in reversed(helped):  # so that the best has the last word on a key
            together |= trial.change.settings
        if all(together != trial.change.settings for trial in helped):
            trials += run([Change("Make these changes together", together)])
    return helpful(trials), len(trials)
