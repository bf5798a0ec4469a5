import numpy as np
import pinocchio as pin
import pytest
from helpers import random_state

import surefoot
from surefoot import AngularMomentumTask, ComTask, Controller, Dynamics, FrameTask, PostureTask, WrenchTask

STEP = 1e-6
TASKS = {
    "com": ComTask,
    "posture": PostureTask,
    "momentum": AngularMomentumTask,
    "sole": lambda robot: FrameTask(robot, "right_foot"),
    "pad": lambda robot: FrameTask(robot, "left_hand"),
    "root": lambda robot: FrameTask(robot, "pelvis"),
}


def terms_after(task, q, v, time):
    """The task's error and velocity error after coasting for `time` with q̈ = 0."""
    dynamics = Dynamics(task.robot)
    dynamics.update(pin.integrate(task.robot.model, q, v * time), v)
    task.update(dynamics)
    return task.error.copy(), task.velocity_error.copy()


@pytest.mark.parametrize("kind", TASKS)
def test_jacobian_and_drift_match_finite_differences(robot, random, kind):
    task = TASKS[kind](robot)
    for _ in range(5):
        q, v = random_state(robot, random, 0.5, 1.0)
        dynamics = Dynamics(robot)
        dynamics.update(q, v)
        task.hold(dynamics)
        (error_before, rate_before), (error_after, rate_after) = (terms_after(task, q, v, t) for t in (-STEP, STEP))
        task.update(dynamics)
        if kind == "momentum":
            rate = pin.computeCentroidalMomentum(robot.model, robot.model.createData(), q, v).angular
        else:
            rate = (error_before - error_after) / (2 * STEP)
        assert task.jacobian @ v == pytest.approx(rate, abs=1e-6)
        assert task.velocity_error == pytest.approx(-rate, abs=1e-6)
        assert task.drift == pytest.approx((rate_before - rate_after) / (2 * STEP), abs=1e-6)


@pytest.mark.parametrize("angle", [1e-9, 0.5, 2.5, np.pi - 1e-7])
def test_orientation_error_is_the_rotation_vector(robot, random, angle):
    task = FrameTask(robot, "left_hand")
    for axis in random.normal(size=(10, 3)):
        turn = angle * axis / np.linalg.norm(axis)
        task.set_target(rotation=pin.exp3(turn) @ robot.frame_pose("left_hand").rotation)
        task.update(Dynamics(robot))
        assert task.error[3:] == pytest.approx(turn, abs=1e-9)


def test_feedback_and_feedforward_give_the_asked_acceleration(robot):
    com = ComTask(robot, weight=1000, kp=[4, 9, 16])
    start = Dynamics(robot).com
    com.set_target(start + 0.01, [0.02] * 3, [0.1, 0.2, 0.3])
    output = Controller(robot, [com, PostureTask(robot, weight=0.01)]).step(robot.home, np.zeros(robot.model.nv))
    acceleration = sum(output.wrenches.values())[:3] / robot.mass - [0, 0, 9.81]
    assert acceleration == pytest.approx(
        0.01 * np.array([4, 9, 16]) + 0.02 * np.array([4, 6, 8]) + [0.1, 0.2, 0.3], abs=1e-4
    )


def test_critical_damping_follows_kp_until_kd_is_given(robot):
    task = ComTask(robot, kp=25)
    task.kp = 100
    assert task.kd == pytest.approx(20)
    task.kd, task.kp = 3, 400
    assert task.kd == pytest.approx(3)


def test_wrench_task_shifts_the_load(robot):
    controller = Controller.load(robot)
    task = WrenchTask(robot, "left_foot", weight=[0, 0, 10, 0, 0, 0])
    task.set_target([0, 0, 250, 0, 0, 0])
    controller.add_task(task)
    assert controller.step(robot.home, np.zeros(robot.model.nv)).wrenches["left_foot"][2] == pytest.approx(250, abs=1)
    assert controller.remove_task("left_foot_wrench") is task
    assert controller.step(robot.home, np.zeros(robot.model.nv)).wrenches["left_foot"][2] < 200


@pytest.mark.parametrize("gains", [{"weight": -1}, {"kp": float("nan")}, {"kd": [1, 2]}])
def test_bad_gains_are_refused(robot, gains):
    with pytest.raises(surefoot.ConfigError, match="com"):
        ComTask(robot, **gains)


def test_a_bad_target_is_refused_and_changes_nothing(robot):
    task = FrameTask(robot, "torso")
    for target in ({"position": [1, 1, 1], "velocity": [np.nan] * 6}, {"rotation": -np.eye(3)}, {"position": [1, 1]}):
        with pytest.raises(surefoot.StateError, match="torso"):
            task.set_target(**target)
    task.update(Dynamics(robot))
    assert task.error == pytest.approx(0, abs=1e-12)


def test_an_unknown_frame_gets_the_nearest_name(robot):
    with pytest.raises(surefoot.ConfigError, match="Did you mean 'left_shank'"):
        FrameTask(robot, "left_shnk")
