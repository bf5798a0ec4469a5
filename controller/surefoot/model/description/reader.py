"""Reading a URDF into a `Description`, with errors that give the line."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pinocchio as pin

from surefoot.config.text import read_text
from surefoot.errors import ConfigError, suggest
from surefoot.model.description.paths import OTHER_CASE, Finder
from surefoot.model.description.tree import UNLIMITED, Description, Joint, Link, Mimic, Shape, capsule
from surefoot.model.description.xml_reader import MAX_BYTES, XmlFile

_MAX_LINKS = 2000
_KINDS = ("revolute", "continuous", "prismatic", "fixed", "floating")


def is_xacro(file: XmlFile) -> bool:
    return any(
        element.tag.startswith("xacro:") or any("${" in value for value in element.attrib.values())
        for top in file.root
        if top.tag not in ("gazebo", "transmission")
        for element in top.iter()
    )


def mesh_finder(file: XmlFile, package_dirs: Sequence[Path]) -> Finder:
    return Finder.for_meshes(file.path, package_dirs, [mesh.get("filename", "") for mesh in file.root.iter("mesh")])


def read_urdf(path: Path, package_dirs: Sequence[Path] = ()) -> Description:
    """Meshes that cannot be found are dropped, with a note."""
    file = XmlFile(path, read_text(path, MAX_BYTES))
    if file.root.tag != "robot":
        raise file.error(file.root, f"the top element is <{file.root.tag}>, not <robot> (URDF) or <mujoco> (MJCF).")
    if is_xacro(file):
        raise ConfigError(f"{path}: this is xacro, not plain URDF. Expand it: surefoot init {path} --out robot.yaml")
    return _Reader(file, package_dirs).read()


class _Reader:
    def __init__(self, file: XmlFile, package_dirs: Sequence[Path]) -> None:
        self.file = file
        self.finder = mesh_finder(file, package_dirs)
        self.description = Description(file.root.get("name") or file.path.stem, file.path, "", {}, {})
        self.colours = {
            material.get("name"): material.find("color")
            for material in file.root.iter("material")
            if material.find("color") is not None
        }

    def read(self) -> Description:
        links = self._named("link")
        if not 0 < len(links) <= _MAX_LINKS:
            raise self.file.error(self.file.root, f"{len(links)} links; a robot needs 1 to {_MAX_LINKS}.")
        self.description.links = {name: self._link(name, element) for name, element in links.items()}
        joints = self._named("joint")
        by_child: dict[str, Joint] = {}
        for name, element in joints.items():
            joint = self._joint(name, element)
            if by_child.setdefault(joint.child, joint) is not joint:
                raise self.file.error(
                    element,
                    f"link '{joint.child}' has two parent joints: a closed loop, which URDF cannot hold. "
                    "Use the maker's serial model, or remove one.",
                )
        self._order(by_child)
        return self.description

    def _named(self, tag: str) -> dict[str, ET.Element]:
        elements: dict[str, ET.Element] = {}
        for element in self.file.root.findall(tag):
            name = self.file.text(element, "name")
            if elements.setdefault(name, element) is not element:
                raise self.file.error(element, f"a second {tag} is named '{name}'. Rename one.")
        return elements

    def _order(self, by_child: dict[str, Joint]) -> None:
        roots = [name for name in self.description.links if name not in by_child]
        order = roots[:1]
        for link in order:
            for joint in by_child.values():
                if joint.parent == link:
                    self.description.joints[joint.name] = joint
                    order.append(joint.child)
        if loose := [name for name in roots[1:] or self.description.links if name not in order]:
            raise self.file.error(
                self.file.root, f"the links are not one tree: '{loose[0]}' is not joined to the rest. Add a joint."
            )
        self.description.root = roots[0]

    def _origin(self, element: ET.Element) -> pin.SE3:
        origin = element.find("origin")
        rpy, xyz = (self.file.numbers(origin, key, 0, 0, 0) for key in ("rpy", "xyz"))
        return pin.SE3(pin.rpy.rpyToMatrix(rpy), xyz)

    def _link(self, name: str, element: ET.Element) -> Link:
        link = Link(name, pin.Inertia.Zero())
        if (inertial := element.find("inertial")) is not None:
            mass = self.file.number(inertial.find("mass"), "value")
            if mass < 0:
                raise self.file.error(inertial, f"link '{name}' has a negative mass. Make it 0 or more.")
            entries = inertial.find("inertia")
            tensor = [self.file.number(entries, key) for key in ("ixx", "ixy", "iyy", "ixz", "iyz", "izz")]
            # Unlike the constructor, this takes a tensor with negative moments, which is repaired later.
            link.inertia = self._origin(inertial).act(
                pin.Inertia.FromDynamicParameters(np.array([1, 0, 0, 0, *tensor]))
            )
            link.inertia.mass = mass
        link.collisions = [shape for part in element.findall("collision") for shape in self._shapes(part, link)]
        link.visuals = [shape for part in element.findall("visual") for shape in self._shapes(part, link)]
        return link

    def _shapes(self, element: ET.Element, link: Link) -> list[Shape]:
        geometry = element.find("geometry/*")
        if geometry is None or geometry.tag not in ("box", "sphere", "cylinder", "capsule", "mesh"):
            self.description.note("Dropped shapes that are empty or of an unknown kind, on", link.name)
            return []
        material = element.find("material")
        colour = None if material is None else self.colours.get(material.get("name"))
        colour = next(element.iterfind("material/color"), colour)
        rgba = None if colour is None else self.file.numbers(colour, "rgba", 0.7, 0.7, 0.7, 1)
        placement = self._origin(element)
        if geometry.tag == "mesh":
            uri = geometry.get("filename", "")
            found, name = self.finder.find(uri), Path(uri).name
            if found is None:
                self.description.note(f"Dropped {element.tag} meshes that were not found", name)
                link.missing += [uri] * (element.tag == "collision")
                return []
            if not found.exact:
                self.description.note(OTHER_CASE, name)
            uniform = len(geometry.get("scale", "").split()) == 1
            scale = self.file.numbers(geometry, "scale", *[1] * (1 if uniform else 3)) * np.ones(3)
            return [Shape("mesh", scale, placement, found.path, rgba)]
        radius, length = self.file.number(geometry, "radius"), self.file.number(geometry, "length")
        sizes = {"box": self.file.numbers(geometry, "size", 0, 0, 0), "sphere": np.array([radius])}
        size = sizes.get(geometry.tag, np.array([radius, length]))
        if size.min() <= 0:
            self.description.note("Dropped shapes that are empty or of an unknown kind, on", link.name)
            return []
        if geometry.tag == "capsule":
            return capsule(radius, length, placement, rgba)
        return [Shape(geometry.tag, size, placement, rgba=rgba)]

    def _joint(self, name: str, element: ET.Element) -> Joint:
        kind = self.file.text(element, "type")
        if kind not in _KINDS:
            raise self.file.error(
                element,
                f"joint '{name}' is {kind}, but only revolute, continuous, prismatic and fixed joints can be driven. "
                "Write a spherical or planar joint as a chain of those.",
            )
        parent, child = (self._joint_end(element, end) for end in ("parent", "child"))
        axis = self.file.numbers(element.find("axis"), "xyz", 1, 0, 0)
        if kind in ("fixed", "floating"):
            return Joint(name, kind, parent, child, self._origin(element), np.array([1.0, 0.0, 0.0]))
        if not axis.any():
            raise self.file.error(element, f"joint '{name}' has a zero axis. Give it a direction.")
        joint = Joint(name, kind, parent, child, self._origin(element), axis / np.linalg.norm(axis))
        for key in ("lower", "upper", "effort", "velocity"):
            setattr(joint, key, self.file.number(element.find("limit"), key))
        if any(self.file.number(element.find("dynamics"), key) for key in ("damping", "friction")):
            self.description.note(
                "Left out the URDF's joint damping and friction, which engines treat differently "
                "(the robot file's joints.NAME.damping and friction put them on both sides)",
                name,
            )
        if (mimic := element.find("mimic")) is not None:
            leader = self.file.text(mimic, "joint")
            joint.mimic = Mimic(leader, self.file.number(mimic, "multiplier", 1), self.file.number(mimic, "offset"))
        if kind != "continuous":
            self._read_locks(joint, element)
        return joint

    def _read_locks(self, joint: Joint, element: ET.Element) -> None:
        """Safety limits, and limits that leave no room. A mimic joint's limits are often placeholders."""
        limit, safety = element.find("limit"), element.find("safety_controller")
        lower = self.file.number(safety, "soft_lower_limit", -UNLIMITED)
        upper = self.file.number(safety, "soft_upper_limit", UNLIMITED)
        if lower < upper and (lower, upper) != (-UNLIMITED, UNLIMITED):
            joint.soft_range = lower, upper
        if joint.mimic or limit is None or not (limit.get("lower") and limit.get("upper")):
            return
        if joint.lower == joint.upper and (joint.lower or not joint.soft_range):
            joint.held = joint.lower
        elif lower == upper != 0 and joint.lower <= lower <= joint.upper:  # exporters write 0 for "not set"
            joint.held = lower

    def _joint_end(self, joint: ET.Element, end: str) -> str:
        element = joint.find(end)
        if element is None:
            raise self.file.error(joint, f"joint '{joint.get('name')}' needs a <{end} link=...> element.")
        link = self.file.text(element, "link")
        if link not in self.description.links:
            raise self.file.error(element, f"there is no link '{link}'. {suggest(link, self.description.links)}")
        return link
