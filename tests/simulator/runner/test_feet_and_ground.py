"""Heels and toes, line feet, odd legs, unlisted ground and loads, judged by the engine."""

import numpy as np
import pytest
import rough_ground
from biped import CONTACTS, LEG, Biped
from helpers import load
from simulated import assert_passes, flags, simulate
from steps import SHORT_ANKLES, standing_shove

from surefoot import ConfigError, Robot
from surefoot.motion.planning.legs import Legs

pytestmark = pytest.mark.slow

QUICK = "world.control_rate=500", "criteria.min.steps=null"
FLAT_SOLES = "gains.contact.edges=false"
ANY_FEET = "criteria.max={foot_yaw_deg: null, foot_slip_mm: null, foot_tilt_deg: null, com_rms_mm: null, stubs: null}"
PITCH_FIRST = [
    ("hip_pitch", LEG[0][1], *LEG[2][2:4], 0.3),
    LEG[1],
    ("hip_yaw", (0, 0, 0), *LEG[0][2:4], 1.2),
    *LEG[3:5],
]


def ahead(speed, duration):
    return f"walk.velocities=[{{at: 0, forward: {speed}}}]", f"duration={duration}", *QUICK


def initialised(cli, tmp_path, biped):
    status, printed = cli("init", biped.write(tmp_path), "--out", "my.yaml")
    assert status == 0
    return f"robot={tmp_path / 'my.yaml'}", printed


def test_it_walks_at_a_metre_a_second():
    assert_passes("stroll", *ahead(1, 6))


def test_toe_off_spares_a_short_ankle_so_the_body_stays_higher():
    settings = *ahead(1, 6), *flags(SHORT_ANKLES), "world.engine=mujoco"
    rolling, flat = (simulate("stroll", *settings, *more)[0] for more in ((), (FLAT_SOLES,)))
    assert flat.edge is None
    assert np.ptp(rolling.com[:, 2]) < 0.92 * np.ptp(flat.com[:, 2])


def test_soles_roll_in_a_long_stride_with_no_jump_in_the_torques_and_no_loss_of_speed():
    gait = "walk.single_support=0.5", "walk.double_support=0.25", *flags(SHORT_ANKLES)
    rolling, metrics = simulate("stroll", *ahead(0.6, 5), *gait)
    assert metrics["velocity_error"] < 0.1
    assert metrics["foot_tilt_deg"] < 2  # a planned roll does not count
    assert {*np.sign(rolling.edge[:, :, 0]).flat} == {-1, 0, 1}
    on_edge, held = rolling.edge[:, :2, 2] > 0, rolling.held[:, :2]
    switches = ((on_edge[1:] != on_edge[:-1]) & held[1:] & held[:-1]).any(axis=1)
    jumps = np.abs(np.diff(rolling.torques, axis=0) / rolling.meta["effort"]).max(axis=1)
    assert switches.sum() > 3
    assert np.median(jumps[switches]) < 0.1


@pytest.mark.parametrize(
    ("leg", "engine"),
    [(LEG[:5], "pybullet"), pytest.param(PITCH_FIRST, "mujoco", marks=pytest.mark.study)],
    ids=["yaw first", "last"],
)
def test_line_feet_walk_and_take_a_shove_but_do_not_stand_on_one(leg, engine, cli, tmp_path):
    robot, printed = initialised(cli, tmp_path, Biped(leg=leg))
    assert "it is a line foot" in printed
    world = robot, f"world.engine={engine}"
    assert assert_passes("stroll", *ahead(0.3, 4.5), *world)["steps"] > 6
    assert assert_passes("shove", *flags(standing_shove(90, 0.5, duration=3.5)), *world, *QUICK)["steps"]
    status, printed = cli("run", "single_support", "--set", robot)
    assert status and "cannot balance on one" in " ".join(printed.split())


def test_a_canted_hip_is_not_taken_for_the_knee(tmp_path):
    def legs(cant):
        biped = Biped(leg=[("hip_pitch", *PITCH_FIRST[0][1:]), *PITCH_FIRST[1:], LEG[5]])
        for side, sign in (("a", -1), ("b", 1)):
            biped.find("joint", f"{side}_hip_pitch", "axis").set("xyz", f"0 {np.cos(cant)} {sign * np.sin(cant)}")
        home = {f"{side}_{joint}": angle for side in "ab" for joint, angle in (("knee", 0.3), ("ankle_pitch", -0.3))}
        return Legs(Robot.from_urdf(biped.write(tmp_path), contacts=CONTACTS, home=home))

    straight, canted = legs(0), legs(np.pi / 4)
    assert (canted.hips, canted.leg_length) == (straight.hips, pytest.approx(0.495, abs=0.01))


def test_a_partial_foothold_keeps_the_foot_from_turning():
    ground = *flags(rough_ground.tiles(3)), "duration=6"
    cropped, whole = (simulate("stroll", *ground, *more)[1] for more in ((), (FLAT_SOLES,)))
    assert not cropped["fell"]
    assert cropped["foot_yaw_deg"] < 3 < whole["foot_yaw_deg"]


@pytest.mark.parametrize(("seed", "engine"), [(1, "pybullet"), (3, "mujoco")])
def test_a_trip_at_a_kerb_is_caught(seed, engine):
    log, metrics = simulate("stroll", *flags(rough_ground.kerb(seed, up=True)), f"world.engine={engine}", QUICK[0])
    assert metrics["stubs"] and not metrics["fell"]
    assert log.position[-1, :2, 2].min() == pytest.approx(0.05, abs=0.005)


def test_it_leans_into_a_load():
    loads = [{"frame": f"{side}_hand", "force": [-30, 0, 0], "at": 0.5} for side in ("left", "right")]
    settings = *ahead(0.3, 5), *flags({"world.loads": loads}), ANY_FEET
    assert_passes("stroll", *settings)
    log = simulate("stroll", *settings)[0]
    assert (log.com[-2000:, 0] - log.position[-2000:, :2, 0].mean(axis=1)).mean() > 0.08


def test_a_scenario_lowers_the_body_and_bends_the_torso_while_it_walks():
    motion = "motion={com: {waypoints: [{at: 1}, {at: 2.5, xyz: [0, 0, -0.08]}]}, torso: {waypoints: [%s]}}"
    settings = *ahead(0.3, 4), motion % "{at: 1}, {at: 2.5, rpy_deg: [0, 15, 0]}"
    assert assert_passes("stroll", *settings)["torso_pitch_deg"] == pytest.approx(15, abs=3)
    log = simulate("stroll", *settings)[0]
    assert log.com[-500:, 2].mean() - log.com[900, 2] == pytest.approx(-0.08, abs=0.01)
    with pytest.raises(ConfigError, match="only the height of com"):
        load("stroll", "motion.com.waypoints=[{at: 1, xyz: [0, 0.1, 0]}]")
