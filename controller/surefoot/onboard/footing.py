"""Which soles touch the ground, and what the ground says of the IMU's attitude and of the robot's height."""

import math

from surefoot.arrays import Array
from surefoot.kernels import subroutine
from surefoot.vectors import Triple, crossed, inner, plus, put, vector_at

# Columns of the table of soles. The first five are given: the rest is kept here. Vectors are in the world.
LOAD, DOUBT, SENSED, HELD, SLIPPING, TOUCHING, FIRM, HEADING = range(8)
PLACE, NORMAL, FORWARD, SPEED, LAST_PLACE, COLUMNS = range(8, 24, 3)
UNKNOWN, INFERRED, MEASURED = range(3)  # how the load is sensed

_FELT, _LEFT = 0.02, 0.01  # body weights at which a sole starts and stops touching
_BEARING = 0.15  # body weights from which it is a foothold
_NEAR, _SAME_PLACE, _SAME_FLOOR = 0.002, 0.05, 0.015  # CoM heights
_STILL = 0.15  # CoM heights a second
_LEVEL, _SAME_SLOPE, _TURNED = math.radians(1.0), math.radians(1.5), math.radians(1.0)
_HEADING_RATE, _TILT_RATE, _HEIGHT_RATE = 2.0, 0.2, 2.0  # 1/s


@subroutine
def mark_sliding(soles: Array, size: float) -> None:
    """A sole that moves fast while a firm one is still is slipping, whether or not the controller has seen it."""
    slowest, fast = math.inf, (_STILL * size) ** 2
    for sole in soles:
        if sole[FIRM]:
            slowest = min(slowest, inner(vector_at(sole, SPEED), vector_at(sole, SPEED)))
    for sole in soles:
        if inner(vector_at(sole, SPEED), vector_at(sole, SPEED)) > fast > 4 * slowest:
            sole[SLIPPING] = 1.0


@subroutine
def feel(sole: Array, floor: Array, weight: float, size: float) -> None:
    """Say whether a sole touches, and whether it is firm enough to measure from.

    A force sensor decides alone. Otherwise it touches if it rests on the floor, or where it last stood, or if the
    joints show it to be pressed. `floor` is a point, then the normal.
    """
    load, place = sole[LOAD] / weight, vector_at(sole, PLACE)
    if sole[SENSED] == MEASURED:
        touching = load > (_LEFT if sole[TOUCHING] else _FELT)
    else:
        moved = plus(place, vector_at(sole, LAST_PLACE), -1.0)
        height = abs(inner(plus(place, vector_at(floor, 0), -1.0), vector_at(floor, 3)))
        if inner(moved, moved) < (_SAME_PLACE * size) ** 2:
            height = min(height, abs(inner(moved, vector_at(sole, NORMAL))))
        pressed = sole[SENSED] == INFERRED and sole[LOAD] > _FELT * weight + 1.5 * sole[DOUBT]
        speed = vector_at(sole, SPEED)
        arrived = sole[TOUCHING] or inner(speed, speed) < (_STILL * size) ** 2
        touching = (pressed or height < _NEAR * size) and arrived
    bears = sole[SENSED] == UNKNOWN or load > _BEARING * (0.7 if sole[FIRM] else 1.0)
    firm = touching and bears and sole[HELD] and not sole[SLIPPING]
    if firm and not sole[FIRM]:
        sole[HEADING] = math.atan2(sole[FORWARD + 1], sole[FORWARD])
    if firm and (sole[SENSED] != UNKNOWN or not sole[FIRM]):
        put(sole, LAST_PLACE, place)
    sole[TOUCHING], sole[FIRM] = touching, firm


@subroutine
def adopt_floor(sole: Array, floor: Array) -> None:
    """Take a sole's plane for the floor. One that is all but level is level: the IMU is likelier to be off."""
    normal = vector_at(sole, NORMAL)
    put(floor, 0, vector_at(sole, PLACE))
    put(floor, 3, (0.0, 0.0, 1.0) if normal[2] > math.cos(_LEVEL) else normal)


@subroutine
def drift(sole: Array, floor: Array, size: float) -> tuple[Triple, float]:
    """For a firm sole: how fast to turn the attitude (rad/s) and to rise (m/s), so that it lies as it should."""
    height = inner(plus(vector_at(sole, PLACE), vector_at(floor, 0), -1.0), vector_at(floor, 3))
    if abs(height) > _SAME_FLOOR * size or inner(vector_at(sole, NORMAL), vector_at(floor, 3)) < math.cos(_SAME_SLOPE):
        adopt_floor(sole, floor)
        height = 0.0
    tilt, heading = crossed(vector_at(sole, NORMAL), vector_at(floor, 3)), math.atan2(sole[FORWARD + 1], sole[FORWARD])
    turn = (sole[HEADING] - heading + math.pi) % (2 * math.pi) - math.pi
    if abs(turn) > _TURNED:  # faster than any gyro drifts: the foot itself has turned
        sole[HEADING], turn = heading, 0.0
    return (_TILT_RATE * tilt[0], _TILT_RATE * tilt[1], _HEADING_RATE * turn), -_HEIGHT_RATE * height
