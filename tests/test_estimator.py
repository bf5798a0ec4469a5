"""The estimator against the engine's state, on readings that are made from a run's log."""

import pickle

import numpy as np
import pinocchio as pin
import pytest
from helpers import load, simulate

from surefoot import ConfigError, Controller, Estimator, StateError
from surefoot_sim.results import signals
from surefoot_sim.world.sensors import Sensors

STEPS = ("walk", "fit=false", "duration=4.6")


def readings(robot, log, *settings):
    """Every second step's, as `drives` have them."""
    world = load("stand", "world.hardware=drives", *settings).config.world
    sensors = Sensors(robot, world, [], np.random.default_rng(1))
    return [(sensors.encoders(q, v), sensors.imu(q, v)) for q, v in zip(log.q[::2], log.v[::2], strict=True)]


def errors(log, states):
    """The worst of the position, the attitude and the linear velocity."""
    q, v = np.array([state.q for state in states]), np.array([state.v for state in states])
    turn = 2 * np.arccos(np.abs((q[:, 3:7] * log.q[::2, 3:7]).sum(axis=1)).clip(max=1))
    return np.abs(q[:, :3] - log.q[::2, :3]).max(), np.degrees(turn).max(), np.abs(v - log.v[::2])[:, :3].max()


@pytest.mark.parametrize(
    ("imu", "extra"), [("pelvis", "torques"), ("torso", "wrenches"), ("left_hand", "wrenches"), ("pelvis", None)]
)
def test_it_follows_a_walk_with_no_controller_running(robot, imu, extra):
    log = simulate(*STEPS)[0]
    estimator, states = Estimator(Controller.load(robot, period=0.002), imu), []
    for index, (joints, inertial) in enumerate(readings(robot, log, f"world.sensors.imu={imu}")):
        row = max(0, 2 * index - 1)
        given = {
            "torques": log.torques[row],
            "wrenches": dict(zip(robot.contacts, log.wrench_measured[row], strict=True)),
        }
        states.append(estimator.update(*joints, **inertial, **({extra: given[extra]} if extra else {})))
    position, attitude, velocity = errors(log, states)
    assert position < (0.005 if extra else 0.01)
    assert attitude < 0.4  # the IMU's own is off by 0.5°, and by 1.3° of heading at the end
    assert velocity < 0.08
    felt = np.array([[name in state.touching for name in robot.contacts] for state in states])
    assert not felt.all(axis=0).any()
    assert (felt == signals.touching(log)[::2]).mean() > 0.93


def at_rest(robot, turn=(0, 0, 0), **changes):
    rotation = pin.rpy.rpyToMatrix(*turn)
    inertial = {"quaternion": pin.Quaternion(rotation).coeffs(), "quaternion_order": "xyzw", "gyro": np.zeros(3)}
    joints = {"positions": robot.home[7:], "velocities": np.zeros(len(robot.joint_names))}
    return joints | inertial | {"accelerometer": rotation[2] * 9.81} | changes


@pytest.mark.parametrize("turn", [(0, 0, 0), (0, 0, 3.1), (0.1, -0.12, -2.0)])
def test_it_starts_on_the_floor_with_the_heading_of_the_imu(robot, turn):
    q, v, touching = Estimator(Controller.load(robot)).update(**at_rest(robot, turn))
    assert pin.XYZQUATToSE3(q[:7]).rotation == pytest.approx(pin.rpy.rpyToMatrix(*turn))
    assert np.mean([robot.frame_pose(name, q).translation for name in touching], axis=0) == pytest.approx(0, abs=1e-6)
    assert touching == set(robot.contacts)
    assert v == pytest.approx(0)


def test_a_foot_that_slides_away_does_not_take_the_base_along(robot):
    estimator, hip = Estimator(Controller.load(robot)), robot.joint_names.index("right_hip_pitch")
    loads = {name: [0, 0, robot.weight / 2, 0, 0, 0] for name in robot.contacts}
    for tick in range(400):
        reading = at_rest(robot, positions=robot.home[7:].copy(), wrenches=loads)
        reading["positions"][[hip, hip + 2]] += np.array([1, -1]) * 0.08 * min(tick / 200, 1)
        state = estimator.update(**reading, time=tick / 1000)
    assert robot.frame_pose("right_foot", state.q).translation[0] < -0.04
    assert abs(state.q[0] - robot.home[0]) < 0.01  # halfway would be 0.025


