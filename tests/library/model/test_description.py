"""What is read from a URDF, and what is repaired."""

import xml.etree.ElementTree as ET

import numpy as np
import pinocchio as pin
import pytest
from biped import CONTACTS, SOLE, Biped
from urdf_traps import (
    joints_with_pinocchios_names,
    links_with_pinocchios_names_and_ours,
    mass_on_a_fixed_child,
    mimic,
    with_locked_elbows,
)

import surefoot
from surefoot import ConfigError, Controller, Robot


def test_merging_fixed_links_keeps_the_dynamics_and_the_frames(tmp_path):
    mass_on_a_fixed_child(biped := Biped())
    biped.reframe("battery", (0.4, 1, 2))
    urdf = biped.write(tmp_path)
    robot, original = (
        Robot.from_urdf(urdf, contacts=CONTACTS),
        pin.buildModelFromUrdf(str(urdf), pin.JointModelFreeFlyer()),
    )
    data = original.createData()
    assert pin.crba(robot.model, robot.model.createData(), robot.home) == pytest.approx(
        pin.crba(original, data, robot.home), abs=1e-8
    )
    pin.framesForwardKinematics(original, data, robot.home)
    assert robot.frame_pose("battery").isApprox(data.oMf[original.getFrameId("battery")], 1e-9)


def test_a_bad_link_never_reaches_the_engine(tmp_path):
    with pytest.raises(ConfigError, match="Did you mean 'a_ankle_roll_link'"):
        Robot.from_urdf(Biped().write(tmp_path), contacts={"left_foot": SOLE | {"link": "a_ankle_rol_link"}})


def test_a_coupled_joint_follows_its_leader_and_locks_with_it(tmp_path):
    mimic(biped := Biped())
    urdf = biped.write(tmp_path)
    robot = Robot.from_urdf(urdf, contacts=CONTACTS, home={"a_elbow": -1})
    leader, follower = (robot.joint_names.index(f"{side}_elbow") for side in "ab")
    controller = Controller.load(robot)
    controller.tasks["posture"].set_target(robot.home[7:] + 0.3 * np.eye(18)[leader])
    accelerations = controller.step(robot.home, np.zeros(24)).accelerations[6:]
    assert robot.home[7 + follower] == pytest.approx(-0.7)
    assert accelerations[follower] == pytest.approx(accelerations[leader] / 2)
    assert accelerations[leader] > 1
    assert "b_elbow" not in Robot.from_urdf(urdf, contacts=CONTACTS, locked={"a_elbow": -1}).joint_names


def test_a_users_name_always_means_the_users_part(tmp_path):
    plain = Robot.from_urdf(Biped().write(tmp_path), contacts=CONTACTS, home={"a_knee": 0.5})
    joints_with_pinocchios_names(biped := Biped())
    links_with_pinocchios_names_and_ours(biped)
    robot = Robot.from_urdf(urdf := biped.write(tmp_path), contacts=CONTACTS, home={"universe": 0.5})
    assert robot.home[robot.model.idx_qs[robot.model.getJointId("universe")]] == 0.5
    assert robot.model.getJointId("root_joint") > 1
    for new, old in (("universe", "base"), ("root_joint", "a_knee_link"), ("sole:left_foot", "b_knee_link")):
        assert robot.frame_pose(new).isApprox(plain.frame_pose(old))
    for section, name in (("contacts", "com"), ("pads", "posture")):
        with pytest.raises(ConfigError, match=f"{section}.{name}: a built-in task has this name"):
            Robot.from_urdf(urdf, **{"contacts": CONTACTS} | {section: {name: CONTACTS["left_foot"]}})


def limits_of(robot, joint):
    index = 7 + robot.joint_names.index(joint)
    return robot.model.lowerPositionLimit[index], robot.model.upperPositionLimit[index]


@pytest.mark.parametrize(
    ("soft", "settings", "expected"),
    [
        (("0.1", "2"), {}, (0.1, 2)),
        (("-10", "2"), {}, (0, 2)),
        (("0", "0"), {}, (0, 2.4)),
        (("5", "6"), {}, (0, 2.4)),
        (("0.1", "2"), {"home": {"a_knee": 0.05}}, (0, 2.4)),
        (("0.1", "2"), {"joints": {"a_knee": {"upper": 1.5}}}, (0.1, 1.5)),
    ],
)
def test_safety_limits_narrow_a_range(tmp_path, soft, settings, expected):
    knee = (biped := Biped()).find("joint", "a_knee")
    ET.SubElement(knee, "safety_controller", soft_lower_limit=soft[0], soft_upper_limit=soft[1], k_velocity="9")
    assert limits_of(Robot.from_urdf(biped.write(tmp_path), contacts=CONTACTS, **settings), "a_knee") == expected


def test_a_robot_file_that_names_such_joints_keeps_its_meaning(tmp_path):
    settings = {"home": {"a_elbow": -1}, "joints": {"b_elbow": {"effort": 5}}, "locked": {"b_shoulder_roll": -0.2}}
    expected = Robot.from_urdf(Biped().write(tmp_path), contacts=CONTACTS, **settings)
    robot = Robot.from_urdf(with_locked_elbows().write(tmp_path), contacts=CONTACTS, **settings)
    assert robot.joint_names == expected.joint_names
    assert robot.frame_pose("b_elbow_link").isApprox(expected.frame_pose("b_elbow_link"))
    assert robot.home == pytest.approx(expected.home)


def test_zero_limits_on_every_joint_are_placeholders(tmp_path):
    for limit in (biped := Biped()).root.iter("limit"):
        limit.attrib.update(lower="0", upper="0")
    assert len(Robot.from_urdf(biped.write(tmp_path), contacts=CONTACTS).joint_names) == 18


def test_python_callers_may_pass_tuples_and_arrays(tmp_path):
    sole = CONTACTS["left_foot"] | {"xyz": np.array(SOLE["xyz"]), "rpy": (0, 0, 0), "half_width": np.float32(0.5)}
    assert Robot.from_urdf(Biped().write(tmp_path), contacts={"foot": sole}).contacts["foot"].half_width == 0.5


def test_a_pad_named_torso_leaves_the_torsos_task_as_it_is(robot):
    pad = {"link": "torso", "xyz": [0.08, 0, 0.25], "rpy": [0, -1.57, 0], "half_length": 0.05, "half_width": 0.05}
    padded = Robot.from_urdf(**robot.config.model_dump() | {"pads": {"torso": pad}})
    outputs = [surefoot.Controller.load(each).step(robot.home, np.full(36, 0.01)) for each in (padded, robot)]
    assert outputs[0].torques == pytest.approx(outputs[1].torques)
