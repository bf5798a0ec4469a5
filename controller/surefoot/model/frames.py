"""Frames' kinematics, from the joints'."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array, Indices, Matrices, Matrix, Vector
from surefoot.kernels import bound, kernel
from surefoot.model.robot import Robot
from surefoot.vectors import crossed, plus, put, vector_at

_BLOCK = 16  # frames that one call works out


class FrameTerms(NamedTuple):
    """A frame's kinematics, in world axes at the frame's origin: linear parts first, then angular.

    Attributes:
        pose: (4, 3): the rotation from the frame to the world, above the position.
        motion: (2, 6): the velocity, and the acceleration when q̈ = 0.
        jacobian: (6, nv).
    """

    pose: Array
    motion: Array
    jacobian: Array


def column_parents(model: pin.Model) -> Indices:
    """For each entry of v, the one before it on the way to the root; −1 for the first."""
    parents = np.arange(model.nv, dtype=np.int64) - 1
    parents[6:] = np.array(model.parents.tolist()[2:]) + 4  # past the free flyer, joint j has column j + 4
    return parents


class Block:
    """Room for some frames, whose terms one call refreshes.

    Attributes:
        poses, motions, jacobians: by frame, as in `FrameTerms`.
    """

    def __init__(self, robot: Robot, sources: tuple[Array, ...], size: int) -> None:
        self._robot, self._joints, self._offsets = robot, np.zeros(size, np.int64), np.zeros((size, 4, 3))
        self.poses, self.motions = np.zeros((size, 4, 3)), np.zeros((size, 2, 6))
        self.jacobians = np.zeros((size, 6, robot.model.nv))
        tables = self._joints, self._offsets, self.poses, self.motions, self.jacobians
        self.refresh: Callable[[], None] = bound(_frame_terms, *sources, column_parents(robot.model), *tables)

    @property
    def is_full(self) -> bool:
        return bool(self._joints[-1])

    def add(self, name: str) -> FrameTerms:
        """Returns its live terms, which are up to date."""
        frame, slot = self._robot.model.frames[self._robot.frame_id(name)], np.count_nonzero(self._joints)
        self._offsets[slot, :3], self._offsets[slot, 3] = frame.placement.rotation, frame.placement.translation
        self._joints[slot] = frame.parentJoint
        self.refresh()
        return FrameTerms(self.poses[slot], self.motions[slot], self.jacobians[slot])


class Frames(dict[str, FrameTerms]):
    """Every frame that has been asked for, each kept up to date in the same buffers.

    Args:
        sources: the live placements, twists, link drifts and v of a `Terms`.
    """

    def __init__(self, robot: Robot, sources: tuple[Array, ...]) -> None:
        self._robot, self._sources = robot, sources
        self._blocks = [Block(robot, sources, _BLOCK)]
        self._singles: dict[str, Block] = {}

    def __missing__(self, name: str) -> FrameTerms:
        if self._blocks[-1].is_full:
            self._blocks.append(Block(self._robot, self._sources, _BLOCK))
        self[name] = self._blocks[-1].add(name)
        return self[name]

    def refresh(self) -> None:
        for block in self._blocks:
            block.refresh()

    def once(self, name: str) -> FrameTerms:
        """In new arrays, and at no cost to later ticks."""
        if name not in self._singles:
            (block := Block(self._robot, self._sources, 1)).add(name)
            self._singles[name] = block
        (block := self._singles[name]).refresh()
        return FrameTerms(block.poses[0].copy(), block.motions[0].copy(), block.jacobians[0].copy())


@kernel
def _frame_terms(
    placements: Matrix, twists: Matrix, link_drifts: Matrix, v: Vector, parents: Indices,
    joints: Indices, offsets: Matrices, poses: Matrices, motions: Matrices, jacobians: Matrices,
) -> None:  # fmt: skip
    """Carry the joints' twists, given at the world's origin, to each frame's origin. Joint 0 ends the list."""
    for frame, joint in enumerate(joints):
        if joint == 0:
            return
        placement, offset, pose, jacobian = placements[joint], offsets[frame], poses[frame], jacobians[frame]
        for i in range(3):
            x, y, z = placement[i], placement[3 + i], placement[6 + i]
            pose[3, i] = placement[9 + i] + x * offset[3, 0] + y * offset[3, 1] + z * offset[3, 2]
            for j in range(3):
                pose[i, j] = x * offset[0, j] + y * offset[1, j] + z * offset[2, j]
        position, speed, spin, column = vector_at(pose[3], 0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), joint + 4
        while column >= 0:
            about = vector_at(twists[column], 3)
            along = plus(vector_at(twists[column], 0), crossed(about, position))
            put(jacobian[:, column], 0, along)
            put(jacobian[:, column], 3, about)
            speed, spin, column = plus(speed, along, v[column]), plus(spin, about, v[column]), parents[column]
        turning = vector_at(link_drifts[joint], 3)
        drift = plus(plus(vector_at(link_drifts[joint], 0), crossed(turning, position)), crossed(spin, speed))
        put(motions[frame, 0], 0, speed)
        put(motions[frame, 0], 3, spin)
        put(motions[frame, 1], 0, drift)
        put(motions[frame, 1], 3, turning)
