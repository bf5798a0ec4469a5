"""What no plan with a foot on the floor can do: a real jump, and lying or kneeling."""

from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, grey_opening

from surefoot.arrays import Array
from surefoot.model.description.repair import GRAVITY
from surefoot.model.robot import Robot
from surefoot.motion.clips.contacts import runs
from surefoot.motion.clips.kinematics import Placed, configurations
from surefoot.motion.clips.reading import Clip
from surefoot.motion.clips.reference import sampled


class _Tuning(NamedTuple):
    """Lengths are in CoM heights, and times in s."""

    interval: float = 0.02
    longest_flight: float = 1.0  # what hovers for longer is an error of the floor's height
    hop: float = 0.03  # of both feet above the floor
    jump: float = 0.2  # likewise. A lower one can be done with a foot down, and still look like itself
    falling: float = 0.5  # g, of the CoM, at some time in a flight
    flight_share: float = 0.5  # of the ballistic time for its height z, √(8 z / g). A shorter one is a glitch
    lowest_com: float = 0.4
    lowest_joint: float = 0.09  # above the lower sole, of any but the ankles'
    ankle: float = 0.3  # above the floor at `robot.home`, below which a joint is an ankle's
    margin: float = 0.4  # before and after an obstacle, that is left out with it


_TUNING = _Tuning()


class Obstacle(NamedTuple):
    """From `start` to `end`, in s of the file."""

    start: float
    end: float
    reason: str


def survey(robot: Robot, clip: Clip, start: float, end: float) -> tuple[list[Obstacle], list[float]]:
    """Returns the obstacles in order, and the times of the hops."""
    times = np.linspace(start, end, max(3, round((end - start) / _TUNING.interval) + 1))
    placed, size = Placed.at(robot, configurations(robot, sampled(clip, times))), robot.com_height
    soles = placed.corners()[..., 2].min(axis=(1, 2))
    lifts = (soles - grey_opening(soles, round(_TUNING.longest_flight / _TUNING.interval))) / size
    smooth = gaussian_filter1d(placed.com[:, 2], 2, mode="nearest")
    falls = np.gradient(np.gradient(smooth, times), times) < -_TUNING.falling * GRAVITY
    obstacles, hops = [], []
    for first, stop in runs(lifts > _TUNING.hop):
        height = lifts[first:stop].max()
        lasts = times[stop - 1] - times[first] > _TUNING.flight_share * np.sqrt(8 * height * size / GRAVITY)
        if falls[first:stop].any() and lasts and height > _TUNING.jump:
            obstacles.append(Obstacle(times[first], times[stop - 1], f"it jumps {100 * height * size:.0f} cm high"))
        elif falls[first:stop].any():
            hops.append(float(times[first]))
    for first, stop in runs(_lies_or_kneels(placed, soles)):
        obstacles.append(
            Obstacle(times[first], times[stop - 1], "it lies, sits or kneels, and only the soles may bear")
        )
    return sorted(obstacles), hops


def _lies_or_kneels(placed: Placed, soles: Array) -> Any:
    robot, size = placed.robot, placed.robot.com_height
    at_home = Placed.at(robot, robot.home[None]).placements[0, 1:, 3, 2]
    legs = np.array([False, *(name in robot.leg_joints() for name in robot.joint_names)])
    heights = placed.placements[:, 1:, 3, 2] - soles[:, None]
    # A hand may reach for the floor, but not below it.
    kneels = (heights[:, legs & (at_home > _TUNING.ankle * size)] < _TUNING.lowest_joint * size).any(axis=1)
    return kneels | (heights[:, ~legs] < 0).any(axis=1) | (placed.com[:, 2] - soles < _TUNING.lowest_com * size)


def refusal(obstacles: list[Obstacle], start: float, end: float) -> str:
    """A message that names the first obstacle, and the longest stretch that has none."""
    first, free, since = obstacles[0], [], start
    for obstacle in obstacles:
        free.append((since, obstacle.start - _TUNING.margin))
        since = max(since, obstacle.end + _TUNING.margin)
    low, high = max([*free, (since, end)], key=lambda stretch: stretch[1] - stretch[0])
    mend = f"This part has no such thing: --set clip.start={low:.2f} --set clip.end={high:.2f}"
    others = f" That is the first of {len(obstacles)} such places." * (len(obstacles) > 1)
    return (
        f"it cannot be played from {first.start:.2f} to {first.end:.2f} s: {first.reason}.{others} "
        f"{mend if high - low > _TUNING.margin else 'No part of it is free of that.'}"
    )
