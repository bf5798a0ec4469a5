"""The contact model of a flat sole."""

import dataclasses
from typing import ClassVar

import numpy as np

from surefoot.arrays import Array
from surefoot.cone import WrenchCone, rectangle_vertices
from surefoot.model.robot import Sole


@dataclasses.dataclass(frozen=True)
class Rectangle:
    """A `ContactModel` that forbids all six motions. Its cone is the paper's Proposition 2."""

    cone: WrenchCone
    axes: ClassVar[tuple[int, ...]] = (0, 1, 2, 3, 4, 5)

    @classmethod
    def of(cls, sole: Sole, share: float = 1.0) -> "Rectangle":
        """With a share of each of the sole's half sizes, and a friction of 1."""
        return cls(WrenchCone(share * sole.half_length, share * sole.half_width, 1.0))

    @property
    def vertices(self) -> Array:
        return rectangle_vertices(self.cone.half_length, self.cone.half_width)

    def with_friction(self, friction: float) -> "Rectangle":
        return Rectangle(dataclasses.replace(self.cone, friction=friction))

    def vertex_loads(self, wrench: Array) -> Array:
        """Bilinear in the CoP p: the corner (x, y) bears fz (1 + px / x) (1 + py / y) / 4."""
        (_, _, fz, tx, ty, _), (x, y) = wrench, self.vertices.T
        return np.maximum(0.0, fz - ty / x) * np.maximum(0.0, fz + tx / y) / (4 * fz)
