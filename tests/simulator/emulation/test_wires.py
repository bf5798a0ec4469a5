"""Both drivers over their real wires, each test in a network namespace that holds only loopback."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from deploy_runs import two_processes
from helpers import ROOT, needs
from simulated import isolated

from surefoot.deploy.log import Deployment

pytestmark = pytest.mark.slow

UNITREE, ROS2 = pytest.param("unitree", marks=needs("cyclonedds")), pytest.param("ros2", marks=needs("rclpy"))
# What must be said: by either driver, or by unitree's and by ros2's. None is a case that the second has not.
DAMPED = {
    "cut": "No new sample came",
    "freeze": "their time stands still",
    "corrupt": ("CRC that is wrong", "must be finite"),
    "miscount": ("reports 20 motors", "it lacks 'left_ankle_pitch_joint'"),
    "rival": "Something else sends commands",
    "sigstop": "The loop stalled",
    "sigkill": "the process was killed",
    "sigint": "Ctrl-C",
    "sigterm": "SIGTERM",
    "sighup": "terminal was closed",
    "release": ("SIGTERM", None),
    "uint8": ("SIGTERM", None),
}
UNTOUCHED = {
    "listen": "nothing was sent",
    "always_rival": "Something else sends commands",
    "always_miscount": ("reports 20 motors", "it lacks 'left_ankle_pitch_joint'"),
    "always_corrupt": ("CRC that is wrong", "must be finite"),
    "built_in": ("add --release", None),
    "mismatch": ("--set driver.byte_type=uint8", None),
}
QUICK = "listen", "cut", "corrupt", "miscount", "rival", "sigstop", "sigkill", "sigterm", "built_in"


@pytest.mark.parametrize("quick", [True, pytest.param(False, marks=pytest.mark.study)], ids=["some", "others"])
@pytest.mark.parametrize("driver", [UNITREE, ROS2])
def test_each_fault_ends_in_damping_or_a_refusal_that_names_it(driver, quick, tmp_path):
    said = {
        case: words if isinstance(words, str) else words[driver == "ros2"]
        for case, words in (DAMPED | UNTOUCHED).items()
    }
    cases = [case for case, words in said.items() if words and (case in QUICK) == quick]
    subprocess.run([*isolated(), sys.executable, ROOT / "tests/wire_bench.py", driver, tmp_path, *cases], check=True)
    for case in cases:
        log, robot = Deployment.load(tmp_path / case), json.loads((tmp_path / case / "robot.json").read_text())
        assert said[case] in log.ending["text"], case
        logged = log.records["command"][np.isfinite(log.records["command"][:, 0, 0])]
        if case in UNTOUCHED:
            assert (robot["commands"], robot["rejected"], len(logged)) == (0, 0, 0), case
        else:
            assert robot["stiff"] and robot["damped"] and not robot["rejected"], (case, robot)
            assert len(log.records) and (case == "sigkill" or logged[:, 3].any(axis=1).sum() >= robot["stiff"] - 1), (
                case
            )


@pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="the robot and its computer need a core each")
@pytest.mark.parametrize("walk", [0, pytest.param(1, marks=pytest.mark.study)])
@pytest.mark.parametrize("driver", [UNITREE, pytest.param("ros2", marks=[needs("rclpy"), pytest.mark.study])])
def test_an_emulated_robot_goes_from_its_harness_to_balance_and_to_damping(driver, walk, robot, tmp_path, cli):
    backward = "--set", f"driver.joints=[{', '.join(robot.joint_names[::-1])}]"
    flags = "--enable", "--auto", "--walk", str(walk), "--timeout", "5", *["--play", "kick"] * walk
    isolated()
    printed, verdict = two_processes(tmp_path, ["hrp4_class", "--driver", driver, *backward], flags)
    assert "Damping. --auto has finished." in printed, printed
    assert (verdict["passed"], verdict["ended_in_damping"]) == (True, True), verdict
    assert verdict["walked"] >= walk and verdict["longest_on_one_foot"] >= 3 * walk
    if driver == "unitree":  # the folder is the same for both
        assert cli("report", tmp_path / "log", "--csv", "--replay")[0] == 0
        assert "Balancing." in (tmp_path / "log/report.html").read_text(encoding="utf-8")
        assert "command/kp/left_knee" in (tmp_path / "log/log.csv").read_text(encoding="utf-8").partition("\n")[0]


@pytest.mark.parametrize("command", ["deploy", "emulate"])
@pytest.mark.parametrize("driver", [UNITREE, ROS2])
def test_the_interface_is_never_guessed(command, driver, robot, cli):
    status, printed = cli(command, "hrp4_class", "--driver", driver, "--set", f"driver.joints={robot.joint_names}")
    assert status == 2
    assert "Give --interface" in printed


ROS_TOPICS = """
import time
import numpy as np
from surefoot import Command, Robot, State
from surefoot.deploy import Link, Reading
from surefoot.deploy.drivers.ros2 import driver as ours, node
from surefoot_sim.emulation.ros2 import Ros2Wire

