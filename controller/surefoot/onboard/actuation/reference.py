"""The servo's joint reference: it integrates the QP's accelerations, and leaks toward the measured motion."""

import math
from typing import NamedTuple

from surefoot.arrays import Matrix, Vector
from surefoot.kernels import Record, Records, kernel, subroutine
from surefoot.kernels.vectors import clip, copy, finite, matvec, rows_of, vector_at
from surefoot.model.frames import FrameTerms

SOUND, FROZEN, UNSOUND = range(3)  # from `begin_tick`: fine; a moving state that has not changed; non-finite torques


class _Tuning(NamedTuple):
    """A leak is the rate at which the reference gives way to the measured motion, in 1/s."""

    free_leak: float = 10.0  # of a limb in the air: slow enough for the feedback to overcome friction
    # The same, if the model has no rotor inertia. Below twice the tasks' frequency, a heavier joint would oscillate.
    unsure_leak: float = 40.0
    stance_leak: float = 100.0  # of a stance limb: an error that the contact prevents must not build up
    stiff_stance_leak: float = 20.0  # the same, on position servos
    admittance: float = 25.0  # 1/s: the rate of their stance leg's torque loop, well within their bandwidth
    # Between these loads, in body weights, a limb becomes a stance limb. Below, an error of torque would make it skate.
    light_load: float = 0.06
    bearing_load: float = 0.2
    # Between these shares of a joint's speed limit, it stops pushing on a contact. No floor gives way so fast.
    runaway_start: float = 0.4
    runaway_end: float = 0.65
    moving_speed: float = 1e-3  # rad/s: a state that is this fast cannot truly stay the same


TUNING = _Tuning()


class JointReference(Record):
    """In rad, rad/s and N·m."""

    position: float
    velocity: float
    kp: float
    kd: float
    lower: float
    upper: float
    max_speed: float
    free_leak: float
    max_lead: float  # anti-windup: the furthest that a position servo's reference may be from the measured position
    stance: float  # from 0 for a swing limb's joint to 1 for a stance limb's
    contact_torque: float  # the part of its planned torque that pushes on the contacts, −Jᵀ W
    excess_torque: float  # that it applies beyond the plan, by the measured wrenches


@kernel
def begin_tick(
    q: Vector, v: Vector, last_q: Vector, last_v: Vector, joints: Records[JointReference], /, torques: Vector,
    restart: bool,
) -> int:  # fmt: skip
    """Store the state and zero the contact terms. With `restart`, set the reference to the state."""
    if not finite(torques):
        return UNSOUND
    same, moving = q[0] == last_q[0], False
    for i in range(len(v)):
        same, moving = (
            same and q[i + 1] == last_q[i + 1] and v[i] == last_v[i],
            moving or abs(v[i]) > TUNING.moving_speed,
        )
    copy(q, last_q)
    copy(v, last_v)
    for j, joint in enumerate(joints):
        joint.stance = joint.contact_torque = joint.excess_torque = 0.0
        if restart:
            joint.position, joint.velocity = q[7 + j], v[6 + j]
    return FROZEN if same and moving else SOUND


@kernel
def add_contact(
    sole: FrameTerms, com: Vector, weight: float, joints: Records[JointReference], /, planned: Vector, measured: Vector
) -> tuple[float, float]:
    """Mark the joints that carry a contact, and add their excess torque, −Jᵀ (W_measured − W_planned).

    Returns the CoM's horizontal distance from the contact, and its height above it, in m.
    """
    rotation = rows_of(sole.rotation)
    force = matvec(rotation, (measured[0] - planned[0], measured[1] - planned[1], measured[2] - planned[2]))
    moment = matvec(rotation, (measured[3] - planned[3], measured[4] - planned[4], measured[5] - planned[5]))
    planned_force, planned_moment = matvec(rotation, vector_at(planned, 0)), matvec(rotation, vector_at(planned, 3))
    stance = max(0.0, planned[2] / weight - TUNING.light_load) / (TUNING.bearing_load - TUNING.light_load)
    for j, joint in enumerate(joints):
        column, moves_sole = sole.jacobian[:, 6 + j], False
        for i in range(3):
            joint.excess_torque -= column[i] * force[i] + column[3 + i] * moment[i]
            joint.contact_torque -= column[i] * planned_force[i] + column[3 + i] * planned_moment[i]
            moves_sole = moves_sole or column[i] != 0 or column[3 + i] != 0
        joint.stance = min(1.0, joint.stance + moves_sole * stance)
    return math.hypot(com[0] - sole.position[0], com[1] - sole.position[1]), com[2] - sole.position[2]


