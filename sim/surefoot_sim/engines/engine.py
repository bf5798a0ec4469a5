"""What an engine is given, and what it must do."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from surefoot.arrays import Array
from surefoot.description.tree import Description
from surefoot_sim.world import Box

TOUCHING_AT_START = 0.002  # m: links this close in the starting posture are taken to overlap by design


@dataclass(frozen=True)
class Stage:
    """A robot in a world.

    Attributes:
        description: the true robot.
        joint_names: the order of joints in q, v and torques.
        q: the starting configuration, at rest.
        sole_links: the links whose contact wrenches are measured, and that may touch the terrain.
        pushed_link: the link that pushes act on.
    """

    description: Description
    joint_names: list[str]
    q: Array
    terrain: list[Box]
    friction: float
    timestep: float
    sole_links: list[str]
    pushed_link: str


class Touch(NamedTuple):
    """The contacts of the last step.

    Attributes:
        wrenches: for each of `Stage.sole_links`, the terrain's wrench on it about the world's origin, in world axes.
        grounded_link: another link that touches the terrain, if any does.
        collision: two links that press on each other, if any do.
    """

    wrenches: list[list[float]]
    grounded_link: str | None
    collision: tuple[str, str] | None


class Engine(Protocol):
    """A free-floating robot under torque control. States are in Pinocchio's convention."""

    def state(self) -> tuple[Array, Array]: ...

    def set_state(self, q: Array, v: Array) -> None:
        """For checks of the model. A run never calls it."""

    def step(self, torques: Array) -> None:
        """Advance one timestep, with the torques clipped to the effort limits."""

    def push(self, force: Array, point: Array) -> None:
        """Apply a force through a point, both in world coordinates, during the next step."""

    def touch(self) -> Touch: ...

    def mass(self) -> float: ...

    def close(self) -> None: ...


def add_force(wrench: list[float], point: tuple[float, ...], fx: float, fy: float, fz: float) -> None:
    """Add a force at a point to a wrench about the origin. Plain floats beat NumPy at this size."""
    x, y, z = point
    wrench[0] += fx
    wrench[1] += fy
    wrench[2] += fz
    wrench[3] += y * fz - z * fy
    wrench[4] += z * fx - x * fz
    wrench[5] += x * fy - y * fx


def neighbours(description: Description) -> list[tuple[str, str]]:
    """Pairs of solid links that never collide: at most two joints apart, or with nothing solid between them."""
    solid = [name for name, link in description.links.items() if link.collisions]
    lines = {name: [description.root, *(joint.child for joint in description.chain(name))] for name in solid}
    pairs = []
    for first, second in itertools.combinations(solid, 2):
        shared = sum(a == b for a, b in zip(lines[first], lines[second], strict=False))
        between = {*lines[first][shared - 1 :], *lines[second][shared:]} - {first, second}
        if len(between) <= 1 or not between.intersection(solid):
            pairs.append((first, second))
    return pairs
