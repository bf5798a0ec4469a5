"""The whole trajectory, as near the clip as the robot and the ground allow. Gauss-Newton steps minimise

    Σ |links − the clip's|²                       the joints' origins, less the pelvis's
    + Σ |x − x_clip|² + |ẋ − ẋ_clip|² + |ẍ|²      weakly, so that nothing is left free and nothing jerks
    + Σ |corner heights|² + |corner travel|²      of soles that are down, or of their edges. Where they stand is free
    + Σ |CoP − the support's centre|²             weakly
    + Σ max(0, excess)²                           over the rows of support.py, the joints' ranges and speeds, the
                                                  capsules' distances, and the clearance of a swinging sole

over the coordinates x at all knots. Each term has a weight, and spans at most three knots.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import binary_erosion, distance_transform_cdt

from surefoot.arrays import Array
from surefoot.config.gains_schema import LimitGains
from surefoot.model.collision.near_search import BRAKING
from surefoot.model.description.repair import GRAVITY
from surefoot.model.robot import Robot
from surefoot.motion.clips.banded import NormalEquations
from surefoot.motion.clips.contacts import runs
from surefoot.motion.clips.edges import bearing_edges
from surefoot.motion.clips.kinematics import Placed, configurations
from surefoot.motion.clips.linearisation import Linearised, Lineariser, braking
from surefoot.motion.clips.support import Support, second_difference
from surefoot.motion.planning.knees import bent_range

FIXED = 2  # knots at an end of a window, that tie it to what lies beyond


class _Weights(NamedTuple):
    """Beside 1 for a link. Lengths are in CoM heights h, and times in 1/ω = √(h / g)."""

    joint: float = 0.09
    root_rotation: float = 0.2
    root_position: tuple[float, ...] = (0.02, 0.02, 0.3)
    root_travel: float = 0.3  # of the root's velocity, along the floor
    acceleration: float = 0.022  # of an angle
    root_acceleration: float = 0.03
    rest: float = 3.0  # of every velocity, at the end
    flat: float = 60.0
    rolled: float = 6.0  # of the height of a raised heel or toe
    pinned: float = 15.0  # for each knot of the stance, since a long one has more knots to creep in
    landing: tuple[float, ...] = (15.0, 3.0)  # of a swinging sole's travel and tilt, one and two knots from the ground
    foot_acceleration: tuple[float, float] = (0.04, 0.6)  # of a sole's corners; and of what is beyond the bound
    centred: tuple[float, float] = (0.7, 2.5)  # the CoP on one foot: along the sole, and across it
    centred_on_two: tuple[float, float] = (0.3, 0.6)  # from foot to foot, and across that
    effort: tuple[float, ...] = (0.25, 0.25, 0.35, 2.0)  # of the force beyond the weight, and of the yaw torque
    support: float = 15.0
    range: float = 6.0
    speed: float = 0.5
    collision: float = 10.0
    clearance: float = 10.0
    coupling: float = 10.0


class _Tuning(NamedTuple):
    clearance: float = 0.035  # CoM heights, of a swinging sole's lowest corner
    rising: float = 3.0  # knots in which that is reached
    room: float = 0.012  # CoM heights between capsules, beyond the controller's margin
    range_margin: float = 0.08  # rad
    speed_share: float = 0.75
    foot_acceleration: float = 1.6  # g
    nearly: float = 0.003  # CoM heights from a bound, at which a row has half its weight
    damping: float = 0.12  # of the first steps
    # The Jacobians leave out how the momentum matrix changes. So the last steps are made short and smooth, and only
    # bring the rows within their bounds.
    last_damping: float = 2.0
    smoothing: float = 0.3  # the damping of the last step's accelerations
    settling: float = 1.8  # by which those two grow from step to step
    largest_step: float = 0.5  # rad
    resting: int = 3  # intervals at the end


_W, _TUNING = _Weights(), _Tuning()


def _bearing(down: Any) -> Any:
    """A foot takes its load a knot after it lands, and has given it up a knot before it lifts."""
    return binary_erosion(down, np.ones((3, 1)), border_value=True)


def _rates(x: Array, intervals: Array) -> Array:
    """Over the interval after each knot."""
    return np.pad(np.diff(x, axis=0) / intervals[:, None], ((0, 1), (0, 0)))


def _hinge(excess: Array, nearly: float, power: int = 2) -> tuple[Array, Array]:
    """For rows excess ≤ 0: each one's share of its weight, and its residual.

    A row that holds has no residual, but keeps a share that grows toward its bound, as in an interior-point method:
    2^−power at a slack of `nearly`. That damps the steps that would carry it far across, and leaves the optimum be.
    """
    return (nearly / (nearly - excess.clip(max=0))) ** power, excess.clip(min=0)


class Optimiser:
    """For one reference, its contacts and the pitches of edges.py.

    `without` names stages to leave out: `flat`, `clear` or `cone`.
    """

    def __init__(
        self, robot: Robot, reference: Array, down: Any, pitches: Array, friction: float, without: Collection[str] = ()
    ) -> None:
        self._robot, self._reference, self._down, self._without = robot, reference, down, without
        self._linearise, self._support = Lineariser(robot, "clear" not in without), Support(robot, friction)
        self._links, self._bears = Placed.at(robot, configurations(robot, reference)).links, _bearing(down)
        self._size, self._unit = robot.com_height, np.sqrt(robot.com_height / GRAVITY)
        self.fidelity = np.ones(len(down))  # multiplies the links' weight at each knot
        self._range = bent_range(robot, _TUNING.range_margin)
        self._feet = np.array([robot.model.frames[sole.frame_id].parentJoint for sole in robot.contacts.values()])
        self._from_ground = np.column_stack([distance_transform_cdt(~each) for each in down.T])  # in knots
        self._edges = bearing_edges(pitches, down)
        along = np.array([sole.vertices[:, 0] for sole in robot.contacts.values()]) / self._size  # of each corner
        self._raised = (np.sign(pitches)[..., None] * along < 0) * np.abs(2 * along * np.sin(pitches)[..., None])
        # Two corners of each sole are pinned over each interval: those of its edge, or else opposite ones.
        edges = np.sign(self._edges[:-1] + self._edges[1:])[..., None]
        self._pins = np.where(edges, np.argsort(-edges * along, axis=2)[..., :2], (0, 2))
        self._pinned = np.zeros((len(down) - 1, 2))
        for foot in (0, 1):
            for weight, knots in zip(_W.landing, (1, 2), strict=True):
                self._pinned[np.maximum(self._from_ground[1:, foot], self._from_ground[:-1, foot]) == knots, foot] = (
                    weight
                )
            for first, stop in runs(down[:, foot]):
                self._pinned[first : stop - 1, foot] = _W.pinned * np.clip(stop - first, 10, 400)

    def improve(
        self, x: Array, intervals: Array, window: slice, fixed_end: bool, iterations: int, afresh: bool
    ) -> None:
        """Move the window's knots of `x`, but for its first `FIXED`; and its last, if it has a `fixed_end`.

        Begun `afresh`, the bounds stiffen by degrees, so that the first steps are not thrown about by them.
        """
        own, spans = x[window], intervals[window.start : window.stop - 1]
        damping, last_step = np.full(own.shape, _TUNING.damping), np.zeros(own.shape)
        curvature = self._unit**2 * second_difference(spans)
        for iteration in range(iterations):
            stiffness = min(1.0, 0.1 * 2.0**iteration) if afresh else 1.0
            now, equations = self._linearise(own, _rates(own, spans)), NormalEquations(*own.shape)
            self._add_tracking(equations, now, own, spans, window)
            self._add_feet(equations, now, spans, window, stiffness)
            self._add_limits(equations, now, own, spans, stiffness)
            if "cone" not in self._without:
                self._add_support(equations, now, own, spans, window, stiffness)
            equations.add_differences(np.ones((len(own), 1)), damping, 0 * own)
            settling = _TUNING.settling ** min(0, iteration + 1 - iterations)  # 1 for the last
            equations.add_differences(curvature, np.full(own.shape[1], _TUNING.smoothing * settling), 0 * own[2:])
            equations.add_differences(
                np.ones((len(own), 1)), np.full(own.shape[1], _TUNING.last_damping * settling), 0 * own
            )
            step = equations.solve(slice(FIXED, -FIXED if fixed_end else None))
            step = step.clip(-_TUNING.largest_step, _TUNING.largest_step)
            # Where a coordinate swings to and fro, the linearisation does not hold.
            damping *= np.where(step * last_step < -(0.02**2), 2.5, np.where(damping > _TUNING.damping / 2, 0.8, 1.0))
            own += (last_step := step)

    def _add_tracking(
        self, equations: NormalEquations, now: Linearised, x: Array, intervals: Array, window: slice
    ) -> None:
        robot, size, unit, placed, error = self._robot, self._size, self._unit, now.placed, x - self._reference[window]
        pelvis, count = np.array([robot.model.frames[robot.frame_id("pelvis")].parentJoint]), len(x)
        links = now.point_jacobians(placed.placements[:, 2:, 3], np.arange(2, robot.model.njoints))
        links -= now.point_jacobians(placed.frame("pelvis")[0][:, None], pelvis)
        weight, errors = self.fidelity[window, None] / size, (placed.links - self._links[window]).reshape(count, -1)
        equations.add(weight[..., None] * links.reshape(count, -1, x.shape[1]), weight * errors)

        def weights(position: Any, rotation: float, joint: float) -> Array:
            return np.concatenate([np.broadcast_to(position, 3) / size, [rotation] * 3, [joint] * (x.shape[1] - 6)])

        equations.add_differences(np.ones((count, 1)), weights(_W.root_position, _W.root_rotation, _W.joint), error)
        rate = np.array([-unit, unit]) / intervals[:, None]
        equations.add_differences(
            rate, weights((_W.root_travel, _W.root_travel, 0), 0, 0), rate[:, 1:] * np.diff(error, axis=0)
        )
        if window.stop == len(self._down):
            resting = (np.arange(count - 1) >= count - 1 - _TUNING.resting)[:, None]
            equations.add_differences(
                rate, resting * weights(_W.rest * 10, _W.rest, _W.rest), rate[:, 1:] * np.diff(x, axis=0)
            )
        stencil = unit**2 * second_difference(intervals)
        accelerations = stencil[:, :1] * x[:-2] + stencil[:, 1:2] * x[1:-1] + stencil[:, 2:] * x[2:]
        equations.add_differences(
            stencil, weights(_W.root_acceleration, 2 * _W.acceleration, _W.acceleration), accelerations
        )

    def _add_feet(
        self, equations: NormalEquations, now: Linearised, intervals: Array, window: slice, stiffness: float
    ) -> None:
        corners, count = now.placed.corners() / self._size, len(now.room)
        jacobians = (
            now.point_jacobians(self._size * corners.reshape(count, -1, 3), np.repeat(self._feet, 4)) / self._size
        )
        jacobians, from_ground = jacobians.reshape(count, 2, 4, 3, -1), self._from_ground[window][..., None]

        lowest = _TUNING.clearance * np.sin(np.pi / 2 * np.minimum(from_ground / _TUNING.rising, 1)) ** 2
        lowest *= "clear" not in self._without
        share, below = _hinge(lowest - corners[..., 2], _TUNING.nearly)
        level = np.select([from_ground == 0, from_ground == 1, from_ground == 2], [_W.flat, *_W.landing]) * stiffness
        level *= 0.02 if "flat" in self._without else 1.0
        raised = self._raised[window]
        heights = jacobians[..., 2, :].reshape(count, 8, -1)
        for weights, residuals in (
            (np.where(raised, level.clip(max=_W.rolled), level), corners[..., 2] - lowest - raised),
            (stiffness * _W.clearance * share, -below),
        ):
            equations.add(weights.reshape(count, 8, 1) * heights, (weights * residuals).reshape(count, 8))

        weights = stiffness * self._pinned[window.start : window.stop - 1, :, None, None]
        pins = self._pins[window.start : window.stop - 1, :, :, None]
        travel = np.take_along_axis(np.diff(corners[..., :2], axis=0), pins, axis=2)
        ends = np.concatenate([-jacobians[:-1, :, :, :2], jacobians[1:, :, :, :2]], axis=-1)
        rows = weights[..., None] * np.take_along_axis(ends, pins[..., None], axis=2)
        equations.add(rows.reshape(count - 1, 8, -1), (weights * travel).reshape(-1, 8))

        stencil = (self._unit**2 * second_difference(intervals)).T[..., None, None]
        points, rows = corners[:, :, ::2].reshape(count, 4, 3), jacobians[:, :, ::2].reshape(count, 4, 3, -1)
        accelerations = stencil[0] * points[:-2] + stencil[1] * points[1:-1] + stencil[2] * points[2:]
        sizes = np.linalg.norm(accelerations, axis=2, keepdims=True).clip(min=1e-9)
        share, beyond = _hinge(sizes - _TUNING.foot_acceleration, _TUNING.foot_acceleration / 10)
        gentle, firm = _W.foot_acceleration[0] ** 2, (stiffness * _W.foot_acceleration[1] * share) ** 2
        weights = np.sqrt(gentle + firm)
        thirds = [
            factor[..., None] * weights[..., None] * each
            for factor, each in zip(stencil, (rows[:-2], rows[1:-1], rows[2:]), strict=True)
        ]
        residuals = (gentle + firm * beyond / sizes) / weights * accelerations
        equations.add(np.concatenate(thirds, axis=-1).reshape(count - 2, 12, -1), residuals.reshape(-1, 12))

    def _add_limits(
        self, equations: NormalEquations, now: Linearised, x: Array, intervals: Array, stiffness: float
    ) -> None:
        robot, padding, rates = self._robot, ((0, 0), (6, 0)), _rates(x, intervals)
        for sign, bound in zip((-1, 1), self._range, strict=True):
            distance, slope = (each[:-1] for each in braking(sign * rates[:, 6:], LimitGains().braking))
            share, beyond = _hinge(sign * (x[:-1, 6:] - bound) + distance, 2 * _TUNING.nearly)
            ahead = np.pad(slope / intervals[:, None], padding)
            weights, residuals = np.pad(stiffness * _W.range * share, padding), np.pad(sign * beyond, padding)
            equations.add_differences(np.stack([1 - ahead, ahead], axis=1), weights, residuals)
        rate = np.array([-self._unit, self._unit]) / intervals[:, None]
        speeds = rate[:, 1:] * np.diff(x[:, 6:], axis=0)
        share, beyond = _hinge(np.abs(speeds) - _TUNING.speed_share * self._unit * robot.model.velocityLimit[6:], 0.01)
        equations.add_differences(
            rate, np.pad(stiffness * _W.speed * share, padding), np.pad(np.sign(speeds) * beyond, padding)
        )

        closing = -now.room_jacobians[:-1] / self._size
        distance, slope = braking((closing @ rates[:-1, :, None])[..., 0], BRAKING / self._size)
        share, inside = _hinge(_TUNING.room + distance - now.room[:-1] / self._size, _TUNING.nearly)
        weights, ahead = stiffness * _W.collision * share, (slope / intervals[:, None])[..., None]
        equations.add(
            weights[..., None] * np.concatenate([(1 - ahead) * closing, ahead * closing], axis=2), weights * inside
        )
        for follower, leader, multiplier, offset in robot.couplings:
            row = np.zeros((len(x), 1, x.shape[1]))
            row[..., [6 + follower, 6 + leader]] = _W.coupling, -_W.coupling * multiplier
            equations.add(row, (row @ x[..., None])[..., 0] - _W.coupling * offset)

    def _add_support(
        self, equations: NormalEquations, now: Linearised, x: Array, intervals: Array, window: slice, stiffness: float
    ) -> None:
        bears = self._bears[window]
        support = self._support(now, x, intervals, bears, self._edges[window])
        share, beyond = _hinge(support.excess / self._size, _TUNING.nearly, power=1)
        costs = np.zeros((len(share), 6, 6))  # the CoP's offset along each of the support's axes; the force; and τz
        costs[:, :2, 3], costs[:, :2, 4] = support.axes[..., 1], -support.axes[..., 0]
        costs[:, (2, 3, 4, 5), (0, 1, 2, 5)] = self._size, self._size, self._size, 1.0
        centred = np.where(bears[1:-1].all(axis=1, keepdims=True), _W.centred_on_two, _W.centred)
        weights = np.hstack([stiffness * _W.support * share, centred, np.tile(_W.effort, (len(share), 1))])
        rows = weights[..., None] * np.concatenate([support.rows, costs], axis=1) / self._size
        beyond_weight = (support.wrench - np.eye(6)[2])[..., None]
        residuals = weights * np.hstack([beyond, (costs @ beyond_weight)[..., 0] / self._size])
        on_wrench, transposed = rows.swapaxes(1, 2), support.jacobians.swapaxes(1, 2)
        equations.add_products(
            transposed @ (on_wrench @ rows @ support.jacobians),
            (transposed @ (on_wrench @ residuals[..., None]))[..., 0],
        )
