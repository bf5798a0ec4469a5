"""Time series derived from a log, shared by metrics and reports."""

from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from surefoot import WrenchCone
from surefoot.arrays import Array
from surefoot.cone import rectangle_vertices
from surefoot.control.contacts.area import PITCH, ROLL
from surefoot.model.description.repair import GRAVITY
from surefoot_sim.results.log import Log

_SMOOTHING = 0.02  # s of moving average, since a single step's contact forces are noisy
_ONE_SLIP = 0.05  # s within which two detections count as one slip
_LOADED = 0.1  # body weights from which a sole's centre of pressure means something


class Drift(NamedTuple):
    """A held sole's movement since its touchdown; NaN while it is free."""

    yaw_deg: Array
    slip_mm: Array
    tilt_deg: Array


def weight(log: Log) -> float:
    return float(log.meta["mass"] * GRAVITY)


def outline(log: Log, sole: int) -> Array:
    """(N, 3): the vertices of a sole, in its own frame, in m."""
    return np.pad(rectangle_vertices(*log.meta["half_sizes"][sole]), ((0, 0), (0, 1)))


def spans(mask: Any) -> list[slice]:
    """The runs of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]


def drift(log: Log, sole: int) -> Drift:
    """A turn about an edge on which the sole is meant to stand does not count."""
    yaw, slip, tilt = np.full((3, len(log.time)), np.nan)
    for span in spans(log.held[:, sole]):
        position, rotation = log.position[span, sole], Rotation.from_quat(log.rotation[span, sole]).as_matrix()
        if log.edge is not None and (edge := log.edge[span, sole]).any():
            position, rotation = _without_roll(position, rotation, edge)
        turn, moved = rotation[0].T @ rotation, (position - position[0]) @ rotation[0]
        yaw[span] = np.degrees(np.unwrap(np.arctan2(turn[:, 1, 0] - turn[:, 0, 1], turn[:, 0, 0] + turn[:, 1, 1])))
        slip[span] = 1000 * np.hypot(moved[:, 0], moved[:, 1])
        tilt[span] = np.degrees(np.arctan2(np.hypot(turn[:, 0, 2], turn[:, 1, 2]), turn[:, 2, 2]))
    return Drift(yaw, slip, tilt)


def _without_roll(position: Array, rotation: Array, edge: Array) -> tuple[Array, Array]:
    """A stance's poses, each turned back about its `Log.edge` toward the first pose that has none."""
    free_axis = edge[:, 2].astype(int)
    normal, flat = rotation[np.argmin(free_axis > 0), :, 2], rotation.copy()
    for axis in (ROLL, PITCH):
        along = rotation[free_axis == axis, :, axis - ROLL]
        up = normal - along * (along @ normal)[:, None]
        up /= np.linalg.norm(up, axis=1, keepdims=True)
        axes = (along, np.cross(up, along), up) if axis == ROLL else (np.cross(along, up), along, up)
        flat[free_axis == axis] = np.stack(axes, axis=2)
    return position + np.einsum("nij,nj->ni", (rotation - flat)[:, :, :2], edge[:, :2]), flat


def smoothed(log: Log, values: Array) -> Array:
    return uniform_filter1d(values, max(1, round(_SMOOTHING / log.timestep)), axis=0, mode="nearest")


def touching(log: Log) -> Any:
    """(N, soles): whether the engine has each sole pressing on something."""
    return smoothed(log, log.wrench_measured[:, :, 2]) > 1e-4 * weight(log)


def plays_clip(log: Log) -> Any:
    """(N,): whether a clip's own time runs, as it does between the blends from standing and to it."""
    return np.zeros(len(log.time), bool) if log.clip_time is None else np.gradient(log.clip_time) > 0


def single_support(log: Log) -> Any:
    return touching(log)[:, log.feet].sum(axis=1) == 1


def loaded(log: Log, wrenches: Array) -> Array:
    """`wrenches`, with NaN where the sole bears too little for ratios to mean anything."""
    return np.where(wrenches[..., 2:3] > _LOADED * weight(log), wrenches, np.nan)


