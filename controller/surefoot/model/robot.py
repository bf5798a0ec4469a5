"""A robot: its Pinocchio model, soles, limits and standing posture."""

import operator
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, checked
from surefoot.attributes import CopiesArrays, FrozenList, sealed
from surefoot.cone import rectangle_vertices
from surefoot.config.document import Document
from surefoot.config.robot_schema import ContactConfig, RobotConfig
from surefoot.config.schema import validate
from surefoot.errors import ConfigError, suggest
from surefoot.model.description.repair import GRAVITY
from surefoot.model.description.solids import with_solids
from surefoot.model.description.tree import Description, unused_name
from surefoot.model.description.visuals import with_visuals
from surefoot.model.description.writer import add_frame, build_model, write_urdf
from surefoot.model.robot_file import describe


@dataclass(frozen=True)
class Sole:
    """A rectangle on the robot that can take a load.

    Attributes:
        link: the link of `Robot.urdf` that carries it.
        frame_id: its frame in `Robot.model`: at the centre, x forward, z into the robot.
        half_length: half its size along x, in m.
        half_width: half its size along y, in m.
        friction: the Coulomb coefficient assumed for it.
    """

    link: str
    frame_id: int
    half_length: float
    half_width: float
    friction: float

    @property
    def vertices(self) -> Array:
        """(N, 2): its outline in its own frame, in m."""
        return rectangle_vertices(self.half_length, self.half_width)


