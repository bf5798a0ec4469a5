"""How light each joint can be."""

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.robot import Robot


def least_inertias(robot: Robot) -> Array:
    """For each entry of v, the inertia that it shows at `robot.home` while all the others are free. In kg·m² or kg."""
    return 1 / np.diag(pin.computeMinverse(robot.model, robot.model.createData(), robot.home))
