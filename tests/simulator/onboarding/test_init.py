import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from biped import ARM, FEET, LEG, Biped, turned
from helpers import JVRC, ROOT, TALOS, load
from PIL import Image
from simulated import assert_passes, simulate

from surefoot import Dynamics, Robot
from surefoot_sim.onboarding import checks


def plain(**options):
    return lambda: Biped(**options)


def reframed(rpy, *links):
    def build():
        biped = Biped()
        for link in links:
            biped.reframe(link, rpy)
        return biped

    return build


def tilted_soles():
    biped = Biped()
    for side in "ab":
        origin = biped.find("joint", f"{side}_ankle_pitch", "origin")
        biped.place(origin, biped.placement(origin) * turned((0, 0.3, 0)))
    return biped


def shapes_on_child_links():
    biped = Biped(feet="none")
    for side in "ab":
        biped.attach(f"{side}_sole", f"{side}_ankle_roll_link", xyz=(0, 0, -0.043))  # 7 mm off the underside
        for index, (geometry, xyz, _) in enumerate(FEET["boxes"]):
            biped.attach(f"{side}_pad{index}", f"{side}_ankle_roll_link", xyz=xyz)
            biped.shape(f"{side}_pad{index}", geometry)
    return biped


def opposite_knees():
    biped = Biped()
    biped.find("joint", "b_knee", "axis").set("xyz", "0 -1 0")
    biped.find("joint", "b_knee", "limit").attrib.update(lower="-2.4", upper="0")
    return biped


def toes():
    biped = Biped(feet="none")
    for side in "ab":
        biped.shape(f"{side}_ankle_roll_link", '<box size="0.12 0.08 0.02"/>', (0, 0, -0.04))
        biped.attach(f"{side}_tip", f"{side}_ankle_roll_link", 0.1, (0.06, 0, -0.04), kind="revolute")
        biped.shape(f"{side}_tip", '<box size="0.04 0.08 0.02"/>', (0.02, 0, 0))
    return biped


def bird_knees():
    return Biped(
        leg=[(name, xyz, axis, (-2.4, 0) if name == "knee" else limits, mass) for name, xyz, axis, limits, mass in LEG]
    )


BUILDS = {
    **{feet: plain(feet=feet) for feet in ("box", "boxes", "spheres", "cylinders", "capsules", "mesh")},
    "faces -x": reframed((0, 0, np.pi), "base"),
    "faces +y": reframed((0, 0, -np.pi / 2), "base"),
    "y up": reframed((np.pi / 2, 0, 0), "base"),
    "turned feet": reframed((2.0, -0.7, 1.1), "a_ankle_roll_link", "b_ankle_roll_link"),
    "waist": plain(waist=True),
    "no arms": plain(arms=False),
    "five joints": plain(leg=LEG[:5]),
    "seven joints": plain(leg=[*LEG[:4], ("shin_yaw", (0, 0, 0), (0, 0, 1), (-1, 1), 0.1), *LEG[4:]]),
    **{build.__name__: build for build in (tilted_soles, shapes_on_child_links, opposite_knees, toes, bird_knees)},
}


@pytest.mark.parametrize("name", BUILDS)
def test_init_finds_the_soles_and_a_balanced_home(cli, tmp_path, name):
    status, printed = cli("init", BUILDS[name]().write(tmp_path))
    assert status == 0, printed
    robot = Robot.load("robot.yaml")
    for foot, side, sign in (("left_foot", "a", 1), ("right_foot", "b", -1)):
        sole, pose = robot.contacts[foot], robot.frame_pose(foot)
        assert sole.link.startswith(f"{side}_ankle")
        assert (sole.half_length, sole.half_width) == pytest.approx((0.08, 0.04), rel=0.02)
        assert pose.translation == pytest.approx([0, sign * 0.07, 0], abs=1e-3)
        assert pose.rotation == pytest.approx(np.eye(3), abs=2e-3)
        assert robot.frame_pose(sole.link).translation - pose.translation == pytest.approx([-0.02, 0, 0.05], abs=1e-3)
        knee_ahead = robot.frame_pose(f"{side}_knee_link").translation[0]
        assert (-knee_ahead if name == "bird_knees" else knee_ahead) > 0.04
    assert Dynamics(robot).com[:2] == pytest.approx(0, abs=1e-3)
    assert robot.roles.get("left_hand") == (None if name == "no arms" else "a_elbow_link")
    assert robot.roles.get("torso") == ("base" if name == "waist" else None)
    assert_passes("stand", f"robot={tmp_path / 'robot.yaml'}", "duration=1.5")


def test_soles_that_hold_the_legs_in_one_way_too_many_leave_the_robot_calm(cli, tmp_path):
    cli("init", BUILDS["five joints"]().write(tmp_path))
    log, metrics = simulate("stand", f"robot={tmp_path / 'robot.yaml'}", "duration=0.3")
    assert metrics["relaxed_ticks"] == 0
    assert np.abs(log.v[50:]).max() < 0.05  # in PyBullet's first step, a box foot touches at one corner


