"""Collision geometry as engines need it: readable meshes only, and flat undersides for feet."""

import copy
from collections.abc import Iterable

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.description.meshes import hull_of, local_points, placed_points
from surefoot.model.description.tree import Description, Link, Shape
from surefoot.model.description.up_axis import settle_up_axis

_CLEARANCE = 0.0025  # m, between a studded mesh and the ground. PyBullet pads meshes by 1 mm
_MOST_STUDS = 12
_LEAST_CORNER = 0.005  # of the area of the outline's bounding box: a corner that adds less area is part of a curve


def _lowest_points(shape: Shape, frame: pin.SE3) -> Array:
    """The points that can touch the plane below. A curved side touches at one, however finely it is sampled."""
    pose, radius = frame.actInv(shape.placement), shape.size[0]
    down, axis = np.array([0.0, 0.0, -1.0]), pose.rotation[:, 2]
    if shape.kind == "sphere":
        return np.array([pose.translation + radius * down])
    if shape.kind == "cylinder" and abs(axis[2]) < 0.99:
        sideways = down + axis * axis[2]
        rim = pose.translation + radius * sideways / np.linalg.norm(sideways)
        return rim + np.outer([0.5, -0.5], shape.size[1] * axis)
    return placed_points([shape], frame)


def _patch_depth(points: Array) -> float:
    """How far above its lowest point a foot still counts as touching: 0.5% of its length, 1 mm at least."""
    return max(0.001, 0.005 * float(np.ptp(points[:, :2], axis=0).max()))


def contact_patch(shapes: Iterable[Shape], frame: pin.SE3) -> tuple[Array, float]:
    """Where shapes would touch a plane that rises along the z of `frame`.

    Returns:
        The convex outline, (N, 2), anticlockwise and empty for a point or a line; and the plane's z, in m.
    """
    from scipy.spatial import ConvexHull, QhullError

    points = np.vstack([_lowest_points(shape, frame) for shape in shapes])
    ground = float(points[:, 2].min())
    lowest = points[points[:, 2] <= ground + _patch_depth(points), :2]
    try:
        hull = ConvexHull(lowest)
    except QhullError:
        return lowest[:0], ground
    return lowest[hull.vertices if hull.volume > 1e-8 else []], ground


def with_solids(description: Description, soles: Iterable[tuple[str, pin.SE3]]) -> Description:
    """A copy that engines can load, with no visuals. `soles` gives each sole's link, and its frame in that link."""
    solid = copy.deepcopy(description)
    for link in solid.links.values():
        link.visuals = []
    settle_collisions(solid)
    for name, frame in soles:
        if _stud(solid.links[name], frame):
            solid.note(
                "Put studs around the flat underside of mesh or cylinder feet, which would rock on one contact point",
                name,
            )
    return solid


def settle_collisions(description: Description) -> None:
    """Read the collision meshes: drop those with no volume to collide, and turn them as their links need."""
    for link in description.links.values():
        for shape in list(link.collisions):
            if shape.mesh and hull_of(local_points(shape)) is None:
                description.note("Dropped collision meshes that could not be read", shape.mesh.name)
                link.collisions.remove(shape)
                link.missing.append(shape.mesh.name)
    settle_up_axis(description, "collision")


def _stud(link: Link, frame: pin.SE3) -> bool:
    """Stand a curved or faceted foot on small spheres. They follow its own outline, never the stated sole."""
    if not link.collisions:
        return False
    outline, ground = contact_patch(link.collisions, frame)
    if not len(outline):
        return False
    depth = _patch_depth(placed_points(link.collisions, frame))
    clouds = [(s, placed_points([s], frame)) for s in link.collisions if s.kind in ("mesh", "cylinder")]
    touching = [(shape, cloud) for shape, cloud in clouds if cloud[:, 2].min() <= ground + depth]
    for shape, cloud in touching:
        cloud[:, 2] = np.maximum(cloud[:, 2], ground + _CLEARANCE)
        link.collisions.remove(shape)
        if np.ptp(cloud[:, 2]) > 1e-4:
            link.collisions.append(Shape("mesh", np.ones(3), frame, points=cloud))
    radius = 2 * _CLEARANCE
    for x, y in _simplified(outline) if touching else ():
        centre = pin.SE3(np.eye(3), np.array([x, y, ground + radius]))
        link.collisions.append(Shape("sphere", np.array([radius]), frame * centre))
    return bool(touching)


def _simplified(outline: Array) -> Array:
    """Drop the corners that add least area."""
    box = np.ptp(outline, axis=0).prod()
    while len(outline) > 4:
        before, after = np.roll(outline, 1, axis=0) - outline, np.roll(outline, -1, axis=0) - outline
        areas = np.abs(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]) / 2
        if len(outline) <= _MOST_STUDS and areas.min() > _LEAST_CORNER * box:
            break
        outline = np.delete(outline, areas.argmin(), axis=0)
    return outline
