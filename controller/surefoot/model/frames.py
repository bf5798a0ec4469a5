"""Frames' kinematics, from the joints'."""

from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array, Indices, Matrices, Matrix, Vector
from surefoot.kernels import cross, kernel
from surefoot.model.robot import Robot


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


class Frames(dict[str, FrameTerms]):
    """Every frame that has been asked for, all kept up to date in one call.

    Args:
        sources: the live placements, twists, twist rates and v of a `Terms`.
    """

    def __init__(self, robot: Robot, sources: tuple[Array, ...]) -> None:
        self._robot, self._sources, self._parents = robot, sources, column_parents(robot.model)
        self._singles: dict[str, tuple[Any, ...]] = {}
        self._arguments = self._lay_out([])

    def __missing__(self, name: str) -> FrameTerms:
        """The tables move, so terms that were fetched before go stale at the next refresh."""
        self._arguments = self._lay_out([*self, name])
        self.refresh()
        self.update(zip([*self, name], map(FrameTerms, *self._arguments[-3:]), strict=True))
        return self[name]

    def refresh(self) -> None:
        _frame_terms(*self._arguments)

    def stacked(self, names: list[str]) -> tuple[Array, Array, Array]:
        """Keep these frames up to date, and no others. Returns their live poses, motions and jacobians."""
        self.clear()
        self._arguments = self._lay_out(names)
        return self._arguments[-3], self._arguments[-2], self._arguments[-1]

    def once(self, name: str) -> FrameTerms:
        """In new arrays, and at no cost to later ticks."""
        arguments = self._singles.get(name) or self._singles.setdefault(name, self._lay_out([name]))
        _frame_terms(*arguments)
        return FrameTerms(arguments[-3][0].copy(), arguments[-2][0].copy(), arguments[-1][0].copy())

    def _lay_out(self, names: list[str]) -> tuple[Any, ...]:
        frames, count = [self._robot.model.frames[self._robot.frame_id(name)] for name in names], len(names)
        joints = np.array([frame.parentJoint for frame in frames], np.int64)
        offsets = np.array([[*f.placement.rotation, f.placement.translation] for f in frames]).reshape(count, 4, 3)
        tables = np.zeros((count, 4, 3)), np.zeros((count, 2, 6)), np.zeros((count, 6, len(self._parents)))
        return *self._sources, self._parents, joints, offsets, *tables


@kernel
def _frame_terms(
    placements: Matrix, twists: Matrix, twist_rates: Matrix, v: Vector, parents: Indices,
    joints: Indices, offsets: Matrices, poses: Matrices, motions: Matrices, jacobians: Matrices,
) -> None:  # fmt: skip
    """Carry Pinocchio's joint twists, given at the world's origin, to each frame's origin."""
    for frame, joint in enumerate(joints):
        placement, offset, pose, jacobian = placements[joint], offsets[frame], poses[frame], jacobians[frame]
        for i in range(3):
            x, y, z = placement[i], placement[3 + i], placement[6 + i]
            pose[3, i] = placement[9 + i] + x * offset[3, 0] + y * offset[3, 1] + z * offset[3, 2]
            for j in range(3):
                pose[i, j] = x * offset[0, j] + y * offset[1, j] + z * offset[2, j]
        position, velocity, drift = pose[3], motions[frame, 0], motions[frame, 1]
        velocity[:], drift[:] = 0.0, 0.0
        column = joint + 4
        while column >= 0:
            for i in range(3):
                jacobian[i, column] = twists[column, i] + cross(twists[column, 3:], position, i)
                jacobian[3 + i, column] = twists[column, 3 + i]
            for i in range(6):
                velocity[i] += jacobian[i, column] * v[column]
                drift[i] += twist_rates[column, i] * v[column]
            column = parents[column]
        for i in range(3):
            drift[i] += cross(drift[3:], position, i) + cross(velocity[3:], velocity, i)
