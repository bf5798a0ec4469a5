"""Motion sources of a user's own, and the driver."""

import math

import numpy as np
import pinocchio as pin
import pytest
from helpers import ideal_loop, moved

from surefoot import ConfigError, Dynamics, MotionSource, Player, References, Stance, StateError, Target


class Fixed:
    """It inherits nothing, and has only what is required."""

    def __init__(self, references):
        self.references = lambda time, dynamics, held: references


class Squat(MotionSource):
    duration = 1.0

    def __init__(self, robot):
        self.start, self.com, self.resets = robot.home, Dynamics(robot).com, 0

    def reset(self, dynamics):
        self.resets += 1

    def references(self, time, dynamics, held):
        return References({"com": Target(self.com + min(time / 0.5, 1) * np.array([0.02, 0, -0.03]))})


def test_a_source_with_a_start_is_played_where_the_robot_stands(robot):
    player = Player.load(source := Squat(robot), robot, period=0.004)
    here = list(ideal_loop(player, 250))[-1][0]
    assert player.done
    assert pin.centerOfMass(robot.model, robot.model.createData(), here) - source.com == pytest.approx(
        [0.02, 0, -0.03], abs=0.003
    )
    player.reset()
    there = list(ideal_loop(player, 250, moved(robot.home)))[-1][0]
    assert pin.difference(robot.model, moved(here), there) == pytest.approx(0, abs=1e-4)
    assert source.resets == 2


def test_a_source_with_no_start_is_in_the_world_and_has_no_end(robot):
    goal, q = Dynamics(robot).com, moved(robot.home)
    player = Player.load(Fixed(References({"com": Target(goal), "left_hand": Target(velocity=[0, 0, 1])})), robot)
    player.step(q, np.zeros(robot.model.nv))
    tasks = player.controller.tasks
    assert tasks["com"].packed_target[:3] == pytest.approx(goal)
    assert tasks["left_hand"].enabled
    assert tasks["left_hand"].packed_target[:3] == pytest.approx(robot.frame_pose("left_hand", q).translation)
    assert tasks["left_hand"].packed_target[12:18] == pytest.approx([0, 0, 1, 0, 0, 0])
    assert (player.duration, player.done) == (math.inf, False)


class Lift(MotionSource):
    """The right foot is free from 0.5 s, and due back at 1 s."""

    def references(self, time, dynamics, held):
        stance = Stance(lift_off=0.5, ramp=0.1) if time < 0.6 else Stance(touchdown=1.0, ramp=0.1, early=0.2)
        return References({"right_foot": Target()}, {"right_foot": stance})


@pytest.mark.parametrize(("touches", "lands"), [(0.7, 0.8), (0.9, 0.9), (1.3, 1.3)], ids=["too early", "early", "late"])
def test_a_foot_is_held_once_it_touches_and_searches_downward_while_it_is_late(robot, touches, lands):
    player, held, heights = Player.load(Lift(), robot, period=0.01), [], []
    for tick in range(150):
        touching = set(robot.contacts) if tick < 52 or tick >= round(100 * touches) else {"left_foot"}
        player.step(robot.home, np.zeros(robot.model.nv), touching)
        held.append(player.controller.contacts["right_foot"].active)
        heights.append(player.controller.tasks["right_foot"].packed_target[2])
    assert 0.01 * (np.flatnonzero(np.diff(held)) + 1) == pytest.approx([0.5, lands], abs=0.015)
    assert (min(heights) < -0.01) == (touches > 1)


@pytest.mark.parametrize(
    ("references", "error", "message"),
    [
        ({"com": Target()}, StateError, "Fixed.references must return References"),
        (References({"comm": Target()}), ConfigError, "Did you mean 'com'"),
        (References({"com": Target([0, 0])}), StateError, "com.*position has shape"),
        (References({"com": Target([0, 0, np.nan])}), StateError, "com.*finite"),
        (References({"com": np.zeros(4)}), StateError, "com.*shape"),
        (References({"com": Target(rotation=np.eye(3))}), StateError, "Only a FrameTask"),
        (References({}, {"left_fot": Stance()}), ConfigError, "Did you mean 'left_foot'"),
        (References({}, {"left_foot": True}), StateError, "left_foot.*Stance"),
        (References({}, {"left_foot": Stance(math.nan)}), StateError, "left_foot.*Stance"),
        (References({}, {"left_foot": Stance(ramp=-1)}), StateError, "left_foot.*Stance"),
    ],
)
def test_bad_references_are_named(robot, references, error, message):
    with pytest.raises(error, match=message):
        Player.load(Fixed(references), robot).step(robot.home, np.zeros(robot.model.nv))


def test_a_class_or_a_setting_that_a_source_would_ignore_is_refused(robot):
    with pytest.raises(ConfigError, match="MotionSource"):
        Player.load(Squat, robot)
    with pytest.raises(ConfigError, match=r"speed.*Squat gives the motion"):
        Player.load(Squat(robot), robot, settings={"speed": 2})


@pytest.mark.parametrize("lift_off", [0.11, 0.113])
def test_rounding_does_not_engage_a_foot_that_has_just_unloaded(robot, lift_off):
    stance = Stance(lift_off=lift_off + 1e-12, ramp=0.05)
    player, held = Player.load(Fixed(References({}, {"right_foot": stance})), robot), []
    for _ in range(160):
        player.step(robot.home, np.zeros(robot.model.nv), set(robot.contacts))
        held.append(player.controller.contacts["right_foot"].active)
    assert sum(held) == pytest.approx(1000 * lift_off, abs=1.5)
