"""Mistakes and calibration, on the exact readings of a robot that sways on both feet."""

import functools
import itertools

import numpy as np
import pinocchio as pin
import pytest

from surefoot import ConfigError, Controller, Estimator, Robot, Servo, StateError

PERIOD = 0.004


@functools.cache
def swaying(link="pelvis"):
    """Readings by Pinocchio's frame kinematics, while the body sways and the waist twists."""
    robot, postures = Robot.load("hrp4_class"), []
    model, data, frame = robot.model, robot.model.createData(), robot.frame_id(link)
    waist = robot.joint_names.index("chest_yaw")
    for tick in range(300):
        q = robot.home.copy()
        q[[1, 7 + waist]] += np.array([0.04, 0.2]) * np.sin(2.5 * tick * PERIOD) ** 2
        turn = pin.exp3(0.1 * np.sin(np.array([2, 3, 1]) * tick * PERIOD) ** 2)
        postures.append(leaning(robot, q, turn))
    samples = []
    for q, after in itertools.pairwise(postures):
        pin.forwardKinematics(model, data, q, v := pin.difference(model, q, after) / PERIOD)
        rotation = pin.updateFramePlacement(model, data, frame).rotation
        samples.append({
            "positions": q[7:], "velocities": v[6:], "quaternion": pin.Quaternion(rotation).coeffs().copy(),
            "quaternion_order": "xyzw", "gyro": pin.getFrameVelocity(model, data, frame).angular.copy(),
            "accelerometer": 9.81 * rotation[2],
        })  # fmt: skip
    return samples


def leaning(robot, q, turn):
    """With the pelvis turned, and the soles where they are at home."""
    model, data, q = robot.model, robot.model.createData(), q.copy()
    q[3:7] = pin.Quaternion(turn).coeffs()
    for sole in 4 * list(robot.contacts):
        jacobian = pin.computeFrameJacobian(model, data, q, robot.frame_id(sole))[:, 6:]
        q[7:] += np.linalg.lstsq(jacobian, pin.log6(robot.frame_pose(sole, q).actInv(robot.frame_pose(sole))).vector)[0]
    return q


def mistake_in(robot, samples):
    estimator = Estimator(Controller.load(robot, period=PERIOD))
    loads = {name: [0, 0, robot.weight / 2, 0, 0, 0] for name in robot.contacts}
    try:
        for sample in samples:
            estimator.update(**sample, wrenches=loads)
    except StateError as error:
        return str(error)
    return estimator.mistake


def turned(sample, rpy):
    turn = pin.rpy.rpyToMatrix(*rpy)
    quaternion = pin.Quaternion(pin.Quaternion(sample["quaternion"]).matrix() @ turn).coeffs()
    return {"quaternion": quaternion, "gyro": sample["gyro"] @ turn, "accelerometer": sample["accelerometer"] @ turn}


def rewired(sample, first, second):
    """Two joints swapped, or one reversed."""
    index, changed = NAMES.index, {}
    for key in ("positions", "velocities"):
        values = changed[key] = sample[key].copy()
        values[[index(first), index(second)]] = values[[index(second), index(first)]] * (-1 if first == second else 1)
    return changed


NAMES = Robot.load("hrp4_class").joint_names
MISTAKES = {
    "in deg/s": lambda s: {"gyro": np.degrees(s["gyro"])},
    "in g": lambda s: {"accelerometer": s["accelerometer"] / 9.81},
    "gravity taken out": lambda s: {"accelerometer": 0 * s["accelerometer"]},
    "quaternion_order='xyzw'": lambda s: {"quaternion_order": "wxyz"},
    "by about -90°": lambda s: turned(s, (0, 0, -np.pi / 2)),
    "calibration.imu_rpy": lambda s: turned(s, (np.pi, 0, 0)),
    "'left_knee' seems to be reversed": lambda s: rewired(s, "left_knee", "left_knee"),
    "'right_hip_yaw' seems to be reversed": lambda s: rewired(s, "right_hip_yaw", "right_hip_yaw"),
    "'left_hip_yaw' and 'left_hip_roll' seem to be swapped": lambda s: rewired(s, "left_hip_yaw", "left_hip_roll"),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_each_mistake_is_named(robot, words):
    assert words in mistake_in(robot, [sample | MISTAKES[words](sample) for sample in swaying()])


def test_an_imu_on_another_link_is_named_and_sound_readings_are_not(robot):
    assert "imu='torso'" in mistake_in(robot, swaying("torso"))
    assert mistake_in(robot, swaying()) == ""


def calibrated(robot, calibration):
    return Robot.from_urdf(**robot.config.model_dump() | {"calibration": calibration})


def test_the_mend_that_is_offered_for_a_turned_imu_works(robot):
    samples = [sample | turned(sample, (0, 0, np.pi / 2)) for sample in swaying()]
    assert "imu_rpy: [0.0, 0.0, 1.5708]" in mistake_in(robot, samples)
    assert mistake_in(calibrated(robot, {"imu_rpy": [0, 0, 1.5708]}), samples) == ""


def test_a_calibration_lays_the_soles_flat_and_is_allowed_for_in_commands(robot, random):
    sample = swaying()[0] | {"velocities": np.zeros(30), "gyro": np.zeros(3)}
    sample |= turned(sample, (0.02, -0.015, 0)) | {"positions": sample["positions"] + random.uniform(-0.02, 0.02, 30)}

    def stand(robot, ticks):
        estimator = Estimator(Controller.load(robot, period=PERIOD))
        loads = {name: [0, 0, robot.weight / 2, 0, 0, 0] for name in robot.contacts}
        q = [estimator.update(**sample, wrenches=loads, time=PERIOD * tick) for tick in range(ticks)][-1].q
        soles = [robot.frame_pose(name, q) for name in robot.contacts]
        return estimator, q, np.abs([[*sole.rotation[:2, 2], sole.translation[2]] for sole in soles]).max()

    with pytest.raises(StateError, match="stand still"):
        stand(robot, 20)[0].calibration()
    estimator, _, before = stand(robot, 150)
    better = calibrated(robot, estimator.calibration())
    estimator, q, after = stand(better, 150)
    assert after < 1e-4 < 0.01 < before
    assert estimator.calibration()["imu_rpy"] == pytest.approx(better.config.calibration.imu_rpy, abs=1e-4)
    command = Servo(estimator.controller).command(estimator.controller.step(q, np.zeros(36)))
    assert command.positions == pytest.approx(sample["positions"])
    with pytest.raises(ConfigError, match="left_knee"):
        calibrated(robot, {"encoder_offsets": {"left_nee": 0.01}})
