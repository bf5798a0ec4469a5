"""The estimator against the engine's state, on readings that are made from a run's log."""

import pickle

import numpy as np
import pytest
from helpers import load
from simulated import simulate

from surefoot import Controller, Estimator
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
