"""What an engine is given, and what it must do."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.model.description.tree import Description
from surefoot_sim.scene.terrain import Box

TOUCHING_AT_START = 0.002  # m: links this close in the starting posture are taken to overlap by design
_CLUSTER = 0.3  # CoM heights, within which consecutive joints count as one


@dataclass(frozen=True)
class Stage:
    """A robot in a world.

    Attributes:
        description: the true robot.
        joint_names: the order of joints in q, v and torques.
        q: the starting configuration, at rest.
        size: the height of the centre of mass, in m.
        sole_links: the links whose contact wrenches are measured, and that may touch the terrain.
        pushed_link: the link that pushes act on.
    """

    description: Description
    joint_names: list[str]
    q: Array
    size: float
    terrain: list[Box]
    friction: float
    timestep: float
    sole_links: list[str]
    pushed_link: str

    @classmethod
    def empty(cls, robot: Robot, timestep: float) -> "Stage":
        """The robot with nothing to touch."""
        solid = robot.solid
        return cls(solid, robot.joint_names, robot.home, robot.com_height, [], 1.0, timestep, [], solid.root)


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


def neighbours(stage: Stage) -> list[tuple[str, str]]:
    """Pairs of solid links that never collide.

    They have nothing solid between them, or lie along one limb, two joints or one cluster of joints (a hip) apart;
    or the description says so.
    """
    description = stage.description
    solid = [name for name, link in description.links.items() if link.collisions]
    chains = {name: description.chain(name) for name in solid}
    pairs, apart = [], set(map(frozenset, description.kept_apart()))
    for near, far in itertools.combinations(sorted(solid, key=lambda name: len(chains[name])), 2):
        shared = sum(a is b for a, b in zip(chains[near], chains[far], strict=False))
        joints = chains[near][shared:] + chains[far][shared:]
        between = {joint.parent for joint in joints} - {near}
        spread = sum(np.linalg.norm(joint.placement.translation) for joint in joints[1:])
        clustered = shared == len(chains[near]) and (len(joints) <= 2 or spread < _CLUSTER * stage.size)
        if clustered or not between.intersection(solid) or frozenset((near, far)) in apart:
            pairs.append((near, far))
    return pairs
