"""Motions in a user's own loop, and runs from Python."""

import contextlib
import dataclasses
import json
import subprocess
import sys

import numpy as np
import pinocchio as pin
import pytest
from helpers import load, simulate

import surefoot_sim
from surefoot import ConfigError, Dynamics, Player, StateError
from surefoot.motion import targets
from surefoot_sim.engines import make_engine
from surefoot_sim.runner.simulation import Simulation

ELSEWHERE = pin.SE3(pin.exp3(np.array([0, 0, 2.5])), np.array([3.0, -2.0, 0.0]))


def moved(q, place=ELSEWHERE):
    return np.concatenate([pin.SE3ToXYZQUAT(place * pin.XYZQUATToSE3(q[:7])), q[7:]])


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


@pytest.mark.parametrize(("name", "senses_touch"), [("kick", False), ("walk", True), ("walk", False), ("paper", True)])
def test_a_motion_played_elsewhere_ends_where_the_runner_does(robot, name, senses_touch):
    player = Player.load(name, robot)
    end, worst = play(player, moved(player.start), senses_touch)
    assert worst < 0.004
    assert player.time == pytest.approx(player.duration, abs=1e-3)
    assert pin.difference(robot.model, moved(simulate(name)[0].q[-1]), end) == pytest.approx(0, abs=0.01)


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


def test_a_player_knows_only_the_believed_friction_of_the_world(robot):
    player = Player.load("yaw_misjudged", robot, period=0.004, settings={"speed": 2})
    assert player.controller.contacts["left_foot"].friction == 0.21
    assert (player.controller.period, player.duration, player.time) == (0.004, 4.5, 0)


def test_bad_input_leaves_the_motion_where_it_was(robot):
    player, rest = Player.load("stand", robot), np.zeros(robot.model.nv)
    for arguments, message in (
        ((robot.home * np.nan, rest), "finite"),
        ((robot.home, rest[1:]), "shape"),
        ((robot.home, rest, {"left_fot"}), "Did you mean 'left_foot'"),
        ((robot.home, rest, "left_foot"), "a set of names"),
    ):
        with pytest.raises(StateError, match=message):
            player.step(*arguments)
    assert player.time == 0


def test_after_the_end_it_holds_and_after_reset_it_starts_anew(robot):
    player, rest = Player.load("stand", robot, settings={"duration": 1.0}, period=0.01), np.zeros(robot.model.nv)
    first = [player.step(robot.home, rest).torques for _ in range(120)]
    assert player.done
    assert not player.controller.tasks["com"].packed_target[3:].any()
    player.reset()
    again = [player.step(moved(robot.home), rest).torques for _ in range(120)]
    assert np.array(again) == pytest.approx(np.array(first), abs=1e-5)


def test_a_target_set_after_aim_overrides_the_motions(robot):
    player = Player.load("stand", robot)
    player.aim(robot.home)
    player.controller.tasks["com"].set_target(Dynamics(robot).com + np.array([0, 0, 0.01]))
    assert player.step(robot.home, np.zeros(robot.model.nv)).accelerations[2] > 1


def test_targets_beyond_those_worked_out_ahead_are_the_same(robot, monkeypatch):
    plan = Player.load("kick", robot).plan
    whole = targets.TargetTable(plan, 0.002)
    monkeypatch.setattr(targets, "_AHEAD", 700)
    pieced = targets.TargetTable(plan, 0.002)
    assert all(np.allclose(whole.row(tick), pieced.row(tick), atol=1e-8) for tick in range(whole.ticks))


def test_every_kind_of_motion_plays_with_no_simulator():
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['pybullet', 'mujoco', 'surefoot_sim'])); import surefoot\n"
        "for name in 'lean', 'walk', 'paper':\n"
        "    player = surefoot.Player.load(name); print(player.step(player.start, [0] * 36).status)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["ok"] * 3


def test_run_from_python_gives_what_the_command_gives(robot, cli, capsys, tmp_path):
    settings = {"duration": 0.6, "world.friction": np.float64(0.4), "gains.tasks.com.kp": (30, 30, 100)}
    quiet = surefoot_sim.run("stand", robot, settings=settings)
    assert (quiet.passed, quiet.folder, list(tmp_path.iterdir()), capsys.readouterr().out) == (True, None, [], "")
    written = surefoot_sim.run("stand", robot="hrp4_class", gains="default", settings=settings, out="out")
    assert json.loads((written.folder / "metrics.json").read_text()) == written.metrics
    assert cli("run", "out", "--out", "again")[0] == 0
    with np.load("again/log.npz") as log:
        assert np.array_equal(log["q"], quiet.log.q)
    assert not surefoot_sim.run("stand", settings=settings | {"criteria.min.steps": 1}).passed


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"world.fiction": 1}, r"settings\['world.fiction'\].*Did you mean 'friction'"), (["speed=2"], "must map keys")],
)
def test_run_names_a_bad_setting(settings, message):
    with pytest.raises(ConfigError, match=message):
        surefoot_sim.run("stand", settings=settings)
