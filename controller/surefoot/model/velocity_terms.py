"""The terms that depend on the velocity: Newton-Euler in world axes, about the world's origin.

Pinocchio gives the placements, the joints' twists and the mass matrix. Its pass for the rest would work those out
again, along with much that no tick needs, and take several times as long as this one.
"""

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.kernels import kernel, subroutine
from surefoot.vectors import Triple, Turn, crossed, inner, plus, put, times, transposed_times, vector_at

_ZERO = 0.0, 0.0, 0.0


@subroutine
def _momentum(mass: float, centre: Triple, axes: Turn, own: Turn, motion: Array) -> tuple[Triple, Triple]:
    """A link's inertia times a twist. `axes` are the link's, and `own` its inertia about its centre, in those."""
    spin = vector_at(motion, 3)
    linear = plus(_ZERO, plus(vector_at(motion, 0), crossed(spin, centre)), mass)
    return linear, plus(transposed_times(axes, times(own, times(axes, spin))), crossed(centre, linear))


@kernel
def velocity_terms(
    placements: Matrix, twists: Matrix, parents: Indices, v: Vector, com: Vector, velocities: Matrix,
    drifts: Matrix, forces: Matrix, momentum: Matrix, bias: Vector, inertias: Matrix, gravity: Vector,
) -> None:  # fmt: skip
    """Fill each link's velocity and its acceleration when q̈ = 0; the centroidal momentum and its drift; and h.

    Args:
        parents: of the joints. The first is the world, and the second the free flyer.
        inertias: Pinocchio's, from each one's centre on: so a row ends in the next one's mass.
    """
    linear_sum = angular_sum = _ZERO
    for joint in range(1, len(parents)):
        velocity, drift, place, body = velocities[joint], drifts[joint], placements[joint], inertias[joint]
        along = about = _ZERO
        for column in range(0 if joint == 1 else joint + 4, 6 if joint == 1 else joint + 5):
            along = plus(along, vector_at(twists[column], 0), v[column])
            about = plus(about, vector_at(twists[column], 3), v[column])
        before, drifted = velocities[parents[joint]], drifts[parents[joint]]
        speed, spin = plus(vector_at(before, 0), along), plus(vector_at(before, 3), about)
        put(velocity, 0, speed)
        put(velocity, 3, spin)
        put(drift, 0, plus(plus(vector_at(drifted, 0), crossed(spin, along)), crossed(speed, about)))
        put(drift, 3, plus(vector_at(drifted, 3), crossed(spin, about)))

        mass, axes = inertias[joint - 1, 9], (vector_at(place, 0), vector_at(place, 3), vector_at(place, 6))
        centre = plus(vector_at(place, 9), transposed_times(axes, vector_at(body, 0)))
        own = (body[3], body[4], body[6]), (body[4], body[5], body[7]), (body[6], body[7], body[8])
        linear, angular = _momentum(mass, centre, axes, own, velocity)
        force, torque = _momentum(mass, centre, axes, own, drift)
        force = plus(plus(force, crossed(spin, linear)), vector_at(gravity, 0), -mass)
        torque = plus(plus(torque, crossed(spin, angular)), crossed(speed, linear))
        put(forces[joint], 0, force)
        put(forces[joint], 3, plus(torque, crossed(centre, vector_at(gravity, 0)), -mass))
        linear_sum, angular_sum = plus(linear_sum, linear), plus(angular_sum, angular)

    total = 0.0
    for joint in range(len(parents) - 1, 0, -1):
        force, torque = vector_at(forces[joint], 0), vector_at(forces[joint], 3)
        for column in range(0 if joint == 1 else joint + 4, 6 if joint == 1 else joint + 5):
            bias[column] = inner(vector_at(twists[column], 0), force) + inner(vector_at(twists[column], 3), torque)
        for i in range(6 if joint > 1 else 0):
            forces[parents[joint], i] += forces[joint, i]
        total += inertias[joint - 1, 9]
    middle, force = vector_at(com, 0), vector_at(forces[1], 0)
    put(momentum[0], 0, linear_sum)
    put(momentum[0], 3, plus(angular_sum, crossed(middle, linear_sum), -1.0))
    put(momentum[1], 0, plus(force, vector_at(gravity, 0), total))
    put(momentum[1], 3, plus(vector_at(forces[1], 3), crossed(middle, force), -1.0))
