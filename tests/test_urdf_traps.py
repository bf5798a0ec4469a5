"""Each thing that makes engines and Pinocchio read a URDF differently."""

import contextlib
import xml.etree.ElementTree as ET

import numpy as np
import pinocchio as pin
import pytest
from biped import CONTACTS, SOLE, Biped

import surefoot
from surefoot import ConfigError, Controller, Robot
from surefoot_sim.engines import Stage, make_engine
from surefoot_sim.engines.agreement import free_flight_error

MASS = 13.9
TRAPS = {}


def trap(note=None):
    def register(function):
        TRAPS[function.__name__] = function, note
        return function

    return register


@trap()
def turned_inertial_frames_on_one_long_line(biped):
    biped.root.set("padding", "x" * 20_000)


@trap()
def joints_in_another_order(biped):
    biped.root[:] = biped.root[::-1]


@trap()
def links_with_no_inertial(biped):
    for index in range(3):
        biped.attach(f"sensor{index}", "base")


@trap()
def mass_on_a_fixed_child(biped):
    biped.find("link", "base", "inertial/mass").set("value", "4.5")
    biped.attach("battery", "base", 1.0, (0.1, 0.05, 0.2))


@trap()
def more_than_128_joints(biped):
    for index in range(130):
        biped.attach(f"marker{index}", "a_knee_link")


@trap("tied the robot to the world")
def bare_world_root(biped):
    biped.link("world")
    biped.joint("anchor", "world", "base", kind="fixed")


@trap("tied the robot to the world")
def floating_joint(biped):
    biped.link("odom")
    biped.joint("free", "odom", "base", kind="floating")


@trap("tiny mass")
def massless_root(biped):
    biped.link("origin", 0)
    biped.joint("swivel", "origin", "base", axis=(0, 0, 1))
    biped.attach("counterweight", "origin", 0.01, (0.1, 0, 0), kind="revolute")


@trap("triangle inequality")
def impossible_tensor(biped):
    biped.find("link", "a_knee_link", "inertial/inertia").set("ixx", "0.5")


@trap("triangle inequality")
def negative_moment(biped):
    biped.find("link", "a_knee_link", "inertial/inertia").set("ixy", "0.02")


@trap("missing joint")
def mimic_of_nothing(biped):
    ET.SubElement(biped.find("joint", "b_elbow"), "mimic", joint="renamed")


@trap("solid ball")
def mass_with_a_zero_tensor(biped):
    inertia = biped.find("link", "a_elbow_link", "inertial/inertia")
    inertia.attrib.update(dict.fromkeys(inertia.attrib, "0"))


@trap("meshes that were not found: gone.stl")
def missing_mesh(biped):
    biped.shape("base", '<mesh filename="package://nowhere/gone.stl"/>', tag="visual")


@trap("meshes that could not be read: biped.urdf")
def unreadable_mesh(biped):
    biped.shape("base", '<mesh filename="biped.urdf"/>')


@trap("move no mass: feeler_joint")
def massless_moving_link(biped):
    biped.attach("feeler", "base", kind="revolute")


@trap("continuous")
def continuous_joint(biped):
    biped.find("joint", "a_shoulder_pitch").set("type", "continuous")


@trap("Guessed a torque limit")
def zero_effort(biped):
    biped.find("joint", "a_knee", "limit").set("effort", "0")


@trap("missing, equal or reversed")
def no_limit_element(biped):
    biped.find("joint", "a_hip_yaw").remove(biped.find("joint", "a_hip_yaw", "limit"))


@trap()
def zero_outside_the_limits(biped):
    biped.find("joint", "a_elbow", "limit").set("upper", "-0.3")


@trap("joint damping and friction")
def damping_and_friction(biped):
    ET.SubElement(biped.find("joint", "a_elbow"), "dynamics", damping="50", friction="2")


@trap("Coupled mimic joints")
def mimic(biped):
    ET.SubElement(biped.find("joint", "b_elbow"), "mimic", joint="a_elbow", multiplier="0.5", offset="-0.2")


def renamed(biped, old, new):
    for element in biped.root.iter():
        element.attrib.update({key: new for key in ("name", "link") if element.get(key) == old})


@trap()
def joints_with_pinocchios_names(biped):
    renamed(biped, "a_knee", "universe")
    renamed(biped, "b_knee", "root_joint")


@trap()
def links_with_pinocchios_names_and_ours(biped):
    renamed(biped, "base", "universe")
    renamed(biped, "a_knee_link", "root_joint")
    renamed(biped, "b_knee_link", "sole:left_foot")
    renamed(biped, "a_elbow_link", "a_elbow")


@trap("engines would fix in space")
def root_named_world(biped):
    renamed(biped, "base", "world")
    renamed(biped, "a_knee_link", "world_base")


@trap("engines would fix in space")
def limb_named_world(biped):
    renamed(biped, "a_knee_link", "world")


@pytest.mark.parametrize("name", TRAPS)
def test_engines_and_model_agree(name, tmp_path, random):
    spoil, note = TRAPS[name]
    spoil(biped := Biped())
    robot = Robot.from_urdf(biped.write(tmp_path), contacts=CONTACTS)
    model = robot.model
    assert robot.mass == pytest.approx(MASS, rel=1e-3)
    assert model.nq == model.nv + 1
    assert (model.lowerPositionLimit <= robot.home)[7:].all()
    assert (robot.home <= model.upperPositionLimit)[7:].all()
    for engine_name in ("pybullet", "mujoco"):
        with contextlib.closing(make_engine(engine_name, Stage.empty(robot, 1e-3))) as engine:
            assert engine.mass() == pytest.approx(robot.mass, rel=1e-6)
            assert free_flight_error(robot, engine, random) < 1e-5
    assert sum(note in line for line in robot.repairs) == 1 if note else robot.repairs == []
    assert Controller.load(robot).step(robot.home, np.zeros(model.nv)).status == "ok"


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


def test_an_edited_file_is_not_served_from_a_cache(tmp_path):
    biped, masses = Biped(), []
    for mass in ("5.5", "7.5"):
        biped.find("link", "base", "inertial/mass").set("value", mass)
        robot = Robot.from_urdf(biped.write(tmp_path), contacts=CONTACTS)
        with contextlib.closing(make_engine("pybullet", Stage.empty(robot, 1e-3))) as engine:
            masses.append(engine.mass())
    assert masses == pytest.approx([MASS, MASS + 2])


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


def with_locked_elbows():
    biped = Biped()
    biped.find("joint", "a_elbow", "limit").attrib.update(lower="-0.5", upper="-0.5")
    biped.attach("cover", "base")
    ET.SubElement(biped.find("joint", "b_elbow"), "mimic", joint="cover_joint", offset="-0.3")
    biped.find("joint", "b_shoulder_roll", "limit").attrib.update(lower="0", upper="0")
    return biped


def test_equal_limits_and_following_a_fixed_joint_lock_a_joint(cli, tmp_path):
    bent = Robot.from_urdf(Biped().write(tmp_path), contacts=CONTACTS, home={"a_elbow": -0.5, "b_elbow": -0.3})
    robot = Robot.from_urdf(urdf := with_locked_elbows().write(tmp_path), contacts=CONTACTS)
    assert {*bent.joint_names} - {*robot.joint_names} == {"a_elbow", "b_elbow", "b_shoulder_roll"}
    for link in ("a_elbow_link", "b_elbow_link"):
        assert robot.frame_pose(link).isApprox(bent.frame_pose(link))
    assert cli("init", urdf)[0] == 0
    assert Robot.load("robot.yaml").joint_names == robot.joint_names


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
