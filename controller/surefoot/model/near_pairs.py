"""Finding the capsules that are about to meet, and their distances' Jacobians."""

import math
from collections.abc import Callable

import numpy as np

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.kernels import bound, cross, dot, kernel, subroutine
from surefoot.model.body_shapes import body_shapes
from surefoot.model.braking import approach_speed, braking_distance
from surefoot.model.frames import column_parents
from surefoot.model.robot import Robot
from surefoot.model.segments import nearest
from surefoot.model.terms import Terms

MOST_PAIRS = 32  # if more are near, the most urgent count
_BRAKING = 6.0  # m/s²
_FORESIGHT = 0.1  # s for which a motion is taken to go on as it is
# CoM heights a second, at which capsules that are too close part. With less, an unknown push would outweigh the row.
_RETURN_SPEED = 0.1

# Columns of the tables, which hold their indices as floats so that the kernel takes few arguments.
_JOINT, _FIRST, _END, _RADIUS, _CENTRE, _TRAVEL, _SPIN, _PLACED, _POSE, _VELOCITY = 0, 1, 2, 3, 4, 7, 8, 9, 10, 22
_LINK_COLUMNS = 28  # the last six are the centre's velocity and its position
_IN_WORLD, _CAPSULE_RADIUS = 6, 12  # a capsule is a start and a vector in its link, then the same in the world
_A, _B, _FLOORS, _CLEAR_UNTIL = range(4)
_PAIR, _CAPSULE_A, _CAPSULE_B, _GAP, _ROOM, _BOUND = range(6)


class NearPairs:
    """How far each link has moved since a pair was last measured bounds its distance, so a far pair costs little.

    Args:
        margin: the distance to keep, in m.
    """

    def __init__(self, robot: Robot, margin: float) -> None:
        shapes, self._size = body_shapes(robot), robot.com_height
        self._names, self._parents = list(shapes.capsules), column_parents(robot.model)
        self._links = np.zeros((len(self._names), _LINK_COLUMNS))
        capsules: list[list[float]] = []
        for link, (name, own) in zip(self._links, shapes.capsules.items(), strict=True):
            ends = np.array([(capsule.start, capsule.end) for capsule in own])
            centre = (ends.max(axis=(0, 1)) + ends.min(axis=(0, 1))) / 2
            radius = (np.linalg.norm(ends - centre, axis=2).max(axis=1) + [capsule.radius for capsule in own]).max()
            link[: _CENTRE + 3] = shapes.joints[name], len(capsules), len(capsules) + len(own), radius, *centre
            capsules += [[*c.start, *(c.end - c.start), *np.zeros(6), c.radius] for c in own]
        self._capsules = np.array(capsules, float).reshape(-1, _CAPSULE_RADIUS + 1)
        floors: list[float] = []
        self._pairs = np.zeros((len(shapes.pairs), 4))
        for pair, (links, most) in zip(self._pairs, shapes.pairs.items(), strict=True):
            pair[:] = *map(self._names.index, links), len(floors), -np.inf
            floors += np.minimum(most, margin).ravel().tolist()
        # For each pair of capsules: the distance to keep, and the links' travel up to which it is sure to be kept.
        self._floors, self._near = (
            np.column_stack([floors, np.full(len(floors), -np.inf)]),
            np.full((MOST_PAIRS, 6), -1.0),
        )
        self._linked = self._pairs[:, :_FLOORS].astype(int).tolist()
        self._spans = self._links[:, _FIRST : _END + 1].astype(int).tolist()

    def finder(
        self, terms: Terms, held_joints: Indices, horizon: float, spare: float, matrix: Array, lower: Array
    ) -> Callable[[], int]:
        """What writes a row `matrix q̈ ≥ lower` for each pair that must soon brake, and lifts the other bounds.

        It returns how many rows were written. Each starts with its distance's Jacobian.

        Args:
            held_joints: two links that these carry need no row, since neither can move.
            horizon: in s, as for a joint's position.
            spare: a pair that may approach faster than it does by this much, in m/s, is not yet near.
        """
        shapes = self._links, self._capsules, self._pairs
        search = bound(
            _find_near, terms.placements, terms.link_twists, held_joints, *shapes,
            self._floors, horizon, spare, self._size, self._near, lower,
        )  # fmt: skip
        motion = terms.twists, terms.link_twists, terms.link_drifts, self._parents
        write = bound(_write_near, *motion, *shapes, self._near, matrix, lower)

        def find() -> int:
            if count := search():
                write()
            return count

        return find

    def names(self) -> list[str]:
        """Of the pairs that were last found: `LINK/LINK/N`, N counting the pairs of those links' capsules."""
        names = []
        for near in self._found()[:, :_GAP].astype(int).tolist():
            a, b = self._linked[near[_PAIR]]
            first_a, (first_b, end_b) = self._spans[a][0], self._spans[b]
            index = (near[_CAPSULE_A] - first_a) * (end_b - first_b) + near[_CAPSULE_B] - first_b
            names.append(f"{self._names[a]}/{self._names[b]}/{index}")
        return names

    def distances(self) -> Array:
        """Between those capsules, in m."""
        return self._found()[:, _GAP]

    def room(self) -> Array:
        """How much closer they may come, in m."""
        return self._found()[:, _ROOM]

    def _found(self) -> Array:
        return self._near[self._near[:, _PAIR] >= 0]


