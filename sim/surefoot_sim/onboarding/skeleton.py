"""Finding a humanoid's limbs in its kinematic tree."""

import itertools
import re
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.description.repair import massless_joints
from surefoot.model.description.tree import Description, Joint

_FOOT_WORDS = re.compile("foot|ankle|sole|toe|knee|leg|hip", re.IGNORECASE)
_LIGHTEST_LEG = 0.03  # of the robot's mass. Lighter pairs are fingers
_MIDLINE = 0.02  # leg lengths to each side
_ALIKE = 0.6  # the least ratio of mass, and of reach, between two limbs that make a pair


class LimbPair(NamedTuple):
    """Two alike limbs: the joints of each, from the link where they part to its far end."""

    limbs: tuple[list[Joint], list[Joint]]
    mass: float
    reach: float

    @property
    def fork(self) -> str:
        return self.limbs[0][0].parent

    @property
    def ends(self) -> list[str]:
        return [limb[-1].child for limb in self.limbs]


class Skeleton:
    """A description at its zero posture, in the root's frame.

    Attributes:
        poses: of each link.
        carried: for each link, its mass and that of all beyond it, in kg.
    """

    def __init__(self, description: Description) -> None:
        self.description = description
        self.poses = {description.root: pin.SE3.Identity()}
        for joint in description.joints.values():
            self.poses[joint.child] = self.poses[joint.parent] * joint.placement
        self.carried = description.carried_masses()
        self.massless = massless_joints(description)

    def origin(self, joint: Joint) -> Array:
        return self.poses[joint.child].translation.copy()

    def axis(self, joint: Joint) -> Array:
        return self.poses[joint.child].rotation @ joint.axis

    def children(self, link: str) -> list[Joint]:
        """The joints on `link` that move some mass."""
        return [j for j in self.description.joints.values() if j.parent == link and j.name not in self.massless]

    def beyond(self, link: str) -> list[Joint]:
        """Every joint that `link` carries."""
        links, joints = {link}, []
        for joint in self.description.joints.values():
            if joint.parent in links:
                links.add(joint.child)
                joints.append(joint)
        return joints

    def joints_in(self, pair: LimbPair) -> list[Joint]:
        """Every joint of both limbs, with their branches."""
        return [joint for limb in pair.limbs for joint in (limb[0], *self.beyond(limb[0].child))]

    def reach(self, limb: list[Joint]) -> float:
        return float(sum(np.linalg.norm(joint.placement.translation) for joint in limb[1:]))

    def pair(self, first: str, second: str) -> LimbPair | None:
        """The limbs that end in two links; None if one link carries the other."""
        chains = self.description.chain(first), self.description.chain(second)
        shared = sum(a is b for a, b in zip(*chains, strict=False))
        limbs = chains[0][shared:], chains[1][shared:]
        if not all(limbs):
            return None
        return LimbPair(limbs, min(self.carried[limb[0].child] for limb in limbs), min(map(self.reach, limbs)))

    def pairs(self) -> list[LimbPair]:
        """One pair for each two limbs that are alike, reaching as far as they go; heaviest first."""
        leaves = [
            j.child
            for j in self.description.joints.values()
            if j.name not in self.massless and not self.children(j.child)
        ]
        furthest: dict[tuple[str, ...], LimbPair] = {}
        for ends in itertools.combinations(leaves, 2):
            pair = self.pair(*ends)
            if pair and min(map(len, pair.limbs)) >= 2 and self._alike(pair):
                roots = tuple(sorted(limb[0].name for limb in pair.limbs))
                furthest[roots] = max(furthest.get(roots, pair), pair, key=lambda p: (p.reach, min(map(len, p.limbs))))
        return sorted(furthest.values(), key=lambda pair: -pair.mass)

    def _alike(self, pair: LimbPair) -> bool:
        heavier = max(self.carried[limb[0].child] for limb in pair.limbs)
        longer = max(map(self.reach, pair.limbs))
        lengths = [len(limb) for limb in pair.limbs]
        return pair.mass >= _ALIKE * heavier and pair.reach >= _ALIKE * longer and abs(lengths[0] - lengths[1]) <= 1

    def legs(self) -> LimbPair | None:
        """The pair that scores highest for being the lowest, being the heaviest, and being named like legs."""
        least = _LIGHTEST_LEG * self.description.mass
        pairs = [pair for pair in self.pairs() if min(map(len, pair.limbs)) >= 3 and pair.mass >= least]
        if not pairs:
            return None
        lowest = min(pairs, key=lambda pair: max(self.poses[end].translation[2] for end in pair.ends))

        def votes(pair: LimbPair) -> float:
            named = any(_FOOT_WORDS.search(joint.name + joint.child) for joint in pair.limbs[0])
            return 1.1 * (pair is lowest) + (pair is pairs[0]) + 1.5 * named

        return max(pairs, key=votes)

    def arms(self, legs: LimbPair, left: Array) -> LimbPair | None:
        """The heaviest other pair with a limb on each side, left first, cut off before the fingers."""
        in_legs = {joint.name for joint in self.joints_in(legs)}
        middle = np.mean([self.origin(limb[0]) for limb in legs.limbs], axis=0)

        def side(limb: list[Joint]) -> float:
            """The leftward offset of the limb's first joint off the midline, or else of its last link's CoM, in m."""
            last = limb[-1].child
            points = [*map(self.origin, limb), self.poses[last].act(self.description.links[last].inertia.lever)]
            offsets = (np.array(points) - middle) @ left
            return float(next(iter(offsets[np.abs(offsets) > _MIDLINE * legs.reach]), 0.0))

        for pair in self.pairs():
            first, second = sorted(pair.limbs, key=lambda limb: -side(limb))
            apart = side(first) > 0 > side(second)
            if apart and not any(joint.name in in_legs for joint in first + second):
                return pair._replace(limbs=(self._up_to_hand(first), self._up_to_hand(second)))
        return None

    def _up_to_hand(self, limb: list[Joint]) -> list[Joint]:
        for count, joint in enumerate(limb, 1):
            if count >= 3 and len(self.children(joint.child)) > 1:
                return limb[:count]
        return limb


def named_left(first: list[Joint], second: list[Joint]) -> float:
    """From 1, if every name of the first limb has an L where the second's has an R, to −1."""
    sides = []
    for a, b in zip(first, second, strict=False):
        for names in ((a.name, b.name), (a.child, b.child)):
            difference = next((x + y for x, y in zip(*map(str.lower, names), strict=False) if x != y), "")
            sides.append({"lr": 1, "rl": -1}.get(difference, 0))
    return float(np.mean(sides))
