"""MJCF, held against MuJoCo's own reading of it."""

import contextlib
import shutil
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import mujoco
import numpy as np
import pinocchio as pin
import pytest
import trimesh
from biped import CONTACTS, Biped
from helpers import load, random_state
from simulated import assert_passes

from surefoot import ConfigError, Robot
from surefoot.model.description.meshes import placed_points
from surefoot_sim.batch.cluster import RobotFiles
from surefoot_sim.batch.job import Job
from surefoot_sim.engines import Stage, make_engine
from surefoot_sim.engines.agreement import free_flight_error

SCENE = """<mujoco model="scene"><!-- a comment -- that XML forbids -->
  <include file="biped.xml"/>
  <asset><texture name="wood" type="2d" file="gone.png"/><material name="floor" texture="wood"/></asset>
  <worldbody>
    <geom type="plane" size="0 0 1" material="floor"/>
    <body name="ball" pos="1 0 1"><freejoint/><geom type="mesh" mesh="gone"/></body>
  </worldbody>
</mujoco>"""


def find(root, tag, name):
    return root.find(f".//{tag}[@name='{name}']")


def add(parent, xml):
    parent.append(ET.fromstring(xml))


def write(root, folder):
    (path := folder / "biped.xml").write_text(ET.tostring(root, encoding="unicode"))
    return path


def read(root, folder, **settings):
    return Robot.from_urdf(write(root, folder), contacts=CONTACTS, **settings)


def geared():
    root = Biped().mjcf()
    root.insert(0, ET.fromstring('<default><joint armature="0.03" damping="0.4" frictionloss="0.2"/></default>'))
    return root


def test_dynamics_and_kinematics_are_mujocos(tmp_path, random):
    root = geared()
    find(root, "joint", "a_knee").attrib.update(pos="0.02 0.01 0.03", ref="0.4")
    find(root, "body", "b_knee_link").set("euler", "0.1 0.2 0.3")
    add(find(root, "body", "b_elbow_link"), '<joint name="slide" type="slide" axis="0 1 1" ref="0.1" range="0 0.2"/>')
    add(find(root, "body", "a_elbow_link"), '<body pos="0 0 -0.2"><geom type="capsule" size="0.02 0.05"/></body>')
    robot, model = read(root, tmp_path), mujoco.MjModel.from_xml_path(str(tmp_path / "biped.xml"))
    data, (q, v) = mujoco.MjData(model), random_state(robot, random, 0.4)
    dofs = np.array([model.joint(name).dofadr[0] for name in robot.joint_names])
    v[:6] = 0
    data.qpos[:7], data.qpos[dofs + 1], data.qvel[dofs] = q[[0, 1, 2, 6, 3, 4, 5]], q[7:], v[6:]
    model.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_CONSTRAINT)
    mujoco.mj_forward(model, data)
    for link in Biped().root.findall("link"):
        pose, body = robot.frame_pose(link.get("name"), q), data.body(link.get("name"))
        assert pose.translation == pytest.approx(body.xpos, abs=1e-9)
        assert pose.rotation.ravel() == pytest.approx(body.xmat, abs=1e-9)
    assert robot.mass == pytest.approx(model.body_mass.sum(), rel=1e-12)
    ours = pin.aba(robot.model, robot.model.createData(), q, v, -robot.model.damping * v)
    assert ours[6:] == pytest.approx(data.qacc[dofs], abs=1e-3)
    assert robot.model.friction[6:] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("actuator", "on_joint"),
    [
        ('<motor gear="-50" ctrlrange="-0.5 0.4"/>', {}),
        ('<motor gear="2" ctrlrange="-30 30" forcerange="-7 7"/>', {}),
        ('<general gainprm="3" ctrlrange="-2 2"/>', {}),
        ('<position kp="900" ctrlrange="-3 3" forcerange="-11 11"/>', {}),
        ('<position kp="900" ctrlrange="-3 3"/>', {"actuatorfrcrange": "-13 13"}),
    ],
)
def test_the_torque_limit_is_what_mujoco_can_apply(tmp_path, actuator, on_joint):
    root = Biped().mjcf()
    root.find("actuator")[:] = [ET.fromstring(actuator.replace("/>", ' joint="a_knee"/>'))]
    find(root, "joint", "a_knee").attrib.update(on_joint)
    robot, model = read(root, tmp_path), mujoco.MjModel.from_xml_path(str(tmp_path / "biped.xml"))
    data, reached = mujoco.MjData(model), []
    for data.ctrl[0] in (-1e3, 1e3):
        mujoco.mj_forward(model, data)
        reached.append(abs(data.joint("a_knee").qfrc_actuator[0]))
    assert robot.effort_limits[robot.joint_names.index("a_knee")] == pytest.approx(min(reached))