@subroutine
def _point_velocity(twist: Array, point: Array, axis: int) -> float:
    return twist[axis] + cross(twist[3:], point, axis)


@subroutine
def _follow_link(placement: Array, twist: Array, link: Array) -> None:
    """Add to the link's travel a bound on how far any point of it has moved, and note its speed."""
    moved = turned = 0.0
    centre = link[_VELOCITY + 3 :]
    for i in range(3):
        now = placement[9 + i]
        for k in range(3):
            now += placement[3 * k + i] * link[_CENTRE + k]
        moved += (now - centre[i]) ** 2
        centre[i] = now
    for i in range(12):
        turned += (placement[i] - link[_POSE + i]) ** 2 * (i < 9)
        link[_POSE + i] = placement[i]
    link[_TRAVEL] += min(math.sqrt(moved), 1e3) + math.sqrt(turned / 2) * link[_RADIUS]
    link[_SPIN], link[_PLACED] = math.sqrt(dot(twist[3:], twist[3:], 3)) * link[_RADIUS], 0.0
    for i in range(3):
        link[_VELOCITY + i] = _point_velocity(twist, centre, i)


@subroutine
def _place_capsules(link: Array, capsules: Array) -> None:
    for index in range(int(link[_FIRST]), int(link[_END]) if link[_PLACED] == 0.0 else 0):
        capsule = capsules[index]
        for i in range(3):
            x, y, z = link[_POSE + i], link[_POSE + 3 + i], link[_POSE + 6 + i]
            capsule[_IN_WORLD + i] = link[_POSE + 9 + i] + x * capsule[0] + y * capsule[1] + z * capsule[2]
            capsule[_IN_WORLD + 3 + i] = x * capsule[3] + y * capsule[4] + z * capsule[5]
    link[_PLACED] = 1.0


@subroutine
def _speed_along(twist: Array, capsule: Array, share: float, x: float, y: float, z: float) -> float:
    """Of the point `share` of the way along a capsule's axis, times the vector (x, y, z)."""
    px, py, pz = capsule[6] + share * capsule[9], capsule[7] + share * capsule[10], capsule[8] + share * capsule[11]
    turning = twist[3] * (py * z - pz * y) + twist[4] * (pz * x - px * z) + twist[5] * (px * y - py * x)
    return twist[0] * x + twist[1] * y + twist[2] * z + turning


@subroutine
def _parting_speed(twist_a: Array, twist_b: Array, a: Array, b: Array, room: float) -> float:
    """The distance's rate; or, if it falls, its mean rate until the room would be gone.

    Head on the two are the same, but capsules that will pass each other by need not brake.
    """
    s, t, x, y, z = nearest(a[_IN_WORLD:], b[_IN_WORLD:])
    vx = _speed_along(twist_a, a, s, 1.0, 0.0, 0.0) - _speed_along(twist_b, b, t, 1.0, 0.0, 0.0)
    vy = _speed_along(twist_a, a, s, 0.0, 1.0, 0.0) - _speed_along(twist_b, b, t, 0.0, 1.0, 0.0)
    vz = _speed_along(twist_a, a, s, 0.0, 0.0, 1.0) - _speed_along(twist_b, b, t, 0.0, 0.0, 1.0)
    length = math.sqrt(x * x + y * y + z * z)
    rate = (vx * x + vy * y + vz * z) / length
    if rate >= 0 or room < 1e-4:
        return rate
    ahead = min(_FORESIGHT, room / -rate)
    _, _, x, y, z = nearest(a[_IN_WORLD:], b[_IN_WORLD:], ahead * vx, ahead * vy, ahead * vz)
    return (math.sqrt(x * x + y * y + z * z) - length) / ahead


@subroutine
def _keep(near: Array, count: int, pair: int, a: int, b: int, gap: float, room: float, least: float) -> int:
    """Add to the near pairs, in place of the least urgent if they are full. Returns their number."""
    row = count
    if count == len(near):
        row = 0
        for other in range(count):
            row = other if near[other, _BOUND] < near[row, _BOUND] else row
        if near[row, _BOUND] > least:
            return count
    near[row, _PAIR], near[row, _CAPSULE_A], near[row, _CAPSULE_B] = pair, a, b
    near[row, _GAP], near[row, _ROOM], near[row, _BOUND] = gap, room, least
    return min(count + 1, len(near))


