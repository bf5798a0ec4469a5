"""Running jobs on a Dask cluster, whose workers share no files with us."""

import dataclasses
import multiprocessing
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from surefoot import ConfigError
from surefoot.config.text import read_text
from surefoot.model.description.formats import is_mjcf
from surefoot.model.description.mjcf_compiler import COMPILED_SUFFIX, compiled_bytes
from surefoot.model.description.paths import resolve_path
from surefoot.model.description.reader import mesh_finder
from surefoot.model.description.xml_reader import MAX_BYTES, XmlFile
from surefoot_sim.batch.job import Job, Result, crashed
from surefoot_sim.batch.local import LocalWorkers

_CONNECT_TIMEOUT = 10  # s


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
        [(_, result)] = process.run([dataclasses.replace(job, settings=job.settings | {"robot": robot})])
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
        self._as_completed = distributed.as_completed
        self._shipped: dict[str, Any] = {}
        self.count = max(1, sum(self._client.nthreads().values()))
        if not self._client.nthreads():
            print(f"Waiting for a worker. Start one with: dask worker {address}", flush=True)

    def _files(self, job: Job) -> Any:
        """Sent once for each robot. As a task's result, it survives the loss of a worker."""
        robot = job.settings["robot"]
        key = repr((robot["urdf"], robot["package_dirs"]))
        if key not in self._shipped:
            self._shipped[key] = self._client.submit(
                RobotFiles, *RobotFiles.pack(robot["urdf"], robot["package_dirs"]), pure=False
            )
        return self._shipped[key]

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Result]]:
        futures = {
            self._client.submit(run_shipped, job, self._files(job), pure=False): index for index, job in enumerate(jobs)
        }
        for future in self._as_completed(futures, loop=self._client.loop):
            try:
                result = future.result()
            except Exception as error:  # a lost worker, or one without Surefoot
                result = crashed(error)
            yield futures[future], result

    def close(self) -> None:
        self._client.close()
