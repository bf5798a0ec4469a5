"""What standing on a level floor shows of the encoders' offsets and the IMU's tilt.

Two soles give five equations: each lies flat, and both are equally high. There are more unknowns than that, so the
answer is the smallest correction that meets them: x = Jᵀ (J Jᵀ)⁻¹ e. It makes the readings agree with each other, and
removes about a third of the errors' variance. It cannot find a single joint's true offset.
"""

import math
from typing import Any

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.errors import StateError
from surefoot.model import calibration
from surefoot.model.robot import Robot
from surefoot.onboard.checks.soles import leg_indices, sole_errors
from surefoot.onboard.estimation.kinematics import BaseKinematics

_LARGEST = math.radians(5)  # a greater correction is of a slope or a mistake, and no offset
_STEP = 1e-5  # rad, of the finite differences
_DECIMALS = 5


def standing_calibration(robot: Robot, imu: str, positions: Array, imu_rotation: Array) -> dict[str, Any]:
    """The robot file's `calibration`, from readings that its present one has corrected."""
    kinematics, legs = BaseKinematics(robot, [*robot.contacts, imu]), leg_indices(robot)

    def errors(x: Array) -> Array:
        """`x` is the legs' offsets, and then the rotation vector by which the IMU is turned on its link."""
        corrected = positions.copy()
        corrected[legs] -= x[:-3]
        return sole_errors(robot, kinematics, corrected, imu_rotation @ pin.exp3(-x[-3:])).flat()

    x: Any = np.zeros(len(legs) + 3)
    for _ in range(2):
        jacobian = np.transpose([errors(x + step) - errors(x - step) for step in _STEP * np.eye(len(x))]) / (2 * _STEP)
        x = np.linalg.lstsq(jacobian, jacobian @ x - errors(x), rcond=1e-4)[0]
    if np.abs(x).max() > _LARGEST:
        raise StateError(
            f"The calibration would be {math.degrees(np.abs(x).max()):.0f}°, which is too much for an offset. Stand "
            "the robot on a level floor, with both soles flat."
        )
    offsets = calibration.encoder_offsets(robot)
    offsets[legs] += x[:-3]
    by_name = zip(robot.joint_names, offsets.round(_DECIMALS).tolist(), strict=True)
    rpy = pin.rpy.matrixToRpy(pin.exp3(x[-3:]) @ calibration.imu_rotation(robot))
    return {
        "encoder_offsets": {name: offset for name, offset in by_name if offset},
        "imu_rpy": (rpy.round(_DECIMALS) + 0.0).tolist(),
    }
