"""Where the centre of mass really is, by what the observer has learned.

Encoder offsets, a tilted IMU and a misplaced mass each put it a centimetre or so from the model's, and a narrow sole
has no more to spare. The observer's steady wrench on the base has a moment M about the ground under the model's CoM,
which moves the CoP at rest by (My, −Mx) / fz. The controller's CoM is moved by as much, so that the CoP is centred.
"""

import math

from surefoot.arrays import Vector
from surefoot.control.core import Core
from surefoot.kernels import kernel
from surefoot.kernels.vectors import cross, matvec, plus, rotation_of, vector_at

_SMOOTHING = 0.5  # s: slower than the observer, and than a push


def follow_com_offset(core: Core, most: float, interval: float) -> None:
    """Move `core.terms.com_offset` on by `interval` seconds, to at most `most` CoM heights."""
    terms, robot = core.terms, core.robot
    if core.observer is None or not most:
        return
    limits = robot.weight, robot.com_height, most * robot.com_height, min(1.0, interval / _SMOOTHING)
    _follow.unchecked(core.observer.learned, terms.q, terms.com, *limits, terms.com_offset)


@kernel
def _follow(
    wrench: Vector, q: Vector, com: Vector, weight: float, height: float, most: float, share: float, offset: Vector
) -> None:
    force, lever = vector_at(wrench, 0), plus(plus(vector_at(q, 0), vector_at(com, 0), -1.0), (0.0, 0.0, height))
    mx, my, _ = plus(matvec(rotation_of(q[3:7]), vector_at(wrench, 3)), cross(lever, force))
    scale = 1 / max(weight - force[2], math.hypot(mx, my) / most)
    offset[0] += share * (scale * my - offset[0])
    offset[1] += share * (-scale * mx - offset[1])