def test_repeated_and_late_samples_do_no_harm(robot, random):
    log = simulate(*STEPS)[0]
    samples = readings(robot, log)
    for stamped in (False, True):
        estimator, states = Estimator(Controller.load(robot, period=0.002)), []
        for index in range(len(samples)):
            stale = index % 50 > 46
            source = (index - index % 50 + 46 - stamped * random.integers(3)) if stale else index
            joints, inertial = samples[source]
            time = 0.002 * source if stamped else None
            states.append(estimator.update(*joints, **inertial, torques=log.torques[2 * source], time=time))
            assert not stale or np.array_equal(states[-1].q, states[-2].q)
        assert errors(log, states)[0] < 0.008


def test_names_either_quaternion_order_and_a_copy_give_the_same(robot):
    samples = readings(robot, simulate(*STEPS)[0])[:200]
    plain, named = Estimator(Controller.load(robot)), Estimator(Controller.load(robot))
    for index, (joints, inertial) in enumerate(samples):
        named = pickle.loads(pickle.dumps(named)) if index == 100 else named
        other = inertial | {"quaternion": np.roll(inertial["quaternion"], 1), "quaternion_order": "wxyz"}
        by_name = [dict(zip(robot.joint_names, values, strict=True)) for values in joints]
        assert named.update(*by_name, **other).q == pytest.approx(plain.update(*joints, **inertial).q, abs=1e-12)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"gyro": [0, np.nan, 0]}, "gyro must be finite"),
        ({"positions": [0.0]}, "positions has shape"),
        ({"velocities": {"left_knee": 0}}, "velocities lacks joint"),
        ({"quaternion": [0, 0, 0, 0]}, "unit quaternion"),
        ({"time": "1"}, "time must be"),
        ({"quaternion_order": "wzyx"}, "quaternion_order"),
        ({"wrenches": {"foot": np.zeros(6)}}, "no contact 'foot'"),
    ],
)
def test_a_bad_reading_is_refused_and_changes_nothing(robot, change, words):
    estimator = Estimator(Controller.load(robot))
    with pytest.raises(StateError, match=words):
        estimator.update(**at_rest(robot, **change))
    assert estimator.update(**at_rest(robot)).q == pytest.approx(robot.home)


@pytest.mark.parametrize(("upward", "warnings"), [(1, 1), (-9.81, 1), (9.81, 0)])
def test_an_accelerometer_in_other_units_or_upside_down_is_warned_of(robot, caplog, upward, warnings):
    estimator = Estimator(Controller.load(robot))
    for tick in range(150):
        estimator.update(**at_rest(robot, accelerometer=[0, 0, upward]), time=tick / 1000)
    assert len(caplog.records) == warnings


def test_one_stamp_far_ahead_does_not_freeze_it(robot):
    estimator = Estimator(Controller.load(robot))
    for tick in range(80):
        state = estimator.update(**at_rest(robot, (0, 0, tick / 1000)), time=1e6 if tick == 5 else tick / 1000)
        assert (estimator.stale > 0) == (5 < tick < 56) or tick in (55, 56)
    assert pin.log3(pin.XYZQUATToSE3(state.q[:7]).rotation)[2] > 0.07


def test_an_unknown_imu_link_is_named(robot):
    with pytest.raises(ConfigError, match="torso"):
        Estimator(Controller.load(robot), imu="torsoo")
    with pytest.raises(ConfigError, match="imu must name"):
        Estimator(Controller.load(robot), imu=None)


def test_a_robot_that_lies_down_is_refused_until_it_stands(robot):
    estimator = Estimator(Controller.load(robot))
    with pytest.raises(StateError, match="tilts a sole by 90°"):
        estimator.update(**at_rest(robot, (0, np.pi / 2, 0)))
    assert estimator.update(**at_rest(robot)).q == pytest.approx(robot.home)


@pytest.mark.parametrize(
    "glitch", [{"accelerometer": [160, 0, 9.81]}, {"accelerometer": [0, 0, 1e4]}, {"quaternion": [1, 0, 0, 0]}]
)
def test_one_wild_sample_leaves_no_trace(robot, glitch):
    estimator = Estimator(Controller.load(robot, period=0.002))
    for tick in range(400):
        state = estimator.update(**at_rest(robot, **glitch if tick == 200 else {}), time=tick / 500)
        assert state.q == pytest.approx(robot.home, abs=1e-3)
        assert state.touching == set(robot.contacts)


def test_a_heading_that_jumps_for_good_is_followed(robot):
    estimator = Estimator(Controller.load(robot, period=0.002))
    for tick in range(400):
        state = estimator.update(**at_rest(robot, (0, 0, np.pi * (tick > 50))), time=tick / 500)
    assert (abs(state.q[5]), estimator.stale) == pytest.approx((1, 0), abs=1e-3)
