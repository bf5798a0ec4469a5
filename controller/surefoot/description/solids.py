"""Collision geometry as engines need it: readable meshes only, and flat undersides for feet."""

import copy
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.description.meshes import local_points, mesh_hull
from surefoot.description.tree import Description, Link, Shape

_VISUAL_FORMATS = (".stl", ".obj", ".dae")
_CLEARANCE = 0.0025  # m, between a studded mesh and the ground. PyBullet pads meshes by 1 mm
_MOST_STUDS = 12


def placed_points(shapes: Iterable[Shape], frame: pin.SE3) -> Array:
    """Points on the shapes' hulls, in a frame whose placement in the link is `frame`."""
    placed = [(frame.actInv(shape.placement), local_points(shape)) for shape in shapes]
    return np.vstack([np.empty((0, 3)), *(points @ pose.rotation.T + pose.translation for pose, points in placed)])


def patch_depth(points: Array) -> float:
    """How far above its lowest point a foot still counts as touching: 0.5% of its length, 1 mm at least."""
    return max(0.001, 0.005 * float(np.ptp(points[:, :2], axis=0).max()))


def patch_outline(points: Array) -> Array:
    """(N, 2): the convex outline of the lowest of `points`, anticlockwise. Empty if they lie on a line."""
    from scipy.spatial import ConvexHull, QhullError

    lowest = points[points[:, 2] <= points[:, 2].min() + patch_depth(points), :2]
    try:
        return lowest[ConvexHull(lowest).vertices]
    except QhullError:
        return lowest[:0]


def with_solids(description: Description, soles: Iterable[tuple[str, pin.SE3]]) -> Description:
    """A copy that engines can load. `soles` gives each sole's link, and its frame in that link."""
    solid = copy.deepcopy(description)
    for link in solid.links.values():
        for kind, shapes, readable in (("visual", link.visuals, _drawable), ("collision", link.collisions, _has_hull)):
            for shape in [shape for shape in shapes if shape.mesh and not readable(shape.mesh)]:
                solid.note(f"Dropped {kind} meshes that could not be read", str(shape.mesh and shape.mesh.name))
                shapes.remove(shape)
    for name, frame in soles:
        if _stud(solid.links[name], frame):
            solid.note(
                "Put studs around the flat underside of mesh or cylinder feet, which would rock on one contact point",
                name,
            )
    return solid


def _has_hull(mesh: Path) -> bool:
    return mesh_hull(mesh) is not None


def _drawable(mesh: Path) -> bool:
    with mesh.open("rb") as file:
        start = file.read(100)
    return mesh.suffix.lower() in _VISUAL_FORMATS and len(start) == 100 and not start.startswith(b"version http")


def _stud(link: Link, frame: pin.SE3) -> bool:
    """Stand a curved or faceted foot on small spheres. They follow its own outline, never the stated sole."""
    points = placed_points(link.collisions, frame)
    if not len(points) or not len(outline := patch_outline(points)):
        return False
    ground = points[:, 2].min()
    clouds = [(s, placed_points([s], frame)) for s in link.collisions if s.kind in ("mesh", "cylinder")]
    touching = [(shape, cloud) for shape, cloud in clouds if cloud[:, 2].min() <= ground + patch_depth(points)]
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
        if len(outline) <= _MOST_STUDS and areas.min() > 0.005 * box:
            break
        outline = np.delete(outline, areas.argmin(), axis=0)
    return outline
