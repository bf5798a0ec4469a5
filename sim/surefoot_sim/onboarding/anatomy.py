"""Which way a robot faces, and where its feet, knees and arms are."""

import copy
from dataclasses import dataclass

import numpy as np

from surefoot import ConfigError
from surefoot.arrays import Array
from surefoot.errors import suggest
from surefoot.model.description.meshes import placed_points
from surefoot.model.description.tree import Joint, Shape, brief_list
from surefoot_sim.onboarding.skeleton import LimbPair, Skeleton, named_left
from surefoot_sim.onboarding.soles import FittedSole, axes_from, fit_sole, nearest_axis

KNEE_BEND = 0.75  # rad between thigh and shank at home
_SHORTEST_SOLE, _NARROWEST_SOLE = 0.035, 0.004  # half sizes, in leg lengths. A faceted ball has a flat spot too
_SHORTEST_FOOT = 0.15  # leg lengths. What is shorter may be the ankle's block
_ALIGNED = 0.8  # cosine


@dataclass
class Knee:
    """A leg's knee joint.

    Attributes:
        straight: the joint position at which thigh and shank line up, in rad.
        sign: +1 if the joint position grows as the knee bends, and −1 if it falls.
    """

    joint: Joint
    straight: float
    sign: int


class Anatomy:
    """What is inferred of a humanoid. Pairs are left, then right.

    Attributes:
        axes: forward, left and up, as the columns of a rotation in the root's frame.
        legs: each ends at its foot.
    """

    def __init__(self, skeleton: Skeleton, feet: list[str] | None) -> None:
        self.skeleton, self._source = skeleton, skeleton.description.source
        legs = self._given_legs(feet) if feet else skeleton.legs()
        if legs is None:
            raise ConfigError(
                f"{self._source}: found no pair of legs, that is two alike chains of three joints or more. "
                "Surefoot balances bipeds, and cannot drive a fixed arm. If it has feet, name them: --feet LEFT RIGHT."
            )
        hips, ends = (np.array([skeleton.origin(limb[index]) for limb in legs.limbs]) for index in (0, -1))
        self._length = max(legs.reach, 1e-3)
        up = _snapped((hips - ends).mean(axis=0), np.array([0.0, 0.0, 1.0]))
        across = ends[0] - ends[1] + hips[0] - hips[1]
        self.axes = axes_from(up, np.cross(_snapped(across - up * (across @ up), np.roll(up, -1)), up))
        if not feet:
            legs = legs._replace(limbs=(self._without_toes(legs.limbs[0]), self._without_toes(legs.limbs[1])))
            if self._facing(legs) < 0:
                self.axes, legs = self.axes * [-1, -1, 1], legs._replace(limbs=(legs.limbs[1], legs.limbs[0]))
        self.legs = legs
        for foot in legs.ends:
            self._require_meshes(foot, named=bool(feet))
        self.soles = [self._sole(foot) for foot in legs.ends]
        self.knees = [self._knee(limb) for limb in legs.limbs]
        self.arms = skeleton.arms(legs, self.axes[:, 1])

    @property
    def torso(self) -> str | None:
        """The link that carries the arms, or else the heaviest above the legs. None if that is the pelvis."""
        skeleton = self.skeleton
        in_legs = {joint.child for joint in skeleton.joints_in(self.legs)}
        above = [link for link in skeleton.description.links.values() if link.name not in in_legs]
        torso = self.arms.fork if self.arms else max(above, key=lambda link: link.inertia.mass).name
        return None if torso == self.legs.fork else torso

    def _given_legs(self, feet: list[str]) -> LimbPair:
        description = self.skeleton.description
        links = [*description.links, *description.frames]
        for foot in feet:
            if foot not in links:
                raise ConfigError(f"--feet: {self._source} has no link '{foot}'. {suggest(foot, links)}")
        if legs := self.skeleton.pair(*feet):
            return legs
        raise ConfigError(f"--feet: '{feet[0]}' and '{feet[1]}' are on the same limb. Name one link on each foot.")

    def _foot_shapes(self, link: str) -> list[Shape]:
        """The collision shapes of a link and of all beyond it, in its frame."""
        skeleton, shapes = self.skeleton, []
        for name in (link, *(joint.child for joint in skeleton.beyond(link))):
            for shape in map(copy.copy, skeleton.description.links[name].collisions):
                shape.placement = skeleton.poses[link].actInv(skeleton.poses[name]) * shape.placement
                shapes.append(shape)
        return shapes

    def _missing(self, link: str) -> list[str]:
        names = (link, *(joint.child for joint in self.skeleton.beyond(link)))
        return [mesh for name in names for mesh in self.skeleton.description.links[name].missing]

    def _require_meshes(self, foot: str, named: bool) -> None:
        """Without one of its meshes, a foot must still reach below its centre of mass and be as long as a foot."""
        missing, points = self._missing(foot), self._points(foot, self._foot_shapes(foot))
        centre = self.skeleton.poses[foot].act(self.skeleton.description.links[foot].inertia.lever) @ self.axes
        whole = len(points) and (
            named or (points[:, 2].min() < centre[2] and np.ptp(points[:, 0]) > _SHORTEST_FOOT * self._length)
        )
        if missing and not whole:
            raise ConfigError(
                f"{self._source}: foot '{foot}' has collision meshes that are missing or unreadable: "
                f"{brief_list(missing)}. Mend the path, or point --package-dir at them. "
                "If the soles are on other shapes, name the feet with --feet."
            )

    def _points(self, link: str, shapes: list[Shape]) -> Array:
        """Points on shapes of `link`, as forward, left and up of the root."""
        return placed_points(shapes, self.skeleton.poses[link].inverse()) @ self.axes

    def _without_toes(self, limb: list[Joint]) -> list[Joint]:
        """A last link is a toe if the one before it reaches the ground as well."""
        while len(limb) > 3:
            joint = limb[-1]
            if self._missing(joint.child):  # it may be the foot
                break
            before = self._points(joint.parent, self.skeleton.description.links[joint.parent].collisions)
            last = self._points(joint.child, self._foot_shapes(joint.child))
            displaced = np.linalg.norm(joint.placement.translation) > 0.03 * self._length
            level = abs(self.skeleton.poses[joint.parent].rotation @ joint.placement.translation @ self.axes[:, 2])
            flat = level < 0.9 * np.linalg.norm(joint.placement.translation)
            if not (len(before) and displaced and flat) or (
                len(last) and before[:, 2].min() > last[:, 2].min() + 0.01 * self._length
            ):
                break
            limb = limb[:-1]
        return limb

    def _facing(self, legs: LimbPair) -> float:
        """Positive if the robot faces along `axes`: a vote of names, toes, knee limits, and x being forward."""
        limb = legs.limbs[0]
        points = self._points(limb[-1].child, self._foot_shapes(limb[-1].child))[:, 0]
        ankle = self.skeleton.origin(limb[-1]) @ self.axes[:, 0]
        toes = (points.max() + points.min() - 2 * ankle) / np.ptp(points) if len(points) else 0.0
        knee = self._knee(limb)
        bends_back = (
            knee.sign * self.skeleton.axis(knee.joint) @ self.axes[:, 1] if knee and self._one_sided(knee) else 0.0
        )
        return float(
            3 * named_left(*legs.limbs) + 2 * np.clip(10 * toes, -1, 1) + 1.5 * bends_back + 0.4 * self.axes[0, 0]
        )

    @staticmethod
    def _one_sided(knee: Knee) -> bool:
        return min(knee.joint.upper - knee.straight, knee.straight - knee.joint.lower) < KNEE_BEND

    def _knee(self, limb: list[Joint]) -> Knee | None:
        """The pitch joint furthest from both the hip's and the ankle's. It bends backward if its limits let it."""
        origin, left = self.skeleton.origin, self.axes[:, 1]
        pitching = [j for j in limb if j.kind == "revolute" and abs(self.skeleton.axis(j) @ left) > _ALIGNED]
        if len(pitching) < 2:
            return None
        hip, ankle = origin(pitching[0] if len(pitching) > 2 else limb[0]), origin(limb[-1])
        joint = max(pitching, key=lambda j: min(np.linalg.norm(origin(j) - hip), np.linalg.norm(origin(j) - ankle)))
        axis, thigh, shank = self.skeleton.axis(joint), origin(joint) - hip, ankle - origin(joint)
        bent = np.arctan2(np.cross(thigh, shank) @ axis, thigh @ shank - (thigh @ axis) * (shank @ axis))
        sign = 1 if axis @ left > 0 else -1
        room = {1: joint.upper + float(bent), -1: -float(bent) - joint.lower}
        return Knee(joint, float(-bent), sign if room[sign] >= min(KNEE_BEND, room[-sign]) else -sign)

    def _sole(self, foot: str) -> FittedSole:
        shapes, rotation = self._foot_shapes(foot), self.skeleton.poses[foot].rotation
        if not len(self._points(foot, shapes)):
            raise ConfigError(
                f"{self._source}: foot '{foot}' has no collision geometry, so there is no sole to fit. "
                "Add a collision box to it, or name the feet with --feet."
            )
        sole = fit_sole(shapes, rotation.T @ self.axes[:, 2], rotation.T @ self.axes[:, 0])
        if sole is None or min(sole.half_length / _SHORTEST_SOLE, sole.half_width / _NARROWEST_SOLE) < self._length:
            raise ConfigError(
                f"{self._source}: '{foot}' is a point foot or a line foot: its shapes have no flat underside. "
                "Surefoot needs flat soles. If this is not the foot, name the feet with --feet."
            )
        return sole


def _snapped(direction: Array, fallback: Array) -> Array:
    """A unit vector, moved onto an axis of the root if it is near one."""
    length = np.linalg.norm(direction)
    if length < 1e-9:
        return fallback
    axis = nearest_axis(direction)
    return axis if axis @ direction > _ALIGNED * length else direction / length
