"""Reading a URDF into a `Description`, with errors that give the line."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pinocchio as pin

from surefoot.config.text import read_text
from surefoot.errors import ConfigError, suggest
from surefoot.model.description.packages import resolve_path
from surefoot.model.description.tree import Description, Joint, Link, Mimic, Shape
from surefoot.model.description.xml_reader import MAX_BYTES, XmlFile

MAX_LINKS = 2000
_KINDS = ("revolute", "continuous", "prismatic", "fixed", "floating")


def is_xacro(file: XmlFile) -> bool:
    return any(
        element.tag.startswith("xacro:") or any("${" in value for value in element.attrib.values())
        for top in file.root
        if top.tag not in ("gazebo", "transmission")
        for element in top.iter()
    )


def mesh_folders(urdf: Path, package_dirs: Sequence[Path]) -> tuple[Path, list[Path]]:
    """Where to look for a URDF's meshes. Some files' relative paths start from the folder above their own."""
    folder = urdf.absolute().parent
    return folder, [*package_dirs, folder.parent]


def read_urdf(path: Path, package_dirs: Sequence[Path] = (), text: str | None = None) -> Description:
    """Parse the file, or `text` in its stead. Meshes that cannot be found are dropped, with a note."""
    file = XmlFile(path, read_text(path, MAX_BYTES) if text is None else text)
    if file.root.tag != "robot":
        raise file.error(file.root, f"the top element is <{file.root.tag}>, but a URDF's is <robot>.")
    if is_xacro(file):
        raise ConfigError(f"{path}: this is xacro, not plain URDF. Expand it: surefoot init {path} --out robot.yaml")
    return _Reader(file, package_dirs).read()


class _Reader:
    def __init__(self, file: XmlFile, package_dirs: Sequence[Path]) -> None:
        self.file = file
        self.mesh_folders = mesh_folders(file.path, package_dirs)
        self.description = Description(file.root.get("name") or file.path.stem, file.path, "", {}, {})
        self.colours = {
            material.get("name"): material.find("color")
            for material in file.root.iter("material")
            if material.find("color") is not None
        }

    def read(self) -> Description:
        links = self._named("link")
        if not 0 < len(links) <= MAX_LINKS:
            raise self.file.error(self.file.root, f"{len(links)} links; a robot needs 1 to {MAX_LINKS}.")
        self.description.links = {name: self._link(name, element) for name, element in links.items()}
        joints = self._named("joint")
        by_child: dict[str, Joint] = {}
        for name, element in joints.items():
            joint = self._joint(name, element)
            if by_child.setdefault(joint.child, joint) is not joint:
                raise self.file.error(
                    element, f"link '{joint.child}' has two parent joints. URDF has no closed loops: remove one."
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
        link.collisions = [shape for part in element.findall("collision") for shape in self._shapes(part, name)]
        link.visuals = [shape for part in element.findall("visual") for shape in self._shapes(part, name)]
        return link

    def _shapes(self, element: ET.Element, link: str) -> list[Shape]:
        geometry = element.find("geometry/*")
        if geometry is None or geometry.tag not in ("box", "sphere", "cylinder", "capsule", "mesh"):
            self.description.note("Dropped shapes that are empty or of an unknown kind, on", link)
            return []
        material = element.find("material")
        colour = None if material is None else self.colours.get(material.get("name"))
        colour = next(element.iterfind("material/color"), colour)
        rgba = None if colour is None else self.file.numbers(colour, "rgba", 0.7, 0.7, 0.7, 1)
        placement = self._origin(element)
        if geometry.tag == "mesh":
            uri = geometry.get("filename", "")
            mesh = resolve_path(uri, *self.mesh_folders)
            if mesh is None:
                self.description.note(f"Dropped {element.tag} meshes that were not found", Path(uri).name)
                return []
            uniform = len(geometry.get("scale", "").split()) == 1
            scale = self.file.numbers(geometry, "scale", *[1] * (1 if uniform else 3)) * np.ones(3)
            return [Shape("mesh", scale, placement, mesh, rgba)]
        radius, length = self.file.number(geometry, "radius"), self.file.number(geometry, "length")
        sizes = {"box": self.file.numbers(geometry, "size", 0, 0, 0), "sphere": np.array([radius])}
        size = sizes.get(geometry.tag, np.array([radius, length]))
        if size.min() <= 0:
            self.description.note("Dropped shapes that are empty or of an unknown kind, on", link)
            return []
        if geometry.tag != "capsule":
            return [Shape(geometry.tag, size, placement, rgba=rgba)]
        ends = (placement * pin.SE3(np.eye(3), np.array([0, 0, z])) for z in (length / 2, -length / 2))
        return [
            Shape("cylinder", size, placement, rgba=rgba),
            *(Shape("sphere", size[:1], end, rgba=rgba) for end in ends),
        ]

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
                "(the robot file's joints.NAME.damping puts damping on both sides)",
                name,
            )
        if (mimic := element.find("mimic")) is not None:
            leader = self.file.text(mimic, "joint")
            joint.mimic = Mimic(leader, self.file.number(mimic, "multiplier", 1), self.file.number(mimic, "offset"))
        return joint

    def _joint_end(self, joint: ET.Element, end: str) -> str:
        element = joint.find(end)
        if element is None:
            raise self.file.error(joint, f"joint '{joint.get('name')}' needs a <{end} link=...> element.")
        link = self.file.text(element, "link")
        if link not in self.description.links:
            raise self.file.error(element, f"there is no link '{link}'. {suggest(link, self.description.links)}")
        return link
