"""One run, as data that another process can carry out."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from surefoot.config.document import Document
from surefoot.motion.scenario import Scenario
from surefoot_sim.results.metrics import measure
from surefoot_sim.runner.simulation import Simulation

Result: TypeAlias = dict[str, Any]  # a run's metrics; or, if it crashed, `passed` and `error` alone


@dataclass(frozen=True)
class Job:
    """A resolved scenario, and where to write its run folder, if anywhere."""

    settings: dict[str, Any]
    urdf_digest: str
    folder: Path | None = None

    @classmethod
    def of(cls, scenario: Scenario, folder: Path | None = None) -> "Job":
        description = scenario.robot.description
        digest = hashlib.sha256(b"".join(map(Path.read_bytes, [description.source, *description.includes]))).hexdigest()
        return cls(scenario.resolved(), digest, folder and folder.absolute())

    @property
    def key(self) -> str:
        """The same for jobs that must give the same result."""
        return hashlib.sha256(json.dumps([self.settings, self.urdf_digest]).encode()).hexdigest()[:20]


def crashed(error: BaseException | str) -> Result:
    return {"passed": False, "error": error if isinstance(error, str) else f"{type(error).__name__}: {error}"}


def run_job(job: Job) -> Result:
    try:
        scenario = Scenario.build(Document.of(job.settings, "scenario"))
        log = Simulation(scenario).run()
        if job.folder is None:
            return measure(log)
        from surefoot_sim.runner.run_folder import write_run  # plotting is slow to import, and most jobs draw nothing

        return write_run(job.folder, scenario, log)
    except Exception as error:  # one bad run must not cost the others
        return crashed(error)
