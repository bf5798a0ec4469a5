"""The rigid-body terms of one tick, each computed once and shared by the library's tasks, limits and contacts."""

import math
import weakref
from typing import Any

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Vector, checked, fits
from surefoot.errors import StateError
from surefoot.kernels import bound, compile_kernels, copy, finite, kernel
from surefoot.model.frames import Frames
from surefoot.model.loads import Loads
from surefoot.model.robot import Robot
from surefoot.model.velocity_terms import velocity_terms

QUATERNION_TOLERANCE = 0.02
_IN_WORLD = pin.Convention.WORLD


def quaternion_norm(quaternion: Array, what: str) -> float:
    """Its norm. Raises `StateError` if that is further from 1 than rounding or a filter explains."""
    norm = math.hypot(*quaternion.tolist())
    if abs(norm - 1) > QUATERNION_TOLERANCE:
        raise StateError(f"{what} must be a unit quaternion, but its norm is {norm:.4g}.")
    return norm


class Terms:
    """The robot at one state. The arrays are live buffers: users' code gets a `Dynamics` instead.

    Attributes:
        q, v: the state, in Pinocchio's convention.
        mass, com: in kg, and in the world in m.
        mass_matrix, bias: M and h. Known wrenches are in h, and known payloads in everything.
        centroidal: (nv, 6): the columns of the centroidal momentum matrix.
        momentum: (2, 6): that momentum, and its rate when q̈ = 0.
        placements: (joints, 12): each joint's axes x, y and z, then its position, in the world.
        link_twists, link_drifts: (joints, 6): the velocity of each joint's link, and its rate when q̈ = 0, in world
            axes at the world's origin.
        twists: (nv, 6): what each unit of v adds to a link's velocity.
        frames: the kinematics of a contact, pad, role or link, by name.
        loads: what the robot is known to bear. A change holds from the next update.
        tick: counts the updates.
    """

    def __init__(self, robot: Robot) -> None:
        self.__setstate__(
            {"robot": robot, "q": robot.home, "v": np.zeros(robot.model.nv), "tick": 0, "loads": Loads(robot)}
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"robot": self.robot, "q": self.q, "v": self.v, "tick": self.tick - 1, "loads": self.loads}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Views into Pinocchio's storage cannot be copied, so a copy takes its own."""
        compile_kernels()
        self.robot: Robot = state["robot"]
        self.loads: Loads = state["loads"]
        self.tick = int(state["tick"])
        self._take_model()
        self.q, self.v = np.zeros(self.model.nq), np.zeros(self.model.nv)
        self._q_shape, self._v_shape = self.q.shape, self.v.shape
        self._data = data = self.model.createData()
        # Transposed, column-major matrices are C-contiguous. The views do not keep `data` alive.
        self.com: Array = data.com[0]
        self.mass_matrix: Array = data.M.T
        self.bias: Array = np.zeros(self.model.nv)
        self.centroidal: Array = data.Ag.T
        self.momentum = np.zeros((2, 6))
        self.placements = as_table(data.oMi[0].rotation, data.oMi[1].rotation, self.model.njoints)
        self.link_twists, self.link_drifts, forces = np.zeros((3, self.model.njoints, 6))
        self.twists: Array = data.J.T
        self.frames = Frames(self.robot, (self.placements, self.twists, self.link_drifts, self.v))
        self._take_state = bound(_take_state, self.q, self.v)
        self._velocity_terms = bound(
            velocity_terms, self.placements, self.twists, np.array(self.model.parents.tolist(), np.int64), self.v,
            self.com, self.link_twists, self.link_drifts, forces, self.momentum, self.bias,
        )  # fmt: skip
        self._mirrors: list[weakref.ref[pin.Data]] = []
        self.update(state["q"], state["v"])

    def _take_model(self) -> None:
        self.model = model = self.loads.model
        self._bodies = as_table(model.inertias[0].lever, model.inertias[1].lever, model.njoints)
        self._gravity = model.gravity.linear

    def update(self, q: ArrayLike, v: ArrayLike) -> None:
        """Move to a new state. Raises `StateError`, and changes nothing, if it is not one."""
        if not (fits(q, self._q_shape) and fits(v, self._v_shape) and self._take_state(q, v)):
            q = checked(q, self.q.shape, "q (base position, quaternion xyzw, then robot.joint_names)")
            v = checked(v, self.v.shape, "v (base linear and angular velocity, then robot.joint_names)")
            unit = q[3:7] / quaternion_norm(q[3:7], "q[3:7], the base's (x, y, z, w),")
            self.q[:], self.q[3:7], self.v[:] = q, unit, v
        loads = self.loads
        self.mass = loads.mass
        if loads.model is not self.model:
            self._take_model()
        pin.crba(self.model, self._data, self.q, _IN_WORLD)  # with the placements, twists, com and `centroidal`
        self._velocity_terms(self._bodies, self._gravity)
        self.frames.refresh()
        for name, wrench in loads.wrenches.items():
            self.bias -= wrench @ self.frames[name].jacobian
        for mirror in self._mirrors:
            if (data := mirror()) is not None:
                pin.computeAllTerms(self.model, data, self.q, self.v)
        self.tick += 1

    def mirror(self) -> pin.Data:
        """A `Data` to use as one likes. While it is kept, each update refreshes it too."""
        data = self.model.createData()
        pin.computeAllTerms(self.model, data, self.q, self.v)
        self._mirrors = [*(kept for kept in self._mirrors if kept() is not None), weakref.ref(data)]
        return data


def as_table(first: Array, second: Array, count: int) -> Array:
    """One view of a C++ vector's `count` items, from views of its first two."""
    stride = second.ctypes.data - first.ctypes.data
    return np.lib.stride_tricks.as_strided(first, (count, stride // first.itemsize), (stride, first.itemsize))


@kernel
def _take_state(own_q: Vector, own_v: Vector, q: Vector, v: Vector) -> bool:
    """Copy a valid state and normalise its quaternion. Returns False, having copied nothing, for any other."""
    norm = math.sqrt(q[3] ** 2 + q[4] ** 2 + q[5] ** 2 + q[6] ** 2)
    if not (finite(q) and finite(v)) or abs(norm - 1) > QUATERNION_TOLERANCE:
        return False
    copy(q, own_q)
    copy(v, own_v)
    for i in range(3, 7):
        own_q[i] /= norm
    return True
