"""Motions in a user's own loop, and runs from Python."""

import contextlib
import dataclasses
import json
import pickle
import runpy

import numpy as np
import pinocchio as pin
import pytest
from helpers import ROOT, load, moved
from simulated import simulate

import surefoot_sim
from surefoot import ConfigError, Player, Walker
from surefoot_sim.engines import make_engine
from surefoot_sim.runner.simulation import Simulation

pytestmark = pytest.mark.slow


def play(player, q, senses_touch=True, slope=0):
    """Play to the end in PyBullet. Returns the last state and the CoM's worst error."""
    stage = dataclasses.replace(Simulation(load("stand", f"world.slope_deg={slope}")).stage, q=q)
    worst, touching = 0.0, set()
    with contextlib.closing(make_engine("pybullet", stage)) as engine:
        while not player.done:
            output = player.step(*engine.state(), touching=touching if senses_touch else None)
            engine.step(output.torques)
            touch = engine.touch()
            assert (output.status, touch.grounded_link, touch.collision) == ("ok", None, None)
            touching = {
                name for name, wrench in zip(player.robot.contacts, touch.wrenches, strict=True) if wrench[2] > 4
            }
            worst = max(worst, np.linalg.norm(player.controller.tasks["com"].error))
        return engine.state()[0], worst


@pytest.mark.parametrize(
    ("name", "senses_touch"),
    [
        ("kick", False),
        pytest.param("walk", True, marks=pytest.mark.study),
        ("walk", False),
        pytest.param("paper", True, marks=pytest.mark.study),
    ],
)
def test_a_motion_played_elsewhere_ends_where_the_runner_does(robot, name, senses_touch):
    player = Player.load(name, robot)
    end, worst = play(player, moved(player.start), senses_touch)
    assert worst < 0.004
    assert player.time == pytest.approx(player.duration, abs=1e-3)
    assert pin.difference(robot.model, moved(simulate(name)[0].q[-1]), end) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(("name", "goal"), [("pybullet", (0.8, -0.3, 1.0)), ("mujoco", (-0.3, 0.25, -0.6))])
def test_go_to_arrives_within_two_centimetres_and_two_degrees(robot, name, goal):
    walker = Walker.load(robot, period=0.001)
    walker.go_to(*goal)
    with contextlib.closing(make_engine(name, Simulation(load("stand")).stage)) as engine:
        for tick in range(15_000):
            engine.step(walker.step(*engine.state()).torques)
            if walker.standing and tick > 1000:
                break
        left, right = (robot.frame_pose(foot, engine.state()[0]) for foot in robot.contacts)
    forward = left.rotation[:, 0] + right.rotation[:, 0]
    assert walker.standing
    assert np.linalg.norm((left.translation + right.translation)[:2] / 2 - goal[:2]) < 0.02
    assert np.arctan2(forward[1], forward[0]) == pytest.approx(goal[2], abs=np.radians(2))


def test_a_player_gives_the_runners_torques_on_the_runners_states(robot):
    log, player = simulate("kick", "duration=2.5")[0], Player.load("kick", robot)
    replayed = [player.step(q, v, touching={"left_foot"}).torques for q, v in zip(log.q, log.v, strict=True)]
    assert np.array(replayed) == pytest.approx(log.torques, abs=1e-6)


def test_a_wider_and_lower_stance_is_eased_into_the_motion(robot):
    q = robot.home.copy()
    for side, sign in (("left", 1), ("right", -1)):
        changes = {
            "hip_roll": 0.1 * sign,
            "ankle_roll": -0.1 * sign,
            "hip_pitch": -0.1,
            "knee": 0.2,
            "ankle_pitch": -0.1,
        }
        for joint, change in changes.items():
            q[7 + robot.joint_names.index(f"{side}_{joint}")] += change
    q[2] -= robot.frame_pose("left_foot", q).translation[2]
    assert robot.frame_pose("left_foot", q).translation[1] > 0.09 + 0.06  # a half sole from where the plan has it
    assert play(Player.load("kick", robot), moved(q))[1] < 0.006


def test_from_both_feet_a_lead_in_reaches_a_start_on_one(robot):
    player = Player.load("paper", robot)
    planned = player.duration
    end, worst = play(player, moved(robot.home))
    assert player.duration == pytest.approx(planned + 3)
    assert worst < 0.006
    assert robot.frame_pose("right_foot", end).translation[2] > 0.08


@pytest.mark.parametrize(("name", "slope"), [("slope", 0), ("kick", 8)])
def test_the_floor_is_taken_as_the_soles_find_it(robot, name, slope):
    start = Player.load("stand", robot, settings={"world.slope_deg": slope}).start
    assert play(Player.load(name, robot), start, slope=slope)[1] < 0.004


def test_run_from_python_gives_what_the_command_gives(robot, cli, capsys, tmp_path):
    settings = {"duration": 0.6, "world.friction": np.float64(0.4), "gains.tasks.com.kp": (30, 30, 100)}
    quiet = surefoot_sim.run("stand", robot, settings=settings)
    assert (quiet.passed, quiet.folder, list(tmp_path.iterdir()), capsys.readouterr().out) == (True, None, [], "")
    written = surefoot_sim.run("stand", robot="hrp4_class", gains="default", settings=settings, out="out")
    assert json.loads((written.folder / "metrics.json").read_text()) == written.metrics
    assert cli("run", "out", "--out", "again")[0] == 0
    with np.load("again/log.npz") as log:
        assert np.array_equal(log["q"], quiet.log.q)
    assert np.array_equal(pickle.loads(pickle.dumps(quiet)).log.q, quiet.log.q)
    assert not surefoot_sim.run("stand", settings=settings | {"criteria.min.steps": 1}).passed


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"world.fiction": 1}, r"settings\['world.fiction'\].*Did you mean 'friction'"), (["speed=2"], "must map keys")],
)
def test_run_names_a_bad_setting(settings, message):
    with pytest.raises(ConfigError, match=message):
        surefoot_sim.run("stand", settings=settings)


def one_step(robot):
    return runpy.run_path(str(ROOT / "examples/own_motion.py"))["OneStep"](robot)


@pytest.mark.parametrize("senses_touch", [True, False])
def test_a_users_source_takes_its_step_in_a_users_loop(robot, senses_touch):
    end = play(Player.load(one_step(robot), robot), moved(robot.home), senses_touch)[0]
    stride = robot.frame_pose("right_foot", moved(robot.home)).actInv(robot.frame_pose("right_foot", end))
    assert pin.log6(stride).vector == pytest.approx([0.15 * robot.com_height, 0, 0, 0, 0, 0], abs=0.004)


def test_a_users_source_runs_on_drives_and_leaves_a_report_but_no_motion_to_repeat(robot, cli):
    settings = {"world.hardware": "drives", "world.engine": "mujoco"}
    result = surefoot_sim.run(one_step(robot), robot, settings=settings, out="out")
    assert (result.passed, result.metrics["steps"]) == (True, 1)
    assert cli("report", "out")[0] == 0
    status, printed = cli("run", "out")
    assert (status, "Python class OneStep" in printed) == (2, True)
