"""Running jobs on a Dask cluster, whose workers share no files with us."""

import contextlib
import dataclasses
import math
import multiprocessing
import tempfile
import time
import xml.etree.ElementTree as ET
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any, NamedTuple

from surefoot import ConfigError, SurefootError
from surefoot.config.text import read_text
from surefoot.model.description.formats import is_mjcf
from surefoot.model.description.mjcf_compiler import COMPILED_SUFFIX, compiled_bytes
from surefoot.model.description.paths import resolve_path
from surefoot.model.description.reader import mesh_finder
from surefoot.model.description.xml_reader import MAX_BYTES, XmlFile
from surefoot_sim.batch.job import Job, Result
from surefoot_sim.batch.local import LocalWorkers

_CONNECT_TIMEOUT = 10  # s
_PATIENCE, _POLLING = 10.0, 0.1  # s


class WorkersLostError(SurefootError):
    """The cluster went away. What it was running has no result."""


class RobotFiles(NamedTuple):
    """A URDF with no visuals and its collision meshes, or an MJCF compiled into one file.

    Attributes:
        description: which of the `files` to load.
    """

    description: str
    files: dict[str, bytes]

    @classmethod
    def pack(cls, urdf: str, package_dirs: Sequence[str]) -> "RobotFiles":
        folders = list(map(Path, package_dirs))
        path = resolve_path(urdf, Path.cwd(), folders)
        assert path  # the job's robot was loaded from it
        if is_mjcf(path):
            return cls(f"robot{COMPILED_SUFFIX}", {f"robot{COMPILED_SUFFIX}": compiled_bytes(path, folders)})
        file, meshes = XmlFile(path, read_text(path, MAX_BYTES)), {}
        root, finder = file.root, mesh_finder(file, folders)
        root[:] = [element for element in root if element.tag in ("link", "joint")]
        for link in root.findall("link"):
            link[:] = [part for part in link if part.tag != "visual"]
        for index, mesh in enumerate(root.iter("mesh")):
            found = finder.find(mesh.get("filename", ""))
            mesh.set("filename", f"{index}{found.path.suffix}" if found else "")
            if found:
                meshes[mesh.attrib["filename"]] = found.path.read_bytes()
        return cls("robot.urdf", meshes | {"robot.urdf": ET.tostring(root, encoding="utf-8")})

    def unpack(self, folder: Path) -> Path:
        for name, content in self.files.items():
            (folder / name).write_bytes(content)
        return folder / self.description


def _clip_name(file: str) -> str:
    return f"clip{Path(file).suffix}"


_idle: list[LocalWorkers] = []


def run_shipped(job: Job, files: RobotFiles) -> Result:
    """On a worker. The run gets a process of its own, so that a worker's threads all get a core and outlive a crash."""
    multiprocessing.current_process().daemon = False  # Dask's workers are daemons, which may start no process
    try:
        process = _idle.pop()
    except IndexError:
        process = LocalWorkers(1)
    with tempfile.TemporaryDirectory() as folder:
        robot = job.settings["robot"] | {"urdf": str(files.unpack(Path(folder))), "package_dirs": []}
        settings = job.settings | {"robot": robot}
        if clip := settings["clip"]:
            settings["clip"] = clip | {"file": str(Path(folder, _clip_name(clip["file"])))}
        [(_, result)] = process.run([dataclasses.replace(job, settings=settings)])
    _idle.append(process)
    return result


class DaskWorkers:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise ConfigError("--scheduler needs Dask. In Surefoot's folder, run: pip install '.[dask]'") from None
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ConfigError(
                f"--scheduler {address}: cannot connect ({error}). Start one with 'dask scheduler'."
            ) from None
        self._label = f"--scheduler {address}"
        self._last_worker = time.monotonic() if self._client.nthreads() else math.inf
        self._shipped: dict[str, Any] = {}
        self.count = max(1, sum(self._client.nthreads().values()))
        if not self._client.nthreads():
            print(f"Waiting for a worker. Start one with: dask worker {address}", flush=True)

    def _files(self, job: Job) -> Any:
        """Sent once for each robot and clip. As a task's result, it survives the loss of a worker."""
        robot, clip = job.settings["robot"], (job.settings["clip"] or {}).get("file")
        key = repr((robot["urdf"], robot["package_dirs"], clip))
        if key not in self._shipped:
            description, files = RobotFiles.pack(robot["urdf"], robot["package_dirs"])
            files |= {_clip_name(clip): Path(clip).read_bytes()} if clip else {}
            self._shipped[key] = self._client.submit(RobotFiles, description, files, pure=False)
        return self._shipped[key]

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Result]]:
        """Raises `WorkersLostError`, and gives no result for it, if a run was lost with the cluster."""
        self._require_scheduler()
        pending = {
            self._client.submit(run_shipped, job, self._files(job), pure=False): index for index, job in enumerate(jobs)
        }
        while pending:
            for future in [future for future in pending if future.status == "finished"]:
                yield pending.pop(future), self._ask(future.result, timeout=_PATIENCE)
            if failed := next((future for future in pending if future.status in ("error", "cancelled")), None):
                self._require_scheduler()
                cause = self._ask(failed.exception, timeout=_PATIENCE) if failed.status == "error" else "cancelled"
                raise WorkersLostError(f"{self._label}: a worker could not carry out a run ({cause!r}).")
            if pending:
                self._require_workers()
                time.sleep(_POLLING)

    def _ask(self, question: Callable[..., Any], **options: Any) -> Any:
        try:
            return question(**options)
        except (OSError, TimeoutError, CancelledError) as error:
            raise WorkersLostError(f"{self._label}: the cluster does not answer ({error!r}).") from None

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise WorkersLostError(f"{self._label}: the scheduler has gone away.")

    def _require_workers(self) -> None:
        """Wait without limit for the first worker. After that, raise if there has been none for `_PATIENCE`."""
        self._require_scheduler()
        if self._ask(self._client.nthreads, callback_timeout=_PATIENCE):
            self._last_worker = time.monotonic()
        elif time.monotonic() > self._last_worker + _PATIENCE:
            raise WorkersLostError(f"{self._label}: the scheduler has had no worker for {_PATIENCE:g} s.")

    def close(self) -> None:
        with contextlib.suppress(OSError, TimeoutError):
            self._client.close(timeout=_PATIENCE / 5)
