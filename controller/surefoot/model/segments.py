"""The nearest points of two segments."""

from surefoot.arrays import Array
from surefoot.kernels import subroutine

_POINT = 1e-16  # m²: a segment whose squared length is less is a point


@subroutine
def nearest(
    a: Array, b: Array, dx: float = 0.0, dy: float = 0.0, dz: float = 0.0
) -> tuple[float, float, float, float, float]:
    """Each is six numbers: a start, and the vector to its end. `a` is first moved by (dx, dy, dz).

    Returns:
        How far along each the nearest points lie, from 0 to 1; and the vector from b's to a's.
    """
    x, y, z = a[0] + dx - b[0], a[1] + dy - b[1], a[2] + dz - b[2]
    aa, bb = a[3] ** 2 + a[4] ** 2 + a[5] ** 2, b[3] ** 2 + b[4] ** 2 + b[5] ** 2
    ab = a[3] * b[3] + a[4] * b[4] + a[5] * b[5]
    on_a, on_b = a[3] * x + a[4] * y + a[5] * z, b[3] * x + b[4] * y + b[5] * z
    determinant = aa * bb - ab * ab
    s = min(max((ab * on_b - bb * on_a) / determinant, 0.0), 1.0) if determinant > 1e-12 * aa * bb else 0.5
    t = min(max((ab * s + on_b) / bb, 0.0), 1.0) if bb > _POINT else 0.0
    s = min(max((ab * t - on_a) / aa, 0.0), 1.0) if aa > _POINT else 0.0
    return s, t, x + s * a[3] - t * b[3], y + s * a[4] - t * b[4], z + s * a[5] - t * b[5]
