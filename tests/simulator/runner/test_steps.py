"""Shoves, velocities, stairs and uneven ground, judged by the engine."""

import json

import numpy as np
import pytest
from helpers import load
from simulated import assert_passes, flags, simulate
from steps import random_commands, standing_shove, walking_shove

from surefoot import ConfigError
from surefoot_sim.results import walking
from surefoot_sim.results.report.diagnoses import diagnose

pytestmark = pytest.mark.slow

QUICK = "world.control_rate=500"
ANY_LENGTH = "criteria.min.steps=null"
TWO_STEPS = "walk.footsteps=[{foot: right_foot, forward: 0.27, up: %s}, {foot: left_foot}]"
STAIR = "world.blocks=[{centre: [0.645, 0, 0.025], size: [1, 1, 0.05]}]"  # its riser is 3 cm from the toes
BRIEF = "walk.pause=0.3", "fit=false", ANY_LENGTH, QUICK


@pytest.mark.parametrize(
    ("direction", "speed", "engine"), [(0, 1.0, "mujoco"), (180, 1.0, "pybullet"), (270, 0.85, "mujoco")]
)
def test_a_hard_shove_is_caught_by_steps(direction, speed, engine):
    assert assert_passes("shove", *flags(standing_shove(direction, speed)), f"world.engine={engine}", QUICK)["steps"]


def test_a_small_shove_moves_no_foot_and_a_hard_one_fells_a_robot_that_may_not_step():
    assert assert_passes("shove", *flags(standing_shove(0, 0.4, duration=2.5)), QUICK)["steps"] == 0
    assert simulate("shove", *flags(standing_shove(0, 0.85)), "walk=null", "fit=false", QUICK)[1]["fell"]


@pytest.mark.parametrize(("speed", "hardware"), [(0.45, "ideal"), (0.3, "drives")])
def test_a_shove_toward_the_stance_side_is_survived_without_crossing_the_legs(speed, hardware):
    settings = *flags(walking_shove(90, speed, 0)), f"world.hardware={hardware}", QUICK
    assert_passes("shove", *settings)
    feet = simulate("shove", *settings)[0].position[:, :2, 1]
    assert (feet[:, 0] - feet[:, 1]).min() > 0.13


@pytest.mark.study
def test_it_holds_its_top_speeds():
    velocities = "walk.velocities=[{at: 0, forward: 0.6}, {at: 3.6, turn: 0.6}, {at: 7.2, left: -0.15}]"
    settings = velocities, "duration=10.8", ANY_LENGTH, "criteria.max.foot_yaw_deg=0.5", QUICK
    assert_passes("stroll", *settings)
    walked = [stretch.walked for stretch in walking.stretches(simulate("stroll", *settings)[0])]
    assert np.array(walked) == pytest.approx(np.array([[0.6, 0, 0], [0, 0, 0.6], [0, -0.15, 0]]), abs=0.03)


def test_it_follows_random_commands():
    assert_passes("stroll", *flags(random_commands(7, 8)), ANY_LENGTH, "world.engine=mujoco", QUICK)


def test_on_ice_it_slows_down_and_says_so_and_without_learning_it_slides():
    ice = "walk.velocities=[{at: 0, forward: 0.5, turn: 0.4}]", "duration=5", "world.friction=0.12", QUICK
    log, metrics = simulate("stroll", *ice)
    assert not metrics["fell"]
    assert metrics["foot_yaw_deg"] < 2
    assert "slowed" in log.meta["notes"][0]
    assert simulate("stroll", *ice, "gains.grip.learn=false")[1]["foot_slip_mm"] > 5 * metrics["foot_slip_mm"]


def test_listed_footsteps_take_a_shove_only_if_they_may_adapt_and_end_where_listed():
    steps = [{"foot": f"{side}_foot", "forward": 0.15} for side in ("right", "left") * 3]
    push = "world.pushes=[{at: 1.9, direction_deg: 90, velocity: 0.42}]"
    settings = f"walk.footsteps={json.dumps(steps)}", push, *BRIEF
    log, metrics = simulate("walk", *settings)
    assert metrics["fell"]
    log, metrics = simulate("walk", *settings, "walk.adapt=true")
    assert not metrics["fell"]
    assert log.position[-1, 0] == pytest.approx([0.9, 0.09, 0], abs=0.05)


@pytest.mark.parametrize("adapt", ["false", "true"])
def test_a_foot_rises_before_it_advances_and_clears_the_edge_before_it_sinks(adapt):
    steps = [
        {"foot": "right_foot", "forward": 0.28, "up": 0.185},
        {"foot": "left_foot"},
        {"foot": "right_foot", "forward": 0.28, "up": -0.185},
        {"foot": "left_foot"},
    ]
    block = "world.blocks=[{centre: [0.28, 0, 0.0925], size: [0.28, 1, 0.185]}]"
    settings = f"walk.footsteps={json.dumps(steps)}", block, f"walk.adapt={adapt}", "criteria.min.foot_lift_mm=185"
    assert assert_passes("stairs", *settings, *BRIEF)["steps"] == 4


@pytest.mark.parametrize("adapt", ["false", "true"])
@pytest.mark.parametrize("up", [0.03, 0.07])
def test_a_stair_that_is_2_cm_off_its_plan_is_taken_in_stride(up, adapt):
    criteria = "criteria.max={stubs: 0, com_rms_mm: 20}"
    assert_passes("walk", TWO_STEPS % up, STAIR, f"walk.adapt={adapt}", criteria, *BRIEF)


def test_the_report_names_a_stub_just_after_lift_off_and_blames_no_task():
    near = STAIR.replace("0.645", "0.617")
    log, metrics = simulate("walk", TWO_STEPS % 0, near, *BRIEF)
    found = diagnose(log, metrics)
    assert found[0].finding.startswith("right_foot stubbed")
    assert found[0].time < 1.25  # it lifts off at 1 s
    assert "lag" not in [each.kind for each in found]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("walk.footsteps=[{foot: left_foot}]", "either 'footsteps'"),
        ("walk.velocities=[{at: 2}, {at: 1}]", r"velocities.*later"),
        ("duration=null", "duration.*required"),
        ("motion.com.waypoints=[{at: 1, xyz: [0.1, 0, 0]}]", r"motion\.com.*chooses its own steps"),
        ("world.pushes=[{at: 1, velocity: 1, force: 1}]", "either"),
    ],
)
def test_bad_keys_are_named(setting, words):
    with pytest.raises(ConfigError, match=words):
        load("stroll", setting)
