"""The robot at one state, as users' code sees it."""

from dataclasses import dataclass
from typing import Any

import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array
from surefoot.attributes import Assembly
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms


@dataclass(eq=False)
class Frame:
    """A frame's kinematics, in world axes at the frame's origin: linear parts first, then angular.

    Attributes:
        pose: (4, 3): `rotation` above `position`.
        motion: (2, 6): `velocity` above `drift`.
        jacobian: (6, nv).
    """

    pose: Array
    motion: Array
    jacobian: Array

    @property
    def position(self) -> Array:
        """(3,), in m."""
        return self.pose[3]

    @property
    def rotation(self) -> Array:
        """(3, 3), from the frame to the world."""
        return self.pose[:3]

    @property
    def velocity(self) -> Array:
        """(6,), `jacobian @ v`."""
        return self.motion[0]

    @property
    def drift(self) -> Array:
        """(6,), the acceleration when q̈ = 0."""
        return self.motion[1]


class Dynamics(Assembly):
    """The robot at one state. Each task and limit is given its own, so nothing done to one can reach another.

    Args:
        shared: terms to follow, as a controller's parts do, in place of a state of its own.
    """

    def __init__(self, robot: Robot, shared: Terms | None = None) -> None:
        self._robot, self._shared = robot, shared or Terms(robot)
        self._borrowed = shared is not None
        self._aside: Terms | None = None  # where a borrower's own `update` goes, until the shared state moves on
        self._aside_at = -1
        self._data: dict[bool, pin.Data] = {}
        self._q, self._v, self._copied = self._shared.q.copy(), self._shared.v.copy(), (True, self._shared.tick)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_data": {}}

    @property
    def terms(self) -> Terms:
        """The live buffers that the library's own tasks read. They are no part of the public interface."""
        return self._aside if self._aside and self._aside_at == self._shared.tick else self._shared

    @property
    def robot(self) -> Robot:
        return self._robot

    @property
    def model(self) -> pin.Model:
        """Pinocchio's."""
        return self.terms.model

    @property
    def data(self) -> pin.Data:
        """Pinocchio's, after `computeAllTerms`, and free to be used in any other of its algorithms."""
        terms = self.terms
        key = terms is self._shared
        if key not in self._data:
            self._data[key] = terms.mirror()
        return self._data[key]

    @property
    def q(self) -> Array:
        """The configuration, in Pinocchio's convention. An edit counts once it is given to `update`."""
        return self._state()[0]

    @property
    def v(self) -> Array:
        """The velocity, likewise."""
        return self._state()[1]

    def _state(self) -> tuple[Array, Array]:
        terms = self.terms
        if self._copied != (now := (terms is self._shared, terms.tick)):
            self._q[:], self._v[:], self._copied = terms.q, terms.v, now
        return self._q, self._v

    @property
    def com(self) -> Array:
        """The centre of mass in the world, in m."""
        return self.terms.com.copy()

    def update(self, q: ArrayLike, v: ArrayLike) -> None:
        """Move to a new state. Raises `StateError`, and changes nothing, if it is not one."""
        if not self._borrowed:
            self._shared.update(q, v)
        else:
            self._aside = self._aside or Terms(self._robot)
            self._aside.update(q, v)
            self._aside_at = self._shared.tick
        self._state()

    def frame(self, name: str) -> Frame:
        """The kinematics of a contact, pad, role or link. They are the caller's to keep."""
        return Frame(*self.terms.frames.once(name))
