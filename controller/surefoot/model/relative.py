"""A frame's kinematics as seen from another frame."""

from surefoot.arrays import Array
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import Triple, cross, matvec_transposed, plus, put, rows_of, vector_at
from surefoot.model.frames import FrameTerms


@subroutine
def express(rotation: Array, twist: Array) -> None:
    """Turn both halves of a 6-vector from the world's axes into those of `rotation`."""
    for first in (0, 3):
        put(twist, first, matvec_transposed(rows_of(rotation), vector_at(twist, first)))


@kernel
def relate(frame: FrameTerms, base: FrameTerms, seen: FrameTerms, /) -> None:
    """Fill `seen` with the terms of `frame` as if `base` were the world.

    With r the offset between them, and ω and α the base's angular velocity and acceleration, in world axes:

        ṙ_seen = ṙ − ω × r                    ω_seen = ω_frame − ω
        r̈_seen = r̈ − α × r − ω × (ṙ + ṙ_seen)    α_seen = α_frame − α − ω × ω_frame
    """
    axes, omega = rows_of(base.rotation), vector_at(base.velocity, 3)
    offset = plus(vector_at(frame.position, 0), vector_at(base.position, 0), -1.0)
    put(seen.position, 0, matvec_transposed(axes, offset))
    for axis in range(3):
        put(seen.rotation[:, axis], 0, matvec_transposed(axes, vector_at(frame.rotation[:, axis], 0)))
    for column in range(frame.jacobian.shape[1]):
        _relative_twist(frame.jacobian[:, column], base.jacobian[:, column], offset, seen.jacobian[:, column])
        express(base.rotation, seen.jacobian[:, column])
    _relative_twist(frame.velocity, base.velocity, offset, seen.velocity)
    rates = plus(plus(vector_at(frame.velocity, 0), vector_at(base.velocity, 0), -1.0), vector_at(seen.velocity, 0))
    _relative_twist(frame.drift, base.drift, offset, seen.drift)
    put(seen.drift, 0, plus(vector_at(seen.drift, 0), cross(omega, rates), -1.0))
    put(seen.drift, 3, plus(vector_at(seen.drift, 3), cross(omega, vector_at(frame.velocity, 3)), -1.0))
    express(base.rotation, seen.velocity)
    express(base.rotation, seen.drift)


@subroutine
def _relative_twist(twist: Array, base_twist: Array, offset: Triple, relative: Array) -> None:
    """A twist, less that of the point of the base which lies `offset` from the base's origin."""
    carried = plus(vector_at(base_twist, 0), cross(vector_at(base_twist, 3), offset))
    put(relative, 0, plus(vector_at(twist, 0), carried, -1.0))
    put(relative, 3, plus(vector_at(twist, 3), vector_at(base_twist, 3), -1.0))
