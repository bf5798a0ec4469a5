"""A sole that bears on only a part of itself: a smaller rectangle, or an edge.

An edge is the paper's rectangle with one half size zero: a heel, a toe, or a line foot. Proposition 2 still gives its
cone. The torque about the edge is zero, and the sole is free to turn about it, so the contact forbids five motions.

The QP's wrench is taken in the *contact frame*. Its origin is the area's centre. Its axes are the sole's, turned back
until z is the floor's normal, since friction is against the floor and not against the sole.
"""

import math
from typing import NamedTuple

from surefoot.arrays import Array
from surefoot.cone import WrenchCone, cone_matrix
from surefoot.kernels import Record, Vector3, subroutine
from surefoot.kernels.vectors import Rotation3, Triple, cross, inner, plus, scaled, vector_at

RIGID, ROLL, PITCH = 0, 3, 4  # what an area is free to turn about: nothing, or that axis of the twist
_THINNEST = 0.002  # m, of a half size that is not zero. A thinner cone would be empty, once the QP has inset it


class ContactArea(NamedTuple):
    """The rectangle of a sole that bears, in the sole's frame, in m. With one half size of zero it is an edge.

    Attributes:
        x, y: its centre.
        normal: the floor's, in the world. Default: the vertical for an edge, and the sole's own for a rectangle.
    """

    x: float
    y: float
    half_length: float
    half_width: float
    normal: tuple[float, float, float] | None = None

    @property
    def free_axis(self) -> int:
        return PITCH if self.half_length == 0 else ROLL if self.half_width == 0 else RIGID

    def record(self) -> tuple[float, float, int, tuple[float, float, float]]:
        """The fields of an `AreaRecord`."""
        normal = (0.0, 0.0, float(self.free_axis != RIGID)) if self.normal is None else self.normal
        return self.x, self.y, self.free_axis, normal

    def cone_rows(self, friction: float, share: float = 1.0) -> Array:
        """(16, 6), as `WrenchCone.matrix`, in the contact frame and for a share of each half size.

        An edge's two rows for the torque about it would say τ = 0, which the QP has as an equality. They say fz ≥ 0.
        """
        X, Y = (half and max(share * half, _THINNEST) for half in (self.half_length, self.half_width))
        matrix = cone_matrix(X, Y, friction)
        if self.free_axis != RIGID:
            first = WrenchCone.row_names.index("pitch+" if self.free_axis == PITCH else "roll+")
            matrix[first : first + 2] = 0, 0, -1, 0, 0, 0
        return matrix


def end_area(half_length: float, half_width: float, end: int, share: float) -> ContactArea:
    """That share of a sole's length, at its toe (`end` = 1) or its heel (−1)."""
    return ContactArea(end * half_length * (1 - share), 0.0, half_length * share, half_width)


class AreaRecord(Record):
    """A `ContactArea`, as kernels take it. All zeros is the whole sole."""

    x: float
    y: float
    free_axis: int
    normal: Vector3


@subroutine
def axes_of(rotation: Array) -> Rotation3:
    """A frame's axes x, y and z, in the world."""
    return vector_at(rotation[:, 0], 0), vector_at(rotation[:, 1], 0), vector_at(rotation[:, 2], 0)


@subroutine
def to_centre(axes: Rotation3, area: AreaRecord) -> Triple:
    """From the origin of a sole with these axes to the area's centre."""
    return plus(scaled(axes[0], area.x), axes[1], area.y)


@subroutine
def _unit(a: Triple) -> Triple:
    return scaled(a, 1 / max(math.sqrt(inner(a, a)), 1e-9))


@subroutine
def contact_axes(sole: Rotation3, area: AreaRecord) -> Rotation3:
    """The contact frame's axes, given the sole's. Both are in the world."""
    normal = vector_at(area.normal, 0)
    if inner(normal, normal) == 0:
        return sole
    if area.free_axis == RIGID:
        z = _unit(normal)
        y = _unit(cross(z, sole[0]))
        return cross(y, z), y, z
    edge = sole[0] if area.free_axis == ROLL else sole[1]
    z = _unit(plus(normal, edge, -inner(normal, edge)))
    return (edge, cross(z, edge), z) if area.free_axis == ROLL else (cross(edge, z), edge, z)


@subroutine
def laid_flat(position: Triple, sole: Rotation3, area: AreaRecord) -> tuple[Triple, Rotation3]:
    """The position and axes that a sole would have, if it turned back about its edge until it lay on the floor."""
    flat = sole if area.free_axis == RIGID else contact_axes(sole, area)
    return plus(position, plus(to_centre(sole, area), to_centre(flat, area), -1.0)), flat
