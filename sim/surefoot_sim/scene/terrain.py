"""The floor, the patches in it and the blocks on it."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.motion.scenario import Scenario

FLOOR_SIZE = (200.0, 200.0, 1.0)
_NEAR = 0.005  # m from a box, within which a point lies on it


@dataclass(frozen=True)
class Box:
    """A fixed box: its pose in the world, its full sides in m, and its Coulomb friction."""

    pose: pin.SE3
    size: Array
    friction: float = 1.0

    def holds(self, points: Array, margin: float) -> Any:
        """Whether each of some points, (..., 3), is within `margin` metres of it."""
        local = (points - self.pose.translation) @ self.pose.rotation
        return (np.abs(local) <= self.size / 2 + margin).all(axis=-1)


class Terrain:
    """A scenario's terrain, as boxes.

    Attributes:
        floor: its top passes through the origin.
        patches: parts of the floor, as deep as it is.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._rotation, world, scale = scenario.floor, scenario.config.world, scenario.scale
        self.floor = self._slab(np.zeros(2), np.array(FLOOR_SIZE[:2]), world.friction)
        self.patches = [
            self._slab(scale * np.array(p.centre), scale * np.array(p.size), p.friction) for p in world.patches
        ]
        self.blocks = [
            Box(
                pin.SE3(pin.rpy.rpyToMatrix(np.radians(block.rpy_deg)), scale * np.array(block.centre)),
                scale * np.array(block.size),
                block.friction or world.friction,
            )
            for block in world.blocks
        ]

    def solids(self) -> list[Box]:
        """For an engine. The floor is cut to fit its patches, since a sole on two boxes at once would feel both."""
        return [*(self._tiles() if self.patches else [self.floor]), *self.blocks]

    def friction_at(self, points: Array) -> Array:
        """The friction at each point, (..., 3): of the block that it lies on, or else of the floor below it."""
        friction = np.full(points.shape[:-1], self.floor.friction)
        normal = self._rotation[:, 2]
        below = points - (points @ normal)[..., None] * normal - _NEAR * normal
        for patch in self.patches:
            friction[patch.holds(below, 0.0)] = patch.friction
        for block in self.blocks:
            friction[block.holds(points, _NEAR)] = block.friction
        return friction

    def _slab(self, centre: Array, size: Array, friction: float) -> Box:
        depth = FLOOR_SIZE[2]
        return Box(pin.SE3(self._rotation, self._rotation @ [*centre, -depth / 2]), np.array([*size, depth]), friction)

    def _tiles(self) -> list[Box]:
        """Strips along y between the patches' edges, each cut only where the friction changes."""
        slabs = [self.floor, *self.patches]
        ends = np.array([(s.pose.translation @ self._rotation)[:2] + np.outer([-0.5, 0.5], s.size[:2]) for s in slabs])
        xs, ys = (np.unique(ends[..., axis].round(6)) for axis in range(2))
        tiles = []
        for back, front in itertools.pairwise(xs):

            def friction(edges: tuple[float, float], x: float = (back + front) / 2) -> float:
                inside = ((ends[:, 0] < (x, np.mean(edges))) & (ends[:, 1] > (x, np.mean(edges)))).all(axis=1)
                return slabs[max(np.flatnonzero(inside), default=0)].friction

            for value, cells in itertools.groupby(itertools.pairwise(ys), friction):
                edges = np.ravel(list(cells))
                low, high = np.array([back, edges[0]]), np.array([front, edges[-1]])
                tiles.append(self._slab((low + high) / 2, high - low, value))
        return tiles
