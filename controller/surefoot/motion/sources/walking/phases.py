"""One tick of each phase of a walk, as compiled functions (kernels). They write the walk's packed targets."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from surefoot.arrays import Array, Matrix, Vector
from surefoot.attributes import NeverCopied
from surefoot.control.tasks.packing import pose_target
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import dot, matvec, plus, rows_of, vector_at
from surefoot.model.frames import FrameTerms
from surefoot.model.terms import Terms
from surefoot.model.velocity_terms import Centroidal
from surefoot.motion.planning.footsteps import planar_dot
from surefoot.motion.planning.legs import hip_height
from surefoot.motion.planning.swing import Swing, advance_swing, minimum_jerk_step, travel_time
from surefoot.motion.sources.walking.dcm_control import measure_body, write_com_target, write_trunk_targets
from surefoot.motion.sources.walking.records import Foot, Parameters, Walk
from surefoot.motion.sources.walking.sole_target import write_sole_target
from surefoot.motion.sources.walking.step_adaptation import adapt_step
from surefoot.motion.sources.walking.support import USABLE_SHARE, direction, nearest_in_support


class _Tuning(NamedTuple):
    """Lengths are in CoM heights."""

    commit_time: float = 0.04  # s of travel left, from which the landing is fixed: the foot could not follow
    descent_factor: float = 12.0  # descending by z takes √(this × z / acceleration): twice what minimum jerk needs
    max_lead: float = 0.03  # of the swing's trajectory on the real foot, so that a slow leg is planned for as it is
    bang_bang_shift: float = 0.06  # a landing that is moved by more is reached bang-bang
    catch_up_time: float = 0.08  # in 1/ω: the time for such a foot to come down to its trajectory
    least_trip_speed: float = 0.05  # in ω × CoM heights, of the swing's trajectory
    stopped_share: float = 0.25  # of that speed, under which the foot is stopped
    trip_lead: float = 0.012  # that the trajectory must have gained on it, so that a late drive is no trip
    least_impact: float = 0.08  # in ω × CoM heights. A leg that is weak or slow lags too, but as the QP has planned
    impact_memory: float = 0.06  # s


_TUNING = _Tuning()
_hip_height, _dot = subroutine(hip_height), subroutine(planar_dot)
_TRANSLATION = 9  # where it starts in a joint's placement, after the rotation


@subroutine
def _measure_foot(sole: FrameTerms, foot: Foot, slope: complex) -> None:
    rotation, yaw = sole.rotation, math.atan2(sole.rotation[1, 0], sole.rotation[0, 0])
    edge, lever = foot.centre + foot.pivot, foot.pivot * direction(yaw)  # one that rolls counts as laid flat
    x, y, z = plus(vector_at(sole.position, 0), matvec(rows_of(rotation), (edge.real, edge.imag, 0.0)))
    foot.position, foot.height = complex(x, y) - lever, z - _dot(lever, slope)
    foot.yaw += (yaw - foot.splay - foot.yaw + math.pi) % math.tau - math.pi  # unwrapped


@subroutine
def _measure_impact(sole: FrameTerms, accelerations: Vector, foot: Foot, period: float) -> None:
    """A leaky sum of Δv − (J q̈ + J̇ q̇) Δt. `accelerations` start with the last tick's q̈, or are empty."""
    velocity, count = complex(sole.velocity[0], sole.velocity[1]), sole.jacobian.shape[1]
    if len(accelerations):
        planned = complex(dot(sole.jacobian[0], accelerations, count), dot(sole.jacobian[1], accelerations, count))
        unplanned = velocity - foot.velocity - period * (planned + complex(sole.drift[0], sole.drift[1]))
        foot.impact = foot.impact * max(0.0, 1 - period / _TUNING.impact_memory) + unplanned
    else:
        foot.impact = 0j
    foot.velocity = velocity


@kernel
def measure(
    first_sole: FrameTerms, second_sole: FrameTerms, centroidal: Centroidal, walk: Walk, /, mass: float,
    accelerations: Vector,
) -> float:  # fmt: skip
    """Measure the feet and the body. Returns how far the DCM is outside the support of both soles, in CoM heights.

    In a brisk walk its reference is ahead of them too, and that much does not count.
    """
    first, second, body, parameters = walk.feet[0], walk.feet[1], walk.body[0], walk.parameters
    _measure_foot(first_sole, first, body.slope)
    second.yaw = first.yaw  # so that the two are counted in the same turn
    _measure_foot(second_sole, second, body.slope)
    _measure_impact(first_sole, accelerations, first, parameters.period)
    _measure_impact(second_sole, accelerations, second, parameters.period)
    measure_body(centroidal, mass, accelerations, body, parameters)
    box = USABLE_SHARE * (first.bearing + second.bearing) / 2
    planned = abs(body.dcm_reference - nearest_in_support(body.dcm_reference, first, second, box))
    return (abs(body.dcm - nearest_in_support(body.dcm, first, second, box)) - planned) / parameters.com_height


@subroutine
def _highest_com(
    foot: Foot, position: complex, height: float, yaw: float, pivot: float, pitch: float, com: complex,
    placements: Array, walk: Walk,
) -> float:  # fmt: skip
    """How high the CoM can be above `com`, with `foot` so pitched on that foothold and the pelvis as it now is."""
    body, (hip_x, hip_y, hip_z) = walk.body[0], placements[foot.hip, _TRANSLATION:]
    # From the edge on which the sole is pitched to the ankle, as forward + i × up.
    lever = complex(foot.ankle.real - pivot, walk.parameters.ankle_height) * direction(-pitch)
    ankle = position + complex(pivot + lever.real, foot.ankle.imag) * direction(yaw)
    away = abs(complex(hip_x, hip_y) + com - body.com - ankle)
    return body.com_z - hip_z + height + lever.imag + _hip_height(walk.parameters.leg_length, away)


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
    height = (first.height + second.height) / 2 + parameters.com_height - body.lowering - walking * body.crouch
    for index, foot in enumerate(walk.feet):
        pitch = walk.rolls[index].pitch if foot.pivot else 0.0
        reach = _highest_com(foot, foot.position, foot.height, foot.yaw, foot.pivot, pitch, body.com, placements, walk)
        height = min(height, reach)
    write_com_target(height, first, second, walk)
    write_trunk_targets((first.yaw + second.yaw) / 2, walk)


