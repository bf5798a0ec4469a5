"""What a robot's body rules out or makes doubtful, known without a simulation."""

import numpy as np
import pinocchio as pin

from surefoot import Robot
from surefoot.model.description.meshes import placed_points
from surefoot.model.description.tree import Description, Link, brief_list
from surefoot.model.support import missing_ankle_joint

_LEAST_SIZE = 0.15  # CoM heights: how far any link may be taken to reach, whatever is known of it
_TOO_WIDE = 1.5  # a radius of gyration over the link's size. No real body reaches 1


def body_doubts(robot: Robot) -> list[str]:
    found = (placeholder_inertias(robot), *(missing_ankle_joint(robot, name) for name in robot.contacts))
    return [doubt for doubt in found if doubt]


def placeholder_inertias(robot: Robot) -> str | None:
    """Names the links whose inertia would need their mass to lie far outside them."""
    solid, radii = robot.solid, {}
    for link in solid.links.values():
        radius = float(np.sqrt(np.trace(link.inertia.inertia) / (2 * link.inertia.mass)))
        if radius > _TOO_WIDE * max(_size(solid, link), _LEAST_SIZE * robot.com_height):
            radii[link.name] = radius
    if not radii:
        return None
    names = sorted(radii, key=lambda name: -radii[name])
    return (
        f"Inertias are too large for their links, and look like placeholders: {brief_list(names, 24)}. The mass of "
        f"{names[0]} would have to lie {radii[names[0]]:.2g} m from its centre. Limbs will swing unlike the real "
        f"robot's. Put in the real tensors in {solid.source.name}."
    )


def _size(description: Description, link: Link) -> float:
    """From the centre of mass to the link's furthest joint or corner, in m."""
    joints = [joint.placement.translation for joint in description.joints.values() if joint.parent == link.name]
    points = np.vstack([np.zeros(3), *joints, placed_points(link.collisions, pin.SE3.Identity())])
    return float(np.linalg.norm(points - link.inertia.lever, axis=1).max())
