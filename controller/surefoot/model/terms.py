"""The rigid-body terms of one tick, each computed once and shared by the library's tasks, limits and contacts."""

import math
import weakref
from typing import Any

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Vector, checked, fits
from surefoot.errors import StateError
from surefoot.kernels import kernel
from surefoot.kernels.vectors import copy, finite
from surefoot.model.frames import Frames, JointTerms
from surefoot.model.loads import Loads
from surefoot.model.pinocchio_views import check_pinocchio, inertia_table, placement_table
from surefoot.model.robot import Robot
from surefoot.model.velocity_terms import Centroidal, velocity_terms

QUATERNION_TOLERANCE = 0.02  # of its norm: what rounding or a filter explains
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
        mass: in kg.
        mass_matrix, bias: M and h. Known wrenches are in h, and known payloads in everything.
        rigid_bias: h, with no wrench and nothing that an observer adds.
        com, centroidal: the centre of mass in the world, in m; and the momentum about it.
        joints: the joints' kinematics.
        frames: the kinematics of a contact, pad, role or link, by name.
        loads: what the robot is known to bear. A change holds from the next update.
        com_offset: what is added to the model's centre of mass. Likewise.
        tick: counts the updates.
    """

    def __init__(self, robot: Robot) -> None:
        self.__setstate__(
            {"robot": robot, "q": robot.home, "v": np.zeros(robot.model.nv), "tick": 0, "loads": Loads(robot)}
        )

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: getattr(self, name) for name in ("robot", "q", "v", "loads", "com_offset")}
        return kept | {"tick": self.tick - 1}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Views into Pinocchio's storage cannot be copied, so a copy takes its own."""
        check_pinocchio()
        self.robot: Robot = state["robot"]
        self.loads: Loads = state["loads"]
        self.tick = int(state["tick"])
        self.com_offset: Array = np.array(state.get("com_offset", np.zeros(3)))
        self.model = self.loads.model
        self.q, self.v = np.zeros(self.model.nq), np.zeros(self.model.nv)
        self._q_shape, self._v_shape = self.q.shape, self.v.shape
        self._data = data = self.model.createData()
        # Transposed, column-major matrices are C-contiguous. The views do not keep `data` alive.
        self.com: Array = data.com[0]
        self.mass_matrix: Array = data.M.T
        self.bias: Array = np.zeros(self.model.nv)
        self.rigid_bias: Array = np.zeros(self.model.nv)
        self.centroidal = Centroidal(self.com, data.Ag.T, np.zeros(6), np.zeros(6))
        self.joints = JointTerms.of(self.model, placement_table(data), data.J.T)
        self.frames = Frames(self.robot, self.joints, self.v)
        self._take_state = _take_state.bind(self.q, self.v)
        parents, forces = np.array(self.model.parents.tolist(), np.int64), np.zeros((self.model.njoints, 6))
        self._bound = self.joints, parents, self.v, forces, self.centroidal, self.bias, self.rigid_bias, self.com_offset
        self._take_model()
        self._mirrors: list[weakref.ref[pin.Data]] = []
        self.update(state["q"], state["v"])

    def _take_model(self) -> None:
        self.model = model = self.loads.model
        self._velocity_terms = velocity_terms.bind(*self._bound, inertia_table(model), model.gravity.linear)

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
        pin.crba(self.model, self._data, self.q, _IN_WORLD)  # it also gives placements, twists, com and Ag
        self._velocity_terms()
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
