"""Each thing that makes engines and Pinocchio read a URDF differently, as a change to a `Biped`."""

import xml.etree.ElementTree as ET

from biped import Biped

MASS = 13.9
TRAPS = {}


def trap(note=None):
    def register(function):
        TRAPS[function.__name__] = function, note
        return function

    return register


@trap()
def turned_inertial_frames_on_one_long_line(biped):
    biped.root.set("padding", "x" * 20_000)


@trap()
def joints_in_another_order(biped):
    biped.root[:] = biped.root[::-1]


@trap()
def links_with_no_inertial(biped):
    for index in range(3):
        biped.attach(f"sensor{index}", "base")


@trap()
def mass_on_a_fixed_child(biped):
    biped.find("link", "base", "inertial/mass").set("value", "4.5")
    biped.attach("battery", "base", 1.0, (0.1, 0.05, 0.2))


@trap()
def more_than_128_joints(biped):
    for index in range(130):
        biped.attach(f"marker{index}", "a_knee_link")


@trap("tied the robot to the world")
def bare_world_root(biped):
    biped.link("world")
    biped.joint("anchor", "world", "base", kind="fixed")


@trap("tied the robot to the world")
def floating_joint(biped):
    biped.link("odom")
    biped.joint("free", "odom", "base", kind="floating")


@trap("tiny mass")
def massless_root(biped):
    biped.link("origin", 0)
    biped.joint("swivel", "origin", "base", axis=(0, 0, 1))
    biped.attach("counterweight", "origin", 0.01, (0.1, 0, 0), kind="revolute")


@trap("triangle inequality")
def impossible_tensor(biped):
    biped.find("link", "a_knee_link", "inertial/inertia").set("ixx", "0.5")


@trap("triangle inequality")
def negative_moment(biped):
    biped.find("link", "a_knee_link", "inertial/inertia").set("ixy", "0.02")


@trap("missing joint")
def mimic_of_nothing(biped):
    ET.SubElement(biped.find("joint", "b_elbow"), "mimic", joint="renamed")


@trap("solid ball")
def mass_with_a_zero_tensor(biped):
    inertia = biped.find("link", "a_elbow_link", "inertial/inertia")
    inertia.attrib.update(dict.fromkeys(inertia.attrib, "0"))


@trap("meshes that were not found: gone.stl")
def missing_mesh(biped):
    biped.shape("base", '<mesh filename="package://nowhere/gone.stl"/>', tag="visual")


@trap("meshes that could not be read: biped.urdf")
def unreadable_mesh(biped):
    biped.shape("base", '<mesh filename="biped.urdf"/>')


@trap("move no mass: feeler_joint")
def massless_moving_link(biped):
    biped.attach("feeler", "base", kind="revolute")


@trap("continuous")
def continuous_joint(biped):
    biped.find("joint", "a_shoulder_pitch").set("type", "continuous")


@trap("Guessed a torque limit")
def zero_effort(biped):
    biped.find("joint", "a_knee", "limit").set("effort", "0")


@trap("missing, equal or reversed")
def no_limit_element(biped):
    biped.find("joint", "a_hip_yaw").remove(biped.find("joint", "a_hip_yaw", "limit"))


@trap()
def zero_outside_the_limits(biped):
    biped.find("joint", "a_elbow", "limit").set("upper", "-0.3")


@trap("joint damping and friction")
def damping_and_friction(biped):
    ET.SubElement(biped.find("joint", "a_elbow"), "dynamics", damping="50", friction="2")


@trap("Coupled mimic joints")
def mimic(biped):
    ET.SubElement(biped.find("joint", "b_elbow"), "mimic", joint="a_elbow", multiplier="0.5", offset="-0.2")


def renamed(biped, old, new):
    for element in biped.root.iter():
        element.attrib.update({key: new for key in ("name", "link") if element.get(key) == old})


@trap()
def joints_with_pinocchios_names(biped):
    renamed(biped, "a_knee", "universe")
    renamed(biped, "b_knee", "root_joint")


@trap()
def links_with_pinocchios_names_and_ours(biped):
    renamed(biped, "base", "universe")
    renamed(biped, "a_knee_link", "root_joint")
    renamed(biped, "b_knee_link", "sole:left_foot")
    renamed(biped, "a_elbow_link", "a_elbow")


@trap("engines would fix in space")
def root_named_world(biped):
    renamed(biped, "base", "world")
    renamed(biped, "a_knee_link", "world_base")


@trap("engines would fix in space")
def limb_named_world(biped):
    renamed(biped, "a_knee_link", "world")


def with_locked_elbows():
    biped = Biped()
    biped.find("joint", "a_elbow", "limit").attrib.update(lower="-0.5", upper="-0.5")
    biped.attach("cover", "base")
    ET.SubElement(biped.find("joint", "b_elbow"), "mimic", joint="cover_joint", offset="-0.3")
    biped.find("joint", "b_shoulder_roll", "limit").attrib.update(lower="0", upper="0")
    return biped
