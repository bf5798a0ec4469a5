"""Fitting a sole's frame and rectangle to a foot's collision shapes."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin
from scipy.optimize import minimize
from scipy.spatial import ConvexHull

from surefoot.arrays import Array
from surefoot.model.description.meshes import placed_points
from surefoot.model.description.solids import contact_patch
from surefoot.model.description.tree import Shape

_STEEPEST = np.cos(np.radians(45))  # a sole faces down to within this, at the zero posture
_PREFERENCE = 0.9  # the link's own axes win if they give this share of the best area
_CANDIDATES = 30


class FittedSole(NamedTuple):
    """`placement` is in the frame that the shapes are given in. Sizes are in m."""

    placement: pin.SE3
    half_length: float
    half_width: float


def axes_from(up: Array, forward: Array) -> Array:
    """The rotation whose z is `up`, and whose x is nearest `forward`."""
    left = np.cross(up, forward)
    left /= np.linalg.norm(left)
    return np.column_stack([np.cross(left, up), left, up])


def nearest_axis(direction: Array) -> Array:
    index = np.abs(direction).argmax()
    return np.eye(3)[index] * np.sign(direction[index])


def fit_sole(shapes: list[Shape], up: Array, forward: Array) -> FittedSole | None:
    """The largest rectangle in the foot's largest downward face. None if it has no flat face.

    `up` and `forward` are rough directions, in the shapes' frame.
    """
    hull = ConvexHull(placed_points(shapes, pin.SE3.Identity()), qhull_options="QJ")
    corners = hull.points[hull.simplices]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    faces = [-normal for normal in hull.equations[np.argsort(-areas), :3] if -normal @ up > _STEEPEST]

    def patch(normal: Array, heading: Array) -> tuple[Array, float]:
        return contact_patch(shapes, pin.SE3(axes_from(normal, heading), np.zeros(3)))

    normals = [nearest_axis(up), *faces[:_CANDIDATES]]
    normal = normals[_preferring_first([_area(patch(normal, forward)[0]) for normal in normals])]
    outline, _ = patch(normal, forward)
    if not len(outline):
        return None

    edges = np.roll(outline, -1, axis=0) - outline
    longest = edges[np.argsort(-np.linalg.norm(edges, axis=1))[:4]]
    turns = (np.arctan2(longest[:, 1], longest[:, 0]) + np.pi / 4) % (np.pi / 2) - np.pi / 4
    along_edges = [axes_from(normal, forward) @ [np.cos(turn), np.sin(turn), 0] for turn in turns]
    link_axis = nearest_axis(axes_from(normal, forward)[:, 0])
    # Only a rectangle that fits the outline far better is worth turning away from the link's own axis.
    headings = [link_axis if abs(link_axis @ normal) < _STEEPEST else forward, *along_edges]
    rectangles = [_largest_rectangle(patch(normal, heading)[0]) for heading in headings]
    best = _preferring_first([rectangle[2] * rectangle[3] for rectangle in rectangles])
    (x, y, half_length, half_width), rotation = rectangles[best], axes_from(normal, headings[best])
    return FittedSole(pin.SE3(rotation, rotation @ [x, y, patch(normal, forward)[1]]), half_length, half_width)


def _preferring_first(scores: list[float]) -> int:
    return 0 if scores[0] >= _PREFERENCE * max(scores) else int(np.argmax(scores))


def _area(outline: Array) -> float:
    x, y = outline.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _largest_rectangle(outline: Array) -> Array:
    """Centre x, y and half sizes of the largest axis-aligned rectangle in a convex outline. The problem is convex."""
    middle, size = outline.mean(axis=0), np.ptp(outline, axis=0)
    sides = ConvexHull((outline - middle) / size).equations
    rows = np.hstack([sides[:, :2], np.abs(sides[:, :2])])
    inside = {"type": "ineq", "fun": lambda r: -sides[:, 2] - rows @ r, "jac": lambda r: -rows}
    bounds = [(-1, 1)] * 2 + [(1e-3, 1)] * 2
    best = minimize(
        lambda r: -np.log(r[2] * r[3]), [0, 0, 0.02, 0.02], bounds=bounds, constraints=inside, method="SLSQP", tol=1e-10
    ).x
    return np.concatenate([middle + best[:2] * size, best[2:] * size])
