"""Where a clip's soles roll: onto the toe before they lift off, and off the heel after they land.

As in a walk, a sole rolls only while the other lies flat, and the part that bears changes by degrees:

    toe-off       knot k − 2: the whole sole bears      k − 1: flat, but only the toe bears      k: the heel is up

A heel strike is the same, backward in time. Pitches are (knots, 2), in rad: positive on the toe, negative on the heel.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt

from surefoot.arrays import Array
from surefoot.model.robot import Robot
from surefoot.motion.clips.contacts import runs
from surefoot.motion.clips.kinematics import Placed, configurations
from surefoot.motion.planning.legs import Legs
from surefoot.motion.planning.sole_pitch import needed_pitch

_NEAR_GROUND = 2  # knots of a swing, at either end, whose pitch is planned too


class _Tuning(NamedTuple):
    rate: float = 0.08  # rad for each knot
    least_stride: float = 0.2  # CoM heights by which a toe's foot is behind the other, or a heel's ahead
    # Of the way to the other foot, that the CoM must be. Under the whole weight, a toe that is longer than its
    # rectangle would lever the body off its plan.
    least_shift: float = 0.5
    handover: int = 2  # knots in which the load passes from one foot to the other, with both flat


_TUNING = _Tuning()


def find_pitches(robot: Robot, x: Array, down: Any) -> Array:
    """The soles' pitches: 0, except at the ends of a double support where `x` has a roll that the leg needs."""
    legs, pitches = Legs(robot), np.zeros(down.shape)
    placed = Placed.at(robot, configurations(robot, x))
    soles = placed.soles()

    def roll(knots: Any, foot: int, end: int) -> None:
        pitches[knots, foot] += end * _rise(np.array([_wanted(legs, placed, soles, k, foot, end) for k in knots]))

    for first, stop in runs(down.all(axis=1)) if legs.may_roll else ():
        flat_until = stop
        if stop < len(down):
            roll(np.arange(first + _TUNING.handover, stop + _NEAR_GROUND), lifting := int(down[stop].argmin()), 1)
            flat_until -= int(np.count_nonzero(pitches[first:stop, lifting]))
        if first:
            knots = np.arange(first - _NEAR_GROUND, flat_until - 2 * _TUNING.handover)
            roll(knots[::-1], int(down[first - 1].argmin()), -1)
    return pitches


def _wanted(legs: Legs, placed: Placed, soles: tuple[Array, Array], knot: int, foot: int, end: int) -> float:
    """The size of pitch that keeps the hip where the reference has it, up to the reference's own.

    `end` is 1 for the toe, and −1 for the heel.
    """
    positions, forward = soles[0][knot], soles[1][knot, foot, :, 0]
    own = -end * math.asin(np.clip(forward[2], -1, 1))
    heading = forward[:2] / max(math.hypot(*forward[:2]), 1e-9)
    stride, to_com = (positions[1 - foot] - positions[foot])[:2], (placed.com[knot] - positions[foot])[:2]
    is_unloading = to_com @ stride > _TUNING.least_shift * stride @ stride
    if end * stride @ heading < _TUNING.least_stride * legs.com_height or not is_unloading:
        return 0.0
    half_length, hip = placed.robot.sole(legs.names[foot]).half_length, placed.placements[knot, legs.hips[foot], 3]
    edge, from_edge = end * half_length - legs.centres[foot].real, hip - positions[foot] - end * half_length * forward
    return abs(needed_pitch(legs, edge + from_edge[:2] @ heading, hip[2], edge, own))


def _rise(wanted: Array) -> Array:
    """A pitch that grows from 0, at a bounded rate, over the last knots at which one is wanted.

    The last `_NEAR_GROUND` are in the air. If the roll would be all there, the sole leaves the ground flat.
    """
    lasting = np.minimum.accumulate(wanted[::-1])[::-1]
    return np.minimum(lasting, _TUNING.rate * np.cumsum(lasting > 0)) * lasting[:-_NEAR_GROUND].any()


def bearing_edges(pitches: Array, down: Any) -> Array:
    """(knots, 2): 1 where the toe alone bears, −1 where the heel does, and else 0. It is a knot wider than the roll.

    A free sole has the edge of its nearest stance, since it may lift off late or land early.
    """
    padded = np.pad(pitches * down, ((1, 1), (0, 0)))
    nearest = [distance_transform_edt(~each, return_distances=False, return_indices=True)[0] for each in down.T]
    return np.take_along_axis(np.sign(padded[:-2] + padded[1:-1] + padded[2:]), np.column_stack(nearest), axis=0)
