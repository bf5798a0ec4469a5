"""Write hrp4_class.urdf: primitives of uniform density, with the inertias that follow from them.

Height, mass and joint count are those of Kaneko et al. (IROS 2011). Every other number is a design value;
nothing comes from the real robot's description. Run `python models/build_hrp4_class.py` after an edit.
"""

import math
import xml.etree.ElementTree as ET
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pinocchio as pin

Triple = tuple[float, float, float]
ORIGIN, X, Y, Z = (0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)
COLOURS = {"shell": "0.88 0.9 0.93 1", "joint": "0.2 0.22 0.27 1", "accent": "0.13 0.42 0.75 1"}


class Shape(NamedTuple):
    kind: str
    size: tuple[float, ...]
    centre: Triple = ORIGIN
    colour: str = "shell"
    rpy: Triple = ORIGIN
    collides: bool = True


def box(size: Triple, centre: Triple, colour: str = "shell", collides: bool = True) -> Shape:
    return Shape("box", size, centre, colour, ORIGIN, collides)


def tube(radius: float, top: float, bottom: float) -> Shape:
    return Shape("cylinder", (radius, top - bottom), (0, 0, (top + bottom) / 2))


def ball(radius: float) -> Shape:
    """A joint housing. It sits inside its neighbours, so it has mass but no collision shape."""
    return Shape("sphere", (radius,), ORIGIN, "joint", ORIGIN, False)


def hinge(radius: float, width: float) -> Shape:
    return Shape("cylinder", (radius, width), ORIGIN, "joint", (math.pi / 2, 0, 0), False)


def text(values: Iterable[float]) -> str:
    return " ".join(f"{round(value, 12) + 0.0:.9g}" for value in values)


def unit_density_inertia(shape: Shape) -> pin.Inertia:
    if shape.kind == "box":
        inertia = pin.Inertia.FromBox(math.prod(shape.size), *shape.size)
    elif shape.kind == "cylinder":
        inertia = pin.Inertia.FromCylinder(math.pi * shape.size[0] ** 2 * shape.size[1], *shape.size)
    else:
        inertia = pin.Inertia.FromSphere(4 / 3 * math.pi * shape.size[0] ** 3, *shape.size)
    return pin.SE3(pin.rpy.rpyToMatrix(*shape.rpy), np.array(shape.centre, float)).act(inertia)


class Builder:
    def __init__(self) -> None:
        self.robot = ET.Element("robot", name="hrp4_class")
        self.robot.append(ET.Comment(" Written by build_hrp4_class.py. This is not the real HRP-4. "))

    def link(self, name: str, mass: float, *shapes: Shape) -> None:
        link = ET.SubElement(self.robot, "link", name=name)
        solid = sum(map(unit_density_inertia, shapes), pin.Inertia.Zero())
        tensor = solid.inertia * mass / solid.mass
        inertial = ET.SubElement(link, "inertial")
        ET.SubElement(inertial, "origin", xyz=text(solid.lever))
        ET.SubElement(inertial, "mass", value=text([mass]))
        entries = {f"i{'xyz'[i]}{'xyz'[j]}": text([tensor[i, j]]) for i in range(3) for j in range(i, 3)}
        ET.SubElement(inertial, "inertia", entries)
        for shape in sorted(shapes, key=lambda shape: shape.collides):  # PyBullet's window shows the last colour
            visual = self._shape(link, "visual", shape)
            ET.SubElement(ET.SubElement(visual, "material", name=shape.colour), "color", rgba=COLOURS[shape.colour])
            if shape.collides:
                self._shape(link, "collision", shape)

    @staticmethod
    def _shape(link: ET.Element, tag: str, shape: Shape) -> ET.Element:
        element = ET.SubElement(link, tag)
        ET.SubElement(element, "origin", xyz=text(shape.centre), rpy=text(shape.rpy))
        if shape.kind == "box":
            sizes = {"size": text(shape.size)}
        else:
            sizes = dict(zip(("radius", "length"), text(shape.size).split(), strict=False))
        ET.SubElement(ET.SubElement(element, "geometry"), shape.kind, sizes)
        return element

    def chain(self, parent: str, side: int, joints: list[tuple]) -> None:
        """Hang a chain from `parent`. Rows describe the left side; `side` is 1, -1 (mirrored) or 0."""
        prefix, sign = {1: "left_", -1: "right_", 0: ""}[side], side or 1
        for name, (x, y, z), axis, degrees, effort, speed, child, mass, *shapes in joints:
            low, high = degrees if sign > 0 or axis == Y else (-degrees[1], -degrees[0])
            mirrored = [s._replace(centre=(s.centre[0], sign * s.centre[1], s.centre[2])) for s in shapes]
            self.link(prefix + child, mass, *mirrored)
            joint = ET.SubElement(self.robot, "joint", name=prefix + name, type="revolute")
            ET.SubElement(joint, "parent", link=parent)
            ET.SubElement(joint, "child", link=prefix + child)
            ET.SubElement(joint, "origin", xyz=text((x, sign * y, z)))
            ET.SubElement(joint, "axis", xyz=text(axis))
            limits = {"lower": math.radians(low), "upper": math.radians(high), "effort": effort, "velocity": speed}
            ET.SubElement(joint, "limit", {key: f"{value:.5g}" for key, value in limits.items()})
            parent = prefix + child


