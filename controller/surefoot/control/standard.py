"""The usual tasks, contacts and limits, built from a gains file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from surefoot.config.document import OTHERS, Document
from surefoot.config.gains_schema import FrameGains, Gains, TaskGains
from surefoot.config.schema import validate
from surefoot.config.yaml_reader import KeyPath
from surefoot.control.contacts import Contact
from surefoot.control.limits import (
    JointPositionLimit,
    JointVelocityLimit,
    MomentumReflex,
    SelfCollisionLimit,
    TorqueLimit,
)
from surefoot.control.limits.limit import Limit
from surefoot.control.tasks import AngularMomentumTask, ComTask, FrameTask, PostureTask, Task, task_state
from surefoot.errors import ConfigError
from surefoot.model.robot import Robot
from surefoot.model.support import is_line_foot
from surefoot.qp.solvers import check_solver_name

_RIGID_TRUNK_YAW = 4.0  # times the torso's yaw weight: with no waist, every limb resists a twist
_COP_SHIFT = 0.15  # of a sole's half width: the most by which the other sole's least force may move its CoP


class _SteppingFactors(NamedTuple):
    """On the weights. A robot that can step gains more from a foot that lands on time than from a body that fights."""

    com: float = 0.4  # horizontally: the next step mends an error
    pelvis: float = 2.25  # or a swinging leg would turn it
    # The same, with no torso's task to help. But then only the pelvis can turn against the legs, and spare the grip.
    lone_pelvis: tuple[float, ...] = (1.0, 1.0, 1.0, 2.5, 2.5, 1.0)
    foot: tuple[float, ...] = (1.33, 1.33, 2.5, 1.4, 1.4, 1.4)
    line_feet_yaw: float = 0.1  # of the trunk: a line gives little yaw torque to hold it by
    leg_posture: float = 0.35  # it pulls against every stride


_STEPPING = _SteppingFactors()


def load_gains(robot: Robot, gains: str | Path | Gains) -> Gains:
    """Read a bundled name or a file, and check it against the robot and what is installed."""
    if isinstance(gains, Gains):
        return gains
    document = Document.read("gains", gains)
    return check_gains(robot, validate(Gains, document), document)


def check_gains(robot: Robot, gains: Gains, document: Document, path: KeyPath = ()) -> Gains:
    """Check what the schema cannot know. `path` is where the gains stand in `document`."""
    try:
        check_solver_name(gains.solver)
    except ConfigError as error:
        raise document.error((*path, "solver"), str(error)) from None
    for key, value in gains.tasks.posture:
        for joint in value.keys() - {OTHERS} if isinstance(value, dict) else ():
            document.require((*path, "tasks", "posture", key, joint), joint, robot.joint_names, "driven joint")
    return gains


def task_sections(robot: Robot) -> dict[str, str]:
    """For each usual task of this robot, its section under the gains file's `tasks`."""
    sections = {name: name for name in ("com", "pelvis", "torso", "posture", "angular_momentum")}
    if "torso" not in robot.roles:
        del sections["torso"]
    hands = [name for name in (*robot.pads, "left_hand", "right_hand") if name in robot.pads | robot.roles]
    # A pad that is named after the torso or the pelvis must not take that task's place.
    return (
        sections
        | {name: "hand" for name in hands if name not in sections}
        | dict.fromkeys(robot.contacts, "swing_foot")
    )


def standard_tasks(robot: Robot, gains: Gains) -> list[Task]:
    whole_body: dict[str, Any] = {"com": ComTask, "posture": PostureTask, "angular_momentum": AngularMomentumTask}
    tasks = []
    for name, section in task_sections(robot).items():
        task = whole_body[section](robot) if section in whole_body else FrameTask(robot, name)
        _apply_gains(task, section, getattr(gains.tasks, section))
        task.enabled = section != "hand"
        tasks.append(task)
    return tasks


