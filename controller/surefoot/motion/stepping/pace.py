"""How fast the legs and the floor allow a robot to walk."""

import math
from typing import NamedTuple

from surefoot.cone import WrenchCone, yaw_bounds
from surefoot.motion.stepping.legs import Legs

_STRIDE, _SPREAD, _TWIST = 0.62, 0.45, 0.5  # of what the legs can reach. The rest is kept for pushes
_BACKWARD = 0.65  # of the forward stride
_GRIP = 0.9  # of the cone's friction
_SWING_PEAK = 9.0  # a swing's greatest acceleration, in its length over its time squared
_UNCANCELLED = 0.5  # of the yaw torque that a swinging leg needs. The arms and the trunk take the rest
_SLOWINGS = (1.0, 1.3, 1.7, 2.2, 3.0, 4.0)  # of the single support. The double support is slowed by their squares


class Velocity(NamedTuple):
    """In m/s and rad/s, along the robot's own heading."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0

    def scaled(self, share: float) -> "Velocity":
        return Velocity(share * self.forward, share * self.left, share * self.turn)


class Pace(NamedTuple):
    """A velocity, the times of its single and double support in s, and what holds it back: `reach`, `grip` or none."""

    velocity: Velocity
    single: float
    double: float
    limit: str = ""


def allowed_pace(legs: Legs, cone: WrenchCone, wanted: Pace) -> Pace:
    """The fastest share of `wanted` whose steps are within reach, and whose wrenches are within the cone."""
    best = 0.0, wanted._replace(velocity=Velocity(), limit="grip")
    for slowing in _SLOWINGS:
        pace = Pace(wanted.velocity, slowing * wanted.single, slowing**2 * wanted.double)
        reach = _within_reach(legs, pace)
        share = _within_cone(legs, cone, pace, reach)
        if share > best[0] or not best[0]:
            limit = "grip" if share < reach or slowing > 1 else "reach" if reach < 1 else ""
            best = share, pace._replace(velocity=wanted.velocity.scaled(share), limit=limit)
        if share == reach:
            break
    return best[1]


def _within_reach(legs: Legs, pace: Pace) -> float:
    forward, left, turn = pace.velocity.scaled(pace.single + pace.double)
    swift = pace.single * min(legs.acceleration * pace.single / _SWING_PEAK, legs.speed / 2.4) / 2
    stride = min(_STRIDE * legs.stride * (_BACKWARD if forward < 0 else 1.0), 0.8 * swift)
    sideways = 2 * left / min(_SPREAD * (legs.spread - legs.width), swift)
    return 1 / max(1.0, math.hypot(forward / stride, sideways), 2 * abs(turn) / max(_TWIST * legs.twist, 1e-9))


def _within_cone(legs: Legs, cone: WrenchCone, pace: Pace, most: float) -> float:
    """Each row's use is taken to grow evenly with the speed, from that of stepping in place."""
    idle, full = (_cone_use(legs, cone, pace, share) for share in (0.0, most))
    shares = [
        most * (1 - low) / (high - low) if low < 1 else 0.0 for low, high in zip(idle, full, strict=True) if high > 1
    ]
    return min(shares, default=most)


def _cone_use(legs: Legs, cone: WrenchCone, pace: Pace, share: float) -> tuple[float, float, float]:
    """Of the rows for fx, fy and yaw, when the centre of mass is furthest from the stance foot."""
    forward, left, turn = map(abs, pace.velocity.scaled(share * (pace.single + pace.double)))
    double, single = legs.omega * pace.double, math.exp(-legs.omega * pace.single)
    lean = (1 - math.exp(-double)) / (2 * double) / legs.size  # of a step, and as a force in body weights
    recurring = single * math.exp(-double)
    fx = forward * lean * (1 - single) / (1 - recurring)
    fy = (legs.width + 2 * left) * lean * (1 + single) / (1 + recurring)
    swung = _UNCANCELLED * legs.mass * 2 * forward * legs.width + legs.inertia * turn / 2
    torque = swung * _SWING_PEAK / pace.single**2 / (legs.omega**2 * legs.size)
    mu, half = _GRIP * cone.friction, (cone.half_length, cone.half_width)
    free, left_over = mu * sum(half), yaw_bounds((fx, fy, 1.0, 0.0, 0.0), *half, mu)[1]
    return fx / mu, fy / mu, float(free - left_over + torque) / free
