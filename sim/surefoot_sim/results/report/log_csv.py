"""A log as one wide table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from surefoot.control.contacts.model import WRENCH_AXES
from surefoot_sim.results.log import Log
from surefoot_sim.results.report.tables import write_csv

_XYZ, _QUATERNION = ("x", "y", "z"), ("qx", "qy", "qz", "qw")
_ROWS_AT_ONCE = 5000


def _column_names(log: Log) -> dict[str, Sequence[str]]:
    joints, soles, frames = (log.meta[key] for key in ("joints", "soles", "frames"))

    def each(owners: list[str], axes: tuple[str, ...]) -> list[str]:
        return [f"{owner}/{axis}" for owner in owners for axis in axes]

    return {
        "q": each(["base"], _XYZ + _QUATERNION) + joints,
        "v": each(["base"], (*_XYZ, "wx", "wy", "wz")) + joints,
        **dict.fromkeys(("held", "friction_believed", "friction_true", "slipping"), soles),
        **dict.fromkeys(("torques", "joint_target"), joints),
        **dict.fromkeys(("wrench_planned", "wrench_measured"), each(soles, WRENCH_AXES)),
        **dict.fromkeys(("com", "com_target", "push"), _XYZ),
        **dict.fromkeys(("position", "position_target"), each(frames, _XYZ)),
        **dict.fromkeys(("rotation", "rotation_target"), each(frames, _QUATERNION)),
    }


def write_log_csv(log: Log, path: Path) -> None:
    """Columns are named CHANNEL/PART, so no name from a user's file starts a cell."""
    names, channels = _column_names(log), log.channels()
    header = [f"{channel}/{part}".rstrip("/") for channel in channels for part in names.get(channel, [""])]
    write_csv(path, header, [])
    with path.open("a", newline="", encoding="utf-8") as file:
        for first in range(0, len(log.time), _ROWS_AT_ONCE):
            blocks = [values[first : first + _ROWS_AT_ONCE] for values in channels.values()]
            table = np.hstack([block.reshape(len(block), -1) for block in blocks])
            np.savetxt(file, table, fmt="%.9g", delimiter=",", newline="\r\n")
