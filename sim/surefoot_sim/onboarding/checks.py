"""Whether a robot is fit to run, and what to change if not."""

import contextlib
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import pinocchio as pin

from surefoot import Dynamics, Robot
from surefoot.config.document import Document
from surefoot.model.description import limits, repair
from surefoot.model.description.meshes import placed_points
from surefoot.model.description.solids import contact_patch
from surefoot.model.description.tree import brief_list
from surefoot.model.inertias import least_inertias
from surefoot.model.support import missing_ankle_joint
from surefoot.motion.planning.ik import PoseGoal, solve_posture
from surefoot.motion.planning.retiming import SupportedPath
from surefoot.motion.scenario import Scenario
from surefoot_sim.engines import Stage, installed_engines, make_engine
from surefoot_sim.engines.agreement import TIMESTEP, free_flight_error
from surefoot_sim.onboarding.doubts import placeholder_inertias
from surefoot_sim.results.metrics import measure
from surefoot_sim.results.report.diagnoses import diagnose
from surefoot_sim.results.report.verdict import headline
from surefoot_sim.runner.simulation import Simulation

_OFF_FLOOR = 0.001  # m
_HUGE_EFFORT = 10  # times weight × CoM height


class Finding(NamedTuple):
    """`one foot` marks what only rules out single support."""

    level: Literal["ok", "note", "one foot", "FAIL"]
    text: str


def check_robot(robot: Robot) -> Iterator[Finding]:
    yield from _engines_agree(robot)
    standing = [*(_sole_on_floor(robot, name) for name in robot.contacts), _holds_home(robot)]
    yield from standing
    upright = [_one_foot(robot, name) for name in robot.contacts]
    hopeless = any(f.level == "FAIL" for f in standing) or any(
        missing_ankle_joint(robot, name) for name in robot.contacts
    )
    if hopeless or not {"left_foot", "right_foot"} <= robot.contacts.keys():
        yield from upright
    else:
        moving, *fitted = _moves_on_one_foot(robot)
        # What it cannot do upright, it may do with a lean.
        yield from (f._replace(level="note") if moving.level == "ok" and f.level != "ok" else f for f in upright)
        yield from (moving, *fitted)
    yield from _limits(robot)
    if doubt := placeholder_inertias(robot):
        yield Finding("note", doubt)


def _engines_agree(robot: Robot) -> Iterator[Finding]:
    for name in installed_engines():
        with contextlib.closing(make_engine(name, Stage.empty(robot, TIMESTEP))) as engine:
            mass, error = engine.mass(), free_flight_error(robot, engine, np.random.default_rng(0))
        agrees = abs(mass / robot.mass - 1) < 1e-3 and error < 1e-4
        mend = "" if agrees else " Look for tiny links or overlapping collision shapes, and lock their joints."
        yield Finding(
            "ok" if agrees else "FAIL",
            f"{name} has {mass:.4f} kg to the model's {robot.mass:.4f}; "
            f"a step in free flight differs by {error:.0e}.{mend}",
        )


def _sole_on_floor(robot: Robot, name: str) -> Finding:
    sole, pose = robot.contacts[name], robot.frame_pose(name)
    tilt = np.degrees(np.arccos(min(1.0, pose.rotation[2, 2])))
    if abs(pose.translation[2]) > _OFF_FLOOR or tilt > 0.3:
        return Finding(
            "FAIL",
            f"{name} is {1000 * pose.translation[2]:+.1f} mm off the floor at home, tilted {tilt:.1f}°. "
            f"Mend the leg's joints under 'home', or contacts.{name}.rpy.",
        )
    shapes, frame = robot.solid.links[sole.link].collisions, robot.model.frames[sole.frame_id].placement
    if not len(placed_points(shapes, frame)):
        return Finding(
            "FAIL",
            f"{name}: link {sole.link} has no collision geometry. Add a box, or mend its mesh's path.",
        )
    outline, lowest = contact_patch(shapes, frame)
    if abs(lowest) > _OFF_FLOOR:
        mended = ", ".join(f"{value + 0.0:.4f}" for value in _in_stated_link(robot, name, np.array([0, 0, lowest])))
        return Finding(
            "FAIL",
            f"{name}: the foot's underside is {1000 * lowest:+.1f} mm from the sole. "
            f"Set contacts.{name}.xyz to [{mended}].",
        )
    if not len(outline):
        return Finding(
            "FAIL", f"{name} is a point foot or a line foot, or contacts.{name}.rpy tilts the sole off its underside."
        )
    corners = sole.vertices
    edges = np.roll(outline, -1, axis=0) - outline
    outward = edges[:, ::-1] * [1, -1] / np.linalg.norm(edges, axis=1, keepdims=True)
    overhang = float((corners @ outward.T - (outline * outward).sum(axis=1)).max())
    if overhang > 0.15 * min(sole.half_length, sole.half_width):
        return Finding(
            "FAIL",
            f"{name} overhangs the foot by {1000 * overhang:.0f} mm. "
            f"Reduce contacts.{name}.half_length or half_width: they are half sizes.",
        )
    if sole.half_width > sole.half_length:
        return Finding(
            "note", f"{name} is wider than it is long. See in the picture whether the foot's shape is turned."
        )
    return Finding("ok", f"{name} lies on the floor, within the foot's underside.")


