"""A compiled MJCF's geoms as shapes, and which of them collide."""

from typing import Any

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.description.meshes import hull_of, local_points
from surefoot.model.description.tree import Shape, capsule

_SPHERE, _CAPSULE, _ELLIPSOID, _CYLINDER, _BOX, _MESH = range(2, 8)  # mjtGeom
_SHOWN_GROUPS = 3  # MuJoCo's viewer hides the later ones
_DEFAULT_RGBA = (0.5, 0.5, 0.5, 1.0)


def pose_of(position: Array, wxyz: Array) -> pin.SE3:
    return pin.XYZQUATToSE3(np.concatenate([position, np.roll(wxyz, -1)]))


def body_shapes(model: Any, body: int) -> tuple[list[Shape], list[Shape]]:
    """A body's collision shapes and its visuals, in its frame."""
    geoms = np.flatnonzero(model.geom_bodyid == body).tolist()
    paired = {*model.pair_geom1, *model.pair_geom2}
    solid = [g for g in geoms if model.geom_contype[g] or model.geom_conaffinity[g] or g in paired]
    shown = [g for g in geoms if model.geom_group[g] < _SHOWN_GROUPS and _colour(model, g)[3] > 0]
    shown = [g for g in shown if g not in solid] or shown
    return (
        [shape for geom in solid for shape in _shapes(model, geom, hull=True)],
        [shape for geom in shown for shape in _shapes(model, geom, hull=False)],
    )


def colliding_bodies(model: Any) -> Any:
    """For each two bodies, whether the model lets them collide: by masks and not excluded, or as a listed pair."""
    first, second = np.nonzero(model.geom_contype[:, None] & model.geom_conaffinity)
    collide = np.zeros((model.nbody, model.nbody), bool)
    collide[model.geom_bodyid[first], model.geom_bodyid[second]] = True
    collide |= collide.T
    one, other = model.exclude_signature >> 16, model.exclude_signature & 0xFFFF
    collide[one, other] = collide[other, one] = False
    collide[model.geom_bodyid[model.pair_geom1], model.geom_bodyid[model.pair_geom2]] = True
    return collide | collide.T


def _colour(model: Any, geom: int) -> Array:
    material, own = model.geom_matid[geom], model.geom_rgba[geom]
    return np.array(model.mat_rgba[material] if material >= 0 and tuple(own) == _DEFAULT_RGBA else own, np.float64)


def _shapes(model: Any, geom: int, hull: bool) -> list[Shape]:
    kind, size, rgba = model.geom_type[geom], model.geom_size[geom].copy(), _colour(model, geom)
    placement = pose_of(model.geom_pos[geom], model.geom_quat[geom])
    if kind == _CAPSULE:
        return capsule(size[0], 2 * size[1], placement, rgba)
    primitives = {_SPHERE: ("sphere", size[:1]), _CYLINDER: ("cylinder", size[:2] * [1, 2]), _BOX: ("box", 2 * size)}
    if kind in primitives:
        return [Shape(*primitives[kind], placement, rgba=rgba)]
    if kind == _ELLIPSOID:
        ball = local_points(Shape("sphere", np.ones(1), placement))
        return [Shape("mesh", np.ones(3), placement, rgba=rgba, points=ball * size)]
    if kind != _MESH:
        return []
    mesh = model.geom_dataid[geom]
    vertices = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]].astype(np.float64)
    faces = model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]].copy()
    points = hull_of(vertices) if hull else vertices
    if points is None:
        return []
    return [Shape("mesh", np.ones(3), placement, rgba=rgba, points=points, faces=None if hull else faces)]