@subroutine
def _governed(torque: float, speed: float, joint: JointReference) -> float:
    """Fade out the contact torque −Jᵀ W as it drives the joint toward its speed limit: that contact is missing."""
    if joint.contact_torque * speed <= 0:
        return torque
    runaway = (abs(speed) / joint.max_speed - TUNING.runaway_start) / (TUNING.runaway_end - TUNING.runaway_start)
    return torque - clip(runaway, 0.0, 1.0) * joint.contact_torque


@subroutine
def _advance(position: float, velocity: float, acceleration: float, period: float, joint: JointReference) -> None:
    joint.velocity = clip(velocity + period * acceleration, -joint.max_speed, joint.max_speed)
    joint.position = position + period * joint.velocity


@kernel
def command_drives(
    q: Vector, v: Vector, period: float, delay: float, joints: Records[JointReference], /, accelerations: Vector,
    torques: Vector, command: Matrix,
) -> None:  # fmt: skip
    """q_cmd = q_ref + delay q̇_ref, with the QP's torque as feedforward.

    Where a contact bears on it, the reference forgets quickly and has no stiffness, so that what the feedback adds
    cannot build up into a contact force.
    """
    positions, velocities, feedforward, kp, kd = command[0], command[1], command[2], command[3], command[4]
    for j, joint in enumerate(joints):
        leak = 1 - math.exp(-period * (joint.free_leak + joint.stance * (TUNING.stance_leak - joint.free_leak)))
        position = joint.position + leak * (q[7 + j] - joint.position)
        velocity = clip(joint.velocity + leak * (v[6 + j] - joint.velocity), -joint.max_speed, joint.max_speed)
        positions[j] = clip(position + delay * velocity, joint.lower, joint.upper)
        velocities[j], feedforward[j] = velocity, _governed(torques[j], v[6 + j], joint)
        kp[j], kd[j] = (1 - joint.stance) * joint.kp, joint.kd
        _advance(position, velocity, accelerations[6 + j], period, joint)


@kernel
def command_position_servos(
    q: Vector, v: Vector, period: float, delay: float, joints: Records[JointReference], /, accelerations: Vector,
    torques: Vector, command: Matrix,
) -> None:  # fmt: skip
    """q_cmd = q_ref + delay q̇_ref + (τ + kd q̇_ref) / kp, so that the servo applies the QP's torque τ.

    A stance leg's q_ref yields to its excess torque: an admittance.
    """
    positions, velocities, feedforward, kp, kd = command[0], command[1], command[2], command[3], command[4]
    for j, joint in enumerate(joints):
        leak = 1 - math.exp(-period * (TUNING.free_leak + joint.stance * (TUNING.stiff_stance_leak - TUNING.free_leak)))
        velocity = clip(joint.velocity + leak * (v[6 + j] - joint.velocity), -joint.max_speed, joint.max_speed)
        position = joint.position - period * TUNING.admittance * joint.excess_torque / joint.kp
        position = clip(position, q[7 + j] - joint.max_lead, q[7 + j] + joint.max_lead)
        position = clip(position, joint.lower, joint.upper)
        positions[j] = (
            position + delay * velocity + (_governed(torques[j], v[6 + j], joint) + joint.kd * velocity) / joint.kp
        )
        velocities[j], feedforward[j], kp[j], kd[j] = 0.0, 0.0, joint.kp, joint.kd
        _advance(position, velocity, accelerations[6 + j], period, joint)
