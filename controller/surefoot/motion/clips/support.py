"""The wrench that a trajectory needs of the ground, and the rows that it should keep within.

About a point m between the feet that bear, the wrench is

    f = M (c̈ + g)        τ = L̇ + (c − m) × f,

with c̈ and L̇ from differences over three knots. On one foot the rows are the paper's cone, for a smaller sole and a
lower friction: what is left is the controller's, and the yaw rows then lie within the yaw law's free band. On two feet
the CoP's rows are those of the soles' hull, and the others those of one rectangle that spans both.
"""

from typing import Any, NamedTuple

import numpy as np

from surefoot.arrays import Array
from surefoot.config.gains_schema import YawLawGains
from surefoot.model.description.repair import GRAVITY
from surefoot.model.robot import Robot
from surefoot.model.support import usable_support
from surefoot.motion.clips.linearisation import Linearised, skew


class _Tuning(NamedTuple):
    length_share: float = 0.65  # of the usable support
    width_share: float = 0.4
    friction_share: float = 0.45  # of the inner pyramid's. On a soft floor, a sole creeps as fast as it is pushed
    yaw_share: float = 0.36  # likewise. The law's band is half of the cone's
    spare: float = 1.6  # the factor on the friction that a plan uses, in `needed_friction`
    least_load: float = 0.5  # body weights
    most_load: float = 1.6
    force_lever: float = 0.15  # CoM heights: a row of forces counts as a torque with this lever


_TUNING = _Tuning()
_BAND = YawLawGains().dead_band
_SIGNS = np.array([(a, b, c) for a in (1, -1) for b in (1, -1) for c in (1, -1)], float)


def needed_friction(friction: float) -> float:
    """The pyramid's friction that holds a plan's wrenches with a margin. `friction` is the plan's Coulomb μ."""
    return _TUNING.spare * _TUNING.friction_share * friction / np.sqrt(2)


class SupportRows(NamedTuple):
    """For all but the first and last knot. The wrench is in world axes, over the weight, and its torque is in m.

    Attributes:
        wrench, jacobians: (N, 6) and (N, 6, 3 nv).
        rows, bounds: (N, rows, 6) and (N, rows): rows · wrench ≤ bounds, in m.
        axes: (N, 2, 2): the support's long axis and its short one.
    """

    wrench: Array
    jacobians: Array
    rows: Array
    bounds: Array
    axes: Array

    @property
    def excess(self) -> Array:
        return (self.rows @ self.wrench[..., None])[..., 0] - self.bounds


def second_difference(intervals: Array) -> Array:
    """(N − 2, 3): the stencil of an acceleration, for knots that are `intervals` apart."""
    before, after = intervals[:-1], intervals[1:]
    return np.column_stack([1 / before, -1 / before - 1 / after, 1 / after]) * (2 / (before + after))[:, None]


