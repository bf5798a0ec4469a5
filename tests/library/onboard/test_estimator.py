"""The estimator, on readings that are made up."""

import numpy as np
import pinocchio as pin
import pytest

from surefoot import ConfigError, Controller, Estimator, StateError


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


def test_its_velocity_filter_and_noise_levels_are_settings(robot):
    def after_a_step(**settings):
        estimator = Estimator(Controller.load(robot, period=0.002), **settings)
        estimator.update(**at_rest(robot), time=-0.002)
        moving = at_rest(robot, velocities=np.full(30, 0.01), accelerometer=[1, 0, 9.81])
        return [estimator.update(**moving, time=tick / 500).v for tick in range(50)]

    assert after_a_step(velocity_filter=50)[0][6:] == pytest.approx(0.01 * (1 - np.exp(-2 * np.pi * 50 * 0.002)))
    assert (
        after_a_step(acceleration_noise=1)[-1][0] < after_a_step()[-1][0] < after_a_step(kinematics_noise=0.01)[-1][0]
    )
    with pytest.raises(ConfigError, match="velocity_filter"):
        after_a_step(velocity_filtr=50)