def _in_stated_link(robot: Robot, name: str, point: np.ndarray) -> np.ndarray:
    stated = robot.config.contacts[name]
    return np.array(stated.xyz) + pin.rpy.rpyToMatrix(*stated.rpy) @ point


def _holds_home(robot: Robot) -> Finding:
    log = Simulation(Scenario.build(Document.of({"duration": 1.5, "robot": robot.config.model_dump()}, "check"))).run()
    metrics = measure(log)
    if metrics["passed"]:
        return Finding("ok", "It holds its home posture in simulation.")
    x, y, _ = 1000 * Dynamics(robot).com
    busiest = robot.joint_names[int((np.abs(log.torques) / robot.effort_limits).mean(axis=0).argmax())]
    return Finding(
        "FAIL",
        f"It cannot hold its home posture. {headline(log, metrics)[1]} At home the centre of mass is "
        f"{x:+.0f} mm ahead and {y:+.0f} mm left of the soles' middle, and {busiest} works hardest. "
        f"Mend 'home', or joints.{busiest}.effort.",
    )


def _moves_on_one_foot(robot: Robot) -> list[Finding]:
    """The verdict, and then how the motion was fitted."""
    log = Simulation(Scenario.load("single_support", robot=robot)).run()
    metrics = measure(log)
    if metrics["passed"]:
        verdict = f"It passes single_support, using {metrics['torque_use']:.0%} of its tightest torque limit."
        return [Finding("ok", verdict), *(Finding("note", change) for change in metrics["fitted"].values())]
    causes = sorted(diagnose(log, metrics), key=lambda cause: "torque limit" not in cause.finding)
    reasons = [metrics["cannot"]] if metrics["cannot"] else [cause.finding for cause in causes[:1]]
    return [Finding("one foot", " ".join(["It fails single_support.", headline(log, metrics)[1], *reasons]))]


def _one_foot(robot: Robot, name: str) -> Finding:
    if reason := missing_ankle_joint(robot, name):
        return Finding("one foot", reason)
    dynamics, size = Dynamics(robot), robot.com_height
    sole = dynamics.frame(name)
    lift = pin.SE3(np.eye(3), np.array([0, 0, 0.08 * size]))
    goals = {other: PoseGoal(lift * robot.frame_pose(other), 3.0, 1.0) for other in robot.contacts}
    goals |= {name: PoseGoal(robot.frame_pose(name)), "pelvis": PoseGoal(robot.frame_pose("pelvis"), 0.0, 3.0)}
    com = np.array([*sole.position[:2], 0.97 * size])
    q = solve_posture(robot, goals, com, robot.home[7:], com_weight=np.array([100.0, 100.0, 3.0]), margin=0.0)
    dynamics.update(q, dynamics.v)
    if (miss := float(np.linalg.norm((dynamics.com - com)[:2]))) > 0.5 * robot.contacts[name].half_width:
        return Finding(
            "one foot",
            f"Its joint limits keep the centre of mass {1000 * miss:.0f} mm from over {name}. "
            "Narrow the stance under 'home'.",
        )
    rest = np.zeros(len(robot.joint_names))
    torques = np.abs(SupportedPath(robot, name, robot.frame_pose(name), [q[7:]] * 2).efforts(q[7:], rest, rest)[6:])
    use = torques / robot.effort_limits
    joint = robot.joint_names[int(use.argmax())]
    text = f"Standing upright on {name} takes {torques[use.argmax()]:.3g} N·m at {joint}, {use.max():.0%} of its limit."
    if use.max() > 1:
        return Finding("one foot", f"{text} Raise joints.{joint}.effort, or bend the knees less under 'home'.")
    return Finding("ok", text) if use.max() < 0.85 else Finding("note", f"{text} That leaves little for motion.")


def _limits(robot: Robot) -> Iterator[Finding]:
    names, stated, efforts = robot.joint_names, robot.config.joints, robot.effort_limits
    doubts = []
    guesses = ((repair.GUESSED_EFFORT, "effort"), (repair.GUESSED_SPEED, "velocity"), (limits.GUESSED_RANGE, "upper"))
    for note, key in guesses:
        missing = [
            n
            for n in robot.description.repairs.get(note, ())
            if n in names and getattr(stated.get(n), key, None) is None
        ]
        if missing:
            doubts.append(f"The '{key}' limit is missing for {brief_list(missing)}. Set joints.NAME.{key}.")
    huge = [
        name
        for name, effort in zip(names, efforts, strict=True)
        if effort > _HUGE_EFFORT * robot.weight * robot.com_height
    ]
    if huge or len(set(efforts)) == 1:
        which = f"are far beyond a robot of this size for {brief_list(huge)}" if huge else f"are all {efforts[0]:g}"
        doubts.append(f"Torque limits {which}: placeholders? The real robot may be weaker. Set joints.NAME.effort.")
    decay = robot.model.damping[6:] * TIMESTEP / least_inertias(robot)[6:]
    if stiff := [name for name, share in zip(names, decay, strict=True) if share > 1]:
        doubts.append(
            f"Damping is too strong to simulate at 1 kHz for {brief_list(stiff)}. Set joints.NAME.rotor_inertia."
        )
    yield from [Finding("note", doubt) for doubt in doubts] or [Finding("ok", "Every joint has plausible limits.")]
