"""What the robot is known to carry, and to be pushed by."""

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked
from surefoot.errors import ConfigError
from surefoot.model.robot import Robot


class Loads:
    """By frame name.

    Attributes:
        model, mass: the robot's, with the payloads. The robot's own model is never changed.
        wrenches: in world axes, at each frame's origin.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.clear()

    def clear(self) -> None:
        self.wrenches: dict[str, Array] = {}
        self._payloads: dict[str, tuple[int, pin.Inertia]] = {}
        self.model, self.mass = self._robot.model, float(pin.computeTotalMass(self._robot.model))

    def set_wrench(self, frame: str, force: ArrayLike | None, torque: ArrayLike | None) -> None:
        self._robot.frame_id(frame)
        parts = {"force": force, "torque": torque}
        wrench = np.concatenate(
            [
                np.zeros(3) if part is None else checked(part, (3,), f"The {key} on '{frame}'")
                for key, part in parts.items()
            ]
        )
        if wrench.any():
            self.wrenches[frame] = wrench
        else:
            self.wrenches.pop(frame, None)

    def set_payload(self, frame: str, mass: float, centre: ArrayLike, inertia: ArrayLike | None) -> None:
        mount, what = self._robot.model.frames[self._robot.frame_id(frame)], f"The payload on '{frame}':"
        mass, centre = float(checked(mass, (), f"{what} mass")), checked(centre, (3,), f"{what} centre")
        tensor = np.zeros((3, 3)) if inertia is None else checked(inertia, (3, 3), f"{what} inertia")
        if mass < 0 or not np.allclose(tensor, tensor.T) or np.linalg.eigvalsh(tensor)[0] < 0:
            raise ConfigError(f"{what} mass must not be negative, and inertia must be symmetric and not negative.")
        joint = mount.parentJoint
        self._payloads[frame] = joint, mount.placement.act(pin.Inertia(mass, centre, (tensor + tensor.T) / 2))
        if self.model is self._robot.model:
            self.model = self.model.copy()
        total = self._robot.model.inertias[joint].copy()
        for carrier, payload in self._payloads.values():
            total = total + payload if carrier == joint and payload.mass else total
        self.model.inertias[joint] = total
        self.mass = float(pin.computeTotalMass(self.model))
