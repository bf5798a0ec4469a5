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
    "relative": lambda robot: FrameTask(robot, "left_hand", reference="right_hand"),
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


@pytest.mark.parametrize("reference", [None, "right_hand"])
def test_own_axes_turn_the_rows_and_the_target_is_as_seen_from_the_reference(robot, random, reference):
    dynamics, (q, v) = Dynamics(robot), random_state(robot, random, 0.5, 1.0)
    dynamics.update(q, v)
    seen = (robot.frame_pose(reference, q) if reference else pin.SE3.Identity()).actInv(
        robot.frame_pose("left_hand", q)
    )
    plain, own = (FrameTask(robot, "left_hand", reference=reference, axes=axes) for axes in ("reference", "own"))
    offset, rates = random.normal(0, 0.3, 6), random.normal(size=(2, 6))
    for task in plain, own:
        task.set_target(seen.translation + offset[:3], pin.exp3(offset[3:]) @ seen.rotation, *rates)
        task.update(dynamics)
    assert plain.error == pytest.approx(offset)
    for term in ("jacobian", "error", "velocity_error", "feedforward", "drift"):
        assert getattr(own, term) == pytest.approx(np.kron(np.eye(2), seen.rotation.T) @ getattr(plain, term))


def test_a_frame_is_free_to_spin_about_an_own_axis_with_no_weight(robot):
    task, tilt = FrameTask(robot, "left_hand", axes="own", weight=[1, 1, 1, 1, 1, 0]), np.array([0.3, -0.2, 0])
    task.set_target(rotation=robot.frame_pose("left_hand").rotation @ pin.exp3(tilt) @ pin.exp3(np.array([0, 0, 3.0])))
    task.update(Dynamics(robot))
    assert task.error[3:5] == pytest.approx(tilt[:2])


def test_gains_and_targets_by_joint_name(robot):
    chest, knee = map(robot.joint_names.index, ("chest_pitch", "left_knee"))
    task = PostureTask(robot, weight={"chest_pitch": 5}, kp={"left_knee": 400, "others": 25})
    task.weight, task.kd = {"left_knee": 2}, {"chest_pitch": 3}
    task.kp = {"chest_pitch": 1, "neck_yaw": 1}
    assert task.weight[[chest, knee, -1]] == pytest.approx([5, 2, 1])
    assert task.kd[[chest, knee, robot.joint_names.index("neck_yaw"), -1]] == pytest.approx([3, 40, 2, 10])
    task.set_target({"chest_pitch": 0.3})
    assert task.packed_target[[chest, knee]] == pytest.approx([0.3, 0.75])
    with pytest.raises(surefoot.ConfigError, match="Did you mean 'left_knee'"):
        task.weight = {"left_nee": 1}


def test_in_files_joints_that_are_not_named_keep_the_layer_below(robot, tmp_path):
    (gains := tmp_path / "gains.yaml").write_text("version: 1\ntasks: {posture: {weight: {chest_pitch: 5}, kp: 50}}\n")
    changes = {"gains.tasks.posture.kp.neck_yaw": 9, "gains.tasks.posture.kd": {"neck_yaw": 1}}
    for task in (
        Controller.load(robot, gains).tasks["posture"],
        surefoot.Player.load("stand", gains=gains).controller.tasks["posture"],
    ):
        assert sorted(task.weight) == [0.28] * 29 + [5]
    task = surefoot.Player.load("stand", gains=gains, settings=changes).controller.tasks["posture"]
    assert (sorted(task.kp), sorted(task.kd)[:2]) == ([9] + [50] * 29, [1, 2 * np.sqrt(50)])
    gains.write_text("version: 1\ntasks:\n  posture:\n    kp: {chest: 5}\n")
    with pytest.raises(surefoot.ConfigError, match=r"gains.yaml:4: tasks.posture.kp.chest: .*Did you mean 'chest_"):
        Controller.load(robot, gains)


@pytest.mark.parametrize("name", ["com", "posture"])
def test_a_position_of_none_stays_as_it_was(robot, name):
    task = surefoot.Controller.load(robot).tasks[name]
    before = task.packed_target.reshape(3, -1)[0]
    task.set_target(None, np.full(len(before), 0.1))
    position, velocity, _ = task.packed_target.reshape(3, -1)
    assert before.any()
    assert np.array_equal(position, before)
    assert velocity == pytest.approx(0.1)
