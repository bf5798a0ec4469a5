"""The search, by Optuna's tree-structured Parzen estimator."""

import dataclasses
import time
import warnings
from collections.abc import Sequence

import optuna
from tqdm import tqdm

from surefoot.config.gain_keys import gain_size, with_gain_sizes
from surefoot.config.gains_schema import Gains
from surefoot_sim.batch.batch import Batch
from surefoot_sim.batch.job import Job, Result
from surefoot_sim.tuning.objective import cost

_STARTUP_TRIALS = 12


def evaluate(batch: Batch, cases: Sequence[Job], candidates: Sequence[Gains]) -> list[list[Result]]:
    """For each candidate, its result in each case."""
    jobs = [
        dataclasses.replace(case, settings=case.settings | {"gains": gains.model_dump()})
        for gains in candidates
        for case in cases
    ]
    results = batch.run(jobs, label=None)
    return [results[first : first + len(cases)] for first in range(0, len(jobs), len(cases))]


def search(
    batch: Batch,
    cases: Sequence[Job],
    start: Gains,
    space: dict[str, tuple[float, float]],
    *,
    trials: int,
    at_once: int,
    seconds: float,
) -> tuple[Gains, int]:
    """The best gains found, which may be `start`, and the number of trials made.

    The sampler is seeded and is told results in a fixed order. Run again, it asks for the same trials, and the
    batch answers from its journal: that is how a search resumes.
    """
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sampler = optuna.samplers.TPESampler(
            seed=0, multivariate=True, constant_liar=True, n_startup_trials=_STARTUP_TRIALS
        )
    study = optuna.create_study(sampler=sampler)
    ranges: dict[str, optuna.distributions.BaseDistribution] = {
        key: optuna.distributions.FloatDistribution(low, high, log=low > 0) for key, (low, high) in space.items()
    }
    for guess in (start, Gains()):  # the shipped values are a good guess too
        study.enqueue_trial({key: min(max(gain_size(guess, key), low), high) for key, (low, high) in space.items()})

    best, deadline = (float("inf"), start), time.monotonic() + seconds
    with tqdm(total=trials, desc="trials", unit="trial", leave=False) as bar:
        while bar.n < trials and (bar.n == 0 or time.monotonic() < deadline):
            asked = [study.ask(ranges) for _ in range(min(at_once, trials - bar.n))]
            candidates = [with_gain_sizes(start, trial.params) for trial in asked]
            for trial, gains, results in zip(asked, candidates, evaluate(batch, cases, candidates), strict=True):
                study.tell(trial, cost(results))
                best = min(best, (cost(results), gains), key=lambda pair: pair[0])
            bar.set_postfix_str(f"best cost {best[0]:.3f} ({'passes' if best[0] < 1 else 'fails'})", refresh=False)
            bar.update(len(asked))
    return best[1], len(study.trials)
