"""What an engine is given, and what it must do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.model.collision.body_shapes import neighbours
from surefoot.model.description.tree import Description
from surefoot_sim.scene.terrain import Box

NO_MASS, POINT_MOMENT = 1e-9, 1e-9  # kg and kg·m², where an engine takes no zero


class Mount(NamedTuple):
    """A place on the robot: a link, and a point in its frame, in m."""

    link: str
    point: Array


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
        carriers: where masses can be put during a run.
        softness: the time constant of the terrain's contacts, in s; None for as hard as the engine can.
    """

    description: Description
    joint_names: list[str]
    q: Array
    size: float
    terrain: list[Box]
    timestep: float
    sole_links: list[str]
    pushed_link: str
    carriers: tuple[Mount, ...] = ()
    softness: float | None = None

    def neighbours(self) -> list[tuple[str, str]]:
        """Pairs of solid links that never collide."""
        solid = [name for name, link in self.description.links.items() if link.collisions]
        return neighbours(self.description, self.size, solid)

    @classmethod
    def empty(cls, robot: Robot, timestep: float) -> "Stage":
        """The robot with nothing to touch, and no dry friction."""
        joints = {name: replace(joint, friction=0.0) for name, joint in robot.solid.joints.items()}
        solid = replace(robot.solid, joints=joints)
        return cls(solid, robot.joint_names, robot.home, robot.com_height, [], timestep, [], solid.root)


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

    def push(self, force: Array, point: Array, link: str | None = None, torque: Array | None = None) -> None:
        """Apply a force through a point, and a torque, during the next step. All are in world coordinates.

        Args:
            link: default: `Stage.pushed_link`.
        """

    def carry(self, carrier: int, mass: float) -> None:
        """From now on, have this point mass at one of `Stage.carriers`, in kg."""

    def set_friction(self, boxes: Sequence[int], friction: float) -> None:
        """From now on, give this friction to some of `Stage.terrain`, by index."""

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