@sealed
class Robot(CopiesArrays):
    """A floating-base robot with flat feet. Build one with `load` or `from_urdf`.

    Contacts, tasks and limits take their defaults from it when they are built, so edit `home`, `contacts`,
    `pads`, `roles` or `model` before that. A change to `effort_limits` holds from the next tick.
    """

    name: str = ""
    """A name for reports."""

    def __init__(self, document: Document) -> None:
        config = validate(RobotConfig, document)
        self.__config, self.__description = describe(config, document)
        self.name = config.name or self.__description.name
        self.__model = build_model(self.__description)
        self.__joint_names = FrozenList(list(self.__model.names)[2:])
        if not self.__joint_names:
            raise document.error(("urdf",), "the robot has no joint left to drive.")
        self.__pick_joints = operator.itemgetter(*self.__joint_names)
        self.__effort_limits: Array = self.__model.effortLimit[6:].copy()
        self.__contacts = {name: self.__add_sole(name, sole) for name, sole in config.contacts.items()}
        self.__pads = {name: self.__add_sole(name, sole) for name, sole in config.pads.items()}
        self.__roles: dict[str, str] = {"pelvis": self.__fork()} | config.roles.model_dump(exclude_none=True)
        self.__home = self.__stand(config.home)
        self.__mass = self.__description.mass
        self.__com_height = float(pin.centerOfMass(self.__model, self.__model.createData(), self.__home)[2])
        if self.__com_height <= 0:
            raise document.error(
                ("contacts",), "the centre of mass is below the soles. Set their rpy so that z points up into the foot."
            )

    def __getstate__(self) -> dict[str, Any]:
        made_again = "_Robot__urdf", "_Robot__drawn"  # one dies with this process, and the other is large
        return {key: value for key, value in vars(self).items() if key not in made_again}

    @classmethod
    def load(cls, name: str | Path) -> "Robot":
        """Read a bundled robot by name, or a robot file."""
        return cls(Document.read("robots", name))

    @classmethod
    def from_urdf(cls, urdf: str | Path, **settings: Any) -> "Robot":
        """Build a robot from a URDF or MJCF. `settings` are the robot file's keys, as dicts, lists and numbers."""
        return cls(Document.of({"urdf": os.fspath(urdf), **settings}, "Robot.from_urdf"))

    @property
    def model(self) -> pin.Model:
        """Pinocchio's model, free flyer first, with locked joints welded."""
        return self.__model

    @property
    def joint_names(self) -> list[str]:
        """The actuated joints, in the order of torques and of `q[7:]` and `v[6:]`."""
        return self.__joint_names

    @property
    def pick_joints(self) -> Callable[[Any], Any]:
        """Takes their values from a mapping, for the library's own use."""
        return self.__pick_joints

    @property
    def home(self) -> Array:
        """The standing configuration: soles on z = 0 around the origin, facing +x."""
        return self.__home

    @home.setter
    def home(self, q: ArrayLike) -> None:
        self.__home = checked(q, self.__home.shape, "robot.home")

    @property
    def effort_limits(self) -> Array:
        """In N·m or N, in the order of `joint_names`."""
        return self.__effort_limits

    @effort_limits.setter
    def effort_limits(self, limits: ArrayLike) -> None:
        values = checked(limits, self.__effort_limits.shape, "robot.effort_limits")
        if values.min() < 0:
            raise ConfigError("robot.effort_limits must not be negative.")
        self.__effort_limits = values.copy()

    @property
    def contacts(self) -> dict[str, Sole]:
        """The soles that it stands on, by name."""
        return self.__contacts

    @property
    def pads(self) -> dict[str, Sole]:
        """Other rectangles that can take a load, by name."""
        return self.__pads

    @property
    def roles(self) -> dict[str, str]:
        """The link that plays each part: `pelvis`, and any of `torso`, `left_hand`, `right_hand`."""
        return self.__roles

    @property
    def mass(self) -> float:
        """In kg. It can be assigned only to follow an edit of `model.inertias`."""
        return self.__mass

    @mass.setter
    def mass(self, mass: float) -> None:
        if not np.isclose(mass, total := pin.computeTotalMass(self.__model)):
            raise ConfigError(f"robot.mass must be that of robot.model's links, {total:g} kg. Change those first.")
        self.__mass = float(mass)

    @property
    def com_height(self) -> float:
        """Of the centre of mass at the robot file's `home`, in m. Costs and scenarios scale with it."""
        return self.__com_height

    @property
    def config(self) -> RobotConfig:
        """The robot file's settings, with paths that hold from any folder."""
        return self.__config

    @property
    def description(self) -> Description:
        """The repaired tree that `model` was built from."""
        return self.__description

    @property
    def couplings(self) -> list[tuple[int, int, float, float]]:
        """For each mimic joint: its index in `joint_names`, its leader's, the multiplier and the offset."""
        index = self.__joint_names.index
        return [
            (index(joint.name), index(joint.mimic.leader), joint.mimic.multiplier, joint.mimic.offset)
            for joint in self.__description.joints.values()
            if joint.mimic
        ]

    @property
    def urdf(self) -> Path:
        """The repaired URDF that matches `model`, for a simulator. It lasts until the process ends."""
        return self.__urdf

    @cached_property
    def __urdf(self) -> Path:
        return write_urdf(self.__drawn)

    @property
    def solid(self) -> Description:
        """`description` as engines need it, with no visuals. Meshes are read when this is first asked for."""
        return self.__solid

    @cached_property
    def __solid(self) -> Description:
        soles = [*self.contacts.values(), *self.pads.values()]
        return with_solids(self.__description, [(s.link, self.model.frames[s.frame_id].placement) for s in soles])

    @property
    def drawn(self) -> Description:
        """`solid` with its visuals. Their meshes are read when this is first asked for."""
        return self.__drawn

    @cached_property
    def __drawn(self) -> Description:
        return with_visuals(self.__solid, self.__description)

    @property
    def repairs(self) -> list[str]:
        """How `model` and `urdf` differ from the original file, in plain words."""
        return self.__drawn.repair_notes()

    @property
    def weight(self) -> float:
        """In N."""
        return self.mass * GRAVITY

    def sole(self, name: str) -> Sole:
        """A contact or pad, by name."""
        soles = self.contacts | self.pads
        if name not in soles:
            raise ConfigError(f"Robot '{self.name}' has no contact or pad '{name}'. {suggest(name, soles)}")
        return soles[name]

    def frame_id(self, name: str) -> int:
        """The index in `model.frames` of a contact, a pad, a role or a link, looked up in that order."""
        if name in self.contacts or name in self.pads:
            return self.sole(name).frame_id
        link, links = self.roles.get(name, name), [*self.__description.links, *self.__description.frames]
        if link not in links:
            valid = [*self.contacts, *self.pads, *self.roles, *links]
            raise ConfigError(f"Robot '{self.name}' has no frame '{name}'. {suggest(name, valid)}")
        return int(self.model.getFrameId(link, pin.FrameType.BODY))

    def link_of(self, joint: int) -> str:
        """The link of `description` that a joint of `model` moves, for the library's own use."""
        return self.__description.joints[self.__model.names[joint]].child if joint > 1 else self.__description.root

    def leg_joints(self) -> set[str]:
        """Those between the root and a sole, likewise."""
        return {joint.name for sole in self.contacts.values() for joint in self.__description.chain(sole.link)}

    def frame_pose(self, name: str, q: ArrayLike | None = None) -> pin.SE3:
        """A frame's pose in the world at `q`, by default at `home`."""
        data = self.model.createData()
        pin.forwardKinematics(self.model, data, self.home if q is None else checked(q, (self.model.nq,), "q"))
        return pin.updateFramePlacement(self.model, data, self.frame_id(name)).copy()

    def __add_sole(self, name: str, sole: ContactConfig) -> Sole:
        placement = pin.SE3(pin.rpy.rpyToMatrix(*sole.rpy), np.array(sole.xyz))
        frame = unused_name(f"sole:{name}", [frame.name for frame in self.model.frames])
        frame_id = add_frame(self.model, frame, sole.link, placement, pin.FrameType.OP_FRAME)
        body = self.__description.locate(sole.link)[0]
        return Sole(body, frame_id, sole.half_length, sole.half_width, sole.friction)

    def __fork(self) -> str:
        """The link at which the legs part: the root, unless a waist joint lies between."""
        chains = [self.__description.chain(sole.link) for sole in self.contacts.values()]
        shared = [joints[0] for joints in zip(*chains, strict=False) if all(j is joints[0] for j in joints)]
        return shared[-1].child if shared and len(chains) > 1 else self.__description.root

    def __stand(self, positions: dict[str, float]) -> Array:
        q: Array = pin.neutral(self.model)
        q[7:] = [positions.get(name, 0.0) for name in self.joint_names]
        q[7:] = q[7:].clip(self.model.lowerPositionLimit[7:], self.model.upperPositionLimit[7:])
        for follower, leader, multiplier, offset in self.couplings:
            q[7 + follower] = multiplier * q[7 + leader] + offset
        soles = [self.frame_pose(name, q) for name in self.contacts]
        left, _, right = np.linalg.svd(sum(sole.rotation for sole in soles))
        mean_rotation = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
        stance = pin.SE3(mean_rotation, np.mean([sole.translation for sole in soles], axis=0))
        q[:7] = pin.SE3ToXYZQUAT(stance.inverse())
        return q


def trunk_role(robot: Robot) -> str:
    """The role that takes the torso's motion: `torso`, or `pelvis` on a robot that has none."""
    return "torso" if "torso" in robot.roles else "pelvis"
