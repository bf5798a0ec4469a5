"""One run, as data that another process can carry out."""

import functools
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from surefoot.cache import code_digest
from surefoot.config.document import Document
from surefoot.motion.scenario import Scenario
from surefoot_sim.results.metrics import measure
from surefoot_sim.runner.run_folder import write_run
from surefoot_sim.runner.simulation import Simulation

Result: TypeAlias = dict[str, Any]  # a run's metrics; or, if it crashed, `passed` and `error` alone


@dataclass(frozen=True)
class Job:
    """A resolved scenario, and where to write its run folder, if anywhere.

    `digest` is a hash of all else that decides its result: the robot's files and meshes, the clip, and Surefoot's code.
    """

    settings: dict[str, Any]
    digest: str
    folder: Path | None = None

    @classmethod
    def of(cls, scenario: Scenario, folder: Path | None = None) -> "Job":
        description = scenario.robot.description
        shapes = [shape for link in description.links.values() for shape in link.collisions]
        files = dict.fromkeys([description.source, *description.includes, *(s.mesh for s in shapes if s.mesh)])
        files |= {Path(scenario.config.clip.file): None} if scenario.config.clip else {}
        points = [shape.points.tobytes() for shape in shapes if shape.points is not None]
        digest = hashlib.sha256(b"".join([_code_digest(), *map(_file_digest, files), *points])).hexdigest()
        return cls(scenario.resolved(), digest, folder and folder.absolute())

    @property
    def key(self) -> str:
        """The same for jobs that must give the same result."""
        return hashlib.sha256(json.dumps([self.settings, self.digest]).encode()).hexdigest()[:20]


def _file_digest(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError:  # a mesh that cannot be read is left out of the robot too
        return b""


@functools.cache
def _code_digest() -> bytes:
    """A hash of the library's and the simulator's source."""
    return code_digest() + b"".join(map(_file_digest, sorted(Path(__file__).parents[1].rglob("*.py"))))


def crashed(error: BaseException | str) -> Result:
    return {"passed": False, "error": error if isinstance(error, str) else f"{type(error).__name__}: {error}"}


def run_job(job: Job) -> Result:
    try:
        scenario = Scenario.build(Document.of(job.settings, "scenario"))
        log = Simulation(scenario).run()
        if job.folder is None:
            return measure(log)
        return write_run(job.folder, scenario, log)
    except Exception as error:  # one bad run must not cost the others
        return crashed(error)
