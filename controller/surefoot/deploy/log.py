"""A deployment's folder. It is appended to as the robot runs, so it can be read after a crash or a kill.

deployment.json   the joints, the soles, the options, and the layout of a record
robot.yaml        the robot file, with paths that hold from any folder
records.bin       a record for each sample, with the command that answered it
events.jsonl      a line for each thing that was said
"""

import json
import math
import threading
import time
from collections import deque
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.lib.recfunctions import unstructured_to_structured

from surefoot.config.yaml_writer import dump_yaml
from surefoot.deploy.driver import Reading
from surefoot.errors import ConfigError
from surefoot.onboard.actuation.command import Command
from surefoot.onboard.supervision.supervisor import Supervisor, SupervisorState

VERSION = 1
HEADER, ROBOT, RECORDS, EVENTS = "deployment.json", "robot.yaml", "records.bin", "events.jsonl"
STATES: tuple[str, ...] = get_args(SupervisorState)
_BUFFER_ROWS = 4096  # about 8 s: the disk may pause for so long
_FLUSH_INTERVAL = 0.02  # s: the most that a kill loses


def _layout(joints: int, soles: int) -> list[tuple[str, str, tuple[int, ...]]]:
    """A record's fields. NaN marks what is absent: no sample, no command sent, or no estimate outside balance."""
    shapes = {
        "state": (),  # an index into STATES
        "cycle_us": (),  # the thread's processor time, from before the sample was taken until the command was sent
        "positions": (joints,), "velocities": (joints,), "quaternion": (4,), "gyro": (3,), "accelerometer": (3,),
        "torques": (joints,),
        "command": (len(Command._fields), joints),
        "base": (7,),  # the estimated position, and quaternion (x, y, z, w)
        "wrenches": (soles, 6),  # the QP's
    }  # fmt: skip
    return [("wall_time", "<f8", ()), ("time", "<f8", ()), *((name, "<f4", shape) for name, shape in shapes.items())]


class LogWriter:
    """`record` and `note` only fill buffers. A thread writes those.

    Attributes:
        failure: why the log is no longer whole, if it is not.
    """

    def __init__(self, folder: Path, supervisor: Supervisor, imu: str, options: dict[str, Any]) -> None:
        robot, self._supervisor = supervisor.robot, supervisor
        joints, soles = robot.joint_names, list(robot.contacts)
        layout = _layout(len(joints), len(soles))
        header = {"version": VERSION, "robot": robot.name, "joints": joints, "soles": soles, "states": STATES}
        header |= {"imu": imu, "effort": robot.effort_limits.tolist(), "options": options, "record": layout}
        if taken := [name for name in (RECORDS, ROBOT, EVENTS, "log.npz") if (folder / name).exists()]:
            raise ConfigError(f"{folder / taken[0]}: is there already, and would be lost. Give --out another folder.")
        (folder / HEADER).write_text(json.dumps(header, default=str), encoding="utf-8")
        (folder / ROBOT).write_text(dump_yaml(robot.config.model_dump()), encoding="utf-8")
        self._records, self._events = (folder / RECORDS).open("wb"), (folder / EVENTS).open("wb")
        self._dtype, self._soles = np.dtype(layout), soles
        self._buffer = np.full((_BUFFER_ROWS, sum(math.prod(shape) for *_, shape in layout)), np.nan)
        self._no_sample, self._no_torques = (np.full(2 * len(joints) + 10, np.nan),), np.full(len(joints), np.nan)
        self._no_command, self._no_estimate = (self._no_torques,) * 5, (np.full(7 + 6 * len(soles), np.nan),)
        self._filled = self._written = 0
        self._notes: deque[dict[str, Any]] = deque()
        self._started, self._closing, self.failure = time.monotonic(), threading.Event(), ""
        self._thread = threading.Thread(target=self._keep_writing, name="log", daemon=True)
        self._thread.start()

    def record(self, reading: Reading | None, command: Command | None, cycle_time: float = math.nan) -> None:
        if self._filled - self._written >= _BUFFER_ROWS:
            self.failure = self.failure or "The disk does not keep up with the log. Give --out a faster one."
            return
        supervisor = self._supervisor
        estimate, output = supervisor.estimate, supervisor.output
        state = STATES.index(supervisor.state)
        parts = (
            (time.monotonic() - self._started, reading.time if reading else math.nan, state, 1e6 * cycle_time),
            *(reading[1:6] if reading else self._no_sample),
            self._no_torques if reading is None or reading.torques is None else reading.torques,
            *(command or self._no_command),
            *((estimate.q[:7], *map(output.wrenches.get, self._soles)) if estimate and output else self._no_estimate),
        )
        try:
            np.concatenate(parts, out=self._buffer[self._filled % _BUFFER_ROWS])
            self._filled += 1
        except (TypeError, ValueError):  # a reading of the wrong size, which the supervisor will name
            if reading is None:
                raise
            self.record(None, command, cycle_time)

    def note(self, text: str, **more: Any) -> None:
        self._notes.append({"wall_time": time.monotonic() - self._started, "text": text, **more})

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _keep_writing(self) -> None:
        try:
            with self._records, self._events:
                while not self._closing.wait(_FLUSH_INTERVAL):
                    self._flush()
                self._flush()
        except OSError as error:
            self.failure = f"The log cannot be written: {error.strerror}. Give --out another folder."

    def _flush(self) -> None:
        filled = self._filled
        rows = self._buffer[np.arange(self._written, filled) % _BUFFER_ROWS]
        with np.errstate(over="ignore"):
            self._records.write(unstructured_to_structured(rows, self._dtype).tobytes())
        self._records.flush()
        self._written = filled
        while self._notes:
            self._events.write(json.dumps(self._notes.popleft()).encode() + b"\n")
        self._events.flush()


class Deployment(NamedTuple):
    """A folder, as read. A last record or line that was cut short is left out."""

    header: dict[str, Any]
    records: Any
    events: list[dict[str, Any]]

    @classmethod
    def load(cls, folder: Path) -> "Deployment":
        try:
            header = json.loads((folder / HEADER).read_text(encoding="utf-8"))
            if header["version"] != VERSION:
                raise ConfigError(f"{folder / HEADER}: version {header['version']} needs a newer Surefoot.")
            dtype = np.dtype([(name, kind, tuple(shape)) for name, kind, shape in header["record"]])
            records = np.fromfile(folder / RECORDS, dtype, (folder / RECORDS).stat().st_size // dtype.itemsize)
            lines = (folder / EVENTS).read_bytes().split(b"\n")[:-1]
            return cls(header, records, list(map(json.loads, lines)))
        except ConfigError:
            raise
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise ConfigError(f"{folder}: not a readable log of 'surefoot deploy' ({error}).") from None

    @property
    def ending(self) -> dict[str, Any]:
        """The event that has the exit `status`."""
        cut_short = {"status": 1, "text": "The log has no ending: the process was killed, or is still running."}
        return next((event for event in self.events if "status" in event), cut_short)
