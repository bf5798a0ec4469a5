"""The rigid-body terms of one tick, each computed once and shared by tasks, limits and contacts."""

import math
from typing import TypeGuard

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array, Indices, Matrix, Vector, checked
from surefoot.errors import StateError
from surefoot.kernels import compile_kernels, copy, kernel, subroutine
from surefoot.robot import Robot

QUATERNION_TOLERANCE = 0.02


def quaternion_norm(quaternion: Array, what: str) -> float:
    """Its norm. Raises `StateError` if that is further from 1 than rounding or a filter explains."""
    norm = math.hypot(*quaternion.tolist())
    if abs(norm - 1) > QUATERNION_TOLERANCE:
        raise StateError(f"{what} must be a unit quaternion, but its norm is {norm:.4g}.")
    return norm


class Frame:
    """A frame's kinematics, in world axes at the frame's origin: linear parts first, then angular.

    Attributes:
        position: (3,), in m.
        rotation: (3, 3), from the frame to the world.
        jacobian: (6, nv).
        velocity: (6,), `jacobian @ v`.
        drift: (6,), the acceleration when q̈ = 0.
    """

    def __init__(self, model: pin.Model, data: pin.Data, frame_id: int) -> None:
        frame = model.frames[frame_id]
        joint = data.oMi[frame.parentJoint]
        columns = [
            model.idx_vs[j] + k for j in list(model.supports[frame.parentJoint])[1:] for k in range(model.nvs[j])
        ]
        self.pose, self.motion = np.zeros((4, 3)), np.zeros((2, 6))
        self.rotation, self.position = self.pose[:3], self.pose[3]
        self.velocity, self.drift = self.motion
        self.jacobian = np.zeros((6, model.nv))
        self._tick = -1
        self._joint = joint  # keeps the views below alive
        offset = np.vstack([frame.placement.rotation, frame.placement.translation])
        self._inputs = (
            joint.rotation.T,
            joint.translation,
            np.ascontiguousarray(offset),
            np.array(columns, np.int64),
            data.J.T,
            data.dJ.T,
        )


class Dynamics:
    """The robot at one state. Arrays are overwritten by each `update`: copy what you keep.

    Attributes:
        q, v: the state, in Pinocchio's convention.
        model, data: Pinocchio's, after `computeAllTerms`.
    """

    def __init__(self, robot: Robot) -> None:
        compile_kernels()
        self.robot, self.model = robot, robot.model
        self.data = self.model.createData()
        self.q, self.v = robot.home.copy(), np.zeros(self.model.nv)
        # Views into Pinocchio's column-major storage, taken once. Transposed, they are C-contiguous.
        # They do not keep `data` alive, so they stay private.
        self._com: Array = self.data.com[0]
        self._mass_matrix: Array = self.data.M.T
        self._nonlinear_effects: Array = self.data.nle
        self._centroidal_columns: Array = self.data.Ag.T
        self._centroidal_rate_columns: Array = self.data.dAg.T
        self._frames: dict[str, Frame] = {}
        self._tick = 0
        self.update(robot.home, self.v)

    @property
    def com(self) -> Array:
        """The centre of mass in the world, in m."""
        return self._com.copy()

    def update(self, q: ArrayLike, v: ArrayLike) -> None:
        """Move to a new state. Raises `StateError`, and changes nothing, if it is not one."""
        if not (_fits(q, self.q) and _fits(v, self.v) and _take_state(q, v, self.q, self.v)):
            q = checked(q, self.q.shape, "q (base position, quaternion xyzw, then robot.joint_names)")
            v = checked(v, self.v.shape, "v (base linear and angular velocity, then robot.joint_names)")
            unit = q[3:7] / quaternion_norm(q[3:7], "q[3:7], the base's (x, y, z, w),")
            self.q[:], self.q[3:7], self.v[:] = q, unit, v
        pin.computeAllTerms(self.model, self.data, self.q, self.v)
        self._tick += 1

    def frame(self, name: str) -> Frame:
        """The kinematics of a contact, pad, role or link."""
        frame = self._frames.get(name)
        if frame is None:
            frame = self._frames[name] = Frame(self.model, self.data, self.robot.frame_id(name))
        if frame._tick != self._tick:
            frame._tick = self._tick
            _frame_terms(*frame._inputs, self.v, frame.pose, frame.jacobian, frame.motion)
        return frame


def _fits(value: ArrayLike, buffer: Array) -> TypeGuard[Array]:
    """Whether a kernel can take `value` as it is."""
    return (
        type(value) is np.ndarray and value.shape == buffer.shape and value.dtype == buffer.dtype and value.flags.carray
    )


@kernel
def _take_state(q: Vector, v: Vector, own_q: Vector, own_v: Vector) -> bool:
    """Copy a valid state and normalise its quaternion. Returns False, having copied nothing, for any other."""
    norm = math.sqrt(q[3] ** 2 + q[4] ** 2 + q[5] ** 2 + q[6] ** 2)
    for values in (q, v):
        for value in values:
            if not math.isfinite(value):
                return False
    if abs(norm - 1) > QUATERNION_TOLERANCE:
        return False
    copy(q, own_q)
    copy(v, own_v)
    for i in range(3, 7):
        own_q[i] /= norm
    return True


@subroutine
def _cross(a: Array, b: Array, axis: int) -> float:
    return a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3]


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
            jacobian[i, column] = twists[column, i] + _cross(twists[column, 3:], position, i)
            jacobian[3 + i, column] = twists[column, 3 + i]
        for i in range(6):
            velocity[i] += jacobian[i, column] * v[column]
            drift[i] += twist_rates[column, i] * v[column]
    for i in range(3):
        drift[i] += _cross(drift[3:], position, i) + _cross(velocity[3:], velocity, i)
