"""Fitting a timed motion: a posture for each moment, and smooth corrections that lead through them."""

import dataclasses

import numpy as np
import pinocchio as pin
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from surefoot.arrays import Array
from surefoot.motion.fitting.goals import goal_at
from surefoot.motion.fitting.postures import Posture, PostureSolver, Reserve
from surefoot.motion.fitting.wording import Changes
from surefoot.motion.planning.curves import minimum_jerk
from surefoot.motion.sources.fit import Fit
from surefoot.motion.sources.plan import Plan

_INTERVAL, _SMOOTHING = 0.08, 0.16  # s
_FADE_IN, _FOOT_FADE = 0.8, 0.35  # s in which corrections grow from the start, and a foot's from its lift-off
_ITERATIONS = 6


def fit_timeline(plan: Plan, speed: float, reserve: Reserve) -> tuple[Fit, list[Posture]]:
    """`plan` is played at `speed`, and its own fit has no corrections yet."""
    robot, solver = plan.robot, PostureSolver(plan.robot, reserve)
    times = np.linspace(0, plan.duration, max(4, round(plan.duration / _INTERVAL)))
    poses, step = plan.poses(times), times[1]
    accelerations = np.pad(np.diff(poses.com, 2, axis=0) / step**2, ((1, 1), (0, 0))).clip(-5, 5)
    holding = [next(held for start, held in reversed(plan.phases) if start <= time) for time in times]
    moved = [
        name for name in poses.frames if name in ("pelvis", "torso", *robot.contacts) and name not in plan.references
    ]
    gaps = {name: np.zeros((len(times), 6)) for name in ("com", *moved)} | {"posture": np.zeros_like(poses.joints)}
    postures, q = [], plan.start
    for row, held in enumerate(holding):
        postures.append(solver.solve(goal_at(poses, row, robot.contacts, held, accelerations[row]), q, _ITERATIONS))
        q = postures[-1].q
        gaps["com"][row, 2], gaps["posture"][row] = solver.terms.com[2] - poses.com[row, 2], q[7:] - poses.joints[row]
        for name in moved:
            frame, (positions, rotations) = solver.terms.frames[name], poses.frames[name]
            gaps[name][row, :3] = (frame.position - positions[row]) * (name in robot.contacts)
            gaps[name][row, 3:] = pin.log3(frame.rotation @ rotations[row].T)
    corrections = {}
    for name, gap in gaps.items():
        share = minimum_jerk(times / _FADE_IN)
        if name in robot.contacts:  # a foot leaves and lands where it was planned, and rises no less
            share, gap[:, 2] = (
                minimum_jerk(_time_from(times, [name in held for held in holding]) / _FOOT_FADE),
                gap[:, 2].clip(min=0),
            )
        elif name != "posture":  # the heading is the motion's own
            gap[:, 5] *= name == "pelvis" and "torso" in poses.frames
        gaps[name] = gaussian_filter1d(gap, _SMOOTHING / step, axis=0, mode="nearest") * share[:, None]
        corrections[name] = CubicSpline(times * speed, gaps[name], bc_type="clamped")
    changes = Changes(robot, postures).of(gaps)
    return dataclasses.replace(plan.fit, corrections=corrections, changes=changes), postures


def _time_from(times: Array, marked: list[bool]) -> Array:
    """The time to the nearest marked one, in s, less two intervals in which a spline's ripple dies out."""
    marks = np.concatenate([[-np.inf], times[marked], [np.inf]])
    after = np.searchsorted(marks, times)
    return np.minimum(marks[after] - times, times - marks[after - 1]) - 2 * times[1]
