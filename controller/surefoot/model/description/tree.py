"""A URDF or MJCF as plain Python objects."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array

UNLIMITED = 1e4  # rad or m: the position limit of a joint that has none


@dataclass(eq=False)
class Shape:
    """A visual or collision shape.

    `size` is a box's three sides, a sphere's radius, a cylinder's radius and length, or a mesh's scale.
    A mesh is a file; or `points`, joined by the triangles `faces` or else by their hull.
    """

    kind: str
    size: Array
    placement: pin.SE3
    mesh: Path | None = None
    rgba: Array | None = None
    points: Array | None = None
    faces: Any = None


def capsule(radius: float, length: float, placement: pin.SE3, rgba: Array | None) -> list[Shape]:
    """A cylinder and two spheres, since URDF has no capsule."""
    ends = (placement * pin.SE3(np.eye(3), np.array([0, 0, z])) for z in (length / 2, -length / 2))
    return [
        Shape("cylinder", np.array([radius, length]), placement, rgba=rgba),
        *(Shape("sphere", np.array([radius]), end, rgba=rgba) for end in ends),
    ]


@dataclass
class Link:
    """A rigid body. `missing` names its collision meshes that were not found."""

    name: str
    inertia: pin.Inertia
    collisions: list[Shape] = field(default_factory=list)
    visuals: list[Shape] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)


class Mimic(NamedTuple):
    """position = multiplier × the leader's position + offset."""

    leader: str
    multiplier: float
    offset: float


@dataclass
class Joint:
    """A joint. `placement` is the child's frame in the parent's at position zero.

    Attributes:
        friction: dry friction, in N·m or N.
        soft_range: the lower and upper limits of its safety controller.
        held: the position at which the description locks it, if it does.
    """

    name: str
    kind: str
    parent: str
    child: str
    placement: pin.SE3
    axis: Array
    lower: float = 0.0
    upper: float = 0.0
    effort: float = 0.0
    velocity: float = 0.0
    damping: float = 0.0
    rotor_inertia: float = 0.0
    mimic: Mimic | None = None
    friction: float = 0.0
    soft_range: tuple[float, float] | None = None
    held: float | None = None

    def placement_at(self, position: float) -> pin.SE3:
        if self.kind == "prismatic":
            return self.placement * pin.SE3(np.eye(3), self.axis * position)
        return self.placement * pin.SE3(pin.exp3(self.axis * position), np.zeros(3))


@dataclass
class Description:
    """A kinematic tree, with joints listed parents first.

    Attributes:
        frames: links that were welded into another: that link's name, and their placement in it.
        repairs: what was changed from the file, as a sentence for each kind and the names it concerns.
        apart: pairs of the file's links that it says never collide.
        includes: other files that `source` is made of.
    """

    name: str
    source: Path
    root: str
    links: dict[str, Link]
    joints: dict[str, Joint]
    frames: dict[str, tuple[str, pin.SE3]] = field(default_factory=dict)
    repairs: dict[str, list[str]] = field(default_factory=dict)
    apart: set[frozenset[str]] = field(default_factory=set)
    includes: list[Path] = field(default_factory=list)

    @property
    def mass(self) -> float:
        return float(sum(link.inertia.mass for link in self.links.values()))

    def carried_masses(self) -> dict[str, float]:
        """For each link, its mass and that of all beyond it, in kg."""
        carried = {name: link.inertia.mass for name, link in self.links.items()}
        for joint in reversed(self.joints.values()):
            carried[joint.parent] += carried[joint.child]
        return carried

    def note(self, repair: str, name: str) -> None:
        if name not in self.repairs.setdefault(repair, []):
            self.repairs[repair].append(name)

    def repair_notes(self) -> list[str]:
        """One line for each kind of repair."""
        return [f"{repair}: {brief_list(names)}." for repair, names in self.repairs.items()]

    def locate(self, link: str) -> tuple[str, pin.SE3]:
        """The rigid body that holds one of the file's links, and that link's placement in it."""
        return self.frames.get(link, (link, pin.SE3.Identity()))

    def chain(self, link: str) -> list[Joint]:
        """The joints from the root to `link`."""
        link, chain = self.locate(link)[0], []
        for joint in reversed(self.joints.values()):
            if joint.child == link:
                chain.append(joint)
                link = joint.parent
        return chain[::-1]

    def kept_apart(self) -> list[tuple[str, str]]:
        """The pairs of links between whose merged parts the file rules out every collision."""
        parts: dict[str, list[str]] = {}
        for name in sorted({name for pair in self.apart for name in pair}):
            parts.setdefault(self.locate(name)[0], []).append(name)
        return [
            (first, second)
            for first, second in itertools.combinations(parts, 2)
            if all(frozenset(pair) in self.apart for pair in itertools.product(parts[first], parts[second]))
        ]

    def rename(self, old: str, new: str) -> None:
        """Give a link another name. The old one stays, as a frame."""
        self.links[old].name = new
        self.links = {link.name: link for link in self.links.values()}
        for joint in self.joints.values():
            joint.parent, joint.child = (new if end == old else end for end in (joint.parent, joint.child))
        self.frames = {name: (new if body == old else body, at) for name, (body, at) in self.frames.items()}
        self.frames[old] = (new, pin.SE3.Identity())
        self.root = new if self.root == old else self.root

    def weld(self, name: str, position: float = 0.0) -> None:
        """Remove a joint, and merge its child into its parent as it stands at `position`."""
        joint = self.joints.pop(name)
        placement = joint.placement_at(position)
        parent, child = self.links[joint.parent], self.links.pop(joint.child)
        if child.inertia.mass > 0:
            parent.inertia = parent.inertia + placement.act(child.inertia)
        for shape in child.collisions + child.visuals:
            shape.placement = placement * shape.placement
        parent.collisions += child.collisions
        parent.visuals += child.visuals
        parent.missing += child.missing
        for other in self.joints.values():
            if other.parent == child.name:
                other.parent, other.placement = parent.name, placement * other.placement
        for frame, (body, offset) in self.frames.items():
            if body == child.name:
                self.frames[frame] = (parent.name, placement * offset)
        self.frames[child.name] = (parent.name, placement)


def unused_name(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_"
    return name


def brief_list(names: list[str], most: int = 4) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
