"""What a biped's legs can do, measured from its model."""

import cmath
import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.model.description.repair import GRAVITY
from surefoot.model.robot import Robot
from surefoot.model.support import can_stand_on_edge, is_line_foot, leg_columns, missing_ankle_joint, usable_support
from surefoot.motion.planning.footsteps import Foothold
from surefoot.motion.planning.knees import knee


class _Tuning(NamedTuple):
    range_reserve: float = 0.1  # rad of the ankle's range, and of half the knee's, that a lowered body leaves
    deepest_bend: float = 0.9  # rad of the shank from the line of the leg. Lower, the walk is no longer its pendulum's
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
_FIRST_JOINT = 4  # a joint's index in the model is its column of v less this


def why_cannot_walk(robot: Robot, may_adapt: bool = True) -> str | None:
    """A sentence, if it cannot. Line feet keep the balance only by steps that may adapt."""
    if len(robot.contacts) != 2:
        return f"choosing steps takes two soles, and the robot file has {len(robot.contacts)} under 'contacts'."
    hindered = [name for name in robot.contacts if not (may_adapt and is_line_foot(robot, name))]
    return next(filter(None, (missing_ankle_joint(robot, name) for name in hindered)), None)


def hip_height(length: float, away: float) -> float:
    """A hip's height above an ankle that is `away` from it horizontally: √(length² − away²), bounded below."""
    return math.sqrt(max(length**2 - away**2, _TUNING.least_hip_height * length**2))


