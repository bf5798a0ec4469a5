"""What a biped's legs can do, measured from its model."""

import cmath
import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.description.repair import GRAVITY
from surefoot.model.robot import Robot
from surefoot.model.support import missing_ankle_joint, usable_support
from surefoot.motion.planning.footsteps import Foothold


class _Tuning(NamedTuple):
    axis_share: float = 0.8  # the least part of a joint's axis along y for it to pitch, or along x for it to roll
    stretch: float = 0.97  # of a leg's full length. Nearer to straight, the knee must move ever faster
    longest_stride: float = 0.82  # leg lengths, at which the hip has sunk by about a tenth
    most_widening: float = 0.62  # leg lengths, of the stance
    widening_per_roll: float = 1.7  # leg lengths for each sine of the hip's roll: both legs share it, with a reserve
    most_hip_yaw: float = 0.8  # rad. More would twist the stance foot
    torque_share: float = 0.9  # of the hip's limit that a swing may use
    speed_share: float = 0.9  # likewise
    hardest_swing: float = 7.0  # g. More would shake the body, however strong the hip
    foot_gap: float = 0.025  # CoM heights between the soles' edges, for the error of a landing
    narrowest_share: float = 0.8  # of the standing width. Nearer, the knees may meet
    least_hip_height: float = 0.3  # squared, in leg lengths: a bound, for a foothold that is out of reach
    noticeable: float = 0.3  # rad of a joint for a unit of a sole's twist; and the share of that which may be missed


_TUNING = _Tuning()


def why_cannot_walk(robot: Robot) -> str | None:
    """A sentence, if it cannot."""
    if len(robot.contacts) != 2:
        return f"choosing steps takes two soles, and the robot file has {len(robot.contacts)} under 'contacts'."
    return next(filter(None, (missing_ankle_joint(robot, name) for name in robot.contacts)), None)


def hip_height(length: float, away: float) -> float:
    """Of a hip above its ankle, which is `away` to the side. It stays well above, however far that is."""
    return math.sqrt(max(length**2 - away**2, _TUNING.least_hip_height * length**2))


