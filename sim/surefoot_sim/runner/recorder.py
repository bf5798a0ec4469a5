"""Filling a log: the least possible on each step, and the rest in bulk."""

from collections.abc import Container
from dataclasses import asdict
from typing import Any

import numpy as np
import pinocchio as pin
from scipy.spatial.transform import Rotation

from surefoot import Controller, Output
from surefoot.arrays import Array
from surefoot.control.controller import core_of
from surefoot.model.description.tree import Description
from surefoot.model.description.writer import build_model
from surefoot.motion.clips.kinematics import Placed
from surefoot.motion.clips.motion import ClipMotion
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.plan import Plan
from surefoot.motion.sources.walking.scripted import commands
from surefoot_sim.results.log import NO_TICK, STATUSES, Log
from surefoot_sim.results.signals import outline
from surefoot_sim.runner.live_targets import LiveTargets
from surefoot_sim.scene.terrain import Terrain

_CALM = 2.0  # rad/s or m/s: obstacles are noted only while every velocity is below this
_SPARSE = 20  # rows between two measurements against a clip
_CHUNK = 10_000  # rows that are worked out together


class Recorder:
    """Holds a log with room for the whole plan. `finish` cuts it to what was run."""

    def __init__(
        self, scenario: Scenario, plan: Plan, controller: Controller, true_robot: Description, pushes: Array
    ) -> None:
        robot, steps = scenario.robot, len(pushes)
        self._plan, self._speed, self._controller = plan, scenario.config.speed, controller
        self._terrain = Terrain(scenario)
        self._carried = [load for load in scenario.config.world.loads if load.known and load.mass]
        others = [*plan.references.values(), *(load.frame for load in self._carried)]
        self._frames = list(dict.fromkeys([*plan.soles, *plan.poses(np.zeros(1)).frames, *others]))
        self._soles, self._core = plan.soles, core_of(controller)
        self._model, self._true_mass = build_model(true_robot), true_robot.mass
        self._data = self._model.createData()
        self._frame_offsets = [robot.model.frames[robot.frame_id(name)] for name in self._frames]
        soles, frames, joints = len(self._soles), len(self._frames), len(robot.joint_names)

        def table(*shape: int, kind: type = np.float32) -> Any:
            return np.zeros((steps, *shape), kind)

        self.log = Log(
            meta=_meta(scenario, plan, controller, self._frames),
            time=np.arange(steps) / scenario.config.world.physics_rate,
            q=table(joints + 7, kind=float),
            v=table(joints + 6, kind=float),
            torques=table(joints, kind=float),
            status=np.full(steps, NO_TICK, np.int8),
            tick_us=table() + np.nan,
            held=table(soles, kind=bool),
            wrench_planned=table(soles, 6, kind=float),
            wrench_measured=table(soles, 6, kind=float),
            friction_believed=table(soles, kind=float),
            friction_true=table(soles, kind=float),
            slipping=table(soles, kind=bool),
            edge=table(soles, 3),
            com=table(3, kind=float),
            com_target=table(3, kind=float),
            position=table(frames, 3, kind=float),
            position_target=table(frames, 3),
            rotation=table(frames, 4, kind=float),
            rotation_target=table(frames, 4),
            joint_target=table(joints),
            push=pushes,
            filmstrip=np.zeros((0, 1, 1, 3), np.uint8),
        )
        for first in range(0, steps, _CHUNK):
            self._fill_targets(plan, slice(first, first + _CHUNK))
        live = ["com", *plan.poses(np.zeros(1)).frames] if plan.clip else plan.live_tasks  # a clip follows its soles
        self._live = LiveTargets(controller, live, steps) if live else None

    def com(self, q: Array) -> Array:
        return pin.centerOfMass(self._model, self._data, q)

    def com_error(self, step: int, q: Array) -> Array:
        """The CoM's target minus its position, in world axes, in m."""
        return self._controller.tasks["com"].error if self._live else self.log.com_target[step] - self.com(q)

    def _fill_targets(self, plan: Plan, rows: slice) -> None:
        log, poses = self.log, plan.poses(self.log.time[rows])
        log.com_target[rows], log.joint_target[rows] = poses.com, poses.joints
        for name, (positions, rotations) in poses.frames.items():
            column = self._frames.index(name)
            log.position_target[rows, column] = positions
            log.rotation_target[rows, column] = Rotation.from_matrix(np.array(rotations), assume_valid=True).as_quat()

    def tick(self, step: int, output: Output, held: Container[str], microseconds: float) -> None:
        log = self.log
        log.status[step], log.tick_us[step] = STATUSES.index(output.status), microseconds
        log.held[step] = [name in held for name in self._soles]
        for sole, name in enumerate(self._soles):
            log.wrench_planned[step, sole] = output.wrenches[name]
            contact = self._core.contact_states[name]
            log.friction_believed[step, sole] = contact.friction
            if (area := contact.area) and area.free_axis and log.edge is not None:
                log.edge[step, sole] = area.x, area.y, area.free_axis
        for name in self._controller.slipping():
            log.slipping[step, self._soles.index(name)] = True
        if self._live:
            self._live.note(step, bool(held))
        for row in output.relaxed_rows[:3]:
            entry = log.meta["relaxed_rows"].setdefault(row, {"first": float(log.time[step]), "ticks": 0})
            entry["ticks"] += 1

    def finish(self, steps: int) -> Log:
        """Cut the log to `steps` rows, and derive what follows from the engine's state."""
        log = self.log
        for name, channel in log.channels().items():
            setattr(log, name, channel[:steps])
        last_tick = np.maximum.accumulate(np.where(log.status != NO_TICK, np.arange(steps), 0))
        log.held, log.wrench_planned = log.held[last_tick], log.wrench_planned[last_tick]
        log.friction_believed = log.friction_believed[last_tick]
        log.edge = log.edge[last_tick] if log.edge is not None and log.edge.any() else None
        for first in range(0, steps, _CHUNK):
            self._locate(slice(first, first + _CHUNK))
        for name, reference in self._plan.references.items():
            self._carry_target(self._frames.index(name), reference)
        moment, mass = self._true_mass * log.com, np.full((steps, 1), self._true_mass)
        for load in self._carried:
            weighs = load.mass * load.acts(log.time * self._speed)[:, None]
            moment, mass = moment + weighs * log.position[:, self._frames.index(load.frame)], mass + weighs
            log.com = moment / mass
        log.meta["solver"] = {"name": log.meta["scenario"]["gains"]["solver"], **asdict(self._core.solving.counts)}
        if self._live:
            self._live.write(log, last_tick)
        if self._plan.fit.clip:
            self._compare(self._plan.fit.clip)
        return log

    def _compare(self, motion: ClipMotion) -> None:
        log, robot = self.log, self._plan.robot
        log.clip_time, original = motion.clip_time(log.time), motion.original(robot, log.time)
        original[:, :3] = log.q[:, :3]
        actual, wanted = (Placed.at(robot, q[::_SPARSE]) for q in (log.q, original))
        log.link_error = np.interp(log.time, log.time[::_SPARSE], actual.link_errors(wanted))
        log.clip_q = original.astype(np.float32)

    def _carry_target(self, frame: int, reference: str) -> None:
        """Move a frame's target as its reference has moved."""
        log, base, start = (
            self.log,
            self._frames.index(reference),
            self._plan.robot.frame_pose(reference, self._plan.start),
        )
        turn = Rotation.from_quat(log.rotation[:, base]) * Rotation.from_matrix(start.rotation.T)
        log.position_target[:, frame] = log.position[:, base] + turn.apply(
            log.position_target[:, frame] - start.translation
        )
        log.rotation_target[:, frame] = (turn * Rotation.from_quat(log.rotation_target[:, frame])).as_quat()

    def note_obstacles(self, step: int, steps: int) -> None:
        """Record the tasks that are out of reach and the active collision rows, as lasting for `steps` steps."""
        if np.abs(self.log.v[max(0, step - 1)]).max() > _CALM:
            return  # a limb that is flung is held back too, but not for want of reach
        names = [f"out_of_reach/{task}" for task in self._controller.out_of_reach()]
        names += {row.rpartition("/")[0] for row in self._controller.active_rows() if row.startswith("collision/")}
        for name in sorted(names):
            entry = self.log.meta["obstacles"].setdefault(name, {"first": float(self.log.time[step]), "seconds": 0.0})
            entry["seconds"] += steps * self.log.timestep

    def _locate(self, rows: slice) -> None:
        log, model, data = self.log, self._model, self._data
        joints = [data.oMi[frame.parentJoint] for frame in self._frame_offsets]
        views = [data.com[0], *(view for joint in joints for view in (joint.translation, joint.rotation.T.ravel()))]
        table = np.empty((len(log.q[rows]), 3 + 12 * len(joints)))
        for q, row in zip(log.q[rows], table, strict=True):
            pin.centerOfMass(model, data, q, False)
            np.concatenate(views, out=row)
        log.com[rows] = table[:, :3]
        for column, frame in enumerate(self._frame_offsets):
            origin, axes = np.split(table[:, 3 + 12 * column : 15 + 12 * column], [3], axis=1)
            joint_rotation = axes.reshape(-1, 3, 3).swapaxes(1, 2)
            position = log.position[rows, column] = origin + joint_rotation @ frame.placement.translation
            rotation = joint_rotation @ frame.placement.rotation
            log.rotation[rows, column] = Rotation.from_matrix(rotation, assume_valid=True).as_quat()
            if column < len(self._soles):  # engines report wrenches about the world's origin
                wrench = log.wrench_measured[rows, column].reshape(-1, 2, 3).copy()
                wrench[:, 1] -= np.cross(position, wrench[:, 0])
                log.wrench_measured[rows, column] = (wrench @ rotation).reshape(-1, 6)
                corners = (rotation @ outline(log, column).T).swapaxes(1, 2)
                log.friction_true[rows, column] = self._terrain.friction_at(position[:, None] + corners).min(axis=1)


