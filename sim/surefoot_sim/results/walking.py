"""What a log says of a walk: its velocity, and where a foot ran into something."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from surefoot.arrays import Array
from surefoot.model.description.repair import GRAVITY
from surefoot_sim.results import signals
from surefoot_sim.results.log import Log

_SETTLING = 7.0  # in 1/ω: how long a walk is given to reach a velocity
_BLOW, _ONE_STUB = 0.02, 0.2  # body weights, and s within which two blows are one stub
_DRAGGED = 0.12  # in ω × CoM heights: a sole that is faster is not merely lifting off or landing


class Stretch(NamedTuple):
    """A part of a walk, from `start` to `stop` in s. The velocities are forward, left and turn, in m/s and rad/s.

    error = |S (walked − asked)| / |S asked|, with S = diag(1, 1, CoM height / 2).
    """

    start: float
    stop: float
    asked: Array
    walked: Array
    error: float


def _omega(log: Log) -> float:
    return math.sqrt(GRAVITY / log.meta["com_height"])


def _velocity_between(log: Log, first: int, last: int) -> Array:
    """The mean velocity between two rows: the CoM's, forward and left of the feet's heading, and the turn rate."""
    rows = slice(first, last + 1)
    toes = [Rotation.from_quat(log.rotation[rows, foot]).apply([1.0, 0, 0]) for foot in log.feet]
    ahead = np.sum(toes, axis=0) @ [1, 1j, 0]
    moved = (np.diff(log.com[rows] @ [1, 1j, 0]) * (ahead.conj() / np.abs(ahead))[1:]).sum()
    turned = np.angle(ahead[1:] / ahead[:-1]).sum()
    return np.array([moved.real, moved.imag, turned]) / ((last - first) * log.timestep)


def stretches(log: Log) -> list[Stretch]:
    """For each velocity that was asked for long enough: whole strides, once the walk has settled."""
    found, landings = [], np.flatnonzero((log.held[1:, log.feet] & ~log.held[:-1, log.feet]).any(axis=1))
    for (start, *asked), (stop, *_) in itertools.pairwise([*log.meta.get("commands", []), [math.inf]]):
        times = log.time[landings]
        rows = landings[(times > start + _SETTLING / _omega(log)) & (times < stop)][::-2]
        if len(rows) > 1 and any(asked):
            walked = _velocity_between(log, rows[-1], rows[0])
            scale = np.array([1, 1, log.meta["com_height"] / 2])
            error = float(np.linalg.norm(scale * (walked - asked)) / np.linalg.norm(scale * asked))
            found.append(Stretch(float(log.time[rows[-1]]), float(log.time[rows[0]]), np.array(asked), walked, error))
    return found


def stubs(log: Log, foot: int) -> list[int]:
    """The rows on which a free foot was struck from the side, or caught the ground while it swung."""
    force = log.wrench_measured[:, foot, :3]
    sideways, pressing = np.hypot(force[:, 0], force[:, 1]), np.abs(force[:, 2])
    speed = np.linalg.norm(np.gradient(log.position[:, foot, :2], log.timestep, axis=0), axis=1)
    # The corner of a friction pyramid is √2 from its axis, so no floor pushes further sideways than this.
    struck = sideways > 1.5 * log.friction_true[:, foot] * pressing + _BLOW * signals.weight(log)
    dragged = (sideways > _BLOW * signals.weight(log)) & (speed > _DRAGGED * _omega(log) * log.meta["com_height"])
    rows = np.flatnonzero((struck | dragged) & ~log.held[:, foot])
    return list(rows[np.diff(rows, prepend=-np.inf) * log.timestep > _ONE_STUB])
