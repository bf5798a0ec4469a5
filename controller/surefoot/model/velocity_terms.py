"""The terms that depend on the velocity: Newton-Euler in world axes, about the world's origin.

Pinocchio gives the placements, the joints' twists and the mass matrix. Its pass for the rest would work those out
again, along with much that no tick needs, and take several times as long as this one.
"""

from typing import NamedTuple

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import (
    Rotation3,
    Triple,
    copy,
    cross,
    inner,
    matvec,
    matvec_transposed,
    plus,
    put,
    scaled,
    vector_at,
)
from surefoot.model.frames import JointTerms

_ZERO = 0.0, 0.0, 0.0


class Centroidal(NamedTuple):
    """The momentum about the centre of mass, in world axes: the linear part, then the angular.

    Attributes:
        com: in the world, in m.
        columns: (nv, 6): the transpose of the centroidal momentum matrix A.
        momentum, drift: A q̇ and Ȧ q̇.
    """

    com: Vector
    columns: Matrix
    momentum: Vector
    drift: Vector


@subroutine
def _momentum(mass: float, centre: Triple, axes: Rotation3, tensor: Rotation3, motion: Array) -> tuple[Triple, Triple]:
    """A link's inertia times a twist. `axes` are the link's, and `tensor` its inertia about its centre, in those."""
    omega = vector_at(motion, 3)
    linear = scaled(plus(vector_at(motion, 0), cross(omega, centre)), mass)
    return linear, plus(matvec_transposed(axes, matvec(tensor, matvec(axes, omega))), cross(centre, linear))


@kernel
def velocity_terms(
    joints: JointTerms, parents: Indices, v: Vector, forces: Matrix, centroidal: Centroidal, bias: Vector,
    rigid_bias: Vector, com_offset: Vector, inertias: Matrix, gravity: Vector,
) -> None:  # fmt: skip
    """Fill each link's twist and its rate when q̈ = 0; the centroidal momentum and its drift; and h.

    Args:
        parents: of the joints. The first is the world, and the second the free flyer.
        forces: scratch, with a row for each joint.
        rigid_bias: gets a copy of h.
        com_offset: is then added to the centre of mass.
        inertias: an `inertia_table`.
    """
    placements, twists, velocities, drifts = joints.placements, joints.twists, joints.link_twists, joints.link_drifts
    linear_sum = angular_sum = _ZERO
    for joint in range(1, len(parents)):
        velocity, drift, placement, body = velocities[joint], drifts[joint], placements[joint], inertias[joint]
        along = about = _ZERO
        for column in range(0 if joint == 1 else joint + 4, 6 if joint == 1 else joint + 5):
            along = plus(along, vector_at(twists[column], 0), v[column])
            about = plus(about, vector_at(twists[column], 3), v[column])
        parent_velocity, parent_drift = velocities[parents[joint]], drifts[parents[joint]]
        linear_velocity, omega = plus(vector_at(parent_velocity, 0), along), plus(vector_at(parent_velocity, 3), about)
        put(velocity, 0, linear_velocity)
        put(velocity, 3, omega)
        put(drift, 0, plus(plus(vector_at(parent_drift, 0), cross(omega, along)), cross(linear_velocity, about)))
        put(drift, 3, plus(vector_at(parent_drift, 3), cross(omega, about)))

        mass, axes = inertias[joint - 1, 9], (vector_at(placement, 0), vector_at(placement, 3), vector_at(placement, 6))
        centre = plus(vector_at(placement, 9), matvec_transposed(axes, vector_at(body, 0)))
        tensor = (body[3], body[4], body[6]), (body[4], body[5], body[7]), (body[6], body[7], body[8])
        linear, angular = _momentum(mass, centre, axes, tensor, velocity)
        force, torque = _momentum(mass, centre, axes, tensor, drift)
        force = plus(plus(force, cross(omega, linear)), vector_at(gravity, 0), -mass)
        torque = plus(plus(torque, cross(omega, angular)), cross(linear_velocity, linear))
        put(forces[joint], 0, force)
        put(forces[joint], 3, plus(torque, cross(centre, vector_at(gravity, 0)), -mass))
        linear_sum, angular_sum = plus(linear_sum, linear), plus(angular_sum, angular)

    total = 0.0
    for joint in range(len(parents) - 1, 0, -1):
        force, torque = vector_at(forces[joint], 0), vector_at(forces[joint], 3)
        for column in range(0 if joint == 1 else joint + 4, 6 if joint == 1 else joint + 5):
            bias[column] = inner(vector_at(twists[column], 0), force) + inner(vector_at(twists[column], 3), torque)
        for i in range(6 if joint > 1 else 0):
            forces[parents[joint], i] += forces[joint, i]
        total += inertias[joint - 1, 9]
    copy(bias, rigid_bias)
    com, force = vector_at(centroidal.com, 0), vector_at(forces[1], 0)
    put(centroidal.momentum, 0, linear_sum)
    put(centroidal.momentum, 3, plus(angular_sum, cross(com, linear_sum), -1.0))
    put(centroidal.drift, 0, plus(force, vector_at(gravity, 0), total))
    put(centroidal.drift, 3, plus(vector_at(forces[1], 3), cross(com, force), -1.0))
    put(centroidal.com, 0, plus(com, vector_at(com_offset, 0)))
