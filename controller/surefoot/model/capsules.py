"""Covering convex shapes with a few capsules."""

import functools
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from surefoot.arrays import Array

MOST_CAPSULES = 8  # on one link
# In CoM heights: padding that is good enough, what one more capsule must save of it, and detail that is ignored.
_THIN, _WORTH, _DETAIL = 0.008, 0.0012, 0.001
_RADII = np.array([1.0, 1.04, 1.1, 1.2, 1.35])  # times the least: a fatter capsule can be shorter
_AROUND = np.array([[np.cos(angle), np.sin(angle)] for angle in np.arange(16) * np.pi / 8])
_LINK_FRAMES = [np.roll(np.eye(3), -first, axis=0) for first in range(3)]


class Capsule(NamedTuple):
    """The points within `radius` of the segment from `start` to `end`, in m. With equal ends it is a sphere."""

    start: Array
    end: Array
    radius: float


class _Skin(NamedTuple):
    """A hull's faces: unit normals, distances from the origin, and shares of the area."""

    normals: Array
    offsets: Array
    shares: Array

    @classmethod
    def of(cls, hull: ConvexHull) -> "_Skin":
        a, b, c = hull.points[hull.simplices].swapaxes(0, 1)
        areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
        return cls(hull.equations[:, :3], -hull.equations[:, 3], areas / areas.sum())

    def beyond(self, capsule: Capsule) -> Array:
        """How far a capsule stands out of each face."""
        reach = np.maximum(self.normals @ capsule.start, self.normals @ capsule.end) + capsule.radius
        return np.maximum(reach - self.offsets, 0.0)

    def padding(self, capsules: list[Capsule]) -> float:
        """The mean thickness that capsules add."""
        return float(np.max([self.beyond(capsule) for capsule in capsules], axis=0) @ self.shares)


def cover(shapes: list[Array], size: float) -> list[Capsule]:
    """Capsules that enclose the convex hull of each cloud of points. `size` is the robot's CoM height."""
    return list(_cover(tuple(np.ascontiguousarray(points, float).tobytes() for points in shapes), round(size, 3)))


@functools.lru_cache(maxsize=512)  # a batch builds the same robot again for each run
def _cover(clouds: tuple[bytes, ...], size: float) -> tuple[Capsule, ...]:
    shapes = [np.frombuffer(cloud).reshape(-1, 3) for cloud in clouds]
    whole = _simplified(np.vstack(shapes), _DETAIL * size)
    skin = _Skin.of(_hull(whole[0]))
    pieces = [whole] if not 1 < len(shapes) <= MOST_CAPSULES else [_simplified(s, _DETAIL * size) for s in shapes]
    fitted = [(points, lost, _enclose(points, lost, skin)) for points, lost in pieces]
    attempts = [[capsule for *_, capsule in fitted]]
    while len(fitted) < MOST_CAPSULES and skin.padding(attempts[-1]) > _THIN * size:
        worst = max(range(len(fitted)), key=lambda index: _bulk(fitted[index][2], skin))
        points, lost, capsule = fitted.pop(worst)
        options = [[(half, lost, _enclose(half, lost, skin)) for half in halves] for halves in _cuts(points, capsule)]
        fitted += min(options, key=lambda halves: skin.padding([capsule for *_, capsule in halves]))
        attempts.append([capsule for *_, capsule in fitted])
    return tuple(min(attempts, key=lambda capsules: skin.padding(capsules) + _WORTH * size * len(capsules)))


def _hull(points: Array) -> ConvexHull:
    return ConvexHull(points, qhull_options="QJ")  # joggled, since a sliver may be flat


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


def _bulk(capsule: Capsule, skin: _Skin) -> float:
    return skin.padding([capsule]) * capsule.radius


def _principal_axes(points: Array) -> Array:
    """As rows, longest first."""
    return np.linalg.eigh(np.cov(points.T))[1].T[::-1]


def _enclose(points: Array, lost: float, skin: _Skin) -> Capsule:
    """Of some capsules around the points, the one that is smallest and stands out least."""
    frames = np.stack([_principal_axes(points), *_LINK_FRAMES])  # each has the capsule's axis first
    local = points @ frames.swapaxes(1, 2)
    along, across = local[:, None, :, 0], local[:, :, 1:]
    centres = 2 * (across @ _AROUND.T).max(axis=1) @ _AROUND / len(_AROUND)  # Steiner's point
    squares = ((across - centres[:, None]) ** 2).sum(axis=2)
    radii = np.sqrt(squares.max(axis=1))[:, None] * _RADII
    room = np.sqrt(np.maximum(radii[:, :, None] ** 2 - squares[:, None], 0.0))
    low, high = (along + room).min(axis=2), (along - room).max(axis=2)
    places = np.minimum(low, (low + high) / 2), np.maximum(high, (low + high) / 2)
    starts, ends = (centres[:, None] @ frames[:, 1:] + place[:, :, None] * frames[:, :1] for place in places)
    reach = np.maximum(starts @ skin.normals.T, ends @ skin.normals.T) + radii[:, :, None]
    scores = np.maximum(reach - skin.offsets, 0.0) @ skin.shares + 0.3 * radii
    best = np.unravel_index(scores.argmin(), scores.shape)
    return Capsule(starts[best], ends[best], float(radii[best] + lost))


def _edges(hull: ConvexHull) -> Array:
    """(2, edges, 3): their ends."""
    pairs = np.sort([hull.simplices.ravel(), np.roll(hull.simplices, 1, axis=1).ravel()], axis=0)
    return hull.points[np.unique(pairs, axis=1)]


def _cuts(points: Array, capsule: Capsule) -> list[list[Array]]:
    """Ways to halve a convex piece: across each of its longer axes, and across the link's own."""
    hull = _hull(points)
    points, (a, b) = points[hull.vertices], _edges(hull)
    cuts: list[list[Array]] = []
    normals = list(_principal_axes(points)[:2])
    normals += [axis for axis in np.eye(3) if np.abs(np.array(normals) @ axis).max() < 0.98]
    for normal in normals:
        heights = points @ normal
        if np.ptp(heights) < 0.7 * capsule.radius and cuts:
            continue
        middle = (heights.max() + heights.min()) / 2
        from_a, from_b = a @ normal - middle, b @ normal - middle
        crossing = from_a * from_b < 0
        cut = a[crossing] + (b - a)[crossing] * (from_a[crossing] / (from_a - from_b)[crossing])[:, None]
        halves = [np.vstack([points[side * (heights - middle) >= 0], cut]) for side in (1, -1)]
        cuts.append(halves)
    return cuts
