"""The player with no engine."""

import subprocess
import sys

import numpy as np
import pytest
from helpers import moved

from surefoot import Dynamics, Player, StateError
from surefoot.motion.sources import planned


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
    whole = planned.TargetTable(plan, 0.002)
    monkeypatch.setattr(planned, "_AHEAD", 700)
    pieced = planned.TargetTable(plan, 0.002)
    assert all(np.allclose(whole.row(tick), pieced.row(tick), atol=1e-8) for tick in range(whole.ticks))


def test_every_kind_of_motion_plays_with_no_simulator():
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['pybullet', 'mujoco', 'surefoot_sim'])); import surefoot\n"
        "for name in 'lean', 'walk', 'paper':\n"
        "    player = surefoot.Player.load(name); print(player.step(player.start, [0] * 36).status)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["ok"] * 3


@pytest.mark.parametrize(("kept", "jitter"), [(1.0, 0.9), (0.7, 0.0)], ids=["jitter", "missed ticks"])
def test_given_the_time_it_keeps_pace(robot, random, kept, jitter):
    player, rest = Player.load("stand", robot, period=0.002), np.zeros(robot.model.nv)
    for tick in [0, *np.flatnonzero(random.random(200) < kept) + 1, 201]:
        player.step(robot.home, rest, time=50 + 0.002 * (tick + jitter * random.uniform(-1, 1)))
    assert player.time == pytest.approx(0.404, abs=0.005 * jitter + 1e-9)
    before = player.time
    player.step(robot.home, rest, time=99.0)
    assert player.time == pytest.approx(before + 0.002)
    with pytest.raises(StateError, match="time must be"):
        player.step(robot.home, rest, time=np.nan)
