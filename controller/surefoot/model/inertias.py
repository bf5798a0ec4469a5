"""Each joint's effective inertia."""

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.robot import Robot


def least_inertias(robot: Robot) -> Array:
    """1 / diag(M⁻¹) at `robot.home`: each entry of v's inertia while all the others are free. In kg·m² or kg."""
    return 1 / np.diag(pin.computeMinverse(robot.model, robot.model.createData(), robot.home))
