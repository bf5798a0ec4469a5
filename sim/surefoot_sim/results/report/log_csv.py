"""A log as one wide table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from surefoot import Command
from surefoot.arrays import Array
from surefoot.control.contacts.model import WRENCH_AXES
from surefoot.deploy.log import Deployment
from surefoot_sim.results.log import Log
from surefoot_sim.results.report.tables import write_csv

_XYZ, _QUATERNION = ("x", "y", "z"), ("qx", "qy", "qz", "qw")
_ROWS_AT_ONCE = 5000


def _each(owners: Sequence[str], parts: Sequence[str]) -> list[str]:
    return [f"{owner}/{part}" for owner in owners for part in parts]


def write_log_csv(log: Log, path: Path) -> None:
    joints, soles, frames = (log.meta[key] for key in ("joints", "soles", "frames"))
    names = {
        **dict.fromkeys(("q", "clip_q"), _each(["base"], _XYZ + _QUATERNION) + joints),
        "v": _each(["base"], (*_XYZ, "wx", "wy", "wz")) + joints,
        **dict.fromkeys(("held", "friction_believed", "friction_true", "slipping"), soles),
        **dict.fromkeys(("torques", "joint_target"), joints),
        **dict.fromkeys(("wrench_planned", "wrench_measured"), _each(soles, WRENCH_AXES)),
        "edge": _each(soles, ("x", "y", "free_axis")),
        **dict.fromkeys(("com", "com_target", "push"), _XYZ),
        **dict.fromkeys(("position", "position_target"), _each(frames, _XYZ)),
        **dict.fromkeys(("rotation", "rotation_target"), _each(frames, _QUATERNION)),
    }
    _write_channels(log.channels(), names, path)


def write_deployment_csv(deployment: Deployment, path: Path) -> None:
    joints, records = deployment.header["joints"], deployment.records
    names = {
        **dict.fromkeys(("positions", "velocities", "torques"), joints),
        **dict.fromkeys(("gyro", "accelerometer"), _XYZ),
        "quaternion": ("qw", "qx", "qy", "qz"),
        "command": _each(Command._fields, joints),
        "base": _XYZ + _QUATERNION,
        "wrenches": _each(deployment.header["soles"], WRENCH_AXES),
    }
    _write_channels({name: records[name] for name in records.dtype.names}, names, path, digits=13)


def _write_channels(channels: dict[str, Array], names: dict[str, Any], path: Path, digits: int = 9) -> None:
    """Columns are named CHANNEL/PART, so no name from a user's file starts a cell."""
    header = [f"{channel}/{part}".rstrip("/") for channel in channels for part in names.get(channel, [""])]
    write_csv(path, header, [])
    with path.open("a", newline="", encoding="utf-8") as file:
        for first in range(0, len(channels["time"]), _ROWS_AT_ONCE):
            blocks = [values[first : first + _ROWS_AT_ONCE] for values in channels.values()]
            table = np.hstack([block.reshape(len(block), -1) for block in blocks])
            np.savetxt(file, table, fmt=f"%.{digits}g", delimiter=",", newline="\r\n")
