"""What the robot's sensors read."""

import numpy as np
import pinocchio as pin

from surefoot import Robot
from surefoot.arrays import Array
from surefoot_sim.engines.engine import Touch


class WrenchSensors:
    """One under each sole."""

    def __init__(self, robot: Robot, soles: list[str]) -> None:
        self._model, self._data = robot.model, robot.model.createData()
        self._frames = {name: robot.frame_id(name) for name in soles}

    def __call__(self, q: Array, touch: Touch) -> dict[str, Array]:
        """At each sole's centre, in its frame."""
        model, data = self._model, self._data
        pin.forwardKinematics(model, data, q)
        return {
            name: pin.updateFramePlacement(model, data, frame).actInv(pin.Force(np.array(wrench))).vector.copy()
            for (name, frame), wrench in zip(self._frames.items(), touch.wrenches, strict=True)
        }
