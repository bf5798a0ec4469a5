import contextlib
import re
import subprocess
import sys

import numpy as np
import pinocchio as pin
import pytest
from helpers import ROOT, load, random_state

from surefoot import Controller, Dynamics, Integrator, StateError, build_state
from surefoot_sim.engines import make_engine
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.scene.bullet import pybullet


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("pybullet_loop", 0, 2), ("mujoco_loop", 40, 50), ("custom_task", 0, 5), ("play_motion", 0, 10)],
)
def test_examples_are_short_and_do_what_they_say(name, low, high):
    path = ROOT / "examples" / f"{name}.py"
    assert len(path.read_text().splitlines()) < 50
    printed = subprocess.run([sys.executable, path], capture_output=True, text=True, check=True).stdout
    assert low <= float(re.search(r"ok: .*? ([\d.]+) mm", printed)[1]) <= high


def readings(robot, q, v, link, order, axes):
    """What sensors on a frame fixed to the root would report, by Pinocchio's frame kinematics."""
    model = robot.model.copy()
    frame = model.addFrame(pin.Frame("imu", 1, link, pin.FrameType.OP_FRAME))
    data = model.createData()
    pin.forwardKinematics(model, data, q, v)
    twist = pin.getFrameVelocity(model, data, frame, pin.LOCAL if axes == "body" else pin.LOCAL_WORLD_ALIGNED)
    pose, offset = pin.SE3ToXYZQUAT(pin.updateFramePlacement(model, data, frame)), pin.SE3ToXYZQUAT(link)
    shift = int(order == "wxyz")
    return {
        "joint_positions": dict(zip(robot.joint_names[::-1], q[:6:-1], strict=True)) | {"left_thumb": 0},
        "joint_velocities": dict(zip(robot.joint_names, v[6:], strict=True)),
        "position": pose[:3], "quaternion": np.roll(pose[3:], shift), "quaternion_order": order,
        "linear_velocity": twist.linear, "linear_axes": axes, "angular_velocity": twist.angular, "angular_axes": axes,
        "offset": (offset[:3], np.roll(offset[3:], shift)),
    }  # fmt: skip


@pytest.mark.parametrize("order", ["xyzw", "wxyz"])
@pytest.mark.parametrize("axes", ["world", "body"])
def test_build_state_undoes_each_convention(robot, random, order, axes):
    q, v = random_state(robot, random, 1.0, 1.0)
    built_q, built_v = build_state(robot, **readings(robot, q, v, pin.exp6(random.normal(size=6)), order, axes))
    assert pin.difference(robot.model, q, built_q) == pytest.approx(0, abs=1e-12)
    assert built_v == pytest.approx(v, abs=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"joint_velocities": {}}, "lacks joint"),
        ({"joint_positions": [0.0] * 30}, "must map joint names"),
        ({"quaternion": [0, 0, 0, 2]}, "unit quaternion"),
        ({"linear_axes": "local"}, "linear_axes must be one of"),
    ],
)
def test_build_state_names_what_is_wrong(robot, random, change, message):
    with pytest.raises(StateError, match=message):
        build_state(robot, **readings(robot, *random_state(robot, random), pin.SE3.Identity(), "xyzw", "body") | change)


def test_integrated_targets_move_a_position_controlled_robot(robot):
    controller, dynamics = Controller.load(robot), Dynamics(robot)
    goal = dynamics.com + np.array([0.02, 0.03, -0.04])
    controller.tasks["com"].set_target(goal)
    integrator = Integrator(controller)
    with contextlib.closing(make_engine("pybullet", Simulation(load("stand")).stage)) as engine:
        scene = engine.scene
        for _ in range(2000):
            targets = integrator.advance(controller.step(integrator.q, integrator.v))
            scene.call(
                "setJointMotorControlArray",
                scene.body,
                scene.joints,
                pybullet.POSITION_CONTROL,
                *targets,
                robot.effort_limits,
            )
            scene.call("stepSimulation")
        dynamics.update(*engine.state())
    assert dynamics.com == pytest.approx(goal, abs=0.004)