@subroutine
def _is_held(link: Array, held_joints: Indices) -> bool:
    for joint in held_joints:
        if joint == link[_JOINT]:
            return True
    return False


@kernel
def _find_near(
    placements: Matrix, link_twists: Matrix, held_joints: Indices, links: Matrix, capsules: Matrix, pairs: Matrix,
    floors: Matrix, horizon: float, spare: float, size: float, near: Matrix, lower: Vector,
) -> int:  # fmt: skip
    """List the pairs of capsules that must soon brake, each with the least d̈ that it may have. Returns how many."""
    for link in links:
        _follow_link(placements[int(link[_JOINT])], link_twists[int(link[_JOINT])], link)
    count = 0
    for index, pair in enumerate(pairs):
        a, b = links[int(pair[_A])], links[int(pair[_B])]
        travel, closing = a[_TRAVEL] + b[_TRAVEL], spare + a[_SPIN] + b[_SPIN]
        for i in range(3):
            closing += abs(a[_VELOCITY + i] - b[_VELOCITY + i])
        reach = braking_distance(closing, _BRAKING, horizon)
        if pair[_CLEAR_UNTIL] - travel > reach or (_is_held(a, held_joints) and _is_held(b, held_joints)):
            continue
        _place_capsules(a, capsules)
        _place_capsules(b, capsules)
        floor, least = int(pair[_FLOORS]) - 1, np.inf
        for i in range(int(a[_FIRST]), int(a[_END])):
            for j in range(int(b[_FIRST]), int(b[_END])):
                floor += 1
                if floors[floor, 1] - travel > reach:
                    least = min(least, floors[floor, 1] - travel)
                    continue
                _, _, x, y, z = nearest(capsules[i, _IN_WORLD:], capsules[j, _IN_WORLD:])
                length = math.sqrt(x * x + y * y + z * z)
                gap = length - capsules[i, _CAPSULE_RADIUS] - capsules[j, _CAPSULE_RADIUS]
                room = gap - floors[floor, 0]
                least, floors[floor, 1] = min(least, room), room + travel
                if room < reach and length > 1e-9:
                    twist_a, twist_b = link_twists[int(a[_JOINT])], link_twists[int(b[_JOINT])]
                    rate = _parting_speed(twist_a, twist_b, capsules[i], capsules[j], room)
                    to_spare = approach_speed(room, _BRAKING, horizon, _RETURN_SPEED * size) + rate
                    if to_spare < spare:
                        count = _keep(near, count, index, i, j, gap, room, -to_spare / horizon)
        pair[_CLEAR_UNTIL] = least + travel
    for row in range(count, len(near)):
        near[row, _PAIR], lower[row] = -1.0, -np.inf
    return count


@subroutine
def _add_side(
    twists: Array, twist: Array, link_drift: Array, parents: Indices, joint: int,
    capsule: Array, share: float, x: float, y: float, z: float, line: Array,
) -> float:  # fmt: skip
    """Add to `line` the Jacobian of a point of a capsule along (x, y, z). Returns its drift that way."""
    column, drift = joint + 4, _speed_along(link_drift, capsule, share, x, y, z)
    while column >= 0:
        line[column] += _speed_along(twists[column], capsule, share, x, y, z)
        column = parents[column]
    wx, wy, wz = twist[3], twist[4], twist[5]  # and (ω × ṗ) · n = ṗ · (n × ω)
    return drift + _speed_along(twist, capsule, share, y * wz - z * wy, z * wx - x * wz, x * wy - y * wx)


@kernel
def _write_near(
    twists: Matrix, link_twists: Matrix, link_drifts: Matrix, parents: Indices,
    links: Matrix, capsules: Matrix, pairs: Matrix, near: Matrix, matrix: Matrix, lower: Vector,
) -> None:  # fmt: skip
    """The nearest points are taken to stay where they are on their links; the row's feedback covers the rest."""
    for row, found in enumerate(near):
        if found[_PAIR] < 0:
            return
        pair, line = pairs[int(found[_PAIR])], matrix[row]
        a, b = capsules[int(found[_CAPSULE_A])], capsules[int(found[_CAPSULE_B])]
        s, t, x, y, z = nearest(a[_IN_WORLD:], b[_IN_WORLD:])
        line[:], lower[row] = 0.0, found[_BOUND]
        for side, capsule, share, sign in ((_A, a, s, 1.0), (_B, b, t, -1.0)):
            joint, unit = int(links[int(pair[side]), _JOINT]), sign / math.sqrt(x * x + y * y + z * z)
            lower[row] -= _add_side(
                twists, link_twists[joint], link_drifts[joint], parents, joint,
                capsule, share, unit * x, unit * y, unit * z, line,
            )  # fmt: skip