def _meta(scenario: Scenario, plan: Plan, controller: Controller, frames: list[str]) -> dict[str, Any]:
    robot, model = scenario.robot, scenario.robot.model
    cones = [controller.contacts[name].cone for name in plan.soles]
    return {
        "scenario": scenario.resolved(),
        "robot": robot.name,
        "mass": robot.mass,
        "com_height": robot.com_height,
        "scale": scenario.scale,
        "floor_normal": scenario.floor[:, 2].tolist(),
        "joints": robot.joint_names,
        "effort": robot.effort_limits.tolist(),
        "speed_limit": model.velocityLimit[6:].tolist(),
        "lower": model.lowerPositionLimit[7:].tolist(),
        "upper": model.upperPositionLimit[7:].tolist(),
        "soles": plan.soles,
        "half_sizes": [[robot.sole(name).half_length, robot.sole(name).half_width] for name in plan.soles],
        "cones": [[cone.half_length, cone.half_width, cone.friction] for cone in cones],
        "frames": frames,
        "notes": [*plan.notes, *scenario.config.world.notes],
        "commands": [[time, *velocity] for time, velocity in commands(scenario)],
        "source": type(scenario.source).__name__ if scenario.source else None,
        "fitted": dict(plan.fit.changes),
        "amplitudes": dict(plan.fit.shares),
        "cannot": plan.fit.obstacle,
        "relaxed_rows": {},
        "obstacles": {},
        "touched": [],
        "ending": "finished",
        "failure": None,
        "damping": None,
        "mistake": None,
        "supervisor": [],
        "fall": None,
        "collision": None,
        "filmstrip_times": [],
    }