@kernel
def first_landing(walk: Walk, swinging: int) -> float:
    """Adapt a step that is about to lift off. Returns its cost."""
    return adapt_step(walk.feet[1 - swinging], soonest=0.0, rounds=3, walk=walk)


@subroutine
def _is_stopped(foot: Foot, swing: Swing, parameters: Parameters) -> bool:
    """Whether something holds the foot back."""
    speed, unit = abs(swing.velocity), parameters.omega * parameters.com_height
    return (
        speed > _TUNING.least_trip_speed * unit
        and _dot(foot.velocity, swing.velocity) < _TUNING.stopped_share * speed**2
        and -_dot(foot.impact, swing.velocity) > _TUNING.least_impact * unit * speed
        and _dot(swing.position - foot.position, swing.velocity) > _TUNING.trip_lead * parameters.com_height * speed
    )


@subroutine
def _limit_lead(foot: Foot, swing: Swing, most: float) -> None:
    """Draw the swing's trajectory back to within `most` of the real foot."""
    lead = swing.position - foot.position
    excess = max(0.0, 1 - most / max(abs(lead), 1e-9))
    swing.position -= excess * lead
    swing.velocity += excess * (foot.velocity - swing.velocity)


@kernel
def single_support(placements: Matrix, walk: Walk, swinging: int, /) -> tuple[float, float, float, bool]:
    """The landing is chosen again, the foot swings toward it, and the DCM's reference runs to where that needs it.

    Returns the time remaining, how much earlier a touch counts, how far the landing is moved, in CoM heights, and
    whether the foot has been stopped.
    """
    foot, stance, body, parameters = walk.feet[swinging], walk.feet[1 - swinging], walk.body[0], walk.parameters
    swing, nominal, omega = walk.swing[0], walk.nominal[0], parameters.omega

    # The step.
    ground = stance.height + nominal.height_above_stance + _dot(swing.landing - nominal.position, body.slope)
    _limit_lead(foot, swing, _TUNING.max_lead * parameters.com_height)
    if travel_time(swing, swing.remaining) > _TUNING.commit_time:
        descent = math.sqrt(_TUNING.descent_factor * max(swing.height - ground, 0.0) / parameters.foot_acceleration)
        adapt_step(stance, soonest=descent, rounds=1, walk=walk)
    remaining, shift = swing.remaining, abs(swing.landing - nominal.position) / parameters.com_height
    early = (1 - swing.descends) * swing.early_share * (swing.elapsed + remaining)
    swing.landing_height = ground
    advance_swing(swing, shift > _TUNING.bang_bang_shift, parameters.period)
    target = walk.second_foot_target if swinging else walk.first_foot_target
    write_sole_target(swing, foot, body.slope, target)
    if shift > _TUNING.bang_bang_shift:  # the QP would let it stay up, to spare the hip, and it would land late
        pose_target(target)[2][2] -= max(foot.height - swing.height, 0.0) * omega / _TUNING.catch_up_time

    # The DCM, which is to be at u + b_nom at touchdown:  ξ_ref = p + (u + b_nom − p) exp(−ω remaining).
    decay = math.exp(-omega * max(remaining, 0.0))
    cop = stance.position + stance.bearing_centre * direction(stance.yaw)
    ahead = (swing.landing + nominal.dcm_offset - cop) * decay
    body.dcm_reference = cop + ahead
    body.dcm_reference_rate, body.dcm_reference_acceleration = omega * ahead, omega**2 * ahead

    # The height: no more than both legs will reach at touchdown, with the CoM where that DCM takes it:
    # c(t) = p + (c − p) exp(−ω t) + (ξ_ref − p) sinh(ω t).
    com = cop + (body.com - cop) * decay + ahead * ((1 / decay - decay) / 2)
    ground = min(ground, foot.height) if remaining < 0 else ground
    heel = swing.landing_rise / math.sin(swing.landing_pitch) if swing.landing_pitch else 0.0
    height = min(
        (stance.height + ground) / 2 + parameters.com_height - body.lowering - body.crouch,
        _highest_com(stance, stance.position, stance.height, stance.yaw, 0.0, 0.0, com, placements, walk),
        _highest_com(foot, swing.landing, ground, swing.landing_yaw, heel, swing.landing_pitch, com, placements, walk),
    )
    write_com_target(height, stance, stance, walk)
    write_trunk_targets((stance.yaw + swing.landing_yaw) / 2, walk)
    return remaining, early, shift, swing.remaining > 0 and _is_stopped(foot, swing, parameters)


class Calls(NeverCopied):
    """The kernels of each tick, bound to a walk and a controller's terms."""

    def __init__(self, terms: Terms, feet: Sequence[str], walk: Walk) -> None:
        soles, placements = [terms.frames[name] for name in feet], terms.joints.placements
        self.measure = measure.bind(*soles, terms.centroidal, walk)
        self.double_support = double_support.bind(placements, walk)
        self.single_support = [single_support.bind(placements, walk, foot) for foot in (0, 1)]
