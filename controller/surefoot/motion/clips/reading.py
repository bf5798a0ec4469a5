"""From a scenario's `clip` to the robot's configuration at each frame."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from surefoot.arrays import Array
from surefoot.config.clip_schema import ClipConfig
from surefoot.errors import ConfigError, suggest
from surefoot.model.robot import Robot
from surefoot.motion.clips import layout
from surefoot.motion.clips.array_files import read_npz, read_pickle
from surefoot.motion.clips.csv_file import read_csv
from surefoot.motion.clips.kinematics import coordinates
from surefoot.motion.clips.table import MAX_BYTES, Table, too_large

READERS = dict.fromkeys((".csv", ".tsv", ".txt"), read_csv) | {".npz": read_npz}
READERS |= dict.fromkeys((".pkl", ".pickle", ".joblib"), read_pickle)
_LENGTHS = {"m": 1.0, "centimetres": 0.01, "millimetres": 0.001}


class _Tuning(NamedTuple):
    least_frames: int = 3
    degrees_from: float = 2.2 * math.pi  # the 99th percentile of the joints' readings, beyond which they are degrees
    height_factor: float = 3.0  # by which the root's height may differ from the standing robot's
    # A change from one frame to the next is a jump if it is beyond both a size and a speed.
    jump_angle: tuple[float, float] = (1.5, 60.0)  # rad and rad/s
    jump_length: tuple[float, float] = (0.4, 20.0)  # CoM heights, and those a second
    unit: float = 0.1  # of a quaternion's norm


_TUNING = _Tuning()


@dataclass(frozen=True)
class Clip:
    """A whole file, for one robot.

    Attributes:
        x: (frames, nv), in the coordinates of kinematics.py.
        columns, quaternion_order, length_unit, angle_unit: the file's layout. The units are in m and rad.
        notes: by topic, what was worked out from the data.
    """

    path: Path
    fps: float
    x: Array
    columns: list[str | None]
    quaternion_order: str
    length_unit: float
    angle_unit: float
    notes: dict[str, str]

    @property
    def length(self) -> float:
        """From the first frame to the last, in s."""
        return (len(self.x) - 1) / self.fps


def read_table(path: Path) -> Table:
    if not path.is_file():
        raise ConfigError(f"{path}: no such file. Check the path.")
    if path.suffix.lower() not in READERS:
        raise ConfigError(f"{path}: a clip's name ends in one of {', '.join(READERS)}. Convert it, or rename it.")
    if path.stat().st_size > MAX_BYTES:
        raise too_large(path)
    table = READERS[path.suffix.lower()](path)
    if len(table.positions) < _TUNING.least_frames:
        raise ConfigError(f"{path}: has {len(table.positions)} frames. A clip needs {_TUNING.least_frames} at least.")
    values = np.hstack(table[1:4])
    if not (sound := np.abs(values) < 1e9).all():
        frame, column = np.argwhere(~sound)[0].tolist()
        part = f"joint {column - 6}" if column > 6 else "the root's quaternion" if column > 2 else "the root's position"
        raise table.error(frame, f"has {values[frame, column]:g} for {part}. Fill it in, or remove the row.")
    if len(wrong := np.flatnonzero(np.abs(np.linalg.norm(table.quaternions, axis=1) - 1) > _TUNING.unit)):
        raise table.error(wrong[0], "has no unit quaternion for the root. Mend it, or remove the row.")
    return table


def read_clip(robot: Robot, config: ClipConfig, error: Callable[[str, str], ConfigError]) -> Clip:
    """`error` makes the error for a key of `clip`, with its message."""
    table, notes = read_table(Path(config.file)), dict[str, str]()
    if not (fps := config.fps or table.fps):
        raise error("fps", f"{table.path.name} does not state its frame rate. Give it, as with --set clip.fps=60.")
    if table.fps and abs(fps / table.fps - 1) > 0.01:
        notes["frame rate"] = f"The file states {table.fps:g} frames a second, and is played at clip.fps, {fps:g}."
    in_degrees = np.percentile(np.abs(table.joints), 99) > _TUNING.degrees_from if table.joints.size else False
    angle_unit, (unit_name, length_unit) = math.pi / 180 if in_degrees else 1.0, _length_unit(robot, table)
    found = ["joints in degrees"] * bool(in_degrees) + [f"lengths in {unit_name}"] * (length_unit != 1)
    positions, angles = length_unit * table.positions, np.unwrap(angle_unit * table.joints, axis=0)

    columns = _stated_columns(robot, config, table, error)
    if columns is None:
        orders = layout.joint_orders(robot, angles.shape[1])
        scores = {names: layout.joint_score(robot, angles, names) for names in orders}
        if not (best := layout.clearly_best(scores)):
            likeliest = [orders[names] for names in sorted(scores, key=scores.__getitem__)]
            raise error("joints", _no_order(robot, table, likeliest))
        columns = list(best)
        found += [f"joints in {orders[best]}"] * (orders[best] != "the description's order")
    joints = layout.robots_joints(robot, angles, columns)

    if not (order := config.quaternion_order or table.quaternion_order):
        if not (order := layout.quaternion_order(robot, positions, table.quaternions, joints, fps)):
            raise error(
                "quaternion_order", f"{table.path.name} does not show it. Give xyzw or wxyz. The world's z must be up."
            )
        found.insert(0, f"the quaternion as {order}")
    rotations = Rotation.from_quat(table.quaternions[:, layout.ORDERS[order]])
    played = slice(math.floor(config.start * fps), None if config.end is None else math.ceil(config.end * fps) + 1)
    _refuse_jumps(robot, table, (positions, rotations, joints), fps, played)
    if found:
        notes["reading"] = f"{table.path.name} is read with {'; '.join(found)}."
    clip = Clip(
        table.path,
        fps,
        coordinates(robot, positions, rotations, joints),
        columns,
        order,
        length_unit,
        angle_unit,
        notes,
    )
    if config.start >= clip.length:
        raise error("start", f"the clip is {clip.length:.2f} s long. Give an earlier time.")
    return clip


def _length_unit(robot: Robot, table: Table) -> tuple[str, float]:
    """By the root's height, or failing that by how far it goes from one frame to the next."""
    height = float(np.percentile(table.positions[:, 2], 90))
    for name, unit in _LENGTHS.items():
        if 1 / _TUNING.height_factor < unit * height / max(robot.home[2], robot.com_height / 2) < _TUNING.height_factor:
            return name, unit
    if np.abs(np.diff(table.positions, axis=0)).max() < _TUNING.jump_length[0] * robot.com_height:
        return "m", 1.0  # the floor is put under it anyway
    raise ConfigError(
        f"{table.path}: the root is {height:.3g} high, and this robot's stands {robot.home[2]:.2f} m high. Give its "
        "position in m, cm or mm, with z up from the floor."
    )


