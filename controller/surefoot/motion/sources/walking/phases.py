"""One tick of each phase of a walk, as compiled functions (kernels). They write the walk's packed targets."""

import math
from typing import NamedTuple

from surefoot.arrays import Array, Matrix, Vector
from surefoot.control.tasks.packing import pose_target
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import cross, put
from surefoot.model.frames import FrameTerms
from surefoot.model.velocity_terms import Centroidal
from surefoot.motion.planning.footsteps import planar_dot
from surefoot.motion.planning.legs import hip_height
from surefoot.motion.planning.swing import Swing, advance_swing, minimum_jerk_step, travel_time
from surefoot.motion.sources.walking.dcm_control import measure_body, write_com_target, write_trunk_targets
from surefoot.motion.sources.walking.records import Foot, Walk
from surefoot.motion.sources.walking.step_adaptation import adapt_step
from surefoot.motion.sources.walking.support import USABLE_SHARE, direction, nearest_in_support


class _Tuning(NamedTuple):
    """Lengths are in CoM heights."""

    commit_time: float = 0.04  # s before the foot is over its landing, from which that stands: it could not follow
    descent_factor: float = 12.0  # descending by z takes √(this × z / acceleration): twice what minimum jerk needs
    max_lead: float = 0.03  # of the swing's trajectory on the real foot, so that a slow leg is planned for as it is
    bang_bang_shift: float = 0.06  # a landing that is moved by more is reached bang-bang
    max_overdue: float = 0.5  # in 1/ω: for how long the DCM's reference runs on while a foot is late


_TUNING = _Tuning()
_hip_height, _dot = subroutine(hip_height), subroutine(planar_dot)
_TRANSLATION = 9  # where it starts in a joint's placement, after the rotation


@subroutine
def _measure_foot(sole: FrameTerms, foot: Foot) -> None:
    rotation, yaw = sole.rotation, math.atan2(sole.rotation[1, 0], sole.rotation[0, 0])
    foot.position = complex(sole.position[0], sole.position[1]) + foot.centre * direction(yaw)
    foot.height = sole.position[2] + rotation[2, 0] * foot.centre.real + rotation[2, 1] * foot.centre.imag
    foot.yaw += (yaw - foot.splay - foot.yaw + math.pi) % math.tau - math.pi  # unwrapped


@kernel
def measure(
    first_sole: FrameTerms, second_sole: FrameTerms, centroidal: Centroidal, walk: Walk, /, mass: float,
    accelerations: Vector,
) -> float:  # fmt: skip
    """Measure the feet and the body. Returns how far the DCM is outside the support of both soles, in CoM heights."""
    first, second, body, parameters = walk.feet[0], walk.feet[1], walk.body[0], walk.parameters
    _measure_foot(first_sole, first)
    second.yaw = first.yaw  # so that the two are counted in the same turn
    _measure_foot(second_sole, second)
    measure_body(centroidal, mass, accelerations, body, parameters)
    nearest = nearest_in_support(body.dcm, first, second, USABLE_SHARE * parameters.support)
    return abs(body.dcm - nearest) / parameters.com_height


@subroutine
def _highest_com(
    foot: Foot, position: complex, height: float, yaw: float, com: complex, placements: Array, walk: Walk
) -> float:
    """How high the CoM can be above `com`, with `foot` on that foothold and the pelvis as it now is."""
    body, (hip_x, hip_y, hip_z) = walk.body[0], placements[foot.hip, _TRANSLATION:]
    away = abs(complex(hip_x, hip_y) + com - body.com - position - foot.ankle * direction(yaw))
    return body.com_z - hip_z + height + walk.parameters.ankle_height + _hip_height(walk.parameters.leg_length, away)


@kernel
def double_support(
    placements: Matrix, walk: Walk, /, walking: bool, goal: complex, goal_rate: complex, remaining: float
) -> None:
    """The DCM's reference passes `goal` in `remaining` seconds; or, if not `walking`, comes to rest in the middle."""
    first, second, body, parameters = walk.feet[0], walk.feet[1], walk.body[0], walk.parameters
    goal = goal if walking else (first.position + second.position) * 0.5
    body.dcm_reference, body.dcm_reference_rate, body.dcm_reference_acceleration = minimum_jerk_step(
        body.dcm_reference, body.dcm_reference_rate, body.dcm_reference_acceleration,
        goal, goal_rate if walking and remaining > 0 else 0j, remaining, parameters.period,
    )  # fmt: skip
    if remaining < 2 * parameters.period:
        body.dcm_reference = goal
    height = (first.height + second.height) / 2 + parameters.com_height - (parameters.crouch if walking else 0.0)
    for foot in walk.feet:
        height = min(height, _highest_com(foot, foot.position, foot.height, foot.yaw, body.com, placements, walk))
    write_com_target(height, first, second, walk)
    write_trunk_targets((first.yaw + second.yaw) / 2, walk)


