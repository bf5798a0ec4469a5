"""How far each task was from its target, and how far it may be."""

from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array
from surefoot_sim.results import signals
from surefoot_sim.results.log import Log

# What a task may be off by before it has given way: in mm (scaled with the robot) or degrees.
_TOLERATED = {"com": 5.0, "limb": 15.0, "orientation": 4.0}


class TaskError(NamedTuple):
    """`section` is its place under the gains file's `tasks`."""

    section: str
    values: Array
    tolerated: float
    unit: str


def task_errors(log: Log) -> dict[str, TaskError]:
    scale, feet = log.meta["scale"], log.meta["soles"][: len(log.feet)]
    errors = {"com": TaskError("com", signals.com_error_mm(log), _TOLERATED["com"] * scale, " mm")}
    for frame, name in enumerate(log.meta["frames"]):
        if name in ("pelvis", "torso"):
            errors[name] = TaskError(name, signals.rotation_error_deg(log, frame), _TOLERATED["orientation"], "°")
        elif log.rotation_target[0, frame].any():
            distance = np.nan_to_num(signals.free_error_mm(log, frame))
            errors[name] = TaskError(
                "swing_foot" if name in feet else "hand", distance, _TOLERATED["limb"] * scale, " mm"
            )
    return errors
