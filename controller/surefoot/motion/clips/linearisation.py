"""The robot at each knot, with the Jacobians that the trajectory's optimisation needs."""

import dataclasses

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.config.gains_schema import CollisionGains, LimitGains
from surefoot.model.collision.near_pairs import MOST_PAIRS, NearPairs
from surefoot.model.collision.near_search import BRAKING
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms
from surefoot.motion.clips.kinematics import Placed, configurations, root_velocity_map, velocities

_PAIRS, _PER_LINK_PAIR = 14, 2  # the most pairs of capsules that count: at a knot, and between two links
_NEAR = 0.45  # m/s of spare approach speed, which at rest is some 4 cm
_RESERVE = 1.15  # on the speed at which a bound is approached
_BRAKING_TIME = 4 * LimitGains().horizon
_FAR = 1.0  # m of room, for a row that has no pair


def braking(speed: Array, deceleration: float) -> tuple[Array, Array]:
    """The distance within which the controller brakes for a bound, as in braking.py; and its slope by the speed."""
    speed = _RESERVE * np.maximum(speed, 0.0)
    distance = speed * (speed / (2 * deceleration) + _BRAKING_TIME)
    return distance, (speed > 0) * _RESERVE * (speed / deceleration + _BRAKING_TIME)


def skew(vectors: Array) -> Array:
    """[v]×, for each."""
    matrices = np.zeros((*vectors.shape, 3))
    matrices[..., (2, 0, 1), (1, 2, 0)], matrices[..., (1, 2, 0), (2, 0, 1)] = vectors, -vectors
    return matrices


@dataclasses.dataclass
class Linearised:
    """Jacobians are over the coordinates of kinematics.py.

    Attributes:
        twists: (N, 6, nv): what each coordinate adds to a link's twist, at the world's origin.
        momentum: (N, 6, nv): the centroidal momentum matrix.
        room, room_jacobians: (N, pairs) and (N, pairs, nv): how much closer near capsules may come, in m.
        moves: (joints + 2, nv): whether a coordinate moves a joint of the model.
    """

    placed: Placed
    twists: Array
    momentum: Array
    room: Array
    room_jacobians: Array
    moves: Array

    def point_jacobians(self, points: Array, joints: Indices) -> Array:
        """(N, P, 3, nv), for points (N, P, 3) that the model's `joints` carry."""
        count, twists = len(points), self.twists
        turning = (skew(points).reshape(count, -1, 3) @ twists[:, 3:]).reshape(*points.shape, -1)
        return (twists[:, None, :3] - turning) * self.moves[joints][:, None]


class Lineariser:
    def __init__(self, robot: Robot, avoids_collisions: bool = True) -> None:
        self._robot, self._terms, model = robot, Terms(robot), robot.model
        self._moves = np.zeros((model.njoints, model.nv))
        for joint in range(1, model.njoints):
            self._moves[joint] = self._moves[model.parents[joint]]
            self._moves[joint, slice(6) if joint == 1 else joint + 4] = 1.0
        self._rows, self._pairs = np.zeros((MOST_PAIRS, model.nv)), None
        if avoids_collisions:
            self._pairs = NearPairs(robot, CollisionGains().margin * robot.com_height, _PER_LINK_PAIR)
            self._find = self._pairs.finder(
                self._terms, (), LimitGains().horizon, _NEAR, self._rows, np.zeros(MOST_PAIRS)
            )

    def __call__(self, x: Array, rates: Array) -> Linearised:
        """The `rates` of x say which capsules are about to meet."""
        robot, terms, (count, nv) = self._robot, self._terms, x.shape
        q, joints = configurations(robot, x), terms.joints
        mapping = root_velocity_map(q, x)
        v = velocities(q, x, rates)
        placements, com = np.empty((count, *joints.placements.shape)), np.empty((count, 3))
        twists, momentum = np.empty((2, count, nv, 6))
        room, rows = np.full((count, _PAIRS), _FAR), np.zeros((count, _PAIRS, nv))
        for knot in range(count):
            terms.update(q[knot], v[knot])
            placements[knot], com[knot] = joints.placements, terms.com
            twists[knot], momentum[knot] = joints.twists, terms.centroidal.columns
            if self._pairs and self._find():
                found = self._pairs.room()
                nearest = (found - braking(-self._rows[: len(found)] @ v[knot], BRAKING)[0]).argsort()[:_PAIRS]
                room[knot, : len(nearest)], rows[knot, : len(nearest)] = found[nearest], self._rows[nearest]
        twists, momentum = twists.swapaxes(1, 2).copy(), momentum.swapaxes(1, 2).copy()
        for jacobians in (twists, momentum, rows):
            jacobians[..., :6] = jacobians[..., :6] @ mapping
        placed = Placed(robot, placements.reshape(count, -1, 4, 3), com)
        return Linearised(placed, twists, momentum, room, rows, self._moves)
