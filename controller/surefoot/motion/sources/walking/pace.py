"""How fast the legs and the floor allow a robot to walk."""

import functools
import math
from typing import NamedTuple

from surefoot.arrays import is_number
from surefoot.control.contacts.model import YAW, ContactModel
from surefoot.errors import StateError
from surefoot.motion.planning.legs import Legs
from surefoot.motion.sources.walking.gait import Gait


class _Tuning(NamedTuple):
    # The shares of what the legs can reach that a commanded velocity may use. The rest is kept for pushes.
    stride_share: float = 0.9
    slippery_stride_share: float = 0.62
    backward_share: float = 0.4
    width_share: float = 0.45
    turn_share: float = 0.5
    friction_share: float = 0.9  # of the cone's. The rest is for feedback
    # A minimum-jerk move of length d that takes 0.8 of a swing T peaks at this × d / T².
    peak_acceleration: float = 9.0
    uncancelled_yaw: float = 0.5  # of the yaw torque that a swinging leg needs. The arms and the trunk take the rest
    slowings: tuple[float, ...] = (1.0, 1.3, 1.7, 2.2, 3.0, 4.0)  # factors on single support; squared, on double


_TUNING = _Tuning()
_REACH = "within the reach of its legs"


class Velocity(NamedTuple):
    """In m/s and rad/s, along the robot's own heading."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0

    def scaled(self, share: float) -> "Velocity":
        return Velocity(share * self.forward, share * self.left, share * self.turn)

    def over(self, duration: float) -> "Displacement":
        return Displacement(*self.scaled(duration))


def check_numbers(owner: str, **values: float) -> None:
    for name, value in values.items():
        if not is_number(value):
            raise StateError(f"{owner}: {name} must be a finite number, not {value!r}.")


def checked_velocity(forward: float, left: float, turn: float, owner: str) -> Velocity:
    check_numbers(f"{owner}.set_velocity", forward=forward, left=left, turn=turn)
    return Velocity(float(forward), float(left), float(turn))


class Displacement(NamedTuple):
    """In m and rad, along the robot's own heading."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


class Pace(NamedTuple):
    """A velocity, the times of its steps in s, and what holds it back, if anything, as the end of a sentence."""

    velocity: Velocity
    single_support: float
    double_support: float
    limit: str = ""

    def step(self) -> Displacement:
        """How far one step moves the body."""
        return self.velocity.over(self.single_support + self.double_support)


class TopSpeed(NamedTuple):
    """In m/s or rad/s; and what sets it, as the end of a sentence."""

    speed: float
    limit: str


class TopSpeeds(NamedTuple):
    forward: TopSpeed
    backward: TopSpeed
    sideways: TopSpeed
    turn: TopSpeed


def within_reach(legs: Legs, gait: Gait, stride_share: float = _TUNING.stride_share) -> TopSpeeds:
    """The top speeds by the steps' lengths alone. Sideways and in a turn, only every second step advances."""
    duration = gait.single_support + gait.double_support
    steps = (
        stride_share * legs.max_stride,
        _TUNING.backward_share * legs.max_stride,
        _TUNING.width_share * (legs.max_width - legs.stance_width) / 2,
        _TUNING.turn_share * legs.max_turn / 2,
    )
    return TopSpeeds(*(TopSpeed(step / duration, _REACH) for step in steps))


def own_pace(gait: Gait, tops: TopSpeeds, wanted: Velocity) -> Pace:
    """The fastest share of `wanted` that the body can do, on the floor that its robot file gives."""
    excess, limit = _excess(tops, wanted)
    velocity = wanted.scaled(1 / excess) if excess > 1 else wanted
    return Pace(velocity, gait.single_support, gait.double_support_at(velocity.forward), limit if excess > 1 else "")


