"""The rigid-body terms of one tick, each computed once and shared by the library's tasks, limits and contacts."""

import math
import weakref
from typing import Any

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Indices, Matrix, Vector, checked, fits
from surefoot.errors import StateError
from surefoot.kernels import compile_kernels, copy, cross, finite, kernel
from surefoot.model.robot import Robot

QUATERNION_TOLERANCE = 0.02


def quaternion_norm(quaternion: Array, what: str) -> float:
    """Its norm. Raises `StateError` if that is further from 1 than rounding or a filter explains."""
    norm = math.hypot(*quaternion.tolist())
    if abs(norm - 1) > QUATERNION_TOLERANCE:
        raise StateError(f"{what} must be a unit quaternion, but its norm is {norm:.4g}.")
    return norm


class FrameTerms:
    """A frame's kinematics, in world axes at the frame's origin: linear parts first, then angular.

    Attributes:
        pose: (4, 3): the rotation from the frame to the world, above the position.
        motion: (2, 6): the velocity, and the acceleration when q̈ = 0.
        jacobian: (6, nv).
        tick: the `Terms.tick` that they are for.
    """

    def __init__(self, model: pin.Model, data: pin.Data, frame_id: int) -> None:
        frame = model.frames[frame_id]
        self._joint = joint = data.oMi[frame.parentJoint]  # keeps the views below alive
        columns = [
            model.idx_vs[j] + k for j in list(model.supports[frame.parentJoint])[1:] for k in range(model.nvs[j])
        ]
        self.pose, self.motion, self.jacobian = np.zeros((4, 3)), np.zeros((2, 6)), np.zeros((6, model.nv))
        self.tick = -1
        offset = np.ascontiguousarray(np.vstack([frame.placement.rotation, frame.placement.translation]))
        self.inputs = (joint.rotation.T, joint.translation, offset, np.array(columns, np.int64), data.J.T, data.dJ.T)


class Terms:
    """The robot at one state. The arrays are live buffers: users' code gets a `Dynamics` instead.

    Attributes:
        q, v: the state, in Pinocchio's convention.
        mass, com: in kg, and in the world in m.
        mass_matrix, bias: M and h.
        centroidal, centroidal_rate: (nv, 6): the columns of the centroidal momentum matrix, and of its derivative.
        tick: counts the updates.
    """

    def __init__(self, robot: Robot) -> None:
        self.__setstate__({"robot": robot, "q": robot.home, "v": np.zeros(robot.model.nv), "tick": 0})

    def __getstate__(self) -> dict[str, Any]:
        return {"robot": self.robot, "q": self.q, "v": self.v, "tick": self.tick - 1}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Views into Pinocchio's storage cannot be copied, so a copy takes its own."""
        compile_kernels()
        self.robot: Robot = state["robot"]
        self.model, self.tick = self.robot.model, int(state["tick"])
        self.q, self.v = np.zeros(self.model.nq), np.zeros(self.model.nv)
        self._data = data = self.model.createData()
        # Transposed, column-major matrices are C-contiguous. The views do not keep `data` alive.
        self.com: Array = data.com[0]
        self.mass_matrix: Array = data.M.T
        self.bias: Array = data.nle
        self.centroidal: Array = data.Ag.T
        self.centroidal_rate: Array = data.dAg.T
        self._frames: dict[str, FrameTerms] = {}
        self._mirrors: list[weakref.ref[pin.Data]] = []
        self.mass = float(pin.computeTotalMass(self.model))
        self.update(state["q"], state["v"])

    def update(self, q: ArrayLike, v: ArrayLike) -> None:
        """Move to a new state. Raises `StateError`, and changes nothing, if it is not one."""
        if not (fits(q, self.q.shape) and fits(v, self.v.shape) and _take_state(q, v, self.q, self.v)):
            q = checked(q, self.q.shape, "q (base position, quaternion xyzw, then robot.joint_names)")
            v = checked(v, self.v.shape, "v (base linear and angular velocity, then robot.joint_names)")
            unit = q[3:7] / quaternion_norm(q[3:7], "q[3:7], the base's (x, y, z, w),")
            self.q[:], self.q[3:7], self.v[:] = q, unit, v
        pin.computeAllTerms(self.model, self._data, self.q, self.v)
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

    def frame(self, name: str) -> FrameTerms:
        """The kinematics of a contact, pad, role or link."""
        frame = self._frames.get(name)
        if frame is None:
            frame = self._frames[name] = FrameTerms(self.model, self._data, self.robot.frame_id(name))
        if frame.tick != self.tick:
            frame.tick = self.tick
            _frame_terms(*frame.inputs, self.v, frame.pose, frame.jacobian, frame.motion)
        return frame


@kernel
def _take_state(q: Vector, v: Vector, own_q: Vector, own_v: Vector) -> bool:
    """Copy a valid state and normalise its quaternion. Returns False, having copied nothing, for any other."""
    norm = math.sqrt(q[3] ** 2 + q[4] ** 2 + q[5] ** 2 + q[6] ** 2)
    if not (finite(q) and finite(v)) or abs(norm - 1) > QUATERNION_TOLERANCE:
        return False
    copy(q, own_q)
    copy(v, own_v)
    for i in range(3, 7):
        own_q[i] /= norm
    return True


@kernel
def _frame_terms(
    joint_axes: Matrix,
    joint_position: Vector,
    offset: Matrix,
    columns: Indices,
    twists: Matrix,
    twist_rates: Matrix,
    v: Vector,
    pose: Matrix,
    jacobian: Matrix,
    motion: Matrix,
) -> None:
    """Carry Pinocchio's joint twists, given at the world's origin, to a frame's origin."""
    for i in range(3):
        pose[3, i] = joint_position[i]
        pose[i, :] = 0.0
        for k in range(3):
            pose[3, i] += joint_axes[k, i] * offset[3, k]
            for j in range(3):
                pose[i, j] += joint_axes[k, i] * offset[k, j]
    position, velocity, drift = pose[3], motion[0], motion[1]
    motion[:] = 0.0
    for column in columns:
        for i in range(3):
            jacobian[i, column] = twists[column, i] + cross(twists[column, 3:], position, i)
            jacobian[3 + i, column] = twists[column, 3 + i]
        for i in range(6):
            velocity[i] += jacobian[i, column] * v[column]
            drift[i] += twist_rates[column, i] * v[column]
    for i in range(3):
        drift[i] += cross(drift[3:], position, i) + cross(velocity[3:], velocity, i)