def centre_of_pressure(wrenches: Array) -> Array:
    """(..., 2), in the sole's frame, in m."""
    return np.stack([-wrenches[..., 4], wrenches[..., 3]], axis=-1) / wrenches[..., 2:3]


class Cones(NamedTuple):
    """One sole's cone on each step: its half sizes in m, and the paper's μ, (N,)."""

    half_length: float
    half_width: float
    friction: Array


def true_cone(log: Log, sole: int) -> Cones:
    """The whole sole on the real floor, with the pyramid that lies inside Coulomb's cone."""
    half_length, half_width = log.meta["half_sizes"][sole]
    return Cones(half_length, half_width, log.friction_true[:, sole] / np.sqrt(2))


def believed_cone(log: Log, sole: int) -> Cones:
    """The cone that the QP enforced."""
    (half_length, half_width, first), believed = log.meta["cones"][sole], log.friction_believed[:, sole]
    return Cones(half_length, half_width, first * believed / believed[0])


def slips(log: Log, sole: int) -> list[int]:
    """The steps on which the controller saw a new slip."""
    steps = np.flatnonzero(log.slipping[:, sole])
    return list(steps[np.diff(steps, prepend=-np.inf) * log.timestep > _ONE_SLIP])


def cone_use(cones: Cones, wrenches: Array) -> dict[str, Array]:
    """For each component, the share of the cone that is used: 0 for a pure normal force, and 1 on the boundary.

    For a row u of the cone, u · w ≤ 0, the use is 1 + u · w / (−u_fz fz). A component takes its rows' greatest.
    """
    once, twice = (WrenchCone(cones.half_length, cones.half_width, mu).matrix for mu in (1.0, 2.0))
    slope, beyond = twice - once, cones.friction[:, None] - 1  # the rows are linear in μ
    capacity = -(once[:, 2] + beyond * slope[:, 2]) * wrenches[:, 2:3]
    use = 1 + (wrenches @ once.T + beyond * (wrenches @ slope.T)) / capacity
    groups = {"fx": use[:, :2], "fy": use[:, 2:4], "roll": use[:, 4:6], "pitch": use[:, 6:8], "yaw": use[:, 8:]}
    return {name: rows.max(axis=1) for name, rows in groups.items()}


def turn_since_start(log: Log, quaternions: Array, frame: int) -> Array:
    """(N, 3): a frame's turn from its starting orientation, as roll, pitch and yaw about world axes, in degrees."""
    turn = (
        Rotation.from_quat(quaternions[:, frame]).as_matrix() @ Rotation.from_quat(log.rotation[0, frame]).as_matrix().T
    )
    roll, yaw = np.arctan2(turn[:, 2, 1], turn[:, 2, 2]), np.arctan2(turn[:, 1, 0], turn[:, 0, 0])
    return np.degrees(np.unwrap(np.column_stack([roll, -np.arcsin(turn[:, 2, 0].clip(-1, 1)), yaw]), axis=0))


def rotation_error_deg(log: Log, frame: int) -> Array:
    target, actual = log.rotation_target[:, frame], log.rotation[:, frame]
    chord = np.minimum(*(np.linalg.norm(target + sign * actual, axis=1) for sign in (1, -1)))  # q and −q are one turn
    return np.degrees(4 * np.arcsin(chord / 2))


def torso_frame(log: Log) -> int:
    return int(log.meta["frames"].index("torso" if "torso" in log.meta["frames"] else "pelvis"))


def com_error_mm(log: Log) -> Array:
    return 1000 * np.linalg.norm(log.com - log.com_target, axis=1)


def free_error_mm(log: Log, frame: int) -> Array:
    """A frame's distance from its target; NaN while a contact holds it."""
    error = 1000 * np.linalg.norm(log.position[:, frame] - log.position_target[:, frame], axis=1)
    return np.where(log.held[:, frame], np.nan, error) if frame < log.held.shape[1] else error
