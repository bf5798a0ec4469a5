"""Covering convex shapes with a few capsules."""

import functools
from typing import NamedTuple

import numpy as np
import scipy  # which imports `spatial` only when it is used

from surefoot.arrays import Array

_MOST_CAPSULES = 8  # on one link, unless some are split later
_THIN_PADDING = 0.008  # CoM heights: below the collision margin, so a closer fit would gain little
_CAPSULE_PRICE = 0.0012  # CoM heights of padding that one more capsule must save
_IGNORED_DETAIL = 0.001  # CoM heights by which a hull may be simplified
_FATNESS_PRICE = 0.3  # of a radius, as padding: of two capsules that fit alike, the thinner wins
_RADII = np.array([1.0, 1.04, 1.1, 1.2, 1.35])  # times the least: a fatter capsule can be shorter
_AROUND = np.array([[np.cos(angle), np.sin(angle)] for angle in np.arange(16) * np.pi / 8])
_LINK_FRAMES = [np.roll(np.eye(3), -first, axis=0) for first in range(3)]
_SAME_AXIS = 0.98  # the cosine from which two cuts are as good as one
_TOO_THIN = 0.7  # of its capsule's radius: a cut across less would hardly tighten it


class Capsule(NamedTuple):
    """The points within `radius` of the segment from `start` to `end`, in m. With equal ends it is a sphere."""

    start: Array
    end: Array
    radius: float


class _Faces(NamedTuple):
    """A hull's faces: unit normals, distances from the origin, and shares of the area."""

    normals: Array
    offsets: Array
    shares: Array

    @classmethod
    def of(cls, hull: "scipy.spatial.ConvexHull") -> "_Faces":
        a, b, c = hull.points[hull.simplices].swapaxes(0, 1)
        areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
        return cls(hull.equations[:, :3], -hull.equations[:, 3], areas / areas.sum())

    def beyond(self, capsule: Capsule) -> Array:
        """How far a capsule stands out of each face."""
        reach = np.maximum(self.normals @ capsule.start, self.normals @ capsule.end) + capsule.radius
        return np.maximum(reach - self.offsets, 0.0)

    def padding(self, pieces: list["_Piece"]) -> float:
        """The mean thickness that the pieces' capsules add."""
        return float(np.max([self.beyond(piece.capsule) for piece in pieces], axis=0) @ self.shares)


class _Piece(NamedTuple):
    """A convex part of a link, how far the true shape may lie outside it, and its capsule."""

    points: Array
    lost: float
    capsule: Capsule


class Cover:
    """Capsules that enclose the convex hull of each cloud of points. `size` is the robot's CoM height, in m."""

    def __init__(self, shapes: list[Array], size: float) -> None:
        self._faces, pieces = _cover(tuple(np.ascontiguousarray(s, float).tobytes() for s in shapes), round(size, 3))
        self._pieces = list(pieces)

    @property
    def capsules(self) -> list[Capsule]:
        return [piece.capsule for piece in self._pieces]

    def split(self, index: int) -> None:
        """Put two closer-fitting capsules in place of one."""
        self._pieces += _halves(self._pieces.pop(index), self._faces)


@functools.lru_cache(maxsize=512)  # a batch builds the same robot again for each run
def _cover(clouds: tuple[bytes, ...], size: float) -> tuple[_Faces, list[_Piece]]:
    shapes = [np.frombuffer(cloud).reshape(-1, 3) for cloud in clouds]
    whole = _simplified(np.vstack(shapes), _IGNORED_DETAIL * size)
    faces = _Faces.of(_hull(whole[0]))
    parts = (
        [_simplified(shape, _IGNORED_DETAIL * size) for shape in shapes]
        if 1 < len(shapes) <= _MOST_CAPSULES
        else [whole]
    )
    attempts = [[_Piece(points, lost, _enclose(points, lost, faces)) for points, lost in parts]]
    while len(attempts[-1]) < _MOST_CAPSULES and faces.padding(attempts[-1]) > _THIN_PADDING * size:
        *others, worst = sorted(attempts[-1], key=lambda piece: faces.padding([piece]) * piece.capsule.radius)
        attempts.append([*others, *_halves(worst, faces)])
    return faces, min(attempts, key=lambda pieces: faces.padding(pieces) + _CAPSULE_PRICE * size * len(pieces))