def test_an_override_changes_only_what_it_states(tmp_path):
    joints = read(geared(), tmp_path, joints={"a_knee": {"effort": 9}, "b_knee": {"damping": 0}}).description.joints
    assert [(joints[name].rotor_inertia, joints[name].damping) for name in ("a_knee", "b_knee")] == [
        (0.03, 0.4),
        (0.03, 0),
    ]


def test_equalities_couple_or_lock_joints(tmp_path):
    root = Biped().mjcf()
    find(root, "joint", "a_elbow").set("ref", "-0.4")
    coupled = '<joint joint1="b_elbow" joint2="a_elbow" polycoef="-0.1 0.5 0 0 0"/>'
    add(root, f'<equality>{coupled}<joint joint1="a_hip_yaw"/><weld body1="base"/></equality>')
    robot = read(root, tmp_path, home={"a_elbow": -1})
    assert robot.home[7 + robot.joint_names.index("b_elbow")] == pytest.approx(-0.1 + 0.5 * (-1 + 0.4))
    assert "a_hip_yaw" not in robot.joint_names


def test_masks_pairs_and_exclusions_decide_what_collides(tmp_path):
    root = Biped().mjcf()
    for link, masks in (("base", "1 1"), ("a_knee_link", "0 0"), ("b_knee_link", "0 0"), ("a_elbow_link", "2 0")):
        contype, affinity = masks.split()
        add(find(root, "body", link), f'<geom name="{link}" size="0.03" contype="{contype}" conaffinity="{affinity}"/>')
    excluded = '<exclude body1="a_ankle_roll_link" body2="b_ankle_roll_link"/>'
    add(root, f'<contact><pair geom1="b_knee_link" geom2="a_elbow_link"/>{excluded}</contact>')
    robot = read(root, tmp_path)
    apart = set(map(frozenset, Stage.empty(robot, 1e-3).neighbours()))
    assert not robot.solid.links["a_knee_link"].collisions
    assert {"a_ankle_roll_link", "b_ankle_roll_link"} in apart
    assert {"a_elbow_link", "a_ankle_roll_link"} in apart
    assert {"a_elbow_link", "b_knee_link"} not in apart
    assert {"base", "b_ankle_roll_link"} not in apart


def with_mesh_feet(folder, file_type="stl"):
    root = geared()
    (folder / "parts").mkdir()
    trimesh.creation.box([160, 80, 20]).export(folder / "parts/foot.stl", file_type)
    root.find("compiler").set("meshdir", "parts")
    add(root, '<asset><mesh file="foot.STL" scale="0.001 0.001 0.001"/><mesh file="gone.stl"/></asset>')
    for geom in root.iter("geom"):
        geom.attrib.update(type="mesh", mesh="foot")
    add(find(root, "body", "base"), '<geom type="mesh" mesh="gone" contype="0" conaffinity="0"/>')
    return root


@pytest.mark.parametrize("file_type", ["stl", "stl_ascii"])
def test_meshes_are_found_and_dropped_as_for_a_urdf(tmp_path, file_type):
    robot = read(with_mesh_feet(tmp_path, file_type), tmp_path)
    points = placed_points(robot.description.links["a_ankle_roll_link"].collisions, pin.SE3.Identity())
    assert [*points.min(0), *points.max(0)] == pytest.approx([-0.06, -0.04, -0.05, 0.1, 0.04, -0.03], abs=1e-6)
    assert "Dropped visual meshes that were not found: gone.stl." in robot.repairs


@pytest.mark.parametrize(("name", "encoding"), [("scene.xml", "utf-8"), ("scene.mjcf", "utf-16")])
def test_a_scene_balances_after_init(cli, tmp_path, name, encoding):
    write(with_mesh_feet(tmp_path), tmp_path)
    Path(name).write_text(SCENE, encoding)
    status, printed = cli("init", name)
    assert status == 0, printed
    assert Robot.load("robot.yaml").mass == pytest.approx(13.9)
    assert cli("run", "stand", "--robot", "robot.yaml", "--set", "duration=0.5", "--out", "first")[0] == 0
    assert cli("run", "first")[0] == 0


