"""A scenario's `path`: key postures, solved, joined and timed."""

from collections.abc import Iterator

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.cone import WrenchCone
from surefoot.config.motion_schema import PathConfig, Placement
from surefoot.errors import PlanningError
from surefoot.motion.planning.ik import FIRM, PoseGoal, solve_posture
from surefoot.motion.planning.retiming import SupportedPath, retime
from surefoot.motion.sources.keyframes import carried_over
from surefoot.motion.sources.parts import Parts, Poses

_REACHED = 0.01  # CoM heights


def placed_postures(parts: Parts, config: PathConfig) -> Iterator[tuple[Poses, set[str]]]:
    """Where each key posture wants everything, and the parts that it or one before it has named."""
    placements: dict[str, Placement] = {}
    vectors = {}
    for index, posture in enumerate(config.postures):
        for part, placement in posture.items():
            where = ("path", "postures", index, part)
            parts.check(where, part)
            if part == config.support:
                raise parts.scenario.document.error(where, "the support stays where it is. Remove this key.")
            placements[part] = carried_over(placements.get(part, Placement()), placement)
            if parts.has(part):
                vectors[part] = parts.vector(where, part, placements[part])[None]
        poses = parts.poses(vectors, 1)
        poses.com = poses.com + parts.centring
        yield poses, {*vectors}


def _solved(parts: Parts, config: PathConfig) -> list[Array]:
    solved = [parts.start]
    for index, (poses, named) in enumerate(placed_postures(parts, config)):
        solved.append(_reach(parts, config.support, index, poses, named, solved[-1]))
    return [q[7:] for q in solved[1:]]


def _reach(parts: Parts, support: str, index: int, poses: Poses, named: set[str], guess: Array) -> Array:
    robot = parts.robot
    if "torso" in named and "torso" not in robot.roles:
        named.add("pelvis")
    goals = {
        name: PoseGoal(pin.SE3(rotations[0], positions[0]), 0.0 if name in ("pelvis", "torso") else 10.0, 3.0)
        for name, (positions, rotations) in poses.frames.items()
        if name in named
    }
    if not goals and "com" not in named:
        return np.concatenate([guess[:7], poses.joints[0]])
    goals[support] = PoseGoal(parts.start_poses[support])
    q = solve_posture(
        robot, goals, poses.com[0], poses.joints[0], start=guess, com_weight=0.1 * FIRM * ("com" in named)
    )
    missed = float(np.linalg.norm(pin.centerOfMass(robot.model, robot.model.createData(), q) - poses.com[0]))
    if "com" in named and missed > _REACHED * robot.com_height:
        problem = f"the centre of mass is out of reach by {1000 * missed:.0f} mm. Ask for less."
        raise PlanningError(str(parts.scenario.document.error(("path", "postures", index), problem)))
    return q


class TimedPath:
    """Attributes are at speed 1.

    Attributes:
        duration: with the pauses before and after, in s.
    """

    def __init__(self, parts: Parts, config: PathConfig) -> None:
        self._parts, self._config = parts, config
        robot, document = parts.robot, parts.scenario.document
        document.require(("path", "support"), config.support, robot.contacts, "sole")
        sole, fit = parts.supports[config.support], parts.fit
        self.cone = WrenchCone(
            config.sole_scale * sole.half_length, config.sole_scale * sole.half_width, config.friction
        )
        joints = _solved(parts, config) if fit.postures is None else fit.postures
        self.path = SupportedPath(
            robot, config.support, parts.start_poses[config.support], joints, len(config.postures) - 1
        )
        try:
            self.timing = retime(self.path, self.cone, (sole.x, sole.y), fit.torque_share)
        except PlanningError as error:
            raise PlanningError(f"{document.origin(('path', 'postures')).label}: path.postures: {error}") from None
        self.start = self.path.configuration(self.path.spline(0))
        self.duration = self.timing.duration + 2 * config.pause

    def poses(self, times: Array) -> Poses:
        robot = self._parts.robot
        model, data = robot.model, robot.model.createData()
        frames = {
            name: robot.frame_id(name)
            for name in ("pelvis", "torso", *robot.contacts)
            if name in self._parts.start_poses
        }
        joints = self.path.spline(self.timing.s_at(times - self._config.pause))
        com, placed = np.empty((len(times), 3)), np.empty((len(frames), len(times), 4, 4))
        for row, positions in enumerate(joints):
            com[row] = pin.centerOfMass(model, data, self.path.configuration(positions))
            for column, frame in enumerate(frames.values()):
                placed[column, row] = pin.updateFramePlacement(model, data, frame).homogeneous
        return Poses(com, joints, {name: (p[:, :3, 3], p[:, :3, :3]) for name, p in zip(frames, placed, strict=True)})