def _excess(tops: TopSpeeds, wanted: Velocity) -> tuple[float, str]:
    """The ratio of `wanted` to the top speed in its direction, and what limits its most demanding component."""
    limits = tops.forward if wanted.forward > 0 else tops.backward, tops.sideways, tops.turn
    uses = ahead, sideways, turn = [abs(part) / max(top.speed, 1e-9) for part, top in zip(wanted, limits, strict=True)]
    turning = (ahead**3 + turn**3) ** (1 / 3)  # these two share less than the strides do
    return max(math.hypot(ahead, sideways), turning), limits[uses.index(max(uses))].limit


def slippery_pace(legs: Legs, contact: ContactModel, gait: Gait, wanted: Pace, limit: str) -> Pace:
    """The fastest share of `wanted` whose wrenches are within the cone. Slower steps may allow more."""
    best_share, best = 0.0, wanted
    for slowing in _TUNING.slowings:
        pace = Pace(wanted.velocity, slowing * gait.single_support, slowing**2 * gait.double_support)
        slowed = gait._replace(single_support=pace.single_support, double_support=pace.double_support)
        reach = 1 / max(1.0, _excess(within_reach(legs, slowed, _TUNING.slippery_stride_share), wanted.velocity)[0])
        share = _share_within_cone(legs, contact, pace, reach)
        if share == 1 and slowing == 1:
            return wanted
        if share > best_share or not best_share:
            best_share, best = share, pace._replace(velocity=wanted.velocity.scaled(share), limit=limit)
        if share == reach:
            break
    return best


def _share_within_cone(legs: Legs, contact: ContactModel, pace: Pace, most: float) -> float:
    """Each row's use is taken to grow evenly with the speed, from that of stepping in place."""
    idle, full = (_cone_use(legs, contact, pace._replace(velocity=pace.velocity.scaled(each))) for each in (0.0, most))
    shares = [
        most * (1 - low) / (high - low) if low < 1 else 0.0 for low, high in zip(idle, full, strict=True) if high > 1
    ]
    return min(shares, default=most)


def _cone_use(legs: Legs, contact: ContactModel, pace: Pace) -> tuple[float, float, float]:
    """Of the rows for fx, fy and yaw, in a steady walk, when the CoM is furthest from the CoP. Forces are over fz.

    The force is (c − p) / h. With D = ω × the double support, d = exp(−D) and s = exp(−ω × the single support), the
    periodic walk has

        c − p = step × (1 − d) / 2D × (1 ∓ s) / (1 ∓ s d),

    with − along the walk, and + across it, where the steps alternate. The swinging leg, of mass m and yaw inertia I
    for each kg of the robot, travels two steps l and turns by ψ in a time T, a stance width w from the other:

        τz / fz = (`uncancelled_yaw` m 2 l w + I ψ / 2) × `peak_acceleration` / (g T²).
    """
    forward, left, turn = map(abs, pace.step())
    double_time = legs.omega * pace.double_support
    d, s = math.exp(-double_time), math.exp(-legs.omega * pace.single_support)
    lean = (1 - d) / (2 * double_time) / legs.com_height
    fx, fy = forward * lean * (1 - s) / (1 - s * d), (legs.stance_width + 2 * left) * lean * (1 + s) / (1 + s * d)
    swung = _TUNING.uncancelled_yaw * legs.swing_mass * 2 * forward * legs.stance_width + legs.yaw_inertia * turn / 2
    torque = swung * _TUNING.peak_acceleration / pace.single_support**2 / (legs.omega**2 * legs.com_height)
    friction, rows = _TUNING.friction_share * contact.cone.friction, _yaw_rows(contact)
    yaw_use = max(((a * fx + b * fy + torque) / capacity for a, b, capacity in rows), default=0.0)
    return fx / friction, fy / friction, yaw_use


@functools.lru_cache(maxsize=8)
def _yaw_rows(contact: ContactModel) -> list[tuple[float, float, float]]:
    """The cone's rows a fx + b fy + τz ≤ capacity fz, with the CoP at the centre."""
    matrix = contact.with_friction(_TUNING.friction_share * contact.cone.friction).cone.matrix
    return [(row[0] / row[YAW], row[1] / row[YAW], -row[2] / row[YAW]) for row in matrix.tolist() if row[YAW] > 0]