@pytest.mark.parametrize("size", [0.6, 2.35], ids=["3 kg", "180 kg"])
def test_default_gains_suit_any_size(cli, tmp_path, size):
    (biped := Biped()).resize(size)
    assert cli("init", biped.write(tmp_path))[0] == 0
    assert_passes("single_support", f"robot={tmp_path / 'robot.yaml'}")


@pytest.mark.parametrize("known", [pytest.param(TALOS, marks=pytest.mark.study), JVRC], ids=["talos", "jvrc1"])
def test_third_party_robots_balance_after_init(cli, tmp_path, known):
    measured = Robot.load(known)
    assert cli("init", measured.description.source)[0] == 0
    fitted, sole = Robot.load("robot.yaml").contacts["left_foot"], measured.contacts["left_foot"]
    assert (fitted.half_length, fitted.half_width) == pytest.approx((sole.half_length, sole.half_width), rel=0.03)
    assert_passes("single_support", f"robot={tmp_path / 'robot.yaml'}")


def test_feet_can_be_named(cli, tmp_path):
    urdf = Biped().write(tmp_path)
    assert cli("init", urdf, "--feet", "b_ankle_roll_link", "a_ankle_roll_link")[0] == 0
    assert Robot.load("robot.yaml").contacts["left_foot"].link == "b_ankle_roll_link"
    assert (
        "Did you mean 'a_ankle_roll_link'"
        in cli("init", urdf, "--force", "--feet", "a_ankle_rol", "b_ankle_roll_link")[1]
    )


def test_init_overwrites_nothing_unasked(cli, tmp_path):
    urdf = Biped().write(tmp_path)
    original = urdf.read_bytes()
    Path("robot.yaml").write_text("mine")
    assert cli("init", urdf)[0] == 2
    assert Path("robot.yaml").read_text() == "mine"
    assert cli("init", urdf, "--out", urdf, "--force")[0] == 2
    assert cli("init", urdf, "--force")[0] == 0
    assert urdf.read_bytes() == original


def test_xacro_is_expanded_by_init_alone(cli, tmp_path):
    urdf = Biped(feet="mesh").write(tmp_path)
    body = urdf.read_text().replace('value="5.5"', 'value="${2 * $(arg half)}"')
    urdf.with_name("body.xacro").write_text(body.replace("<robot ", '<robot xmlns:xacro="http://ros.org/wiki/xacro" '))
    top = urdf.with_name("top.xacro")
    top.write_text(
        '<robot name="biped" xmlns:xacro="http://ros.org/wiki/xacro">'
        '<xacro:include filename="$(find biped)/urdf/body.xacro"/></robot>'
    )
    status, printed = cli("init", top)
    assert status == 2
    assert "half" in printed
    assert cli("init", top, "--arg", "half:=4")[0] == 0
    assert Robot.load("robot.yaml").mass == pytest.approx(16.4)
    status, printed = cli("run", "stand", "--robot", "robot.yaml", "--set", f"robot.urdf={top}")
    assert status == 2
    assert "this is xacro" in printed


def spherical():
    (biped := Biped()).find("joint", "a_hip_yaw").set("type", "spherical")
    return biped


def fixed_arm():
    biped = Biped(leg=ARM + LEG, arms=False, feet="none")
    biped.root[:] = [element for element in biped.root if not element.get("name").startswith("b_")]
    return biped


def loop():
    (biped := Biped()).joint("closure", "a_elbow_link", "b_elbow_link")
    return biped


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (plain(feet="point"), "point foot"),
        (plain(feet="stub"), "point foot"),
        (plain(feet="none"), "no collision geometry"),
        (spherical, "'a_hip_yaw' is spherical"),
        (fixed_arm, "fixed arm"),
        (loop, "two parent joints"),
    ],
)
def test_what_cannot_balance_is_refused_with_its_cause(cli, tmp_path, build, cause):
    for command in ("init", "check"):
        status, printed = cli(command, build().write(tmp_path))
        assert status == 2
        assert cause in printed
    assert not Path("robot.yaml").exists()


@pytest.mark.parametrize(
    "name",
    [pytest.param("hrp4_class", marks=pytest.mark.study), ROOT / "models/hrp4_class.urdf"],
    ids=["robot file", "URDF"],
)
def test_check_passes_the_bundled_robot_and_marks_its_soles(cli, name):
    status, printed = cli("check", name, "--out", "checked")
    assert status == 0
    assert "FIT to run" in printed
    red, green, blue = np.asarray(Image.open("checked/robot.png")).T.astype(int)
    assert ((red > green + 80) & (green > blue)).sum() > 1000


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            "contacts: {left_foot: {xyz: [0, 0, -0.085]}, right_foot: {xyz: [0, 0, -0.085]}}",
            "to [0.0000, 0.0000, -0.0900]",
        ),
        ("contacts: {left_foot: {half_length: 0.224}}", "overhangs the foot by 112 mm"),
        ("home: {left_knee: 1.0}", "off the floor"),
        ("locked: {left_ankle_roll: 0}", "left_foot has no ankle roll"),
    ],
)
def test_check_says_what_to_change(cli, change, message):
    Path("mine.yaml").write_text(f"version: 1\nextends: hrp4_class\n{change}\n")
    status, printed = cli("check", "mine.yaml")
    assert status == 1
    assert message in " ".join(printed.split())