# joint, position in the parent (m), axis, range (deg), N·m, rad/s, child link, kg, its shapes
# fmt: off
LEG = [
    ("hip_yaw", (0, 0.09, 0), Z, (-45, 45), 45, 8, "hip_yaw_link", 0.7, ball(0.05)),
    ("hip_roll", ORIGIN, X, (-25, 45), 200, 8, "hip_roll_link", 0.7, ball(0.058)),
    ("hip_pitch", ORIGIN, Y, (-115, 50), 120, 8, "thigh", 3.2, tube(0.052, -0.03, -0.2), tube(0.046, -0.2, -0.34)),
    ("knee", (0, 0, -0.36), Y, (0, 140), 220, 10, "shank", 1.9,
     hinge(0.048, 0.098), tube(0.044, -0.03, -0.17), tube(0.035, -0.17, -0.32)),
    ("ankle_pitch", (0, 0, -0.34), Y, (-70, 45), 150, 10, "ankle", 0.4, hinge(0.038, 0.08)),
    ("ankle_roll", ORIGIN, X, (-30, 30), 45, 10, "foot", 0.9,
     box((0.224, 0.13, 0.025), (0, 0, -0.0775), "accent"), box((0.11, 0.07, 0.04), (0.005, 0, -0.045), collides=False)),
]
SPINE = [
    ("chest_pitch", (0, 0, 0.12), Y, (-25, 45), 120, 6, "waist", 0.6, ball(0.068)),
    ("chest_yaw", ORIGIN, Z, (-60, 60), 80, 8, "torso", 9.6,
     tube(0.075, 0.15, 0.04), box((0.15, 0.26, 0.22), (0, 0, 0.25)),
     box((0.01, 0.16, 0.09), (0.078, 0, 0.28), "accent", collides=False)),
]
NECK = [
    ("neck_yaw", (0, 0, 0.39), Z, (-70, 70), 10, 6, "neck", 0.3, ball(0.04)),
    ("neck_pitch", ORIGIN, Y, (-25, 35), 10, 6, "head", 1.7,
     Shape("sphere", (0.092,), (0, 0, 0.118)), box((0.05, 0.11, 0.04), (0.066, 0, 0.125), "joint", collides=False)),
]
ARM = [
    ("shoulder_pitch", (0, 0.19, 0.32), Y, (-170, 70), 50, 10, "shoulder_pitch_link", 0.4, ball(0.056)),
    ("shoulder_roll", ORIGIN, X, (3, 130), 50, 10, "shoulder_roll_link", 0.3, ball(0.045)),
    ("shoulder_yaw", ORIGIN, Z, (-90, 90), 25, 10, "upper_arm", 0.95, tube(0.036, -0.04, -0.23)),
    ("elbow", (0, 0, -0.25), Y, (-130, 0), 30, 10, "elbow_link", 0.35, hinge(0.036, 0.074)),
    ("wrist_yaw", ORIGIN, Z, (-120, 120), 12, 10, "forearm", 0.6, tube(0.03, -0.03, -0.2)),
    ("wrist_pitch", (0, 0, -0.22), Y, (-60, 60), 12, 10, "wrist", 0.15, ball(0.028)),
    ("wrist_roll", ORIGIN, X, (-95, 95), 12, 10, "hand", 0.35, box((0.07, 0.03, 0.08), (0, 0, -0.06), "accent")),
]
FINGERS = ("fingers", (0, 0.005, -0.1), X, (-90, 0), 2, 6, "finger_link", 0.07,
           box((0.066, 0.014, 0.06), (0, 0, -0.03)))
THUMB = ("thumb", (0.043, 0.005, -0.04), X, (-90, 0), 2, 6, "thumb_link", 0.03,
         box((0.016, 0.016, 0.055), (0, 0, -0.027)))
# fmt: on


def build() -> str:
    builder = Builder()
    builder.link("pelvis", 4.8, box((0.13, 0.22, 0.09), (0, 0, 0.045)))
    builder.chain("pelvis", 0, SPINE + NECK)
    for side, hand in ((1, "left_hand"), (-1, "right_hand")):
        builder.chain("pelvis", side, LEG)
        builder.chain("torso", side, [*ARM, FINGERS])
        builder.chain(hand, side, [THUMB])
    ET.indent(builder.robot)
    return '<?xml version="1.0"?>\n' + ET.tostring(builder.robot, encoding="unicode") + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("hrp4_class.urdf").write_text(build(), encoding="utf-8")
