"""The geometry of the support. A box is centred on the origin, and given as half length + i × half width."""

import math

from surefoot.kernels import subroutine
from surefoot.kernels.vectors import clip
from surefoot.motion.sources.walking.records import Foot

USABLE_SHARE = 0.9  # of a sole's support, on which the CoP is counted on: the QP's own margin takes the rest


@subroutine
def direction(yaw: float) -> complex:
    """exp(i yaw). Multiplying by it turns a vector."""
    return complex(math.cos(yaw), math.sin(yaw))


@subroutine
def clip_to_box(point: complex, box: complex) -> complex:
    return complex(clip(point.real, -box.real, box.real), clip(point.imag, -box.imag, box.imag))


@subroutine
def nearest_in_support(point: complex, first: Foot, second: Foot, box: complex) -> complex:
    """The nearest point of the area that a box sweeps from one foot to another, by alternating projections."""
    ahead = direction((first.yaw + second.yaw) / 2)
    local, span = (point - first.position) * ahead.conjugate(), (second.position - first.position) * ahead.conjugate()
    centre = within = 0j
    for _ in range(3):
        centre = span * clip(((local - within) * span.conjugate()).real / (abs(span) ** 2 + 1e-12), 0.0, 1.0)
        within = clip_to_box(local - centre, box)
    return first.position + ahead * (centre + within)