def test_check_says_in_words_why_single_support_fails(robot, monkeypatch):
    pushed = load("single_support", "duration=3", "world.pushes=[{at: 2, direction_deg: 90, strength: 6}]")
    monkeypatch.setattr(checks.Scenario, "load", lambda *_, **__: pushed)
    (finding,) = checks._moves_on_one_foot(robot)
    assert "It fails single_support." in str(finding)
    assert "Diagnosis(" not in str(finding)


def test_check_doubts_placeholder_and_missing_limits(cli, tmp_path):
    biped = Biped()
    for limit in biped.root.iter("limit"):
        limit.set("effort", "10000")
    biped.find("joint", "a_elbow").remove(biped.find("joint", "a_elbow", "limit"))
    cli("init", biped.write(tmp_path))
    printed = " ".join(cli("check", "robot.yaml")[1].split())
    assert "placeholders?" in printed
    assert "'effort' limit is missing for a_elbow" in printed


def test_token_efforts_are_replaced(cli, tmp_path):
    biped = Biped()
    for limit in biped.root.iter("limit"):
        limit.set("effort", "1")
    assert "too little to stand" in cli("init", biped.write(tmp_path))[1]
    assert_passes("stand", f"robot={tmp_path / 'robot.yaml'}", "duration=1")


def test_shoulders_may_lie_on_the_midline(cli, tmp_path):
    biped = Biped()
    for side, y in (("a", 0.17), ("b", -0.17)):
        biped.find("joint", f"{side}_shoulder_pitch", "origin").set("xyz", "0 0 0.25")
        biped.find("joint", f"{side}_shoulder_roll", "origin").set("xyz", f"0 {y} 0")
    assert "Hands: a_elbow_link, b_elbow_link" in cli("init", biped.write(tmp_path))[1]


def test_placeholder_inertias_are_named(cli, tmp_path):
    biped = Biped()
    assert "Warning" not in cli("init", biped.write(tmp_path))[1]
    for link in ("a_elbow_link", "b_knee_link"):
        biped.find("link", link, "inertial/inertia").attrib.update(ixx="1", iyy="1", izz="1")
    printed = " ".join(cli("init", biped.write(tmp_path), "--force")[1].split())
    assert "placeholders: a_elbow_link, b_knee_link." in printed


def test_init_check_and_run_all_blame_a_missing_ankle_roll(cli, tmp_path):
    urdf = Biped(leg=LEG[:5]).write(tmp_path)
    for command in (("init", urdf), ("check", "robot.yaml"), ("run", "single_support", "--robot", "robot.yaml")):
        printed = " ".join(cli(*command)[1].split())
        assert "left_foot has no ankle roll joint" in printed
        assert "com.weight" not in printed


@pytest.mark.parametrize("block_on", ["ankle_pitch", "ankle_roll"])
def test_an_ankle_block_is_not_taken_for_a_missing_foot(cli, tmp_path, block_on):
    biped = Biped(feet="none")
    for side in "ab":
        biped.find("joint", f"{side}_ankle_roll", "origin").set("xyz", "0.06 0 0")
        biped.shape(f"{side}_{block_on}_link", '<box size="0.05 0.04 0.03"/>')
        biped.shape(f"{side}_ankle_roll_link", '<mesh filename="absent.stl"/>')
    status, printed = cli("init", biped.write(tmp_path))
    assert status == 2
    assert "absent.stl" in printed


def test_a_foot_that_is_whole_without_its_mesh_is_accepted(cli, tmp_path):
    (biped := Biped(feet="spheres")).shape("a_ankle_roll_link", '<mesh filename="absent.stl"/>')
    assert cli("init", biped.write(tmp_path))[0] == 0


XACRO = '<robot name="r" xmlns:xacro="http://ros.org/wiki/xacro">{}</robot>'


def test_xacro_never_takes_its_own_package_for_a_missing_one(cli):
    Path("package.xml").write_text("<package><name>mine</name></package>")
    Path("hand.xacro").write_text(XACRO.format(""))
    Path("r.xacro").write_text(XACRO.format('<xacro:include filename="$(find gripper)/hand.xacro"/>'))
    status, printed = cli("init", "r.xacro")
    assert status == 2
    assert "package 'gripper' was not found" in printed


def test_an_error_in_expanded_xacro_cites_a_line_that_can_be_opened(cli):
    joint = '<joint name="j" type="fixed"><parent link="${\'no\' + \'pe\'}"/><child link="a"/></joint>'
    Path("r.xacro").write_text(XACRO.format(f'<link name="a"/>{joint}'))
    file, line = re.search(r"error: (.+):(\d+): there is no link", cli("init", "r.xacro")[1]).groups()
    assert '"nope"' in Path(file).read_text().splitlines()[int(line) - 1]
    shutil.rmtree(Path(file).parent)
