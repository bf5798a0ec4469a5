"""Mesh files as triangles and as the convex hulls that engines collide, and shapes as points."""

import functools
import importlib
import io
import itertools
import logging
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.description.tree import Shape

LARGEST_COORDINATE = 1e7  # in a mesh's own units. Beyond it, the file is corrupt
_CACHED_MESHES = 512


class MeshPart(NamedTuple):
    """Triangles of one colour, in the mesh's own units."""

    points: Array
    faces: Any
    rgba: Array | None


def mesh_parts(path: Path) -> list[MeshPart]:
    """Empty if the file is unreadable, or has no triangles."""
    return _read_parts(path, _version(path))


def _mesh_hull(path: Path) -> Array | None:
    """Vertices of the mesh's convex hull, in its own units. None if it is unreadable or has no volume."""
    return _read_hull(path, _version(path))


def hull_of(points: Array) -> Array | None:
    """The points that are vertices of their hull. None if it has no volume."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        return points[ConvexHull(points).vertices] if len(points) else None
    except QhullError:
        return None


def _version(path: Path) -> tuple[int, int]:
    """Part of the caches' keys, so that an edited file is read again."""
    try:
        status = path.stat()
    except OSError:
        return 0, 0
    return status.st_mtime_ns, status.st_size


@functools.lru_cache(_CACHED_MESHES)
def _read_hull(path: Path, version: tuple[int, int]) -> Array | None:
    parts = _read_parts(path, version)
    return hull_of(np.vstack([part.points for part in parts])) if parts else None


@functools.lru_cache(_CACHED_MESHES)
def _read_parts(path: Path, version: tuple[int, int]) -> list[MeshPart]:
    import trimesh

    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    load, kind = functools.partial(trimesh.load_scene, process=False), path.suffix[1:].lower()
    if kind == "dae":
        importlib.import_module("collada")  # or trimesh would take its absence for a fault of the file
    try:
        content, beside = io.BytesIO(path.read_bytes()), trimesh.resolvers.FilePathResolver(str(path.resolve()))
    except (OSError, ValueError):
        return []
    try:
        with warnings.catch_warnings(action="ignore"):
            scene = load(content, kind, beside)
    except Exception:  # each format's parser fails in its own way. Nothing of ours runs in there
        return []
    placed = [(pose, scene.geometry[name]) for pose, name in map(scene.graph.get, scene.graph.nodes_geometry)]
    try:
        units = placed[0][1].units if placed and kind == "dae" else None
        scale = trimesh.units.unit_conversion(units, "meters") if units else 1.0
    except (KeyError, ValueError):
        return []
    parts = []
    for pose, mesh in placed:
        if isinstance(mesh, trimesh.Trimesh) and mesh.faces.size and mesh.vertices.shape[1:] == (3,):
            points, faces = np.array(mesh.vertices), np.array(mesh.faces)
            if not ((np.abs(points) < LARGEST_COORDINATE).all() and 0 <= faces.min() <= faces.max() < len(points)):
                return []
            winding = 1 if np.linalg.det(pose) > 0 else -1
            parts.append(MeshPart(scale * trimesh.transform_points(points, pose), faces[:, ::winding], _colour(mesh)))
    return parts if all(np.isfinite(part.points).all() for part in parts) else []


def _colour(mesh: Any) -> Array | None:
    material = getattr(mesh.visual, "material", None)
    colour = getattr(material, "baseColorFactor", getattr(material, "diffuse", None))
    return None if colour is None else np.append(np.asarray(colour[:3]) / 255, 1.0)


def local_points(shape: Shape) -> Array:
    """Points whose convex hull is the shape, to within 1% of a radius, in the shape's frame, in m."""
    if shape.points is not None:
        return shape.points
    if shape.mesh is not None:
        hull = _mesh_hull(shape.mesh)
        return np.empty((0, 3)) if hull is None else hull * shape.size
    if shape.kind == "box":
        return np.array(list(itertools.product((-0.5, 0.5), repeat=3))) * shape.size
    around = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    if shape.kind == "cylinder":
        rings = [(shape.size[0], side * shape.size[1] / 2) for side in (-1, 1)]
    else:
        rings = [(shape.size[0] * np.sin(a), shape.size[0] * np.cos(a)) for a in np.linspace(0, np.pi, 17)]
    return np.vstack([np.column_stack([r * np.cos(around), r * np.sin(around), 0 * around + z]) for r, z in rings])


def placed_points(shapes: Iterable[Shape], frame: pin.SE3) -> Array:
    """Points on the shapes' hulls, in a frame whose placement in the link is `frame`."""
    placed = [(frame.actInv(shape.placement), local_points(shape)) for shape in shapes]
    return np.vstack([np.empty((0, 3)), *(points @ pose.rotation.T + pose.translation for pose, points in placed)])


def write_mesh(points: Array, faces: Any, path: Path) -> None:
    """Write triangles, or with no `faces` the points' convex hull, in the format that the path's suffix names."""
    import trimesh

    mesh = trimesh.convex.convex_hull(points) if faces is None else trimesh.Trimesh(points, faces, process=False)
    mesh.export(path)
