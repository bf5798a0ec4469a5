"""A URDF as plain Python objects."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array

UNLIMITED = 1e4  # rad or m: the position limit of a joint that has none


@dataclass(eq=False)
class Shape:
    """A visual or collision shape.

    `size` is a box's three sides, a sphere's radius, a cylinder's radius and length, or a mesh's scale.
    A mesh is a file, or the hull of `points`.
    """

    kind: str
    size: Array
    placement: pin.SE3
    mesh: Path | None = None
    rgba: Array | None = None
    points: Array | None = None


@dataclass
class Link:
    name: str
    inertia: pin.Inertia
    collisions: list[Shape] = field(default_factory=list)
    visuals: list[Shape] = field(default_factory=list)


class Mimic(NamedTuple):
    """position = multiplier × the leader's position + offset."""

    leader: str
    multiplier: float
    offset: float


@dataclass
class Joint:
    """A joint. `placement` is the child's frame in the parent's at position zero."""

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
    """

    name: str
    source: Path
    root: str
    links: dict[str, Link]
    joints: dict[str, Joint]
    frames: dict[str, tuple[str, pin.SE3]] = field(default_factory=dict)
    repairs: dict[str, list[str]] = field(default_factory=dict)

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
        for other in self.joints.values():
            if other.parent == child.name:
                other.parent, other.placement = parent.name, placement * other.placement
        for frame, (body, offset) in self.frames.items():
            if body == child.name:
                self.frames[frame] = (parent.name, placement * offset)
        self.frames[child.name] = (parent.name, placement)


def brief_list(names: list[str], most: int = 4) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
