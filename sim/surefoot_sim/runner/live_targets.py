"""Logging the targets of a motion that is planned as it goes."""

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from surefoot import Controller
from surefoot_sim.results.log import Log


class LiveTargets:
    """Keeps the tasks' errors, and adds them to the engine's state.

    The targets themselves are in an estimate's world, which drifts away from the engine's.
    """

    def __init__(self, controller: Controller, names: list[str], steps: int) -> None:
        live = {name: controller.tasks[name].error for name in names if name in controller.tasks}
        self._errors = {name: (error, np.zeros((steps, len(error)), np.float32)) for name, error in live.items()}

    def note(self, step: int, balancing: bool) -> None:
        """After a tick. A robot that is not balancing has no targets to miss."""
        for error, table in self._errors.values():
            table[step] = error if balancing else 0.0

    def write(self, log: Log, last_tick: Any) -> None:
        """`last_tick` is the row of each row's tick."""
        for name, (_, table) in self._errors.items():
            errors = table[last_tick]
            if name == "com":
                log.com_target = log.com + errors
                continue
            if name == "posture":
                log.joint_target[:] = log.q[:, 7:] + errors
                continue
            frame = log.meta["frames"].index(name)
            if name in log.meta["soles"]:
                errors[log.held[:, frame]] = 0.0
                log.position_target[:, frame] = log.position[:, frame] + errors[:, :3]
            else:
                log.position_target[:, frame] = log.position[:, frame]
            turned = Rotation.from_rotvec(errors[:, 3:]) * Rotation.from_quat(log.rotation[:, frame])
            log.rotation_target[:, frame] = turned.as_quat()
