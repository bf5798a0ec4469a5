"""The centre of mass and the trunk: how they are measured, and their tasks' targets."""

import math

from surefoot.arrays import Array
from surefoot.kernels import dot, subroutine
from surefoot.model.description.repair import GRAVITY
from surefoot.motion.stepping.pendulum import nearest_support
from surefoot.motion.stepping.records import Body, Build, Foot
from surefoot.vectors import put

SUPPORT = 0.9  # of a sole's half sizes, on which the pressure is counted on
_SWINGING = 0.025  # CoM heights beyond that, which the body's swing makes up for
_RISING, _TURNING = 3.0, 2.0  # in ω: how quickly the height and the heading follow their goals
_LIFT = -0.4 * GRAVITY, 0.2 * GRAVITY
_SMOOTHING = 0.01  # s


@subroutine
def sense_body(
    com: Array, momentum: Array, columns: Array, mass: float, accelerations: Array, body: Body, build: Build
) -> None:
    """`accelerations` are the last tick's, or none. The rest are as in `Terms`."""
    # The body's swing counts too: it is momentum about the sole that the legs have only borrowed.
    lever = 1 / (build.size * mass)
    body.tipping = complex(momentum[0, 4], -momentum[0, 3]) * lever
    body.velocity = complex(momentum[0, 0] / mass, momentum[0, 1] / mass) + body.tipping
    body.com, body.level = complex(com[0], com[1]), com[2]
    body.capture = body.com + body.velocity * (1 / build.omega)
    if len(accelerations):
        roll = momentum[1, 3] + dot(columns[:, 3], accelerations, len(columns))
        pitch = momentum[1, 4] + dot(columns[:, 4], accelerations, len(columns))
        body.tipping_rate += min(1.0, build.period / _SMOOTHING) * (complex(pitch, -roll) * lever - body.tipping_rate)


@subroutine
def balance(
    capture: complex, rate: complex, height: float, first: Foot, second: Foot, body: Body, build: Build, target: Array
) -> None:
    """Follow a capture point and its `rate`, with the pressure between two feet, and rise to `height`."""
    omega, period, quick = build.omega, build.period, _RISING * build.omega
    lift = min(max(quick * (quick * (height - body.height) - 2 * body.rising), _LIFT[0]), _LIFT[1])
    body.rising += period * lift
    body.height += period * body.rising
    velocity = omega * (capture - body.aim)
    body.aim += period * (velocity - body.tipping)
    feedback = body.kp * (body.aim - body.com) + body.kd * (velocity - body.velocity)
    # Asked for more than the soles can give, the QP would fling the body about, and spoil the step.
    stiffness = (GRAVITY + lift) / max(body.level - (first.height + second.height) / 2, build.size / 4)
    pressure = body.com - (omega * (rate - velocity) + feedback) * (1 / stiffness)
    pressure = nearest_support(pressure, first, second, SUPPORT * build.half + _SWINGING * build.size * (1 + 1j))
    # The task drives c̈ and damps ċ, so the limbs' swing is taken out of both. Then it is the pressure that is set.
    push = stiffness * (body.com - pressure) - feedback - body.kd * body.tipping - body.tipping_rate
    put(target[0], 0, (body.aim.real, body.aim.imag, body.height))
    put(target[1], 0, (velocity.real, velocity.imag, body.rising))
    put(target[2], 0, (push.real, push.imag, lift))


@subroutine
def face(heading: float, body: Body, build: Build, upright: Array, pelvis: Array, torso: Array) -> None:
    """Turn the trunk toward a heading. `upright` holds the two frames' rotations at `robot.home`."""
    quick = _TURNING * build.omega
    acceleration = quick * (quick * (heading - body.heading) - 2 * body.turning)
    body.turning += build.period * acceleration
    body.heading += build.period * body.turning
    c, s = math.cos(body.heading), math.sin(body.heading)
    for index, target in enumerate((pelvis, torso)):
        target[4:] = 0.0
        target[5, 2], target[7, 2] = body.turning, acceleration
        for column in range(3):
            x, y, z = upright[index, 0, column], upright[index, 1, column], upright[index, 2, column]
            put(target[:, column], 1, (c * x - s * y, s * x + c * y, z))
