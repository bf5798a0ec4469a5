"""The robot at one state, as users' code sees it."""

import operator
from collections.abc import Callable
from dataclasses import dataclass

import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array
from surefoot.attributes import CopiesDeeply, Scratch, sealed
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


@sealed
class Dynamics(CopiesDeeply):
    """The robot at one state. Each task and limit is given its own, so nothing done to one can reach another.

    Args:
        shared: terms to follow, as a controller's parts do, in place of a state of its own.
    """

    def __init__(self, robot: Robot, shared: Terms | None = None) -> None:
        self.__robot, self.__shared = robot, shared or Terms(robot)
        self.__borrowed = shared is not None
        self.__aside: Terms | None = None  # where a borrower's own `update` goes, until the shared state moves on
        self.__aside_at = -1
        self.__data = Scratch()
        self.__q, self.__v, self.__copied = self.__shared.q.copy(), self.__shared.v.copy(), (True, self.__shared.tick)

    def __terms(self) -> Terms:
        return self.__aside if self.__aside and self.__aside_at == self.__shared.tick else self.__shared

    @property
    def robot(self) -> Robot:
        return self.__robot

    @property
    def model(self) -> pin.Model:
        """Pinocchio's."""
        return self.__terms().model

    @property
    def data(self) -> pin.Data:
        """Pinocchio's, after `computeAllTerms`, and free to be used in any other of its algorithms."""
        terms = self.__terms()
        key = terms is self.__shared
        if key not in self.__data:
            self.__data[key] = terms.mirror()
        return self.__data[key]

    @property
    def q(self) -> Array:
        """The configuration, in Pinocchio's convention. An edit counts once it is given to `update`."""
        return self.__state()[0]

    @property
    def v(self) -> Array:
        """The velocity, likewise."""
        return self.__state()[1]

    def __state(self) -> tuple[Array, Array]:
        terms = self.__terms()
        if self.__copied != (now := (terms is self.__shared, terms.tick)):
            self.__q[:], self.__v[:], self.__copied = terms.q, terms.v, now
        return self.__q, self.__v

    @property
    def com(self) -> Array:
        """The centre of mass in the world, in m."""
        return self.__terms().com.copy()

    def update(self, q: ArrayLike, v: ArrayLike) -> None:
        """Move to a new state. Raises `StateError`, and changes nothing, if it is not one."""
        if not self.__borrowed:
            self.__shared.update(q, v)
        else:
            self.__aside = self.__aside or Terms(self.__robot)
            self.__aside.update(q, v)
            self.__aside_at = self.__shared.tick
        self.__state()

    def frame(self, name: str) -> Frame:
        """The kinematics of a contact, pad, role or link. They are the caller's to keep."""
        return Frame(*self.__terms().frames.once(name))


# The live buffers behind a `Dynamics`, for the library's own tasks.
terms_of: Callable[[Dynamics], Terms] = operator.methodcaller("_Dynamics__terms")
