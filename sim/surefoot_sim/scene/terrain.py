"""The floor and the blocks on it."""

from dataclasses import dataclass

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.motion.scenario import Scenario

_FLOOR_SIZE = (200.0, 200.0, 1.0)


@dataclass(frozen=True)
class Box:
    """A fixed box: its pose in the world and its full sides, in m."""

    pose: pin.SE3
    size: Array


def terrain(scenario: Scenario) -> list[Box]:
    """The floor, whose top passes through the origin, and then the blocks."""
    rotation, world, scale = scenario.floor, scenario.config.world, scenario.scale
    floor = Box(pin.SE3(rotation, -rotation[:, 2] * _FLOOR_SIZE[2] / 2), np.array(_FLOOR_SIZE))
    return [floor] + [
        Box(pin.SE3(pin.rpy.rpyToMatrix(np.radians(b.rpy_deg)), scale * np.array(b.centre)), scale * np.array(b.size))
        for b in world.blocks
    ]
