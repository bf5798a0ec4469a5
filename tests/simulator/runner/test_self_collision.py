"""Self-collision avoidance, judged by the engine."""

import numpy as np
import pytest
from biped import Biped
from helpers import TALOS
from simulated import assert_passes, simulate

import surefoot
from surefoot import Controller
from surefoot.model.collision.body_shapes import body_shapes

pytestmark = pytest.mark.slow

ACROSS_THE_BELLY = (
    "duration=2.5",
    "motion={com: {waypoints: [], oscillations: []}, left_hand: {waypoints: [{at: 1.5, xyz: [0, -0.35, 0.15]}]}}",
)


def test_a_hand_sent_across_the_belly_stops_short_of_the_body():
    assert_passes("stand", *ACROSS_THE_BELLY)
    assert simulate("stand", *ACROSS_THE_BELLY, "gains.collision.avoid=false")[1]["self_collision"]


def test_at_home_and_in_a_walk_no_pair_is_in_the_way(robot):
    controller = Controller.load(robot)
    controller.step(robot.home, np.zeros(robot.model.nv))
    assert controller.limits["collision"].distances() == {}
    assert simulate("walk")[0].meta["obstacles"] == {}


def test_thighs_that_are_close_by_design_do_not_slow_a_kick():
    metrics = simulate("kick", f"robot={TALOS}", "fit=false", "duration=3.7")[1]
    assert metrics["foot_speed_m_s"] > 2.3
    assert not metrics["self_collision"]


def test_capsules_are_tightened_where_a_boxy_body_is_close_to_an_arm(cli, tmp_path):
    biped = Biped()
    biped.shape("base", '<box size="0.2 0.36 0.26"/>', (0, 0, 0.1))
    for side in "ab":
        for link in ("shoulder_roll", "elbow"):
            biped.shape(f"{side}_{link}_link", '<box size="0.04 0.04 0.14"/>', (0, 0, -0.09))
    cli("init", biped.write(tmp_path))
    shapes = body_shapes(surefoot.Robot.load("robot.yaml"))
    assert len(shapes.capsules["base"]) > 8
    assert shapes.pairs["base", "a_elbow_link"].min() > -0.005
