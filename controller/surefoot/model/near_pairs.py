"""The capsules that are about to meet, and their distances' Jacobians."""

import math
from collections.abc import Callable

import numpy as np

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.kernels import bound, kernel, subroutine
from surefoot.model.body_shapes import body_shapes
from surefoot.model.capsules import Capsule, principal_axes
from surefoot.model.frames import column_parents
from surefoot.model.near_search import (
    BOUND,
    CAPSULE_A,
    CAPSULE_B,
    CAPSULE_COLUMNS,
    FIRST,
    GAP,
    IN_WORLD,
    JOINT,
    LINK_A,
    LINK_B,
    LINK_COLUMNS,
    NEAR_COLUMNS,
    PAIR,
    ROOM,
    find_near,
    point_on,
    velocity_at,
)
from surefoot.model.robot import Robot
from surefoot.model.segments import nearest
from surefoot.model.terms import Terms
from surefoot.vectors import Triple, crossed, inner, plus, vector_at

MOST_PAIRS = 32  # if more are near, the most urgent count


class NearPairs:
    """Finds them anew for each state, and remembers enough that a far pair costs little.

    Args:
        margin: the distance to keep, in m.
        per_link_pair: the most rows that two links may have.
    """

    def __init__(self, robot: Robot, margin: float, per_link_pair: int = MOST_PAIRS) -> None:
        shapes, self._size = body_shapes(robot), robot.com_height
        names, self._parents = list(shapes.capsules), column_parents(robot.model)
        links: list[list[float]] = []
        capsules: list[list[float]] = []
        for name, own in shapes.capsules.items():
            ends = np.array([(capsule.start, capsule.end) for capsule in own])
            centre = (ends.max(axis=(0, 1)) + ends.min(axis=(0, 1))) / 2
            radius = (np.linalg.norm(ends - centre, axis=2).max(axis=1) + [capsule.radius for capsule in own]).max()
            links.append([shapes.joints[name], len(capsules), len(capsules) + len(own), radius, *centre])
            capsules += [[*c.start, *(c.end - c.start), c.radius] for c in (*own, _core(ends.reshape(-1, 3)))]
        floors: list[float] = []
        pairs = []
        for both, most in shapes.pairs.items():
            pairs.append([*map(names.index, both), len(floors), min(most.max(), margin), -np.inf])
            floors += np.minimum(most, margin).ravel().tolist()
        self._shapes = _table(links, LINK_COLUMNS), _table(capsules, CAPSULE_COLUMNS), _table(pairs, 5)
        self._floors = np.column_stack([floors, np.full(len(floors), -np.inf)])
        largest = max((most.size for most in shapes.pairs.values()), default=0)
        self._scratch = np.zeros((largest, NEAR_COLUMNS)), np.zeros((per_link_pair, NEAR_COLUMNS))
        self._near = np.full((MOST_PAIRS, NEAR_COLUMNS), -1.0)
        firsts = {name: int(link[FIRST]) for name, link in zip(names, links, strict=True)}
        self._labels = [(f"{a}/{b}", firsts[a], firsts[b], len(shapes.capsules[b])) for a, b in shapes.pairs]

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
        search = bound(
            find_near, terms.placements, terms.link_twists, held_joints, *self._shapes,
            self._floors, horizon, spare, self._size, *self._scratch, self._near, lower,
        )  # fmt: skip
        motion = terms.twists, terms.link_twists, terms.link_drifts, self._parents
        write = bound(_write_near, *motion, *self._shapes, self._near, matrix, lower)

        def find() -> int:
            if count := search():
                write()
            return count

        return find

    def names(self, prefix: str = "") -> list[str]:
        """Of the pairs that were last found: `LINK/LINK/N`, N counting the pairs of those links' capsules."""
        names = []
        for pair, a, b in self._near[:, :GAP].astype(int).tolist():
            if pair < 0:
                break
            links, first_a, first_b, count_b = self._labels[pair]
            names.append(f"{prefix}{links}/{(a - first_a) * count_b + b - first_b}")
        return names

    def distances(self) -> Array:
        """Between those capsules, in m."""
        return self._found()[:, GAP]

    def room(self) -> Array:
        """How much closer they may come, in m."""
        return self._found()[:, ROOM]

    def _found(self) -> Array:
        return self._near[self._near[:, PAIR] >= 0]


def _table(rows: list[list[float]], columns: int) -> Array:
    return np.array([row + [0.0] * (columns - len(row)) for row in rows], float).reshape(-1, columns)


def _core(points: Array) -> Capsule:
    """A segment along their longest axis, from one end to the other."""
    middle, axis = points.mean(axis=0), principal_axes(points)[0]
    along = (points - middle) @ axis
    return Capsule(middle + along.min() * axis, middle + along.max() * axis, 0.0)


@subroutine
def _add_side(
    twists: Array, twist: Array, drift: Array, parents: Indices, joint: int, point: Triple, along: Triple, line: Array
) -> float:
    """Add to `line` the Jacobian of a link's point along a direction. Returns its drift that way."""
    column, lever = joint + 4, crossed(point, along)
    while column >= 0:
        line[column] += inner(vector_at(twists[column], 0), along) + inner(vector_at(twists[column], 3), lever)
        column = parents[column]
    return inner(plus(velocity_at(drift, point), crossed(vector_at(twist, 3), velocity_at(twist, point))), along)


@kernel
def _write_near(
    twists: Matrix, link_twists: Matrix, link_drifts: Matrix, parents: Indices,
    links: Matrix, capsules: Matrix, pairs: Matrix, near: Matrix, matrix: Matrix, lower: Vector,
) -> None:  # fmt: skip
    """The nearest points are taken to stay where they are on their links; the row's feedback covers the rest."""
    for row, found in enumerate(near):
        if found[PAIR] < 0:
            return
        pair, line = pairs[int(found[PAIR])], matrix[row]
        a, b = capsules[int(found[CAPSULE_A])], capsules[int(found[CAPSULE_B])]
        s, t, between = nearest(a[IN_WORLD:], b[IN_WORLD:])
        line[:], lower[row] = 0.0, found[BOUND]
        for side, point, sign in ((LINK_A, point_on(a, s), 1.0), (LINK_B, point_on(b, t), -1.0)):
            joint = int(links[int(pair[side]), JOINT])
            along = plus((0.0, 0.0, 0.0), between, sign / math.sqrt(inner(between, between)))
            lower[row] -= _add_side(twists, link_twists[joint], link_drifts[joint], parents, joint, point, along, line)
