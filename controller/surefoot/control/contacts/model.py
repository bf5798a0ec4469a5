"""What the controller must know of a kind of contact. Everything is in the contact's frame, with z into the robot."""

from collections.abc import Hashable
from typing import Any, Protocol

from numpy.typing import ArrayLike

from surefoot.arrays import Array

# The components of a twist, and of the wrench that works on it.
TWIST_AXES = ("x", "y", "z", "roll", "pitch", "yaw")
WRENCH_AXES = ("fx", "fy", "fz", "tx", "ty", "tz")
NORMAL, YAW = 2, 5


class Cone(Protocol):
    """The wrenches W that a contact can take: `matrix` W ≤ 0. `WrenchCone` is the rectangle's."""

    @property
    def friction(self) -> float: ...

    @property
    def matrix(self) -> Array:
        """(rows, 6), over all of `WRENCH_AXES`."""

    @property
    def row_names(self) -> tuple[str, ...]: ...

    def least_friction(self, wrench: ArrayLike) -> Any:
        """The least `friction` with which the cone would hold a wrench."""


class ContactModel(Hashable, Protocol):
    """An immutable description of one contact."""

    @property
    def axes(self) -> tuple[int, ...]:
        """The motions that it forbids, as indices of `TWIST_AXES`. They include `NORMAL`.

        The same components of its wrench are unknowns of the QP, and the others are zero.
        """

    @property
    def cone(self) -> Cone: ...

    @property
    def vertices(self) -> Array:
        """(N, 2): its support polygon, around the frame's origin, in m."""

    def with_friction(self, friction: float) -> "ContactModel":
        """The same contact, with another `cone.friction`."""

    def vertex_loads(self, wrench: Array) -> Array:
        """(N,): normal forces at the vertices that a wrench plausibly comes from, in N."""
