"""Motions are fitted to made-up bodies, each with one weakness."""

import json
from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest
from biped import LEG, Biped

import surefoot
import surefoot_sim
from surefoot.config.bundled import bundled
from surefoot.config.gains_schema import Gains
from surefoot.model.support import usable_support
from surefoot.motion.fitting.search import fitted_plan
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.fit import AS_WRITTEN

pytestmark = pytest.mark.slow


@pytest.fixture
def body(cli, tmp_path):
    """A biped after `init`, with some limits changed on both sides."""

    def build(biped=None, **limits):
        biped = biped or Biped()
        for joint, changes in limits.items():
            for side in "ab":
                biped.find("joint", f"{side}_{joint}", "limit").attrib.update(
                    {key: str(value) for key, value in changes.items()}
                )
        assert cli("init", biped.write(tmp_path), "--force")[0] == 0
        return surefoot.Robot.load("robot.yaml")

    return build


def long_toes():
    biped = Biped(feet="none")
    for side in "ab":
        biped.shape(f"{side}_ankle_roll_link", '<box size="0.26 0.08 0.02"/>', (0.07, 0, -0.04))
    return biped


def run(name, robot, **settings):
    return surefoot_sim.run(name, robot, settings=settings)


def assert_needs_fitting(name, robot, change, reason):
    assert not run(name, robot, fit=False).passed
    result = run(name, robot)
    assert result.passed, result.metrics
    assert reason in result.metrics["fitted"][change]
    return result


@pytest.mark.parametrize("name", [name for name in bundled("scenarios") if name != "dance"])  # a clip is always changed
def test_a_motion_that_is_feasible_is_left_as_it_is(robot, name):
    plan = fitted_plan(Scenario.of(name, robot, None, None))
    assert (plan.notes, plan.fit) == ([], AS_WRITTEN)


def test_the_usable_support_ends_where_the_ankle_does(body):
    robot = body(ankle_pitch={"effort": 6})
    support, frame = usable_support(robot, "left_foot"), robot.model.frames[robot.frame_id("left_foot")]
    assert support.joints == ("a_ankle_pitch",)
    assert support.half_width == robot.sole("left_foot").half_width
    for side in (1, -1):
        forces = [pin.Force.Zero() for _ in range(robot.model.njoints)]
        pressure = pin.SE3(np.eye(3), np.array([support.x + side * support.half_length, 0, 0]))
        forces[frame.parentJoint] = (frame.placement * pressure).act(
            pin.Force(np.array([0, 0, robot.weight]), np.zeros(3))
        )
        torques = pin.rnea(robot.model, robot.model.createData(), robot.home, *np.zeros((2, robot.model.nv)), forces)
        assert abs(torques[6 + robot.joint_names.index("a_ankle_pitch")]) == pytest.approx(0.9 * 6, rel=0.01)
    assert usable_support(body(), "left_foot").joints == ()


def test_a_weak_ankle_carries_the_weight_in_its_usable_support(body):
    robot = body(long_toes(), ankle_pitch={"effort": 6})
    log = assert_needs_fitting("single_support", robot, "support", "the torque of a_ankle_pitch").log
    support, sway = usable_support(robot, "left_foot"), log.com[4500:7500, 0] - log.position[4500:7500, 0, 0]
    assert (sway.max() + sway.min()) / 2 == pytest.approx(support.x, abs=0.001)
    assert np.ptp(sway) / 2 == pytest.approx(0.36 * support.half_length, rel=0.1)
    assert robot.sole("left_foot").half_length == pytest.approx(0.13)


def test_pushes_and_the_reflex_count_on_the_usable_support(body):
    robot = body(ankle_pitch={"effort": 6})
    support, log = usable_support(robot, "left_foot"), run("push", robot, duration=2.6).log
    omega = np.sqrt(9.81 / log.com_target[2500, 2])
    assert log.push.sum() / 1000 == pytest.approx(1.15 * robot.mass * omega * support.half_length)
    v, bounds = np.zeros(robot.model.nv), []
    v[0] = 0.8 * robot.sole("left_foot").half_length * omega  # the capture point is on the sole, but past the support
    for usable in (True, False):
        controller = surefoot.Controller.load(robot, Gains.model_validate({"reflex": {"usable_support": usable}}))
        controller.step(robot.home, v)
        qp = controller.last_qp()
        bounds.append(qp.upper[qp.row_names.index("reflex/x")])
    assert bounds[0] < bounds[1] - 1  # m/s²: it asks for that much more braking


