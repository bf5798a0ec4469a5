"""The nearest points of two segments."""

from surefoot.arrays import Array
from surefoot.kernels import subroutine
from surefoot.kernels.vectors import Triple, inner, plus, vector_at

_POINT = 1e-16  # m²: a segment whose squared length is less is a point


@subroutine
def nearest(a: Array, b: Array, shift: Triple = (0.0, 0.0, 0.0)) -> tuple[float, float, Triple]:
    """Each is six numbers: a start, and the vector to its end. `a` is first moved by `shift`.

    Returns:
        How far along each the nearest points lie, from 0 to 1; and the vector from b's to a's.
    """
    starts, u, v = plus(plus(vector_at(a, 0), shift), vector_at(b, 0), -1.0), vector_at(a, 3), vector_at(b, 3)
    aa, bb, ab, on_a, on_b = inner(u, u), inner(v, v), inner(u, v), inner(u, starts), inner(v, starts)
    determinant = aa * bb - ab * ab
    s = min(max((ab * on_b - bb * on_a) / determinant, 0.0), 1.0) if determinant > 1e-12 * aa * bb else 0.5
    t = min(max((ab * s + on_b) / bb, 0.0), 1.0) if bb > _POINT else 0.0
    s = min(max((ab * t - on_a) / aa, 0.0), 1.0) if aa > _POINT else 0.0
    return s, t, plus(plus(starts, u, s), v, -t)