class Support:
    """`friction` is Coulomb's coefficient."""

    def __init__(self, robot: Robot, friction: float) -> None:
        self._robot, self._friction = robot, friction / np.sqrt(2)
        self._supports = np.array([usable_support(robot, name)[:4] for name in robot.contacts])
        self._half_lengths = np.array([sole.half_length for sole in robot.contacts.values()])
        self._joints = np.array([robot.model.frames[sole.frame_id].parentJoint for sole in robot.contacts.values()])

    def __call__(self, now: Linearised, x: Array, intervals: Array, bears: Any, edges: Array) -> SupportRows:
        """`bears` and `edges` are (knots, 2), and the second is as `bearing_edges` gives it."""
        (positions, rotations), supports = now.placed.soles(), np.tile(self._supports, (len(x), 1, 1))
        supports[..., 0] = np.where(edges, edges * self._half_lengths, supports[..., 0])
        supports[..., 2] *= edges == 0
        centres = positions + (rotations[..., :2] @ supports[..., :2, None])[..., 0]
        shares = (bears / bears.sum(axis=1, keepdims=True))[..., None]
        middle = (shares * centres).sum(axis=1) * [1, 1, 0]
        middle_jacobian = (shares[..., None] * now.point_jacobians(centres, self._joints)).sum(axis=1)
        middle_jacobian[:, 2] = 0.0
        wrench, jacobians = self._wrench(now, x, intervals, middle[1:-1], middle_jacobian[1:-1])
        offsets = (centres - middle[:, None])[1:-1, :, :2]
        rows = self._rows(offsets, rotations[1:-1, :, :2, 0], supports[1:-1, :, 2:], bears[1:-1])
        return SupportRows(wrench, jacobians, *rows)

    def _wrench(
        self, now: Linearised, x: Array, intervals: Array, middle: Array, middle_jacobian: Array
    ) -> tuple[Array, Array]:
        weight, stencil, com, momentum = self._robot.weight, second_difference(intervals), now.placed.com, now.momentum
        thirds = slice(None, -2), slice(1, -1), slice(2, None)
        acceleration = np.sum([stencil[:, [j]] * com[third] for j, third in enumerate(thirds)], axis=0)
        force = acceleration / GRAVITY + [0, 0, 1]
        between = (momentum[1:, 3:] + momentum[:-1, 3:]) / 2
        angular = (between @ (np.diff(x, axis=0) / intervals[:, None])[..., None])[..., 0] / weight
        lever = com[1:-1] - middle
        torque = np.diff(angular, axis=0) * (2 / (intervals[1:] + intervals[:-1]))[:, None] + np.cross(lever, force)

        blocks = []
        for j, third in enumerate(thirds):
            linear = stencil[:, j, None, None] / weight * momentum[third, :3]
            turning = stencil[:, j, None, None] / weight * momentum[1:-1, 3:] + skew(lever) @ linear
            if j == 1:
                turning -= skew(force) @ (momentum[third, :3] / self._robot.mass - middle_jacobian)
            blocks.append(np.concatenate([linear, turning], axis=1))
        return np.hstack([force, torque]), np.concatenate(blocks, axis=2)

    def _rows(self, offsets: Array, forwards: Array, halves: Array, bears: Any) -> tuple[Array, Array, Array]:
        """The first three are (N, soles, 2): each support's centre less m, its x axis, and its half sizes."""
        count, is_double = len(offsets), bears.all(axis=1)
        forwards = forwards / np.linalg.norm(forwards, axis=2, keepdims=True).clip(min=1e-6)
        stance, order = bears.argmax(axis=1), np.arange(count)
        stand_ins = np.where(bears, np.arange(2), stance[:, None])  # a foot that does not bear is the other again
        offsets, forwards, halves = (each[order[:, None], stand_ins] for each in (offsets, forwards, halves))
        reach = np.linalg.norm(offsets[:, 0], axis=1)
        along = np.where(is_double[:, None], offsets[:, 0] / reach.clip(min=1e-6)[:, None], forwards[:, 0])
        across = _turned(along)

        # The CoP p = (−τy, τx) / fz, along ten directions d:  d · p ≤ the furthest that a support reaches that way.
        directions = np.concatenate([forwards, _turned(forwards), across[:, None]], axis=1)
        directions = np.concatenate([directions, -directions], axis=1)
        extents = directions @ offsets.swapaxes(1, 2)
        for axes, half in (
            (forwards, _TUNING.length_share * halves[..., 0]),
            (_turned(forwards), _TUNING.width_share * halves[..., 1]),
        ):
            extents += np.abs(directions @ axes.swapaxes(1, 2)) * half[:, None]
        cop = np.zeros((count, directions.shape[1], 6))
        cop[..., 2], cop[..., 3], cop[..., 4] = -extents.max(axis=2), directions[..., 1], -directions[..., 0]

        # Proposition 2's yaw rows:  a Y fx + b X fy + c μ (a τx + b τy) + c τz ≤ μ (X + Y) fz.
        X = np.where(is_double, reach + halves[:, 0, 1], halves[:, 0, 0])[:, None, None]
        Y = np.where(is_double, halves[..., 0].max(axis=1), halves[:, 0, 1])[:, None, None]
        (a, b, c), mu = _SIGNS.T[..., None], _TUNING.yaw_share * self._friction
        yaw = np.zeros((count, len(_SIGNS), 6))
        yaw[..., :2] = _BAND * (a * Y * along[:, None] + b * X * across[:, None])
        yaw[..., 3:5] = c * mu * (a * along[:, None] + b * across[:, None])
        yaw[..., 2], yaw[..., 5] = -mu * (X + Y)[..., 0], c[:, 0]

        forces = np.zeros((count, 6, 6))
        forces[:, :4, :2] = np.stack([along, -along, across, -across], axis=1)
        forces[:, :4, 2], forces[:, 4:, 2] = -_TUNING.friction_share * self._friction, (-1, 1)
        lever = _TUNING.force_lever * self._robot.com_height
        rows = np.concatenate([cop, yaw, lever * forces], axis=1)
        bounds = np.zeros(rows.shape[:2])
        bounds[:, -2:] = -lever * _TUNING.least_load, lever * _TUNING.most_load
        return rows, bounds, np.stack([along, across], axis=1)


def _turned(vectors: Array) -> Array:
    """By a quarter turn to the left."""
    return vectors[..., ::-1] * [-1, 1]
