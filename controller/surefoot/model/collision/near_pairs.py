"""The capsules that are about to meet, and their distances' Jacobians."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.kernels import Records, kernel, subroutine
from surefoot.kernels.vectors import Triple, cross, inner, plus, scaled, vector_at
from surefoot.model.collision.body_shapes import body_shapes
from surefoot.model.collision.capsules import Capsule, principal_axes
from surefoot.model.collision.near_search import find_near, point_on, velocity_at
from surefoot.model.collision.segments import nearest
from surefoot.model.collision.tables import CapsulePair, CapsuleState, LinkPair, LinkState, NearPair, Search, Shapes
from surefoot.model.frames import JointTerms
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms

MOST_PAIRS = 32  # if more are near, the most urgent count


class NearPairs:
    """Finds them anew for each state, and remembers enough that a far pair costs little.

    Args:
        margin: the distance to keep, in m.
        per_link_pair: the most rows that two links may have.
    """

    def __init__(self, robot: Robot, margin: float, per_link_pair: int = MOST_PAIRS) -> None:
        body, self._com_height = body_shapes(robot), robot.com_height
        links, capsules = [], list[Capsule]()
        for name, own in body.capsules.items():
            ends = np.array([(capsule.start, capsule.end) for capsule in own])
            centre = (ends.max(axis=(0, 1)) + ends.min(axis=(0, 1))) / 2
            radius = (np.linalg.norm(ends - centre, axis=2).max(axis=1) + [capsule.radius for capsule in own]).max()
            first, joint = len(capsules), body.joints[name]
            links.append(LinkState(joint=joint, first=first, core=first + len(own), radius=radius, centre=centre))
            capsules += [*own, _core(ends.reshape(-1, 3))]
        names, link_pairs, margins = list(body.capsules), [], list[float]()
        for (a, b), most in body.pairs.items():
            pair = LinkPair(a=names.index(a), b=names.index(b), first=len(margins), clear_until=-np.inf)
            pair.widest_margin = min(most.max(), margin)
            link_pairs.append(pair)
            margins += np.minimum(most, margin).ravel().tolist()
        self._shapes = Shapes(
            LinkState.stack(links),
            CapsuleState.stack([CapsuleState(local=[*c.start, *(c.end - c.start)], radius=c.radius) for c in capsules]),
            LinkPair.stack(link_pairs),
            CapsulePair.table(len(margins), margin=margins, clear_until=-np.inf),
        )
        largest = max((most.size for most in body.pairs.values()), default=0)
        self._scratch = NearPair.table(largest), NearPair.table(per_link_pair)
        self._near = NearPair.table(MOST_PAIRS, links=-1)
        self._labels = [(f"{a}/{b}", pair.first) for (a, b), pair in zip(body.pairs, link_pairs, strict=True)]

    def finder(
        self, terms: Terms, held: Iterable[str], horizon: float, spare: float, matrix: Array, lower: Array
    ) -> Callable[[], int]:
        """A call that writes a row `matrix q̈ ≥ lower` for each pair that must soon brake. Other bounds become −∞.

        It returns how many rows were written. Each starts with its distance's Jacobian.

        Args:
            held: the contacts that hold. Two links that carry these need no row, since neither can move.
            horizon: in s, as for a joint's position.
            spare: a pair that may approach faster than it does by this much, in m/s, is not yet near.
        """
        frames = terms.model.frames
        held_joints = np.array([frames[terms.robot.frame_id(name)].parentJoint for name in held], np.int64)
        settings = Search(horizon, spare, self._com_height, *self._scratch, self._near)
        search = find_near.bind(terms.joints, held_joints, self._shapes, settings, lower)
        write = _write_rows.bind(terms.joints, self._shapes, self._near, matrix, lower)

        def find() -> int:
            if count := search():
                write()
            return count

        return find

    def names(self, prefix: str = "") -> list[str]:
        """Of the pairs that were last found: `LINK/LINK/N`, N counting the pairs of those links' capsules."""
        names = []
        for links, pair in self._found()[["links", "pair"]].tolist():
            label, first = self._labels[links]
            names.append(f"{prefix}{label}/{pair - first}")
        return names

    def distances(self) -> Array:
        """Between those capsules, in m."""
        return np.array(self._found()["distance"])

    def room(self) -> Array:
        """How much closer they may come, in m."""
        return np.array(self._found()["room"])

    def _found(self) -> Any:
        return self._near[self._near["links"] >= 0]


def _core(points: Array) -> Capsule:
    """A segment along their longest axis, from one end to the other."""
    middle, axis = points.mean(axis=0), principal_axes(points)[0]
    along = (points - middle) @ axis
    return Capsule(middle + along.min() * axis, middle + along.max() * axis, 0.0)


@subroutine
def _add_point(joints: JointTerms, joint: int, point: Triple, direction: Triple, row: Array) -> float:
    """Add to `row` the Jacobian of a link's point along a direction. Returns its drift that way."""
    column, lever = joint + 4, cross(point, direction)
    while column >= 0:
        twist = joints.twists[column]
        row[column] += inner(vector_at(twist, 0), direction) + inner(vector_at(twist, 3), lever)
        column = joints.parents[column]
    twist, drift = joints.link_twists[joint], joints.link_drifts[joint]
    return inner(plus(velocity_at(drift, point), cross(vector_at(twist, 3), velocity_at(twist, point))), direction)


@kernel
def _write_rows(joints: JointTerms, shapes: Shapes, near: Records[NearPair], matrix: Matrix, lower: Vector) -> None:
    """The nearest points are taken to stay where they are on their links; the row's feedback covers the rest."""
    for row, pair in enumerate(near):
        if pair.links < 0:
            return
        links, a, b = shapes.link_pairs[pair.links], shapes.capsules[pair.a], shapes.capsules[pair.b]
        s, t, between = nearest(a.world, b.world)
        matrix[row], lower[row] = 0.0, pair.least_acceleration
        for link, point, sign in ((links.a, point_on(a, s), 1.0), (links.b, point_on(b, t), -1.0)):
            direction = scaled(between, sign / math.sqrt(inner(between, between)))
            lower[row] -= _add_point(joints, shapes.links[link].joint, point, direction, matrix[row])