@pytest.mark.study
def test_hips_and_ankles_of_several_joints_in_one_body_balance(cli, tmp_path):
    root = geared()
    for side in "ab":
        for outer, inner in (("ankle_pitch", "ankle_roll"), ("hip_roll", "hip_pitch"), ("hip_yaw", "hip_roll")):
            body, child = (find(root, "body", f"{side}_{name}_link") for name in (outer, inner))
            body[:] = [*body.findall("joint"), *child]
    assert cli("init", write(root, tmp_path))[0] == 0
    assert_passes("single_support", f"robot={tmp_path / 'robot.yaml'}")


@pytest.mark.parametrize("engine", ["pybullet", "mujoco"])
def test_damping_that_mujoco_integrates_implicitly_stays_stable(cli, tmp_path, random, engine):
    root = Biped().mjcf()
    for joint in root.iter("joint"):
        joint.set("damping", "8")
    cli("init", write(root, tmp_path))
    robot = Robot.load("robot.yaml")
    with contextlib.closing(make_engine(engine, Stage.empty(robot, 1e-3))) as simulator:
        assert free_flight_error(robot, simulator, random) < 1e-5
    assert_passes("stand", f"robot={tmp_path / 'robot.yaml'}", "duration=1.5", f"world.engine={engine}")


def test_a_cluster_gets_the_same_robot_and_notices_an_edited_include(cli, tmp_path):
    (home := tmp_path / "home").mkdir()
    root = with_mesh_feet(home)
    (scene := home / "scene.xml").write_text(SCENE)
    write(root, home)
    cli("init", scene)
    key = Job.of(load("stand", "robot=robot.yaml")).key
    root.find("default/joint").set("armature", "0.0123456789")
    write(root, home)
    assert Job.of(load("stand", "robot=robot.yaml")).key != key
    robot, files = Robot.from_urdf(scene, contacts=CONTACTS), RobotFiles.pack(str(scene), [])
    shutil.rmtree(home)
    shipped = Robot.from_urdf(files.unpack(tmp_path), contacts=CONTACTS)
    assert shipped.model == robot.model
    assert shipped.urdf == robot.urdf


@pytest.mark.parametrize(
    ("parent", "xml", "message"),
    [
        (".", '<include file="gone.xml"/>', "includes 'gone.xml', which was not found"),
        (".", "<nonsense/>", "MuJoCo cannot read it"),
        (".", '<equality><connect body1="a_knee_link" body2="base" anchor="0 0 0"/></equality>', "closed loop"),
        (".//body", '<body><joint name="neck" type="ball"/><geom size="0.1"/></body>', "'neck' is a ball joint"),
        (".//body", '<body name="head"><geom type="mesh" mesh="gone"/></body>', "'head' takes its mass from meshes"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, parent, xml, message):
    root = with_mesh_feet(tmp_path)
    add(root.find(parent), xml)
    with pytest.raises(ConfigError, match=rf"biped\.xml: .*{message}"):
        read(root, tmp_path)


def test_a_closed_chain_is_named_before_its_ball_joints(tmp_path):
    root = Biped().mjcf()
    add(find(root, "body", "a_knee_link"), '<body name="rod"><joint name="rod" type="ball"/><geom size="0.01"/></body>')
    add(root, '<equality><connect body1="rod" body2="a_ankle_roll_link" anchor="0 0 0"/></equality>')
    with pytest.raises(ConfigError, match=r"closed loop.*maker's serial model"):
        read(root, tmp_path)


@pytest.mark.skipif(not hasattr(mujoco.MjModel, "actuator_ctrladr"), reason="each actuator has one control")
def test_an_actuator_with_several_controls_does_not_shift_the_others_limits(tmp_path):
    root = Biped().mjcf()
    names, actuators = [motor.get("joint") for motor in root.find("actuator")], root.find("actuator")
    actuators.clear()
    add(actuators, f'<pid joint="{names[0]}" kp="50" kv="2" forcerange="-7 7"/>')
    for limit, name in enumerate(names[1:], 8):
        add(actuators, f'<motor joint="{name}" ctrlrange="-{limit} {limit}"/>')
    robot = read(root, tmp_path)
    assert [robot.effort_limits[robot.joint_names.index(name)] for name in names] == list(range(7, 7 + len(names)))


def test_without_mujoco_it_says_how_to_get_it(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    for command in ("init", "check"):
        status, printed = cli(command, write(Biped().mjcf(), tmp_path))
        assert status == 2
        assert "pip install mujoco" in printed
