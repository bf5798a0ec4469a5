"""What the encoders alone say: where the IMU and the soles are on the base."""

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.attributes import NeverCopied
from surefoot.model.frames import FrameBlock, JointTerms
from surefoot.model.pinocchio_views import placement_table
from surefoot.model.robot import Robot


class BaseKinematics(NeverCopied):
    """Of some frames, in the base's own frame, with the base still.

    Attributes:
        frames: their live terms, in the order given.
        data: Pinocchio's. After `update`, it is free to be used in its other algorithms.
    """

    def __init__(self, robot: Robot, names: list[str]) -> None:
        self._model = model = robot.model
        self.data, self._q, self._v = model.createData(), pin.neutral(model), np.zeros(model.nv)
        self._positions, self._velocities = self._q[7:], self._v[6:]
        joints = JointTerms.of(model, placement_table(self.data), self.data.J.T)
        self._block = FrameBlock(robot, joints, self._v, len(names))
        for name in names:
            self._block.add(name)
        self.frames = self._block.tables

    def update(self, positions: Array, velocities: Array) -> None:
        self._positions[:], self._velocities[:] = positions, velocities
        pin.computeJointJacobians(self._model, self.data, self._q)
        self._block.refresh()
