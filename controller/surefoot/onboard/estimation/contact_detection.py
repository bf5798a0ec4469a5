"""Which soles touch the ground, and what the ground says of the IMU's attitude and of the robot's height."""

import math
from typing import NamedTuple

from surefoot.kernels import Record, Records, Vector3, subroutine
from surefoot.kernels.vectors import Triple, cross, inner, plus, put, vector_at

UNKNOWN, INFERRED, MEASURED = range(3)  # how a sole's load is known: not at all, from the torques, or by a sensor


class _Tuning(NamedTuple):
    """Loads are in body weights, and lengths in CoM heights."""

    touch_load: float = 0.02  # from which a sole touches: above a force sensor's noise
    release_load: float = 0.01  # below which it no longer does. The gap stops it from chattering
    error_factor: float = 1.5  # times an inferred load's error, by which that must exceed `touch_load`
    bearing_load: float = 0.15  # from which a sole is pressed hard enough not to creep
    bearing_hysteresis: float = 0.7  # of that, below which it no longer is
    impact_load: float = 0.2  # this much above the threshold, it touches whatever its estimated speed
    on_floor: float = 0.002  # from the floor's plane: about what the kinematics can tell
    same_foothold: float = 0.05  # from where it last stood, within which that foothold's plane counts too
    same_floor: float = 0.015  # a firm sole that is further from the floor's plane is on another level
    still_speed: float = 0.15  # CoM heights/s: a sole that is faster is in flight, or sliding
    level: float = math.radians(1.0)  # a floor that seems to tilt by less is level: the IMU is likelier to be off
    same_slope: float = math.radians(1.5)  # a firm sole that tilts by more from the floor is on another slope
    turned: float = math.radians(1.0)  # a firm sole's heading cannot drift so far: the foot itself has turned
    turning: float = 0.05  # rad/s. A robot that turns twists its soles always one way, which would drag the heading
    heading_rate: float = 2.0  # 1/s at which firm soles correct the heading, which nothing else observes
    tilt_rate: float = 0.2  # 1/s, likewise. It is slow, since a sole may rock
    height_rate: float = 2.0  # 1/s, likewise


_TUNING = _Tuning()


class SoleState(Record):
    """A sole or a pad. Vectors are in the world."""

    # Given.
    load: float  # N
    load_error: float  # N by which that may be off
    load_source: int
    held: bool  # by the controller
    slipping: bool
    # Estimated.
    position: Vector3
    normal: Vector3
    forward: Vector3
    velocity: Vector3
    touching: bool
    firm: bool  # whether leg odometry may use it: it touches, is loaded and held, and does not slip
    firm_heading: float  # rad, when it became so
    last_foothold: Vector3


class Floor(Record):
    point: Vector3
    normal: Vector3


@subroutine
def _speed_squared(sole: SoleState) -> float:
    return inner(vector_at(sole.velocity, 0), vector_at(sole.velocity, 0))


@subroutine
def _height(sole: SoleState, floor: Floor) -> float:
    return inner(plus(vector_at(sole.position, 0), vector_at(floor.point, 0), -1.0), vector_at(floor.normal, 0))


@subroutine
def mark_sliding(soles: Records[SoleState], com_height: float) -> None:
    """A sole that moves fast while a firm one is still is slipping, whether or not the controller has seen it."""
    slowest, fast = math.inf, (_TUNING.still_speed * com_height) ** 2
    for sole in soles:
        if sole.firm:
            slowest = min(slowest, _speed_squared(sole))
    for sole in soles:
        if _speed_squared(sole) > fast > 4 * slowest:
            sole.slipping = True


@subroutine
def detect_contact(sole: SoleState, floor: Floor, weight: float, com_height: float) -> None:
    """Say whether a sole touches, and whether it is firm.

    A force sensor decides alone. Otherwise it touches if it rests on the floor, or where it last stood, or if the
    joints show it to be pressed.
    """
    load, position = sole.load / weight, vector_at(sole.position, 0)
    if sole.load_source == MEASURED:
        touching = load > (_TUNING.release_load if sole.touching else _TUNING.touch_load)
    else:
        moved, height = plus(position, vector_at(sole.last_foothold, 0), -1.0), abs(_height(sole, floor))
        if inner(moved, moved) < (_TUNING.same_foothold * com_height) ** 2:
            height = min(height, abs(inner(moved, vector_at(sole.normal, 0))))
        least_load = _TUNING.touch_load * weight + _TUNING.error_factor * sole.load_error
        pressed = sole.load_source == INFERRED and sole.load > least_load
        arrived = sole.touching or _speed_squared(sole) < (_TUNING.still_speed * com_height) ** 2
        struck = sole.load_source == INFERRED and sole.load > least_load + _TUNING.impact_load * weight
        touching = struck or ((pressed or height < _TUNING.on_floor * com_height) and arrived)
    bears = load > _TUNING.bearing_load * (_TUNING.bearing_hysteresis if sole.firm else 1.0)
    firm = touching and (bears or sole.load_source == UNKNOWN) and sole.held and not sole.slipping
    if firm and not sole.firm:
        sole.firm_heading = math.atan2(sole.forward[1], sole.forward[0])
    if firm and (sole.load_source != UNKNOWN or not sole.firm):
        put(sole.last_foothold, 0, position)
    sole.touching, sole.firm = touching, firm


@subroutine
def adopt_floor(sole: SoleState, floor: Floor) -> None:
    """Take a sole's plane for the floor."""
    put(floor.point, 0, vector_at(sole.position, 0))
    put(floor.normal, 0, (0.0, 0.0, 1.0) if sole.normal[2] > math.cos(_TUNING.level) else vector_at(sole.normal, 0))


@subroutine
def drift_correction(sole: SoleState, floor: Floor, com_height: float, turn_rate: float) -> tuple[Triple, float]:
    """For a firm sole: how fast to turn the attitude (rad/s) and to rise (m/s), so that it lies as it should."""
    height, normal = _height(sole, floor), vector_at(sole.normal, 0)
    tilts = inner(normal, vector_at(floor.normal, 0)) < math.cos(_TUNING.same_slope)
    if tilts or abs(height) > _TUNING.same_floor * com_height:
        adopt_floor(sole, floor)
        height = 0.0
    tilt, heading = cross(normal, vector_at(floor.normal, 0)), math.atan2(sole.forward[1], sole.forward[0])
    yaw = (sole.firm_heading - heading + math.pi) % (2 * math.pi) - math.pi
    if abs(yaw) > _TUNING.turned or abs(turn_rate) > _TUNING.turning:
        sole.firm_heading, yaw = heading, 0.0
    rates = _TUNING.tilt_rate * tilt[0], _TUNING.tilt_rate * tilt[1], _TUNING.heading_rate * yaw
    return rates, -_TUNING.height_rate * height