@pytest.mark.study
def test_a_short_ankle_range_gives_a_shallower_squat(body):
    robot = body(ankle_pitch={"lower": -0.5})
    written, fitted = (run("stand", robot, fit=fit) for fit in (False, True))
    assert fitted.passed
    assert "the range of a_ankle_pitch" in fitted.metrics["fitted"]["height"].replace("b_ankle", "a_ankle")
    assert 0.1 < np.ptp(fitted.log.com[:, 2]) / np.ptp(written.log.com_target[:, 2]) < 0.95
    assert fitted.metrics["torso_rms_deg"] < 0.2 * written.metrics["torso_rms_deg"]


def test_a_weak_hip_makes_the_body_lean_and_keeps_the_lift(body):
    metrics = assert_needs_fitting("single_support", body(hip_roll={"effort": 7}), "pelvis", "a_hip_roll").metrics
    assert not {"sway", "foot swing"} & metrics["fitted"].keys()


@pytest.mark.study
def test_a_slow_hip_reduces_the_kick_only_as_far_as_it_must(body):
    kept = [
        surefoot.Player.load("kick", body(hip_pitch={"velocity": speed}, knee={"velocity": speed})).plan.fit.shares
        for speed in (1.5, 2.5, 12)
    ]
    assert kept[0]["foot swing"] < kept[1].get("foot swing", 1)
    assert kept[2] == {}


def test_key_postures_are_fitted_along_the_whole_curve(body):
    robot = body(shoulder_roll={"lower": -0.9, "upper": 0.9})
    with pytest.raises(surefoot.PlanningError):
        run("paper", robot, fit=False)
    result = run("paper", robot)
    assert result.passed
    assert "shoulder_roll" in result.metrics["fitted"]["arms"]
    assert 0.75 < np.abs(result.log.joint_target[:, robot.joint_names.index("b_shoulder_roll")]).max() < 0.9


def test_what_was_changed_is_said_in_the_terminal_the_report_and_the_metrics(body, cli):
    body(ankle_pitch={"lower": -0.38})
    status, printed = cli("run", "stand", "--robot", "robot.yaml", "--out", "run")
    sentence = json.loads(Path("run/metrics.json").read_text())["fitted"]["height"]
    assert status == 0
    assert sentence in " ".join(printed.split())
    assert sentence in Path("run/report.html").read_text()
    assert sentence in surefoot.Player.load("run").notes


@pytest.mark.parametrize(
    ("weakness", "words"),
    [
        ({"knee": {"effort": 1.0}}, "the torque of a_knee"),
        ({"hip_roll": {"lower": -0.02, "upper": 0.02}, "ankle_roll": {"lower": -0.02, "upper": 0.02}}, "_roll"),
    ],
    ids=["torque", "range"],
)
@pytest.mark.study
def test_a_motion_that_the_body_cannot_do_is_said_to_be_so(body, weakness, words):
    [note] = [note for note in surefoot.Player.load("single_support", body(**weakness)).notes if "cannot" in note]
    assert words in note


def test_a_missing_ankle_joint_is_named_and_no_gain_is_advised(body, cli):
    body(Biped(leg=LEG[:-1]))
    status, printed = cli("run", "single_support", "--robot", "robot.yaml", "--out", "run")
    assert (status, printed.count("no ankle roll joint")) == (1, 1)
    assert "--set" not in printed + Path("run/report.html").read_text()


def test_a_motion_that_would_topple_any_robot_is_not_blamed_on_the_body(robot):
    assert surefoot.Player.load("single_support", robot, settings={"motion.com.waypoints": []}).notes == []


@pytest.mark.study
def test_check_finds_a_robot_fit_that_must_lean(body, cli):
    body(hip_roll={"effort": 7})
    status, printed = cli("check", "robot.yaml")
    assert status == 0, printed
    assert "The pelvis leans by" in printed
