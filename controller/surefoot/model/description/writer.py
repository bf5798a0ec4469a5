"""Writing a `Description` as a URDF, and as a Pinocchio model."""

import atexit
import functools
import hashlib
import re
import shutil
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pinocchio as pin

from surefoot.model.description.meshes import local_points, write_mesh
from surefoot.model.description.tree import Description, Joint, Link, Shape, unused_name


def build_model(description: Description) -> pin.Model:
    """A free-flyer model, with a frame for every link of the original file."""
    model = _build_tree(description)
    for name, (body, placement) in description.frames.items():
        add_frame(model, name, body, placement, pin.FrameType.BODY)
    for joint in description.joints.values():
        index = model.idx_vs[model.getJointId(joint.name)]
        model.armature[index], model.damping[index] = joint.rotor_inertia, joint.damping
        model.friction[index] = joint.friction
    return model


def _build_tree(description: Description) -> pin.Model:
    """Where the description uses one of Pinocchio's own names, Pinocchio's gives way."""
    taken = {*description.links, *description.frames, *description.joints}
    universe, free_flyer = (unused_name(name, taken) for name in ("universe", "root_joint"))
    xml = _xml(description, with_shapes=False)
    if universe == "universe":
        return pin.buildModelFromXML(xml, pin.JointModelFreeFlyer(), free_flyer)
    # The parser cannot be told another name for the world, so the two swap names while it works.
    xml = re.sub(r'(<(?:link|joint) name|<(?:parent|child) link)="universe"', rf'\1="{universe}"', xml)
    model = pin.buildModelFromXML(xml, pin.JointModelFreeFlyer(), free_flyer)
    swapped = {"universe": universe, universe: "universe"}
    for index, name in enumerate(list(model.names)):
        model.names[index] = swapped.get(name, name)
    for frame in model.frames:
        frame.name = swapped.get(frame.name, frame.name)
    return model


def add_frame(model: pin.Model, name: str, link: str, placement: pin.SE3, kind: pin.FrameType) -> int:
    parent_id = model.getFrameId(link, pin.FrameType.BODY)
    parent = model.frames[parent_id]
    return int(model.addFrame(pin.Frame(name, parent.parentJoint, parent_id, parent.placement * placement, kind)))


def write_urdf(description: Description) -> Path:
    """Write a URDF that lasts until the process ends. Collision meshes become convex hulls, in metres."""
    xml = _xml(description, with_shapes=True).encode()
    path = _scratch_folder() / f"{hashlib.sha1(xml).hexdigest()}.urdf"
    path.write_bytes(xml)
    return path


@functools.cache
def _scratch_folder() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="surefoot-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _text(values: Iterable[float]) -> str:
    return " ".join(repr(float(value)) for value in values)


def _add_origin(parent: ET.Element, placement: pin.SE3) -> None:
    rpy = pin.rpy.matrixToRpy(placement.rotation)
    ET.SubElement(parent, "origin", xyz=_text(placement.translation), rpy=_text(rpy))


def _xml(description: Description, with_shapes: bool) -> str:
    robot = ET.Element("robot", name=description.name)
    for link in description.links.values():
        element = ET.SubElement(robot, "link", name=link.name)
        _add_inertial(element, link)
        for tag, shapes in (("visual", link.visuals), ("collision", link.collisions)) if with_shapes else ():
            for shape in shapes:
                _add_shape(ET.SubElement(element, tag), shape)
    for joint in description.joints.values():
        _add_joint(robot, joint)
    ET.indent(robot)  # PyBullet cannot parse a very long line
    return '<?xml version="1.0"?>\n' + ET.tostring(robot, encoding="unicode") + "\n"


def _add_inertial(element: ET.Element, link: Link) -> None:
    # Principal axes are written out, because PyBullet's own diagonalisation is only good to 1e-6.
    moments, axes = np.linalg.eigh(link.inertia.inertia)
    inertial = ET.SubElement(element, "inertial")
    _add_origin(inertial, pin.SE3(axes * np.sign(np.linalg.det(axes)), link.inertia.lever))
    ET.SubElement(inertial, "mass", value=_text([link.inertia.mass]))
    diagonal = dict(zip(("ixx", "iyy", "izz"), _text(moments).split(), strict=True))
    ET.SubElement(inertial, "inertia", diagonal, ixy="0", ixz="0", iyz="0")


def _add_shape(element: ET.Element, shape: Shape) -> None:
    _add_origin(element, shape.placement)
    if shape.points is not None or (shape.mesh and element.tag == "collision"):
        points = local_points(shape)
        faces = b"" if shape.faces is None else shape.faces.tobytes()
        file = _scratch_folder() / f"{hashlib.sha1(points.tobytes() + faces).hexdigest()}.stl"
        if not file.exists():
            write_mesh(points, shape.faces, file)
        attributes = {"filename": str(file)}
    elif shape.mesh:
        attributes = {"filename": str(shape.mesh), "scale": _text(shape.size)}
    elif shape.kind == "box":
        attributes = {"size": _text(shape.size)}
    else:
        attributes = dict(zip(("radius", "length"), _text(shape.size).split(), strict=False))
    ET.SubElement(ET.SubElement(element, "geometry"), shape.kind, attributes)
    if shape.rgba is not None and element.tag == "visual":
        rgba = _text(shape.rgba)
        ET.SubElement(ET.SubElement(element, "material", name=rgba), "color", rgba=rgba)


def _add_joint(robot: ET.Element, joint: Joint) -> None:
    element = ET.SubElement(robot, "joint", name=joint.name, type=joint.kind)
    ET.SubElement(element, "parent", link=joint.parent)
    ET.SubElement(element, "child", link=joint.child)
    _add_origin(element, joint.placement)
    ET.SubElement(element, "axis", xyz=_text(joint.axis))
    ET.SubElement(
        element, "limit", {key: _text([getattr(joint, key)]) for key in ("lower", "upper", "effort", "velocity")}
    )
    ET.SubElement(element, "dynamics", damping=_text([joint.damping]))
