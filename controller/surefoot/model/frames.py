"""Frames' kinematics, from the joints'."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array, Indices, Matrices, Matrix, Vector
from surefoot.kernels import kernel
from surefoot.kernels.vectors import cross, plus, put, vector_at
from surefoot.model.robot import Robot

_BLOCK = 16  # frames that one call works out


class JointTerms(NamedTuple):
    """The joints' kinematics. Twists are in world axes at the world's origin: the linear part, then the angular.

    Attributes:
        placements: (joints, 12): each joint's axes x, y and z, then its position, in the world.
        twists: (nv, 6): what each unit of v adds to a link's twist.
        link_twists, link_drifts: (joints, 6): the twist of each joint's link, and its rate when q̈ = 0.
        parents: for each entry of v, the one before it on the way to the root; −1 for the first.
    """

    placements: Matrix
    twists: Matrix
    link_twists: Matrix
    link_drifts: Matrix
    parents: Indices

    @classmethod
    def of(cls, model: pin.Model, placements: Array, twists: Array) -> "JointTerms":
        parents = np.arange(model.nv, dtype=np.int64) - 1
        parents[6:] = np.array(model.parents.tolist()[2:]) + 4  # past the free flyer, joint j has column j + 4
        return cls(placements, twists, np.zeros((model.njoints, 6)), np.zeros((model.njoints, 6)), parents)


class FrameTerms(NamedTuple):
    """A frame's kinematics, in world axes at the frame's origin: linear parts first, then angular.

    Attributes:
        rotation: (3, 3), from the frame to the world.
        position: (3,), in m.
        velocity, drift: (6,): J q̇ and J̇ q̇.
        jacobian: (6, nv): J.
    """

    rotation: Matrix
    position: Vector
    velocity: Vector
    drift: Vector
    jacobian: Matrix

    @classmethod
    def of(cls, pose: Array, motion: Array, jacobian: Array) -> "FrameTerms":
        """Views of one frame's entries of `FrameTables`."""
        return cls(pose[:3], pose[3], motion[0], motion[1], jacobian)


class FrameTables(NamedTuple):
    """Several frames' terms. A pose is the rotation above the position, and a motion the velocity above the drift."""

    poses: Matrices
    motions: Matrices
    jacobians: Matrices


class FrameBlock:
    """Room for some frames, whose terms one call refreshes from live joint terms and a live v."""

    def __init__(self, robot: Robot, joints: JointTerms, v: Array, size: int) -> None:
        self._robot, self._carriers, self._offsets = robot, np.zeros(size, np.int64), np.zeros((size, 4, 3))
        self.tables = FrameTables(np.zeros((size, 4, 3)), np.zeros((size, 2, 6)), np.zeros((size, 6, len(v))))
        self.refresh: Callable[[], None] = _frame_terms.bind(joints, v, self._carriers, self._offsets, self.tables)

    @property
    def is_full(self) -> bool:
        return bool(self._carriers[-1])

    def add(self, name: str) -> FrameTerms:
        """Returns its live terms, which are up to date."""
        frame, slot = self._robot.model.frames[self._robot.frame_id(name)], np.count_nonzero(self._carriers)
        self._offsets[slot, :3], self._offsets[slot, 3] = frame.placement.rotation, frame.placement.translation
        self._carriers[slot] = frame.parentJoint
        self.refresh()
        return FrameTerms.of(*(table[slot] for table in self.tables))


class Frames(dict[str, FrameTerms]):
    """Every frame that has been asked for, each kept up to date in the same buffers."""

    def __init__(self, robot: Robot, joints: JointTerms, v: Array) -> None:
        self._sources = robot, joints, v
        self._blocks = [FrameBlock(*self._sources, _BLOCK)]
        self._singles: dict[str, FrameBlock] = {}

    def __missing__(self, name: str) -> FrameTerms:
        if self._blocks[-1].is_full:
            self._blocks.append(FrameBlock(*self._sources, _BLOCK))
        self[name] = self._blocks[-1].add(name)
        return self[name]

    def refresh(self) -> None:
        for block in self._blocks:
            block.refresh()

    def once(self, name: str) -> tuple[Array, Array, Array]:
        """A frame's pose, motion and Jacobian in new arrays, at no cost to later ticks."""
        if name not in self._singles:
            (block := FrameBlock(*self._sources, 1)).add(name)
            self._singles[name] = block
        (block := self._singles[name]).refresh()
        poses, motions, jacobians = block.tables
        return poses[0].copy(), motions[0].copy(), jacobians[0].copy()


@kernel
def _frame_terms(joints: JointTerms, v: Vector, carriers: Indices, offsets: Matrices, tables: FrameTables) -> None:
    """Carry the joints' twists from the world's origin to each frame's. `carriers` are their joints, and end at a 0."""
    for frame, joint in enumerate(carriers):
        if joint == 0:
            return
        placement, offset = joints.placements[joint], offsets[frame]
        pose, motion, jacobian = tables.poses[frame], tables.motions[frame], tables.jacobians[frame]
        for i in range(3):
            x, y, z = placement[i], placement[3 + i], placement[6 + i]
            pose[3, i] = placement[9 + i] + x * offset[3, 0] + y * offset[3, 1] + z * offset[3, 2]
            for j in range(3):
                pose[i, j] = x * offset[0, j] + y * offset[1, j] + z * offset[2, j]
        position, linear, angular, column = vector_at(pose[3], 0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), joint + 4
        while column >= 0:
            about = vector_at(joints.twists[column], 3)
            along = plus(vector_at(joints.twists[column], 0), cross(about, position))
            put(jacobian[:, column], 0, along)
            put(jacobian[:, column], 3, about)
            linear, angular = plus(linear, along, v[column]), plus(angular, about, v[column])
            column = joints.parents[column]
        angular_drift = vector_at(joints.link_drifts[joint], 3)
        linear_drift = plus(vector_at(joints.link_drifts[joint], 0), cross(angular_drift, position))
        put(motion[0], 0, linear)
        put(motion[0], 3, angular)
        put(motion[1], 0, plus(linear_drift, cross(angular, linear)))
        put(motion[1], 3, angular_drift)