class Legs:
    """Lengths are in m. Pairs follow `names`.

    Attributes:
        sides: 1 for the left foot and -1 for the right.
        centres: of the usable supports, in the soles' frames.
        splays: each sole's yaw at `robot.home`.
        hips: the index in the model of each leg's first joint that pitches.
        ankles, ankle_height: from the support's centre to the last such joint.
        leg_length: from that hip to that ankle, at the most.
        support: the usable support's half length + i × its half width.
        stance_width: between the supports' centres at `robot.home`.
        com_height, omega: h, and √(g / h).
        max_stride, max_width, max_turn: the most that a foot may land ahead of the other, beside it, and turned out.
        foot_acceleration, foot_speed: the most for a swinging foot, forward and sideways.
        swing_mass, yaw_inertia: what a swinging foot drags along, and the body's inertia, over the robot's mass.
    """

    def __init__(self, robot: Robot) -> None:
        self.names = list(robot.contacts)
        supports = [usable_support(robot, name) for name in self.names]
        poses = [robot.frame_pose(name) for name in self.names]
        self.centres = [complex(support.x, support.y) for support in supports]
        self.splays = [math.atan2(pose.rotation[1, 0], pose.rotation[0, 0]) for pose in poses]
        self.support = complex(min(s.half_length for s in supports), min(s.half_width for s in supports))
        positions = [pose.act(np.array([*support[:2], 0.0])) for pose, support in zip(poses, supports, strict=True)]
        apart = float(positions[0][1] - positions[1][1])
        self.stance_width, self.sides = abs(apart), (1, -1) if apart > 0 else (-1, 1)
        self.com_height, self.omega = robot.com_height, math.sqrt(GRAVITY / robot.com_height)
        length, width = np.abs(robot.sole(self.names[0]).vertices).max(axis=0).tolist()
        self._outline = complex(length, width + self.sides[0] * self.centres[0].imag)  # to the toe and the inner edge
        self._measure_leg(robot, positions[0])

    def min_width(self, turn: float) -> float:
        """How near a foot may land beside the other, if it is turned from it by `turn`."""
        outline = self._outline
        feet = (
            outline.imag * (1 + math.cos(turn))
            + outline.real * abs(math.sin(turn))
            + _TUNING.foot_gap * self.com_height
        )
        return max(
            min(feet, self.stance_width + outline.real * abs(math.sin(turn))),
            _TUNING.narrowest_share * self.stance_width,
        )

    def highest_hip(self, foot: int, foothold: Foothold, hip: complex) -> float:
        """How high a hip can be, above `hip`, with its foot at `foothold`."""
        away = abs(hip - foothold.position - self.ankles[foot] * cmath.rect(1, foothold.yaw))
        return foothold.height + self.ankle_height + hip_height(self.leg_length, away)

    def _measure_leg(self, robot: Robot, position: Array) -> None:
        """Of the first leg. The other is taken to mirror it."""
        model, data = robot.model, robot.model.createData()
        jacobian, own, rolls, pitches = _joints(robot, *self.names)
        self.hips = [pitches[0] - 4, _joints(robot, *self.names[::-1])[3][0] - 4]

        def leg(q: Array) -> Array:
            pin.forwardKinematics(model, data, q)
            return np.array(data.oMi[pitches[0] - 4].translation - data.oMi[pitches[-1] - 4].translation)

        longest = 0.0
        for knee in pitches[1:-1]:
            for angle in np.linspace(*_range(robot, knee), 60):
                q = robot.home.copy()
                q[knee + 1] += angle
                longest = max(longest, float(np.linalg.norm(leg(q))))
        at_home = leg(robot.home)
        self.leg_length = length = max(_TUNING.stretch * longest, float(np.linalg.norm(at_home)), 0.1 * self.com_height)
        ankle = data.oMi[pitches[-1] - 4].translation - position
        self.ankles, self.ankle_height = [complex(ankle[0], side * ankle[1]) for side in (1, -1)], float(ankle[2])

        hip, sole = data.oMi[pitches[0] - 4].translation.copy(), robot.frame_pose(self.names[0]).translation
        outward, turned = np.cross([1, 0, 0], -at_home), np.cross([0, 0, 1], sole - hip)
        swung, twisted = (
            _room(robot, jacobian, own, self.sides[0] * np.array(motion))
            for motion in ([0, outward[1], 0, 0, 0, 0], [*turned, 0, 0, 1])
        )
        self.max_stride, self.max_turn = _TUNING.longest_stride * length, 2 * min(twisted, _TUNING.most_hip_yaw)
        self.max_width = self.stance_width + length * min(
            _TUNING.most_widening, _TUNING.widening_per_roll * math.sin(max(swung, 0.01))
        )
        inertias = np.diag(pin.crba(model, data, robot.home))
        hips = [pitches[0], (rolls or pitches)[0]]
        pulls = [_TUNING.torque_share * robot.effort_limits[i - 6] / inertias[i] * length for i in hips]
        self.foot_acceleration = float(min(*pulls, _TUNING.hardest_swing * GRAVITY))
        self.foot_speed = _TUNING.speed_share * length * float(model.velocityLimit[hips].min())
        self.swing_mass = float(inertias[pitches[0]]) / length**2 / robot.mass
        pin.ccrba(model, data, robot.home, np.zeros(model.nv))
        self.yaw_inertia = float(data.Ig.inertia[2, 2]) / robot.mass


def _joints(robot: Robot, sole: str, other: str) -> tuple[Array, list[int], list[int], list[int]]:
    """A sole's Jacobian at `robot.home`; and its own leg's columns: all, those that roll and that pitch, hip first."""
    model = robot.model
    jacobian, shared = (
        pin.computeFrameJacobian(model, model.createData(), robot.home, robot.frame_id(name), pin.LOCAL_WORLD_ALIGNED)
        for name in (sole, other)
    )
    own = np.flatnonzero(jacobian.any(axis=0) & ~shared.any(axis=0)).tolist()
    rolls, pitches = ([i for i in own if abs(jacobian[3 + axis, i]) > _TUNING.axis_share] for axis in range(2))
    return jacobian, own, rolls, pitches if len(pitches) > 1 else own


def _room(robot: Robot, jacobian: Array, columns: list[int], motion: Array) -> float:
    """How many units of a sole's twist, up to 1, the joints' ranges allow. Their axes may lie any way."""
    rates = np.linalg.lstsq(jacobian[:, columns], motion, rcond=1e-3)[0]
    if np.linalg.norm(jacobian[:, columns] @ rates - motion) > _TUNING.noticeable * np.linalg.norm(motion):
        return 0.0
    moving = [
        (column, rate) for column, rate in zip(columns, rates.tolist(), strict=True) if abs(rate) > _TUNING.noticeable
    ]
    return min([1.0, *(_range(robot, column)[rate > 0] / rate for column, rate in moving)])


def _range(robot: Robot, column: int) -> tuple[float, float]:
    """How far the joint of a column of v can go down and up from `robot.home`, within half a turn."""
    model, at = robot.model, robot.home[column + 1]
    lower, upper = model.lowerPositionLimit[column + 1] - at, model.upperPositionLimit[column + 1] - at
    return max(float(lower), -math.pi), min(float(upper), math.pi)
