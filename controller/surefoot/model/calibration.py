"""The robot file's `calibration`, as arrays."""

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.robot import Robot


def encoder_offsets(robot: Robot) -> Array:
    """For each joint: its reading, less its true position."""
    return np.array([robot.config.calibration.encoder_offsets.get(name, 0.0) for name in robot.joint_names])


def imu_rotation(robot: Robot) -> Array:
    """From the IMU to its link."""
    return np.array(pin.rpy.rpyToMatrix(*robot.config.calibration.imu_rpy), order="C")
