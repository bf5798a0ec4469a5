"""What a biped's legs can do, measured from its model."""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.description.repair import GRAVITY
from surefoot.model.robot import Robot
from surefoot.model.support import missing_ankle_joint, usable_support

_ALONG = 0.8  # the least part of a joint's axis along y for it to pitch, or along x for it to roll
_STRETCH = 0.97  # of a leg's full length. Nearer to straight, the knee must move ever faster
_LONGEST, _WIDEST = 0.82, 0.62  # leg lengths: a stride, and what the stance may widen by
_SWING_TORQUE, _SWING_SPEED = 0.9, 0.9  # of the hip's limits
_MOST_YAW = 0.8  # rad, of one hip
_HARDEST = 7.0  # g, of a swinging foot


class Foothold(NamedTuple):
    """A sole on the ground: the centre of its usable support, in m, and its turn from `robot.home`, in rad."""

    place: complex
    height: float
    yaw: float


class Step(NamedTuple):
    """`foot` indexes `Legs.names`. It swings for `single` seconds, and then both feet stand for `double`."""

    foot: int
    goal: Foothold
    single: float
    double: float


def why_cannot_walk(robot: Robot) -> str | None:
    """A sentence, if it cannot."""
    if len(robot.contacts) != 2:
        return f"choosing steps takes two soles, and the robot file has {len(robot.contacts)} under 'contacts'."
    return next(filter(None, (missing_ankle_joint(robot, name) for name in robot.contacts)), None)


def leg_height(length: float, away: float) -> float:
    """Of a hip above its ankle, which is `away` to the side. It stays well above, however far that is."""
    return math.sqrt(max(length**2 - away**2, 0.3 * length**2))


class Legs:
    """Lengths are in m. Pairs follow `names`.

    Attributes:
        sides: 1 for the left foot and -1 for the right.
        centres: of the usable supports, in the soles' frames.
        splays: each sole's yaw at `robot.home`.
        hips: the index in the model of each leg's first joint that pitches.
        ankles, ankle_height: from the support's centre to the last such joint.
        length: from that hip to that ankle, at the most.
        half: the usable support's half length and half width.
        width: between the supports' centres at `robot.home`.
        size, omega: the height of the centre of mass, and √(g / size).
        stride, spread, twist: the most that a foot may land ahead of the other, beside it, and turned out from it.
        acceleration, speed: the most for a swinging foot, forward and sideways.
        mass, inertia: what a swinging foot drags along, and the body's about the vertical, over the robot's mass.
    """

    def __init__(self, robot: Robot) -> None:
        self.names = list(robot.contacts)
        supports = [usable_support(robot, name) for name in self.names]
        poses = [robot.frame_pose(name) for name in self.names]
        self.centres = [complex(support.x, support.y) for support in supports]
        self.splays = [math.atan2(pose.rotation[1, 0], pose.rotation[0, 0]) for pose in poses]
        self.half = complex(min(s.half_length for s in supports), min(s.half_width for s in supports))
        places = [pose.act(np.array([*support[:2], 0.0])) for pose, support in zip(poses, supports, strict=True)]
        apart = float(places[0][1] - places[1][1])
        self.width, self.sides = abs(apart), (1, -1) if apart > 0 else (-1, 1)
        self.size, self.omega = robot.com_height, math.sqrt(GRAVITY / robot.com_height)
        sole = robot.sole(self.names[0])
        self._outline = complex(sole.half_length, sole.half_width + self.sides[0] * self.centres[0].imag)
        self._measure_leg(robot, places[0])

    def narrowest(self, turn: float) -> float:
        """How near a foot may land beside the other, if it is turned from it by `turn`."""
        outline = self._outline
        feet = outline.imag * (1 + math.cos(turn)) + outline.real * abs(math.sin(turn)) + 0.025 * self.size
        return max(min(feet, self.width + outline.real * abs(math.sin(turn))), 0.8 * self.width)

    def highest(self, foot: int, hold: Foothold, hip: complex) -> float:
        """How high a hip can be, above `hip`, with its foot at `hold`."""
        away = abs(hip - hold.place - self.ankles[foot] * cmath.rect(1, hold.yaw))
        return hold.height + self.ankle_height + leg_height(self.length, away)

    def of_foot(self, foot: int) -> dict[str, complex]:
        own: dict[str, Any] = {
            "centre": self.centres,
            "splay": self.splays,
            "ankle": self.ankles,
            "hip": self.hips,
            "side": self.sides,
        }
        return {name: pair[foot] for name, pair in own.items()}

    def _measure_leg(self, robot: Robot, place: Array) -> None:
        """Of the first leg. The other is taken to mirror it."""
        model, data = robot.model, robot.model.createData()
        jacobian, own, rolls, bends = _joints(robot, *self.names)
        self.hips = [bends[0] - 4, _joints(robot, *self.names[::-1])[3][0] - 4]

        def leg(q: Array) -> Array:
            pin.forwardKinematics(model, data, q)
            return np.array(data.oMi[bends[0] - 4].translation - data.oMi[bends[-1] - 4].translation)

        longest = 0.0
        for knee in bends[1:-1]:
            for position in np.linspace(*_range(robot, knee), 60):
                q = robot.home.copy()
                q[knee + 1] += position
                longest = max(longest, float(np.linalg.norm(leg(q))))
        at_home = leg(robot.home)
        self.length = length = max(_STRETCH * longest, float(np.linalg.norm(at_home)), 0.1 * self.size)
        ankle = data.oMi[bends[-1] - 4].translation - place
        self.ankles, self.ankle_height = [complex(ankle[0], side * ankle[1]) for side in (1, -1)], float(ankle[2])

        hip, sole = data.oMi[bends[0] - 4].translation.copy(), robot.frame_pose(self.names[0]).translation
        outward, turned = np.cross([1, 0, 0], -at_home), np.cross([0, 0, 1], sole - hip)
        swung, twisted = (
            _room(robot, jacobian, own, self.sides[0] * np.array(motion))
            for motion in ([0, outward[1], 0, 0, 0, 0], [*turned, 0, 0, 1])
        )
        self.stride, self.twist = _LONGEST * length, 2 * min(twisted, _MOST_YAW)
        self.spread = self.width + length * min(_WIDEST, 1.7 * math.sin(max(swung, 0.01)))
        inertias = np.diag(pin.crba(model, data, robot.home))
        hips = [bends[0], (rolls or bends)[0]]
        pulls = [_SWING_TORQUE * robot.effort_limits[i - 6] / inertias[i] * length for i in hips]
        self.acceleration = float(min(*pulls, _HARDEST * GRAVITY))
        self.speed = _SWING_SPEED * length * float(model.velocityLimit[hips].min())
        self.mass = float(inertias[bends[0]]) / length**2 / robot.mass
        pin.ccrba(model, data, robot.home, np.zeros(model.nv))
        self.inertia = float(data.Ig.inertia[2, 2]) / robot.mass