def _halves(piece: _Piece, faces: _Faces) -> list[_Piece]:
    cuts = _cuts(piece.points, piece.capsule)
    return min(
        ([_Piece(half, piece.lost, _enclose(half, piece.lost, faces)) for half in cut] for cut in cuts),
        key=faces.padding,
    )


def _hull(points: Array) -> "scipy.spatial.ConvexHull":
    return scipy.spatial.ConvexHull(points, qhull_options="QJ")  # joggled, since a sliver may be flat


def _simplified(points: Array, detail: float) -> tuple[Array, float]:
    """Few of the points, and how far the others lie outside their hull."""
    if len(points) <= 64:
        return points, 0.0
    directions = np.array(np.meshgrid(*[[-1.0, 0.1, 1.0]] * 3)).reshape(3, -1)
    kept = set((points @ directions).argmax(axis=0).tolist()) | {0, 1, 2, 3}
    while True:
        faces = _hull(points[sorted(kept)]).equations
        outside = points @ faces[:, :3].T + faces[:, 3]
        furthest = set(outside.argmax(axis=0)[outside.max(axis=0) > detail].tolist()) - kept
        if not furthest:
            return points[sorted(kept)], max(0.0, float(outside.max()))
        kept |= furthest


def principal_axes(points: Array) -> Array:
    """The points' principal axes as rows, in order of falling variance."""
    return np.linalg.eigh(np.cov(points.T))[1].T[::-1]


def _enclose(points: Array, lost: float, faces: _Faces) -> Capsule:
    """Of some capsules around the points, the one that is smallest and stands out least."""
    frames = np.stack([principal_axes(points), *_LINK_FRAMES])  # each has the capsule's axis first
    local = points @ frames.swapaxes(1, 2)
    along, across = local[:, None, :, 0], local[:, :, 1:]
    centres = 2 * (across @ _AROUND.T).max(axis=1) @ _AROUND / len(_AROUND)  # Steiner's point
    squares = ((across - centres[:, None]) ** 2).sum(axis=2)
    radii = np.sqrt(squares.max(axis=1))[:, None] * _RADII
    room = np.sqrt(np.maximum(radii[:, :, None] ** 2 - squares[:, None], 0.0))
    low, high = (along + room).min(axis=2), (along - room).max(axis=2)
    places = np.minimum(low, (low + high) / 2), np.maximum(high, (low + high) / 2)
    starts, ends = (centres[:, None] @ frames[:, 1:] + place[:, :, None] * frames[:, :1] for place in places)
    reach = np.maximum(starts @ faces.normals.T, ends @ faces.normals.T) + radii[:, :, None]
    scores = np.maximum(reach - faces.offsets, 0.0) @ faces.shares + _FATNESS_PRICE * radii
    best = np.unravel_index(scores.argmin(), scores.shape)
    return Capsule(starts[best], ends[best], float(radii[best] + lost))


def _edges(hull: "scipy.spatial.ConvexHull") -> Array:
    """(2, edges, 3): their ends."""
    pairs = np.sort([hull.simplices.ravel(), np.roll(hull.simplices, 1, axis=1).ravel()], axis=0)
    return hull.points[np.unique(pairs, axis=1)]


def _cuts(points: Array, capsule: Capsule) -> list[list[Array]]:
    """Ways to halve a convex piece: across each of its longer axes, and across the link's own."""
    hull = _hull(points)
    points, (a, b) = points[hull.vertices], _edges(hull)
    cuts: list[list[Array]] = []
    normals = list(principal_axes(points)[:2])
    normals += [axis for axis in np.eye(3) if np.abs(np.array(normals) @ axis).max() < _SAME_AXIS]
    for normal in normals:
        heights = points @ normal
        if np.ptp(heights) < _TOO_THIN * capsule.radius and cuts:
            continue
        middle = (heights.max() + heights.min()) / 2
        from_a, from_b = a @ normal - middle, b @ normal - middle
        crossing = from_a * from_b < 0
        cut = a[crossing] + (b - a)[crossing] * (from_a[crossing] / (from_a - from_b)[crossing])[:, None]
        halves = [np.vstack([points[side * (heights - middle) >= 0], cut]) for side in (1, -1)]
        cuts.append(halves)
    return cuts