def _stated_columns(
    robot: Robot, config: ClipConfig, table: Table, error: Callable[[str, str], ConfigError]
) -> list[str | None] | None:
    """By `clip.joints`, or else by the file's own names if those are this robot's."""
    count = table.joints.shape[1]
    if config.joints is None:
        stems = {name.lower().removesuffix("_joint"): name for name in robot.joint_names}
        named = [
            stems.get(name.lower().removesuffix("_dof").removesuffix("_joint")) for name in table.joint_names or ()
        ]
        known = [name for name in named if name]
        return named if robot.leg_joints() <= set(known) and len(set(known)) == len(known) else None
    if len(config.joints) != count:
        raise error("joints", f"this lists {len(config.joints)}, and {table.path.name} has {count} columns of joints.")
    valid = list(layout.file_joints(robot).joints)
    for name in filter(None, config.joints):
        if name not in valid:
            raise error("joints", f"there is no joint '{name}'. {suggest(name, valid)} Or skip its column with null.")
        if config.joints.count(name) > 1:
            raise error("joints", f"'{name}' is there twice. Remove one.")
    return list(config.joints)


def _no_order(robot: Robot, table: Table, orders: list[str]) -> str:
    count, mend = table.joints.shape[1], "List the columns' joints here"
    if orders:
        return f"the {count} joints of {table.path.name} could be in {orders[0]}, or in {orders[1]}. {mend}."
    row = f"row {table.lines[0]} of " if table.lines else ""
    return (
        f"{row}{table.path.name} has {count} joints after the root's 7 columns, and robot '{robot.name}' has "
        f"{len(robot.joint_names)}. Give --robot the one that the clip was made for. Or: {mend.lower()}."
    )


def _refuse_jumps(robot: Robot, table: Table, parts: tuple[Array, Rotation, Array], fps: float, played: slice) -> None:
    positions, rotations, joints = parts[0][played], parts[1][played], parts[2][played]
    if len(positions) < 2:
        return
    angle, length = (max(size, speed / fps) for size, speed in (_TUNING.jump_angle, _TUNING.jump_length))
    changes = np.column_stack(
        [
            np.linalg.norm(np.diff(positions, axis=0), axis=1) / (length * robot.com_height),
            (rotations[:-1].inv() * rotations[1:]).magnitude() / angle,
            np.abs(np.diff(joints, axis=0)) / angle,
        ]
    )
    if len(jumps := np.argwhere(changes > 1)):
        frame, column = played.start + int(jumps[0, 0]) + 1, int(jumps[0, 1])
        what = ["the root's position", "the root's orientation", *(f"'{name}'" for name in robot.joint_names)][column]
        raise table.error(
            frame,
            f"has a jump in {what}, at {frame / fps:.2f} s. Mend it, or play one side: "
            f"clip.end={(frame - 1) / fps - 0.005:.2f} or clip.start={frame / fps + 0.005:.2f}.",
        )
