"""The contact force estimate: each sole's normal force, from the joint torques that the motion leaves unexplained.

With J the sole's Jacobian over the joints and n its normal, the joint motion δ = J⁺ n only lifts the sole. So

    fz = δ · (M q̈ + h + friction − τ).
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array, Matrix, Vector
from surefoot.kernels import Records, kernel, subroutine
from surefoot.kernels.vectors import clip, dot
from surefoot.model.frames import FrameTables
from surefoot.model.robot import Robot
from surefoot.onboard.estimation.contact_detection import SoleState
from surefoot.onboard.estimation.kinematics import BaseKinematics


class _Tuning(NamedTuple):
    smoothing: float = 0.015  # s. q̈ is a difference of noisy velocities
    torque_error: float = 0.01  # of a limit: what a joint's torque may be off by, besides half its friction
    damping: float = 1e-4  # of the pseudo-inverse: it keeps a straight leg solvable
    friction_slope: float = 30.0  # s/rad: friction is taken to be whole from the inverse of this speed on


_TUNING = _Tuning()


class _Arrays(NamedTuple):
    """All but the last are laid out as v."""

    velocity: Vector
    acceleration: Vector
    unexplained: Vector  # torque, smoothed
    torque_error: Vector
    damping: Vector
    friction: Vector
    system: Matrix  # scratch


class ContactForces:
    def __init__(self, robot: Robot) -> None:
        self._model = model = robot.model
        self._arrays = arrays = _Arrays(*(np.zeros(model.nv) for _ in range(6)), system=np.zeros((6, 7)))  # type: ignore[misc]
        arrays.damping[:], arrays.friction[:] = model.damping, model.friction
        arrays.torque_error[6:] = _TUNING.torque_error * robot.effort_limits + model.friction[6:] / 2

    def start(self, joint_velocities: Array) -> None:
        arrays = self._arrays
        arrays.velocity[:6], arrays.velocity[6:], arrays.unexplained[:] = 0.0, joint_velocities, 0.0

    def update(
        self, kinematics: BaseKinematics, q: Array, v: Array, torques: Array, elapsed: float, soles: Any
    ) -> None:
        """Set the `load` and `load_error` of each of `soles`, which are the first of the kinematics' frames."""
        _differentiate.unchecked(v, elapsed, self._arrays)
        needed = pin.rnea(self._model, kinematics.data, q, v, self._arrays.acceleration)
        _normal_forces.unchecked(kinematics.frames, needed, torques, elapsed, self._arrays, soles)


@kernel
def _differentiate(v: Vector, elapsed: float, arrays: _Arrays) -> None:
    for i in range(len(v)):
        arrays.acceleration[i], arrays.velocity[i] = (v[i] - arrays.velocity[i]) / elapsed, v[i]


@subroutine
def _solve(system: Array) -> None:
    """Gauss-Jordan, for a positive definite matrix beside its right-hand side, which becomes the answer."""
    for pivot in range(6):
        scale = 1 / system[pivot, pivot]
        for column in range(pivot, 7):
            system[pivot, column] *= scale
        for row in range(6):
            factor = system[row, pivot] * (row != pivot)
            for column in range(pivot, 7):
                system[row, column] -= factor * system[pivot, column]


@kernel
def _normal_forces(
    frames: FrameTables, needed: Vector, torques: Vector, elapsed: float, arrays: _Arrays, soles: Records[SoleState]
) -> None:
    share, nv, system = elapsed / (elapsed + _TUNING.smoothing), len(needed), arrays.system
    for i in range(6, nv):
        speed = arrays.velocity[i]
        passive = arrays.damping[i] * speed + arrays.friction[i] * clip(_TUNING.friction_slope * speed, -1.0, 1.0)
        arrays.unexplained[i] += share * (needed[i] + passive - torques[i - 6] - arrays.unexplained[i])
    for index, sole in enumerate(soles):
        jacobian = frames.jacobians[index]
        for row in range(6):  # (J Jᵀ + damping) y = n, and then δ = Jᵀ y
            for column in range(row + 1):
                total = _TUNING.damping * (row == column) + dot(jacobian[row, 6:], jacobian[column, 6:], nv - 6)
                system[row, column] = system[column, row] = total
            system[row, 6] = frames.poses[index, row, 2] if row < 3 else 0.0
        _solve(system)
        force = variance = 0.0
        for i in range(6, nv):
            lift = dot(jacobian[:, i], system[:, 6], 6)
            force, variance = force + lift * arrays.unexplained[i], variance + (lift * arrays.torque_error[i]) ** 2
        sole.load, sole.load_error = force, math.sqrt(variance)
