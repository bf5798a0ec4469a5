"""Loads, priorities and relative tasks, judged by the engine."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from simulated import assert_passes, simulate

import surefoot_sim
from surefoot_sim.results import signals

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("engine", [pytest.param("pybullet", marks=pytest.mark.study), "mujoco"])
@pytest.mark.parametrize("load", [{"mass": 1}, {"force": [3, 0, -9.81], "torque": [0, 0.3, 0]}], ids=["mass", "wrench"])
def test_a_known_load_leaves_the_hand_as_near_as_none(robot, engine, load):
    def errors(loads):
        motion = {
            "com": {"waypoints": [], "oscillations": []},
            "right_hand": {"waypoints": [{"at": 1, "xyz": [0.3, 0, 0.25]}]},
        }
        log = surefoot_sim.run(
            "stand", robot, settings={"duration": 4, "motion": motion, "world": {"engine": engine, "loads": loads}}
        ).log
        return signals.free_error_mm(log, log.meta["frames"].index("right_hand"))[[2450, -1]], signals.com_error_mm(
            log
        )[2450]

    timed = load | {"at": 0.5, "until": 2.5}
    (none, _), (known, com), (unknown, _) = errors([]), errors([timed]), errors([timed | {"known": False}])
    assert known == pytest.approx(none, abs=2)
    assert com < 2
    assert unknown[0] > none[0] + 5  # the observer takes up the rest


@pytest.mark.study
def test_priorities_from_a_gains_file_carry_a_motion():
    strict = assert_passes("kick", "duration=4.5", "criteria.min={single_support_s: 2}", "gains.tasks.com.priority=1")
    assert (
        strict["com_rms_mm"]
        < 0.5 * assert_passes("kick", "duration=4.5", "criteria.min={single_support_s: 2}")["com_rms_mm"]
    )


def test_a_hand_with_a_reference_rides_on_the_twisting_torso():
    twist = ("duration=1.5", "motion={com: {oscillations: []}, torso: {waypoints: [{at: 1, rpy_deg: [0, 0, 34]}]}}")
    log, _ = simulate("stand", *twist, "motion.left_hand.reference=torso")
    hand, torso = (log.meta["frames"].index(name) for name in ("left_hand", "torso"))
    seen = Rotation.from_quat(log.rotation[:, torso]).inv().apply(log.position[:, hand] - log.position[:, torso])
    drift = np.linalg.norm(seen - seen[0], axis=1)
    assert np.linalg.norm(log.position[-1, hand] - log.position[0, hand]) > 0.15
    assert drift.max() < 0.003
    assert np.linalg.norm(log.position - log.position_target, axis=2)[:, hand] == pytest.approx(drift, abs=1e-5)