@kernel
def first_landing(walk: Walk, swinging: int) -> float:
    """Adapt a step that is about to lift off. Returns its cost."""
    return adapt_step(walk.feet[1 - swinging], soonest=0.0, rounds=3, walk=walk)


@subroutine
def _limit_lead(sole: FrameTerms, foot: Foot, swing: Swing, most: float) -> None:
    """Draw the swing's trajectory back to within `most` of the real foot."""
    lead = swing.position - foot.position
    excess = max(0.0, 1 - most / max(abs(lead), 1e-9))
    swing.position -= excess * lead
    swing.velocity += excess * (complex(sole.velocity[0], sole.velocity[1]) - swing.velocity)


@subroutine
def _write_foot_target(swing: Swing, foot: Foot, slope: complex, target: Array) -> None:
    """The swing is that of the support's centre, and the target the sole frame's. It stays parallel to the floor."""
    position, rotation, velocity, acceleration = pose_target(target)
    ahead = direction(swing.yaw + foot.splay)
    lever, forward_slope = -foot.centre * ahead, _dot(ahead, slope)
    x_norm, z_norm = math.hypot(1.0, forward_slope), math.hypot(1.0, abs(slope))
    x_axis = ahead.real / x_norm, ahead.imag / x_norm, forward_slope / x_norm
    z_axis = -slope.real / z_norm, -slope.imag / z_norm, 1 / z_norm
    for column, axis in enumerate((x_axis, cross(z_axis, x_axis), z_axis)):
        put(rotation[:, column], 0, axis)
    origin, origin_velocity = swing.position + lever, swing.velocity + 1j * swing.yaw_rate * lever
    put(position, 0, (origin.real, origin.imag, swing.height + _dot(lever, slope)))
    put(velocity, 0, (origin_velocity.real, origin_velocity.imag, swing.height_rate))
    put(acceleration, 0, (swing.acceleration.real, swing.acceleration.imag, swing.height_acceleration))
    velocity[5], acceleration[5] = swing.yaw_rate, swing.yaw_acceleration


@kernel
def single_support(placements: Matrix, sole: FrameTerms, walk: Walk, swinging: int, /) -> tuple[float, float, float]:
    """The landing is chosen again, the foot swings toward it, and the DCM's reference runs to where that needs it.

    Returns the time remaining, how much earlier a touch counts, and how far the landing is moved, in CoM heights.
    """
    foot, stance, body, parameters = walk.feet[swinging], walk.feet[1 - swinging], walk.body[0], walk.parameters
    swing, nominal, omega = walk.swing[0], walk.nominal[0], parameters.omega

    # The step.
    ground = stance.height + nominal.height_above_stance + _dot(swing.landing - nominal.position, body.slope)
    _limit_lead(sole, foot, swing, _TUNING.max_lead * parameters.com_height)
    if travel_time(swing, swing.remaining) > _TUNING.commit_time:
        descent = math.sqrt(_TUNING.descent_factor * max(swing.height - ground, 0.0) / parameters.foot_acceleration)
        adapt_step(stance, soonest=descent, rounds=1, walk=walk)
    remaining, shift = swing.remaining, abs(swing.landing - nominal.position) / parameters.com_height
    early = (1 - swing.descends) / 2 * (swing.elapsed + remaining)  # the second half of the descent
    swing.landing_height = ground
    advance_swing(swing, shift > _TUNING.bang_bang_shift, parameters.period)
    _write_foot_target(swing, foot, body.slope, walk.foot_target)

    # The DCM, which is to be at u + b_nom at touchdown:  ξ_ref = p + (u + b_nom − p) exp(−ω remaining).
    decay = math.exp(-max(omega * remaining, -_TUNING.max_overdue))
    ahead = (swing.landing + nominal.dcm_offset - stance.position) * decay
    body.dcm_reference = stance.position + ahead
    body.dcm_reference_rate, body.dcm_reference_acceleration = omega * ahead, omega**2 * ahead

    # The height: no more than both legs will reach at touchdown, with the CoM where that DCM takes it:
    # c(t) = p + (c − p) exp(−ω t) + (ξ_ref − p) sinh(ω t).
    com = stance.position + (body.com - stance.position) * decay + ahead * ((1 / decay - decay) / 2)
    ground = min(ground, foot.height) if remaining < 0 else ground
    height = min(
        (stance.height + ground) / 2 + parameters.com_height - parameters.crouch,
        _highest_com(stance, stance.position, stance.height, stance.yaw, com, placements, walk),
        _highest_com(foot, swing.landing, ground, swing.landing_yaw, com, placements, walk),
    )
    write_com_target(height, stance, stance, walk)
    write_trunk_targets((stance.yaw + swing.landing_yaw) / 2, walk)
    return remaining, early, shift