def _joints(robot: Robot, sole: str, other: str) -> tuple[Array, list[int], list[int], list[int]]:
    """A sole's Jacobian at `robot.home`; and its own leg's columns: all, those that roll and that pitch, hip first."""
    model = robot.model
    jacobian, shared = (
        pin.computeFrameJacobian(model, model.createData(), robot.home, robot.frame_id(name), pin.LOCAL_WORLD_ALIGNED)
        for name in (sole, other)
    )
    own = np.flatnonzero(jacobian.any(axis=0) & ~shared.any(axis=0)).tolist()
    rolls, pitches = ([i for i in own if abs(jacobian[3 + axis, i]) > _ALONG] for axis in range(2))
    return jacobian, own, rolls, pitches if len(pitches) > 1 else own


def _room(robot: Robot, jacobian: Array, columns: list[int], motion: Array) -> float:
    """How many units of a sole's twist, up to 1, the joints' ranges allow. Their axes may lie any way."""
    rates = np.linalg.lstsq(jacobian[:, columns], motion, rcond=1e-3)[0]
    if np.linalg.norm(jacobian[:, columns] @ rates - motion) > 0.3 * np.linalg.norm(motion):
        return 0.0
    moving = [(column, rate) for column, rate in zip(columns, rates.tolist(), strict=True) if abs(rate) > 0.3]
    return min([1.0, *(_range(robot, column)[rate > 0] / rate for column, rate in moving)])


def _range(robot: Robot, column: int) -> tuple[float, float]:
    """How far the joint of a column of v can go down and up from `robot.home`, within half a turn."""
    model, at = robot.model, robot.home[column + 1]
    lower, upper = model.lowerPositionLimit[column + 1] - at, model.upperPositionLimit[column + 1] - at
    return max(float(lower), -math.pi), min(float(upper), math.pi)
