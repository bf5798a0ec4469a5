"""Collision meshes as the convex hulls that engines collide, and shapes as points."""

import functools
import itertools
import logging
from pathlib import Path

import numpy as np

from surefoot.arrays import Array
from surefoot.model.description.tree import Shape


@functools.cache
def mesh_hull(path: Path) -> Array | None:
    """Vertices of the mesh's convex hull, in its own units. None if it is unreadable or has no volume."""
    import trimesh
    from scipy.spatial import ConvexHull

    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        scene = trimesh.load_scene(path, process=False, skip_materials=True)
        placed = (scene.graph[node] for node in scene.graph.nodes_geometry)
        points = np.vstack([trimesh.transform_points(scene.geometry[name].vertices, pose) for pose, name in placed])
        if path.suffix.lower() == ".dae" and (units := next(iter(scene.geometry.values())).units):
            points = points * trimesh.units.unit_conversion(units, "meters")
        return points[ConvexHull(points).vertices]
    except Exception:  # each format's parser fails in its own way
        return None


def local_points(shape: Shape) -> Array:
    """Points whose convex hull is the shape, to within 1% of a radius, in the shape's frame, in m."""
    if shape.points is not None:
        return shape.points
    if shape.mesh is not None:
        hull = mesh_hull(shape.mesh)
        return np.empty((0, 3)) if hull is None else hull * shape.size
    if shape.kind == "box":
        return np.array(list(itertools.product((-0.5, 0.5), repeat=3))) * shape.size
    around = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    if shape.kind == "cylinder":
        rings = [(shape.size[0], side * shape.size[1] / 2) for side in (-1, 1)]
    else:
        rings = [(shape.size[0] * np.sin(a), shape.size[0] * np.cos(a)) for a in np.linspace(0, np.pi, 17)]
    return np.vstack([np.column_stack([r * np.cos(around), r * np.sin(around), 0 * around + z]) for r, z in rings])


def write_hull(points: Array, path: Path) -> None:
    """Write the convex hull of `points` in the format that the path's suffix names."""
    import trimesh

    trimesh.convex.convex_hull(points).export(path)