def _apply_gains(task: Task, section: str, gains: TaskGains) -> None:
    def rows(value: Any) -> Any:
        if value is None or section not in ("pelvis", "torso"):
            return value
        return np.concatenate([np.zeros(3), np.broadcast_to(value, 3)])  # orientation only

    task.priority, task.kd = gains.priority, None
    if isinstance(task, FrameTask) and isinstance(gains, FrameGains):
        task.axes = gains.axes
    if "kp" in task_state(task).unused_gains:  # the file's kp then only sets the default kd, 2√kp
        task.weight, task.kd = gains.weight, 2 * np.sqrt(gains.kp) if gains.kd is None else gains.kd
    else:
        task.weight, task.kp, task.kd = rows(gains.weight), rows(gains.kp), rows(gains.kd)


def retune(tasks: Mapping[str, Task], robot: Robot, gains: Gains, firm_pelvis: bool, stepping: bool = False) -> None:
    """Give the usual tasks new gains. A firm pelvis stands in for a torso, and takes its gains."""
    sections = task_sections(robot) | ({"pelvis": "torso"} if firm_pelvis else {})
    for name in sections.keys() & tasks.keys():
        _apply_gains(tasks[name], sections[name], getattr(gains.tasks, sections[name]))
    if firm_pelvis and "pelvis" in tasks:
        tasks["pelvis"].weight[5] *= _RIGID_TRUNK_YAW
    if stepping:
        _favour_steps(tasks, robot)


def _favour_steps(tasks: Mapping[str, Task], robot: Robot) -> None:
    legs = robot.leg_joints()
    factors: dict[str, Any] = {
        "com": [_STEPPING.com, _STEPPING.com, 1.0],
        "pelvis": _STEPPING.pelvis if "torso" in robot.roles else _STEPPING.lone_pelvis,
        "posture": [_STEPPING.leg_posture if name in legs else 1.0 for name in robot.joint_names],
        **dict.fromkeys(robot.contacts, _STEPPING.foot),
    }
    for name in factors.keys() & tasks.keys():
        tasks[name].weight[:] *= factors[name]
    lines = [name for name in robot.contacts if is_line_foot(robot, name)]
    for name in tasks.keys() & lines:
        if isinstance(task := tasks[name], FrameTask):
            task.axes, task.weight[3] = "own", 0.0  # it rolls as its leg does
    for name in tasks.keys() & {"pelvis", "torso"} if lines else ():
        tasks[name].weight[5] *= _STEPPING.line_feet_yaw


def standard_contact(robot: Robot, name: str, gains: Gains, **options: Any) -> Contact:
    settings = gains.cone.model_dump() | gains.contact.model_dump()
    if name in robot.contacts:
        settings["min_force"] = min(gains.contact.min_force, _affordable_force(robot, name))
    return Contact(robot, name, **options, **settings)


def _affordable_force(robot: Robot, name: str) -> float:
    """The share of the weight that a sole may be made to keep, while the CoM is over another.

    A share s, kept at a distance d, moves the other sole's CoP by s d. A narrow sole needs that room for its balance.
    """
    here, others = robot.frame_pose(name).translation, [other for other in robot.contacts if other != name]
    shares = [
        robot.sole(other).half_width / max(float(np.linalg.norm(robot.frame_pose(other).translation - here)), 1e-9)
        for other in others
    ]
    return _COP_SHIFT * min(shares, default=np.inf)


def standard_limits(robot: Robot, gains: Gains, tasks: list[Task]) -> list[Limit]:
    reflexes = [MomentumReflex(task, **gains.reflex.model_dump()) for task in tasks if isinstance(task, ComTask)]
    margin, horizon = gains.collision.margin, gains.limits.horizon
    return [
        TorqueLimit(robot),
        JointPositionLimit(robot, **gains.limits.model_dump()),
        JointVelocityLimit(robot, horizon=horizon),
        *(reflexes if gains.reflex.weight else ()),
        *([SelfCollisionLimit(robot, margin=margin, horizon=horizon)] if gains.collision.avoid else ()),
    ]
