"""Running jobs with a progress bar, and keeping their results so that the work can resume."""

import contextlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Protocol

from tqdm import tqdm

from surefoot_sim.batch.job import Job, Result
from surefoot_sim.batch.local import LocalWorkers


class Workers(Protocol):
    count: int  # how many jobs run at once

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Result]]: ...

    def close(self) -> None: ...


class Batch:
    """A set of workers, and what they have done.

    Args:
        journal: a file with a line for each finished job. Jobs found in it are not run again; crashed ones are.
    """

    def __init__(self, workers: Workers | None = None, journal: Path | None = None) -> None:
        self._workers, self._journal = workers or LocalWorkers(), journal
        self._results: dict[str, Result] = {}
        for line in (
            journal.read_text(encoding="utf-8", errors="replace").splitlines() if journal and journal.exists() else ()
        ):
            with contextlib.suppress(ValueError, KeyError, TypeError):  # a line that a kill cut short
                entry = json.loads(line)
                self._results[entry["key"]] = entry["result"]

    @property
    def capacity(self) -> int:
        return self._workers.count

    def __enter__(self) -> "Batch":
        return self

    def __exit__(self, *exception: object) -> None:
        self._workers.close()

    def run(self, jobs: Sequence[Job], label: str | None = "runs") -> list[Result]:
        """The jobs' results, in order. With no `label` there is no progress bar."""
        keys = [job.key for job in jobs]
        results = {index: self._results[key] for index, key in enumerate(keys) if key in self._results}
        to_do = [index for index in range(len(jobs)) if index not in results]
        with tqdm(
            desc=label,
            total=len(jobs),
            initial=len(results),
            unit="run",
            leave=False,
            disable=not label,
            mininterval=0.5,
        ) as bar:
            for position, result in self._workers.run([jobs[index] for index in to_do]):
                results[to_do[position]] = result
                if "error" not in result:
                    self._keep(keys[to_do[position]], result)
                bar.update()
        return [results[index] for index in range(len(jobs))]

    def _keep(self, key: str, result: Result) -> None:
        self._results[key] = result
        if self._journal:
            with self._journal.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps({"key": key, "result": result}))
