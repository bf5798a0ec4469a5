"""Fitting key postures: at each key, and along the whole curve between them."""

import dataclasses

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.config.motion_schema import PathConfig
from surefoot.motion.fitting.goals import goal_at
from surefoot.motion.fitting.postures import Goal, Posture, PostureSolver, Reserve
from surefoot.motion.fitting.wording import Changes
from surefoot.motion.planning.ik import FIRM, PoseGoal
from surefoot.motion.planning.retiming import SupportedPath
from surefoot.motion.sources.fit import Fit
from surefoot.motion.sources.parts import Parts
from surefoot.motion.sources.path import placed_postures

_BETWEEN = 4  # postures from one key to the next
_OFF_CENTRE = 0.8  # of the timing's rectangle: how far out the centre of mass may stand
_TIMING_ROOM = 0.1  # of each torque limit, which the timing may use beyond what holding still may
_WORTH_A_NOTE = 0.002  # CoM heights by which the CoM must stray for the user to be told


def fit_path(parts: Parts, config: PathConfig, reserve: Reserve) -> tuple[Fit, list[Posture]]:
    robot, support, solver = parts.robot, config.support, PostureSolver(parts.robot, reserve)
    sole, centre = parts.supports[support], parts.centre(support)
    reach = _OFF_CENTRE * config.sole_scale * np.array([sole.half_length, sole.half_width])

    def balanced(com: Array) -> Array:
        return np.append(centre[:2] + (com - centre)[:2].clip(-reach, reach), com[2])

    keys, q, goals = [], parts.start, []
    for poses, named in placed_postures(parts, config):
        goal = goal_at(poses, 0, robot.contacts, [support], np.zeros(3))
        frames = {name: wish for name, wish in goal.frames.items() if name in (support, "pelvis", "torso", *named)}
        goals.append(goal._replace(frames=frames))
        keys.append(solver.solve(goals[-1]._replace(com=balanced(goal.com)), q, 60))
        q = keys[-1].q

    # The curve through the keys overshoots, and its centre of mass strays, so points on it are brought back too.
    curve = SupportedPath(robot, support, parts.start_poses[support], [key.q[7:] for key in keys])
    between = []
    for joints in curve.spline(np.linspace(0, len(keys) - 1, _BETWEEN * (len(keys) - 1) + 1)):
        solver.terms.update(q := curve.configuration(joints), np.zeros(robot.model.nv))
        stay = {support: PoseGoal(parts.start_poses[support])}
        goal = Goal(
            stay, balanced(solver.terms.com), np.array([FIRM, FIRM, 0]), joints, 3.0, {support: 1.0}, np.zeros(3)
        )
        between.append(solver.solve(goal, q, 20))

    gaps = {name: np.zeros((len(keys), 6)) for name in ("com", *goals[-1].frames) if name != support}
    for row, (goal, key) in enumerate(zip(goals, keys, strict=True)):
        solver.terms.update(key.q, np.zeros(robot.model.nv))
        gaps["com"][row, :3] = solver.terms.com - goal.com
        for name in gaps.keys() & goal.frames.keys():
            frame, wanted = solver.terms.frames[name], goal.frames[name].pose
            gaps[name][row] = (
                *(frame.position - wanted.translation) * (name in robot.contacts),
                *pin.log3(frame.rotation @ wanted.rotation.T),
            )
    gaps["posture"] = np.array([key.q[7:] - goal.joints for goal, key in zip(goals, keys, strict=True)])
    changes = Changes(robot, keys).of(gaps)
    if (strayed := np.linalg.norm(gaps["com"][:, :2], axis=1).max()) > _WORTH_A_NOTE * robot.com_height:
        changes["centre of mass"] = (
            f"The centre of mass stays up to {1000 * strayed:.0f} mm nearer the middle of {support}, "
            "since the timing may use only part of the sole."
        )
    changes["curve"] = "The curve between the key postures is held within the joints' limits and over the sole."
    postures = np.array([posture.q[7:] for posture in between])
    fit = dataclasses.replace(parts.fit, postures=postures, torque_share=reserve.torque + _TIMING_ROOM, changes=changes)
    return fit, keys + between
