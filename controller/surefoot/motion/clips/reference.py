"""The clip as the planner takes it: on the floor, on even knots, slowed where it must be, from standing to standing."""

import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from surefoot.arrays import Array
from surefoot.model.description.repair import GRAVITY
from surefoot.model.robot import Robot
from surefoot.motion.clips.kinematics import YAW, Placed, configurations, headings, home_coordinates
from surefoot.motion.clips.reading import Clip
from surefoot.motion.planning.curves import minimum_jerk


class _Tuning(NamedTuple):
    """Lengths are in CoM heights h, and times in 1/ω = √(h / g)."""

    knot: float = 0.15  # the interval between knots: 40 ms for a G1
    # The clip is slowed where it passes these. Each is averaged over about `averaging`.
    joint_speed: float = 0.7  # of a joint's limit
    travel_speed: float = 0.45  # of the CoM
    turn_speed: float = 0.8  # of the pelvis, in rad
    foot_speed: float = 1.6
    averaging: float = 0.6
    easing: float = 1.0  # over which a slowing comes and goes
    # From the standing posture to the first frame, and back from the last.
    shortest_blend: float = 1.6
    blend_speed: float = 0.55  # rad per 1/ω: the mean speed of the angle that has furthest to go
    misplaced: float = 0.14  # of a foot, from which the blend takes a step
    step: float = 1.6
    rest: float = 0.8  # at the end


_TUNING = _Tuning()


class Reference(NamedTuple):
    """A row for each knot.

    Attributes:
        x: in the coordinates of kinematics.py.
        clip_times: in the file, in s. They stand still during the two blends.
        interval: between knots, in s.
        to_plan: from the file's world to the plan's, in which the robot starts at `robot.home`.
    """

    x: Array
    clip_times: Array
    interval: float
    to_plan: pin.SE3


def sampled(clip: Clip, times: Array) -> Array:
    return make_interp_spline(np.arange(len(clip.x)) / clip.fps, clip.x, k=1)(times)


def carried(x: Array, motion: pin.SE3) -> Array:
    """`x` moved by `motion`, which is a shift and a turn about the vertical."""
    x = x.copy()
    x[:, :3] = x[:, :3] @ motion.rotation.T + motion.translation
    x[:, YAW] += math.atan2(motion.rotation[1, 0], motion.rotation[0, 0])
    return x


def build_reference(robot: Robot, clip: Clip, start: float, end: float, speed: float, slows: bool = True) -> Reference:
    unit = math.sqrt(robot.com_height / GRAVITY)
    interval, home = _TUNING.knot * unit, home_coordinates(robot)
    times = np.linspace(start, end, max(3, round((end - start) / speed / interval) + 1))
    if slows:
        elapsed = np.append(0, np.cumsum(_slowing(robot, sampled(clip, times), interval, unit)))
        times = np.interp(np.linspace(0, elapsed[-1], round(elapsed[-1]) + 1), elapsed, times)
    x = _on_floor(robot, sampled(clip, times))

    x[:, YAW] -= math.tau * round(x[0, YAW] / math.tau)
    turn = pin.exp3(np.array([0, 0, -x[0, YAW]]))
    to_plan = pin.SE3(turn, -turn @ _between_feet(robot, x[0]))
    x = carried(x, to_plan)
    last = carried(home[None], pin.SE3(pin.exp3(np.array([0, 0, x[-1, YAW]])), _between_feet(robot, x[-1])))[0]
    last[YAW] = x[-1, YAW]
    lead_in, lead_out = _blend(robot, home, x[0]), _blend(robot, last, x[-1])[::-1]
    before, after = (
        np.vstack([home, lead_in]),
        np.vstack([lead_out, np.tile(last, (round(_TUNING.rest / _TUNING.knot), 1))]),
    )
    times = np.pad(times, (len(before), len(after)), "edge")
    return Reference(_on_floor(robot, np.vstack([before, x, after])), times, interval, to_plan)


def _slowing(robot: Robot, x: Array, interval: float, unit: float) -> Array:
    """For each interval, by what factor it must be longer."""
    placed, speed = Placed.at(robot, configurations(robot, x)), robot.com_height / unit

    def rates(values: Array, averaging: float) -> Array:
        return gaussian_filter1d(np.diff(values, axis=0) / interval, averaging / _TUNING.knot, axis=0, mode="nearest")

    legs = np.array([name in robot.leg_joints() for name in robot.joint_names])  # the others can lag, and do no harm
    demands = [
        (np.abs(rates(x[:, 6:], _TUNING.knot)) / robot.model.velocityLimit[6:])[:, legs].max(axis=1)
        / _TUNING.joint_speed,
        np.linalg.norm(rates(placed.com[:, :2], _TUNING.averaging), axis=1) / (_TUNING.travel_speed * speed),
        np.abs(rates(x[:, YAW], _TUNING.averaging)) * unit / _TUNING.turn_speed,
        np.linalg.norm(rates(placed.soles()[0], _TUNING.knot), axis=2).max(axis=1) / (_TUNING.foot_speed * speed),
    ]
    return eased(np.max(demands, axis=0).clip(min=1.0))


def eased(factors: Array) -> Array:
    """A smooth curve over the knots that is nowhere much below `factors`."""
    width = _TUNING.easing / _TUNING.knot
    return gaussian_filter1d(maximum_filter1d(factors, 2 * round(width) + 1), width / 2, mode="nearest")


def _on_floor(robot: Robot, x: Array) -> Array:
    """`x` moved up or down, so that the soles' lowest corner is on the floor at every knot."""
    x = x.copy()
    x[:, 2] -= Placed.at(robot, configurations(robot, x)).corners()[..., 2].min(axis=(1, 2))
    return x


def _between_feet(robot: Robot, x: Array) -> Array:
    """The point on the floor midway between the soles."""
    positions = Placed.at(robot, configurations(robot, x[None])).soles()[0][0]
    return positions.mean(axis=0) * [1, 1, 0]


def _blend(robot: Robot, standing: Array, frame: Array) -> Array:
    """Minimum-jerk rows from `standing` to just before `frame`. It takes longer for each foot that must step."""
    positions, rotations = Placed.at(robot, configurations(robot, np.array([standing, frame]))).soles()
    lever = max(sole.half_length for sole in robot.contacts.values())
    moves = np.hypot(
        np.linalg.norm(positions[1] - positions[0], axis=1), lever * np.diff(headings(rotations), axis=0)[0]
    )
    steps = np.count_nonzero(moves > _TUNING.misplaced * robot.com_height)
    duration = max(
        _TUNING.shortest_blend + steps * _TUNING.step, np.abs(frame - standing)[3:].max() / _TUNING.blend_speed
    )
    count = round(duration / _TUNING.knot)
    return standing + minimum_jerk(np.arange(count) / count)[:, None] * (frame - standing)
