"""One tick of each phase of a walk, as kernels. Poses, motions and targets are as in `Terms` and the tasks."""

import math

from surefoot.arrays import Array, Matrices, Matrix, Vector
from surefoot.kernels import kernel, subroutine
from surefoot.motion.stepping.body import SUPPORT, balance, face, sense_body
from surefoot.motion.stepping.glides import CAPTURE, HEIGHT, PLACE, YAW, Glides, glide
from surefoot.motion.stepping.landing import choose_landing, travel_time
from surefoot.motion.stepping.legs import leg_height
from surefoot.motion.stepping.pendulum import heading_of, nearest_support
from surefoot.motion.stepping.records import Body, Build, Flight, Foot
from surefoot.motion.stepping.swing import advance_swing, stay_near, write_swing
from surefoot.records import One

FEELS_NOTHING, FEELS_GROUND, CANNOT_FEEL = range(3)
_leg_height = subroutine(leg_height)
_COMMITTED = 0.04  # s before a foot is over its place, from which that stands
_ARRIVED, _STOPPED = 0.002, 0.012  # CoM heights: a sole above its place, and above its target, that touches
_STILL = 0.01  # in ω × CoM heights
_DOUBT = 3  # times as far above its target, a sole touches although it feels nothing
_OVERDUE = 0.5  # in 1/ω: for how long the capture point runs on while a foot is late


@subroutine
def _sense_foot(pose: Array, foot: Foot) -> None:
    yaw = math.atan2(pose[1, 0], pose[0, 0])
    foot.place = complex(pose[3, 0], pose[3, 1]) + foot.centre * heading_of(yaw)
    foot.height = pose[3, 2] + pose[2, 0] * foot.centre.real + pose[2, 1] * foot.centre.imag
    foot.yaw += (yaw - foot.splay - foot.yaw + math.pi) % math.tau - math.pi


@kernel
def sense(
    first_pose: Matrix, second_pose: Matrix, com: Vector, momentum: Matrix, columns: Matrix, mass_matrix: Matrix,
    first_: One[Foot], second_: One[Foot], body_: One[Body], build_: One[Build], accelerations: Vector,
) -> float:  # fmt: skip
    """Measure the feet and the body. Returns how far the capture point is beyond both soles, in CoM heights."""
    first, second, body, build = first_[0], second_[0], body_[0], build_[0]
    _sense_foot(first_pose, first)
    second.yaw = first.yaw  # so that the two are counted in the same turn
    _sense_foot(second_pose, second)
    sense_body(com, momentum, columns, mass_matrix[0, 0], accelerations, body, build)
    return abs(body.capture - nearest_support(body.capture, first, second, SUPPORT * build.half)) / build.size


@subroutine
def _highest(
    foot: Foot, place: complex, height: float, yaw: float, com: complex, placements: Array, body: Body, build: Build
) -> float:
    """How high the centre of mass can be, above `com`, with a foot there and the pelvis as it now is."""
    hip = placements[foot.hip]
    away = abs(complex(hip[9], hip[10]) + com - body.com - place - foot.ankle * heading_of(yaw))
    return body.level - hip[11] + height + build.ankle_height + _leg_height(build.length, away)


@kernel
def stand(
    placements: Matrix, upright: Matrices, com_target: Matrix, pelvis: Matrix, torso: Matrix, glides: Glides,
    body_: One[Body], build_: One[Build], first_: One[Foot], second_: One[Foot], walking: bool, goal: complex,
    rate: complex, left: float,
) -> None:  # fmt: skip
    """On both feet, the capture point moves to pass `goal` in `left` seconds; or, if not `walking`, to the middle."""
    body, build, first, second = body_[0], build_[0], first_[0], second_[0]
    goal, capture = goal if walking else (first.place + second.place) * 0.5, glides[CAPTURE]
    glide(capture, goal, rate if walking and left > 0 else 0j, left, build.period)
    if left < 2 * build.period:
        capture[0] = goal
    height = (first.height + second.height) / 2 + build.size - build.crouch * walking
    for foot in (first, second):
        height = min(height, _highest(foot, foot.place, foot.height, foot.yaw, body.com, placements, body, build))
    balance(capture[0], capture[1], height, first, second, body, build, com_target)
    face((first.yaw + second.yaw) / 2, body, build, upright, pelvis, torso)


