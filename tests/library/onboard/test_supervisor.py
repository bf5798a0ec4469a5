"""The supervisor with no engine: a robot that hangs, and follows its commands exactly."""

import pickle

import numpy as np
import pytest

from surefoot import ConfigError, Contact, Controller, MotionSource, References, State, StateError, Supervisor, Target
from surefoot.config.gains_schema import Gains
from surefoot.onboard.supervision.motions import Motions

IMU = {"quaternion": [0, 0, 0, 1], "quaternion_order": "xyzw", "gyro": [0, 0, 0], "accelerometer": [0, 0, 9.81]}


class Hanging:
    def __init__(self, robot):
        self.supervisor, self.time = Supervisor.load(robot, period=0.01), 0.0
        self.positions, self.random = robot.home[7:] / 2, np.random.default_rng(0)

    def reading(self):
        return {"positions": self.positions, "velocities": self.random.normal(0, 0.01, 30), "time": self.time, **IMU}

    def run(self, seconds, **changes):
        commands = []
        for _ in range(round(seconds / 0.01)):
            self.time += 0.01
            commands.append(command := self.supervisor.update(**self.reading() | changes))
            assert np.isfinite(command).all()
            self.positions = np.where(command.kp > 0, command.positions, self.positions)
        return commands


def test_it_is_limp_until_started_then_moves_slowly_home_and_waits_for_the_floor(robot):
    rig = Hanging(robot)
    assert not np.any([command[1:] for command in rig.run(0.1)])
    assert (rig.supervisor.state, rig.supervisor.reason) == ("passive", "")
    rig.supervisor.start()
    positions = np.array([command.positions for command in rig.run(5)])
    assert np.abs(np.diff(positions, axis=0)).max() / 0.01 < 1.0
    assert positions[-1] == pytest.approx(robot.home[7:])
    assert rig.supervisor.state == "holding"
    assert "Lower it" in rig.supervisor.reason
    rig.supervisor.stop()
    command = rig.run(0.01)[0]
    assert (rig.supervisor.state, command.kp.any(), command.torques.any(), command.kd.all()) == ("damping", 0, 0, 1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"gyro": [0, np.nan, 0]}, "gyro must be finite"),
        ({"positions": None}, "positions"),
        ({"quaternion_order": ["xyzw"]}, "bad"),
        ({"wrenches": 3}, "bad"),
        ({"time": 0.5}, "stale"),
        ({"velocities": np.full(30, 0.01)}, "frozen"),
    ],
)
def test_a_few_bad_samples_change_nothing_and_more_give_damping(robot, change, words):
    rig = Hanging(robot)
    rig.supervisor.start()
    held = rig.run(4)[-1]
    assert np.array(rig.run(0.05, **change)[-1]) == pytest.approx(np.array(held))
    assert rig.supervisor.state == "holding"
    rig.run(0.15, **change)
    assert words in rig.supervisor.reason
    rig.run(0.1)
    assert rig.supervisor.state == "damping"
    rig.supervisor.start()
    rig.run(0.3)
    assert rig.supervisor.state == "holding"


def test_a_mistake_is_named_while_it_is_still_passive(robot):
    rig = Hanging(robot)
    rig.run(0.3, accelerometer=[0, 0, 1])
    assert "in g" in rig.supervisor.reason == rig.supervisor.mistake


def test_a_robot_that_lies_is_damped(robot):
    rig = Hanging(robot)
    rig.supervisor.start()
    rig.run(0.3, quaternion=[0, 0.7071, 0, 0.7071], accelerometer=[-9.81, 0, 0])
    assert (rig.supervisor.state, "fallen" in rig.supervisor.reason) == ("damping", True)


def test_the_time_that_preparing_takes_makes_no_sample_stale(robot):
    rig = Hanging(robot)
    rig.supervisor.start()
    rig.run(0.1)
    rig.supervisor.prepare("stand")
    rig.time += 10
    rig.run(0.1)
    assert rig.supervisor.state == "holding"


def test_a_copy_goes_on_alike(robot):
    rig = Hanging(robot)
    rig.supervisor.start()
    rig.run(0.5)
    twin = pickle.loads(pickle.dumps(rig))
    assert np.array_equal(twin.run(0.5), rig.run(0.5))


def test_orders_that_it_cannot_follow_are_refused(robot):
    supervisor = Supervisor.load(robot)
    for motion, words in (("lean", "wall"), ("paper", "both feet")):
        with pytest.raises(ConfigError, match=words):
            supervisor.prepare(motion, settings={"fit": False})
    with pytest.raises(ConfigError, match="prepare 'kick' first"):
        supervisor.play("kick")
    supervisor.start()
    for order in (supervisor.calibration, lambda: supervisor.set_velocity(np.nan)):
        with pytest.raises(StateError):
            order()


def test_starting_again_clears_a_mended_mistake_and_never_softens_a_hold(robot):
    rig = Hanging(robot)
    rig.run(0.3, accelerometer=[0, 0, 1])
    rig.supervisor.start()
    stiff = rig.run(1)[-1].kp
    assert rig.supervisor.mistake == ""
    rig.run(0.3, gyro=[3, 0, 0])
    assert "deg/s" in rig.supervisor.reason
    rig.supervisor.start()
    assert all(np.array_equal(command.kp, stiff) for command in rig.run(0.3))
    assert rig.supervisor.mistake == ""


class Wave(MotionSource):
    def __init__(self, duration):
        self.duration = duration

    def references(self, time, dynamics, held):
        return References({"left_hand": Target()}, stepping=True)


def test_sources_are_told_apart_must_end_and_leave_nothing_switched(robot):
    motions, short, long = Motions(controller := Controller.load(robot, period=0.01), Gains()), Wave(0.1), Wave(9.0)
    controller.add_contact(Contact(robot, "right_hand", active=False))
    controller.remove_task("angular_momentum")
    with pytest.raises(ConfigError, match="never end"):
        motions.prepare(Wave(np.inf), None)
    for source in (short, long):
        motions.prepare(source, None)
    motions.reset()
    for source, goes_on in ((short, False), (long, True)):
        motions.queued = motions.name_of(source)
        for _ in range(100):
            motions.step(State(robot.home, np.zeros(36), frozenset(robot.contacts)), None, None)
        assert (motions.queued, bool(motions.playing), controller.tasks["left_hand"].enabled) == (
            None,
            goes_on,
            goes_on,
        )
    motions.stop()
    assert not (controller.tasks["left_hand"].enabled or controller.limits["reflex"].resting)
