"""The contact force estimate: each sole's normal force, from the joint torques that the motion leaves unexplained.

With J the sole's Jacobian over the joints and n its normal, the joint motion δ = J⁺ n only lifts the sole. So

    fz = δ · (M q̈ + h + friction − τ).
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array, Matrix, Vector
from surefoot.kernels import Records, kernel, subroutine
from surefoot.kernels.vectors import clip, dot
from surefoot.model.frames import FrameTables
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms
from surefoot.onboard.estimation.contact_detection import SoleState
from surefoot.onboard.estimation.kinematics import BaseKinematics


class _Tuning(NamedTuple):
    smoothing: float = 0.015  # s. q̈ is a difference of noisy velocities
    torque_error: float = 0.01  # of a limit: what a joint's torque may be off by, besides half its friction
    damping: float = 1e-4  # of the pseudo-inverse: it keeps a straight leg solvable
    friction_slope: float = 30.0  # s/rad: dry friction is scaled by clip(slope × q̇, −1, 1)


_TUNING = _Tuning()
_ROUNDING = 1e-9  # by which normalising may change a quaternion


class _Arrays(NamedTuple):
    """All but the last are laid out as v."""

    velocity: Vector
    acceleration: Vector
    needed: Vector  # M q̈ + h
    unexplained: Vector  # torque, smoothed
    torque_error: Vector
    damping: Vector
    friction: Vector
    system: Matrix  # scratch


class ContactForces:
    def __init__(self, robot: Robot) -> None:
        self._model = model = robot.model
        self._arrays = arrays = _Arrays(*(np.zeros(model.nv) for _ in range(7)), system=np.zeros((6, 7)))  # type: ignore[misc]
        arrays.damping[:], arrays.friction[:] = model.damping, model.friction
        arrays.torque_error[6:] = _TUNING.torque_error * robot.effort_limits + model.friction[6:] / 2

    def start(self, joint_velocities: Array) -> None:
        arrays = self._arrays
        arrays.velocity[:6], arrays.velocity[6:], arrays.unexplained[:] = 0.0, joint_velocities, 0.0

    def bind(
        self, kinematics: BaseKinematics, terms: Terms, q: Array, v: Array, soles: Any
    ) -> Callable[[Array, float], None]:
        """A call that takes the torques and the time elapsed, and sets the `load` and `load_error` of each of `soles`.

        Those are the first of the kinematics' frames. `q` and `v` are the last estimate. If a controller has been
        stepped on it, its `terms` hold M and h already.
        """
        model, data, arrays = self._model, kinematics.data, self._arrays
        from_terms = _inverse_dynamics.bind(q, v, terms.q, terms.v, terms.mass_matrix, terms.rigid_bias, arrays)
        normal_forces = _normal_forces.bind(kinematics.frames, arrays, soles)

        def update(torques: Array, elapsed: float) -> None:
            if not from_terms(elapsed):
                arrays.needed[:] = pin.rnea(model, data, q, v, arrays.acceleration)
            normal_forces(torques, elapsed)

        return update


@kernel
def drive_torques(positions: Vector, velocities: Vector, torques: Vector, /, command: Matrix, limits: Vector) -> None:
    """What drives apply for the five rows of a `Command`. A limb that is held back shows its load in the feedback."""
    for j in range(len(torques)):
        feedback = command[3, j] * (command[0, j] - positions[j]) + command[4, j] * (command[1, j] - velocities[j])
        torques[j] = clip(command[2, j] + feedback, -limits[j], limits[j])


@kernel
def _inverse_dynamics(
    q: Vector, v: Vector, terms_q: Vector, terms_v: Vector, mass_matrix: Matrix, bias: Vector, arrays: _Arrays, /,
    elapsed: float,
) -> bool:  # fmt: skip
    """Differentiate v. If M and h are of this state, write the torques that the motion needs, and return True."""
    same = True
    for i in range(len(v)):
        arrays.acceleration[i], arrays.velocity[i] = (v[i] - arrays.velocity[i]) / elapsed, v[i]
        same = same and v[i] == terms_v[i] and abs(q[i + 1] - terms_q[i + 1]) < _ROUNDING
    for i in range(6, len(v) if same else 0):
        arrays.needed[i] = bias[i] + dot(mass_matrix[i], arrays.acceleration, len(v))
    return same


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
    frames: FrameTables, arrays: _Arrays, soles: Records[SoleState], /, torques: Vector, elapsed: float
) -> None:
    share, nv, system = elapsed / (elapsed + _TUNING.smoothing), len(arrays.needed), arrays.system
    for i in range(6, nv):
        speed = arrays.velocity[i]
        passive = arrays.damping[i] * speed + arrays.friction[i] * clip(_TUNING.friction_slope * speed, -1.0, 1.0)
        arrays.unexplained[i] += share * (arrays.needed[i] + passive - torques[i - 6] - arrays.unexplained[i])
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
