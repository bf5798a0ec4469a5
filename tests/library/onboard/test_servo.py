import copy
import pickle

import numpy as np
import pytest

from surefoot import Command, ConfigError, Controller, Servo
from surefoot.config.gains_schema import Gains


def applied(command, q, v):
    return command.torques + command.kp * (command.positions - q[7:]) + command.kd * (command.velocities - v[6:])


@pytest.fixture
def rest(robot):
    return robot.home, np.zeros(robot.model.nv)


def test_feedback_acts_on_free_limbs_and_leaves_a_stance_leg_to_the_qp(robot, rest):
    controller = Controller.load(robot)
    servo, arm, leg = Servo(controller), *map(robot.joint_names.index, ("left_elbow", "left_knee"))
    servo.command(controller.step(*rest))
    q = robot.home.copy()
    q[[7 + arm, 7 + leg]] += 0.01
    output = controller.step(q, rest[1])
    feedback = applied(servo.command(output), q, rest[1]) - output.torques
    assert feedback[arm] < -0.1
    assert feedback[leg] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("gains", [{}, {"kp": 900, "kd": 5}], ids=["drives", "servos"])
def test_it_takes_over_from_a_hold_without_a_jump(robot, rest, gains):
    controller, count = Controller.load(robot), len(robot.joint_names)
    servo = Servo(controller, **gains)
    hold = Command(robot.home[7:] + 0.02, np.zeros(count), np.zeros(count), np.full(count, 900.0), np.full(count, 5.0))
    servo.reset(hold)
    torques = [applied(hold, *rest)]
    while servo.mode == "starting":
        output = controller.step(*rest)
        torques.append(applied(servo.command(output), *rest))
    assert torques[1] == pytest.approx(torques[0])
    assert np.abs(np.diff(torques, axis=0)).max() < 0.01 * np.abs(torques[-1] - torques[0]).max()
    assert torques[-1] == pytest.approx(output.torques, abs=0.2)


def test_a_short_failure_keeps_the_command_and_a_lasting_one_damps(robot, rest, caplog):
    controller = Controller.load(robot)
    servo = Servo(controller)
    good = servo.command(controller.step(*rest))
    controller.tasks["com"].kp[0] = np.nan
    for _ in range(90):
        assert np.array_equal(servo.command(controller.step(*rest)), good)
    for _ in range(20):
        servo.command(controller.step(*rest))
    controller.tasks["com"].kp[0] = 40
    command = servo.command(controller.step(*rest))
    assert (servo.mode, len(caplog.records)) == ("damping", 1)
    assert "Task 'com'" in servo.reason
    assert not np.any([command.torques, command.kp, command.velocities])
    assert command.kd.all()
    servo.reset()
    assert servo.command(controller.step(*rest)).torques.any()


def test_it_damps_when_told_to_or_when_the_controller_is_no_longer_stepped(robot, rest):
    controller = Controller.load(robot)
    told, starved = Servo(controller), Servo(controller)
    output = controller.step(*rest)
    assert told.command(output).torques.any()
    told.stop("The IMU is quiet.")
    assert (told.command(output).torques.any(), told.reason) == (False, "The IMU is quiet.")
    assert [starved.command(output).torques.any() for _ in range(120)][::119] == [True, False]


@pytest.mark.parametrize(("pitch", "mode"), [(0.25, "starting"), (0.9, "damping")])
def test_a_fall_is_told_from_a_lean(robot, rest, pitch, mode):
    controller, q = Controller.load(robot), robot.home.copy()
    servo, q[3:7] = Servo(controller), (0, np.sin(pitch / 2), 0, np.cos(pitch / 2))
    servo.command(controller.step(q, rest[1]))
    assert servo.mode == mode
    assert ("fallen" in servo.reason) == (mode == "damping")


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_asking_twice_or_copying_changes_nothing(robot, rest, clone):
    controller = Controller.load(robot)
    controller.tasks["posture"].set_target({"neck_yaw": 0.5})
    servo = Servo(controller)
    output = controller.step(*rest)
    first = np.array(servo.command(output))
    servo.command(output).positions[:] = 9
    twin_controller, twin = clone((controller, servo))
    assert np.array_equal(servo.command(output), first)
    assert np.array(twin.command(twin_controller.step(*rest))) == pytest.approx(
        np.array(servo.command(controller.step(*rest)))
    )


@pytest.mark.parametrize(
    "arguments",
    [
        {"latency": -1},
        {"latency": None},
        {"kd": 3},
        {"kp": 0},
        {"kp": [1, 2]},
        {"kp": {"left_knee": 5}},
        {"kp": 5, "kd": -1},
    ],
)
def test_bad_settings_are_refused(robot, arguments):
    with pytest.raises(ConfigError, match="Servo"):
        Servo(Controller.load(robot), **arguments)


@pytest.mark.parametrize(("speed", "frozen"), [(0.02, True), (0.0, False)])
def test_a_moving_state_that_never_changes_means_frozen_sensors(robot, speed, frozen):
    controller = Controller.load(robot, period=0.002)
    servo, modes = Servo(controller), []
    for _ in range(60):
        servo.command(controller.step(robot.home, np.full(robot.model.nv, speed)))
        modes.append(servo.mode == "damping")
    assert (modes[45], modes[-1], "frozen" in servo.reason) == (False, frozen, frozen)


def test_a_dead_foot_sensor_cannot_wind_up_a_position_servo(robot, rest):
    controller, dead = Controller.load(robot, period=0.005), dict.fromkeys(robot.contacts, np.zeros(6))
    servo = Servo(controller, kp=5000)
    for _ in range(400):
        command = servo.command(controller.step(*rest, dead))
    pull = np.abs(applied(command, *rest)) / robot.effort_limits
    assert 1 < pull.max() < 2.5
    controller.reset()
    output = controller.step(*rest)
    assert applied(servo.command(output), *rest) == pytest.approx(output.torques)


def test_gains_are_capped_by_the_gains_file_or_by_arguments(robot, rest):
    controller = Controller.load(robot, Gains(servo={"max_kp": 5, "max_kd": 0.3}))
    output = controller.step(*rest)
    for servo, kp in ((Servo(controller), 5), (Servo(controller, max_kp=2), 2)):
        command = servo.command(output)
        assert (command.kp.max(), command.kd.max()) == (kp, 0.3)


def test_a_stance_joint_that_runs_away_is_not_pushed_on(robot, rest):
    controller, knee, v = Controller.load(robot), robot.joint_names.index("left_knee"), rest[1].copy()
    output = controller.step(*rest)
    v[6 + knee] = np.sign(output.torques[knee]) * 1.5 * robot.model.velocityLimit[6 + knee]
    controller.step(robot.home, v)
    command = Servo(controller).command(output)
    assert abs(command.torques[knee]) < 0.3 * abs(output.torques[knee])
    assert (np.abs(command.velocities) <= robot.model.velocityLimit[6:]).all()