class Legs:
    """Lengths are in m. Pairs follow `names`.

    Attributes:
        sides: 1 for the left foot and -1 for the right.
        centres: of the usable supports, in the soles' frames.
        splays: each sole's yaw at `robot.home`.
        may_roll: whether both soles can stand on their heels and toes.
        has_line_feet: whether a sole has no ankle roll. The support then has no width.
        hips: the index in the model of the joint above each knee that most swings the foot forward.
        ankles, ankle_height: from the support's centre to the joint below the knee that most pitches the sole.
        leg_length: from that hip to that ankle, at the most.
        hip_rise, straight_length: from that ankle to that hip, at `robot.home` and with a straight knee.
        hip_ahead: how far that hip is ahead of the support's centre, at `robot.home`.
        ankle_room: how far the shank can lean back and forward from `robot.home`, in rad.
        max_lowering: of the body, before the ankles or the knees run out of range.
        support: the usable support's half length + i × its half width.
        stance_width: between the supports' centres at `robot.home`.
        friction: the robot file's.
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
        self.friction = min(robot.contacts[name].friction for name in self.names)
        self.has_line_feet = any(is_line_foot(robot, name) for name in self.names)
        self.may_roll = all(can_stand_on_edge(robot, *each) for each in zip(self.names, supports, strict=True))
        half_width = 0.0 if self.has_line_feet else min(s.half_width for s in supports)
        self.support = complex(min(s.half_length for s in supports), half_width)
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

    def shank_lean(self, ahead: float, above: float) -> float:
        """Forward from `robot.home`, in rad, for a hip so far from its ankle. Thigh and shank are taken to be alike."""
        bend, at_home = (
            math.acos(min(1.0, each / self.straight_length)) for each in (math.hypot(ahead, above), self.hip_rise)
        )
        return math.atan2(ahead, above) + self._knee_side * (bend - at_home)

    def _measure_leg(self, robot: Robot, position: Array) -> None:
        """Of the first leg. The other is taken to mirror it."""
        model, data = robot.model, robot.model.createData()
        (jacobian, own), joints = leg_columns(robot, self.names[0]), _Joints.of(robot, self.names[0])
        self.hips = [_Joints.of(robot, name).hip - _FIRST_JOINT for name in self.names]

        def hip_and_ankle(q: Array) -> Array:
            pin.forwardKinematics(model, data, q)
            return np.array([data.oMi[column - _FIRST_JOINT].translation for column in (joints.hip, joints.ankle)])

        postures = robot.home + np.outer(
            np.linspace(*_range(robot, joints.knee), 60), np.eye(model.nq)[joints.knee + 1]
        )
        longest = max(math.dist(*hip_and_ankle(q)) for q in postures)
        hip, ankle = hip_and_ankle(robot.home)
        self.hip_rise = max(math.dist(hip, ankle), 0.1 * self.com_height)
        self.straight_length = max(longest, self.hip_rise)
        self.leg_length = length = max(_TUNING.stretch * longest, self.hip_rise)
        x, y, self.ankle_height = (ankle - position).tolist()
        self.hip_ahead = float(hip[0] - position[0])
        self.ankles = [complex(x, side * y) for side in (1, -1)]
        self._knee_side = (
            1 if data.oMi[joints.knee - _FIRST_JOINT].translation[0] >= (hip + ankle)[0] / 2 - 1e-3 else -1
        )
        self._measure_ranges(robot, jacobian, joints)

        sole = robot.frame_pose(self.names[0]).translation
        outward, turned = np.cross([1, 0, 0], ankle - hip), np.cross([0, 0, 1], sole - hip)
        swung, twisted = (
            _room(robot, jacobian, own, self.sides[0] * np.array(motion))
            for motion in ([0, outward[1], 0, float(self.has_line_feet), 0, 0], [*turned, 0, 0, 1])
        )
        self.max_stride, self.max_turn = _TUNING.longest_stride * length, 2 * min(twisted, _TUNING.most_hip_yaw)
        self.max_width = self.stance_width + length * min(
            _TUNING.most_widening, _TUNING.widening_per_roll * math.sin(max(swung, 0.01))
        )
        inertias, hips = np.diag(pin.crba(model, data, robot.home)), [joints.hip, joints.sideways_hip]
        levers = length * np.abs(jacobian[[4, 3], hips])  # a canted axis swings the foot less far
        pulls = _TUNING.torque_share * robot.effort_limits[np.array(hips) - 6] / inertias[hips] * levers
        self.foot_acceleration = float(min(*pulls, _TUNING.hardest_swing * GRAVITY))
        self.foot_speed = _TUNING.speed_share * float((levers * model.velocityLimit[hips]).min())
        self.swing_mass = float(inertias[joints.hip] / levers[0] ** 2) / robot.mass
        pin.ccrba(model, data, robot.home, np.zeros(model.nv))
        self.yaw_inertia = float(data.Ig.inertia[2, 2]) / robot.mass

    def _measure_ranges(self, robot: Robot, jacobian: Array, joints: "_Joints") -> None:
        down, up = np.abs(_range(robot, joints.ankle)).tolist()
        self.ankle_room = (up, down) if jacobian[4, joints.ankle] > 0 else (down, up)
        knee_room = max(np.abs(_range(robot, joints.knee)))  # a knee bends further than it straightens
        room = min(self.ankle_room[self._knee_side > 0], knee_room / 2) - _TUNING.range_reserve
        bend = math.acos(self.hip_rise / self.straight_length) + max(room, 0.0)
        self.max_lowering = self.hip_rise - self.straight_length * math.cos(min(bend, _TUNING.deepest_bend))


class _Joints(NamedTuple):
    """Of one leg, as columns of v. They are told apart by what they do to the sole, so their axes may lie any way."""

    hip: int
    sideways_hip: int
    knee: int
    ankle: int

    @classmethod
    def of(cls, robot: Robot, sole: str) -> "_Joints":
        (jacobian, own), middle = leg_columns(robot, sole), knee(robot, sole)[0] + 6
        above, below = [i for i in own if i < middle] or [middle], [i for i in own if i > middle] or [middle]

        def most(row: int, columns: list[int]) -> int:
            return max(columns, key=lambda column: round(abs(jacobian[row, column]), 2))

        return cls(most(0, above), most(1, above), middle, most(4, below))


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
