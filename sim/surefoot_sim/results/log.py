"""A run's log: everything that metrics and reports know of it."""

import json
import zipfile
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from surefoot import ConfigError
from surefoot.arrays import Array

_LOG_VERSION = 1
STATUSES = ("ok", "relaxed", "failed")
NO_TICK = -1


@dataclass
class Log:
    """One row for each engine step: the state before it, and the forces during it. SI units.

    Attributes:
        meta: names, limits, the resolved scenario, and how the run ended.
        q, v: the engine's state, in Pinocchio's convention.
        torques: (N, joints), as applied.
        status: an index into `STATUSES`, or `NO_TICK` between ticks.
        tick_us: the time in `Player.step`; NaN between ticks.
        held: (N, soles), whether the controller held each of `meta["soles"]`.
        wrench_planned, wrench_measured: (N, soles, 6), the QP's and the engine's, in each sole's frame.
        friction_believed: (N, soles), the Coulomb coefficient that the controller assumed.
        friction_true: (N, soles), the least under any corner of each sole.
        slipping: (N, soles), whether the controller saw a slip.
        com, com_target: (N, 3). `com` is of the true links, and of the masses that the controller is told of.
        position, position_target: (N, frames, 3), for `meta["frames"]`: the soles, then other tasks' frames.
        rotation, rotation_target: (N, frames, 4), quaternions (x, y, z, w).
        joint_target: (N, joints).
        push: (N, 3), the force on the pelvis.
        filmstrip: (pictures, height, width, 3), taken at `meta["filmstrip_times"]`.
        edge: (N, soles, 3), if any sole stood on an edge: its centre (x, y) in the sole's frame, and the axis of
            the twist that it frees: 3 for roll and 4 for pitch. Zeros for a flat sole.
        clip_time, clip_q, link_error: only for a clip: the time in its file; its configuration then, with its root
            moved onto the robot's; and the mean distance between its joint origins and the robot's, pelvis-relative.
    """

    meta: dict[str, Any]
    time: Array
    q: Array
    v: Array
    torques: Array
    status: Any
    tick_us: Array
    held: Any
    wrench_planned: Array
    wrench_measured: Array
    friction_believed: Array
    friction_true: Array
    slipping: Any
    com: Array
    com_target: Array
    position: Array
    position_target: Array
    rotation: Array
    rotation_target: Array
    joint_target: Array
    push: Array
    filmstrip: Any
    edge: Array | None = None
    clip_time: Array | None = None
    clip_q: Array | None = None
    link_error: Array | None = None

    @property
    def timestep(self) -> float:
        return 1 / float(self.meta["scenario"]["world"]["physics_rate"])

    @property
    def feet(self) -> range:
        """The indices of the soles that the robot stands on, which come before the pads."""
        return range(len(self.meta["scenario"]["robot"]["contacts"]))

    def channels(self) -> dict[str, Array]:
        """The arrays that have a row for each step."""
        arrays = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in ("meta", "filmstrip")}
        return {name: array for name, array in arrays.items() if array is not None}

    def save(self, path: Path) -> None:
        arrays: dict[str, Any] = self.channels() | {"filmstrip": self.filmstrip}
        np.savez(path, version=_LOG_VERSION, meta=json.dumps(self.meta), **arrays)

    @classmethod
    def load(cls, path: Path) -> "Log":
        try:
            with np.load(path, allow_pickle=False) as file:
                if file["version"] != _LOG_VERSION:
                    raise ConfigError(f"{path}: log version {file['version']} needs a newer Surefoot.")
                meta = json.loads(str(file["meta"]))
                stored = _with_fixed_friction(meta, file["held"].shape) | dict(file)
                names = [
                    f.name for f in fields(cls) if f.name != "meta" and (f.default is not None or f.name in stored)
                ]
                return cls(meta=meta, **{name: stored[name] for name in names})
        except ConfigError:
            raise
        except FileNotFoundError:
            raise ConfigError(f"{path}: no such file. Name a folder that 'surefoot run' wrote.") from None
        except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile) as error:
            raise ConfigError(f"{path}: not a readable Surefoot log ({error}). Run the scenario again.") from None


def _with_fixed_friction(meta: dict[str, Any], shape: tuple[int, ...]) -> dict[str, Any]:
    """The channels that a log lacks if it was written before frictions could vary."""
    scenario = meta["scenario"]
    ratio = np.sqrt(2) if scenario["gains"]["cone"]["friction_model"] == "inner" else 1.0
    return {
        "friction_believed": np.full(shape, ratio * np.array(meta["cones"])[:, 2]),
        "friction_true": np.full(shape, scenario["world"]["friction"]),
        "slipping": np.zeros(shape, bool),
    }