@kernel
def take_off(
    glides: Glides, flight_: One[Flight], body_: One[Body], build_: One[Build], foot_: One[Foot], stance_: One[Foot],
) -> float:  # fmt: skip
    """Start the swing of a flight whose step has been filled in. Returns what its best landing costs."""
    flight, body, build, foot, stance = flight_[0], body_[0], build_[0], foot_[0], stance_[0]
    flight.elapsed, flight.left, flight.lift_off = 0.0, flight.due, foot.height
    glides[PLACE:] = 0j
    glides[PLACE, 0], glides[HEIGHT, 0], glides[YAW, 0] = foot.place, foot.height, foot.yaw
    return choose_landing(body.capture, foot.place, 0j, 0.0, 3, stance, flight, build)


@subroutine
def _ground(flight: Flight, body: Body, stance: Foot) -> float:
    return stance.height + flight.rise + ((flight.place - flight.goal) * body.slope.conjugate()).real


@kernel
def has_landed(
    motion: Matrix, glides: Glides, flight_: One[Flight], body_: One[Body], build_: One[Build], foot_: One[Foot],
    stance_: One[Foot], feels: int,
) -> bool:  # fmt: skip
    flight, body, build, foot, stance = flight_[0], body_[0], build_[0], foot_[0], stance_[0]
    if flight.elapsed < (1 + flight.sinks) / 2 * (flight.elapsed + flight.left):
        return False
    held_up = foot.height - glides[HEIGHT, 0].real > _STOPPED * build.size * (1 if feels == CANNOT_FEEL else _DOUBT)
    if feels == FEELS_GROUND or (flight.left < 0 and held_up and abs(motion[0, 2]) < _STILL * build.size * build.omega):
        return True
    return feels == CANNOT_FEEL and abs(foot.height - _ground(flight, body, stance)) < _ARRIVED * build.size


@kernel
def fly(
    placements: Matrix, upright: Matrices, com_target: Matrix, pelvis: Matrix, torso: Matrix, glides: Glides,
    body_: One[Body], build_: One[Build], foot_: One[Foot], stance_: One[Foot], flight_: One[Flight], motion: Matrix,
    foot_target: Matrix,
) -> None:  # fmt: skip
    """On one foot, the landing is chosen again, and the capture point runs toward where that needs it."""
    body, build, foot, stance, flight = body_[0], build_[0], foot_[0], stance_[0], flight_[0]
    ground, omega = _ground(flight, body, stance), build.omega
    stay_near(foot.place, complex(motion[0, 0], motion[0, 1]), glides, build)
    if travel_time(flight, flight.left) > _COMMITTED:
        soonest = math.sqrt(12 * max(glides[HEIGHT, 0].real - ground, 0.0) / build.acceleration)
        choose_landing(body.capture, glides[PLACE, 0], glides[PLACE, 1], soonest, 1, stance, flight, build)
    advance_swing(ground, glides, flight, build)
    write_swing(glides, foot, body.slope, foot_target)

    decay = math.exp(-max(omega * flight.left, -_OVERDUE))
    ahead = (flight.place + flight.offset - stance.place) * decay
    glides[CAPTURE, 0], glides[CAPTURE, 1], glides[CAPTURE, 2] = stance.place + ahead, omega * ahead, omega**2 * ahead
    # The body rides no higher than both legs will reach at touchdown, if the capture point keeps to this path.
    com = stance.place + (body.com - stance.place) * decay + ahead * ((1 / decay - decay) / 2)
    ground = min(ground, glides[HEIGHT, 0].real) if flight.left < 0 else ground
    height = min(
        (stance.height + ground) / 2 + build.size - build.crouch,
        _highest(stance, stance.place, stance.height, stance.yaw, com, placements, body, build),
        _highest(foot, flight.place, ground, flight.yaw, com, placements, body, build),
    )
    balance(stance.place + ahead, omega * ahead, height, stance, stance, body, build, com_target)
    face((stance.yaw + flight.yaw) / 2, body, build, upright, pelvis, torso)
    flight.elapsed, flight.left = flight.elapsed + build.period, flight.left - build.period