robot = Robot.load("hrp4_class")
only_effort = robot.config.driver.topics.model_copy(update=dict.fromkeys(("position", "velocity", "kp", "kd")))
vars(robot.config.driver)["topics"] = only_effort
wire, driver = Ros2Wire(robot, Link("lo", 1)), ours.Ros2Driver(robot, Link("lo", 1))
twists, odometry = wire.node.advertise(ours._TWIST, "/cmd_vel"), wire.node.subscribe(ours._ODOMETRY, "/odom")
driver.connect()
driver.enable()
ours._FEEDBACK_LIFE, joints, ones, twist = 60.0, np.arange(30.0), np.ones(30), node.ros(ours._TWIST)()
twist.linear.x, twist.angular.z = 0.25, -0.5

def until(step):
    for _ in range(6000):
        wire.publish(Reading(time.time(), joints, -joints, np.array([0.5, 0.5, -0.5, 0.5]), joints[:3], joints[3:6]))
        if (reading := driver.receive(0.01)) and (found := step(reading)) is not None and found is not False:
            return found
    raise TimeoutError

seen = until(lambda reading: twists.publish(twist) or (any(reading.velocity) and reading))
assert seen.velocity == (0.25, 0, -0.5) and seen.quaternion.tolist() == [0.5, 0.5, -0.5, 0.5]
assert (seen.positions == joints).all() and (seen.velocities == -joints).all()
until(lambda reading: not any(reading.velocity))
sent = until(lambda _: driver.send(Command(joints + 0.5, -joints - 1, ones, 4 * ones, 0.5 * ones)) or wire.take(0.01))
assert np.allclose(sent[2], 1 + 2 - 0.5)
state = State(np.r_[1, 2, 3, 0, 0, 0, 1.0], np.r_[4, 0, 0, 0, 0, 5.0], frozenset())
told = until(lambda _: driver.publish(7.5, state) or node.take(odometry))
assert (told.pose.pose.position.y, told.twist.twist.angular.z, node.seconds(told.header.stamp)) == (2, 5, 7.5)
driver.close()
wire.close()
"""


@needs("rclpy")
def test_ros2_names_a_topic_that_is_not_valid(tmp_path):
    flags = "--driver", "ros2", "--interface", "lo", "--set", "driver.topics.imu=bad topic"
    command = [*isolated(), sys.executable, "-m", "surefoot.deploy", "hrp4_class", *flags]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert ended.returncode
    assert "bad topic" in ended.stdout + ended.stderr
    assert "_publishers" not in ended.stdout + ended.stderr


@needs("rclpy")
def test_ros2_takes_joints_by_name_forgets_cmd_vel_and_gives_odometry_and_a_lone_effort():
    subprocess.run([*isolated(), sys.executable, "-c", ROS_TOPICS], check=True)
