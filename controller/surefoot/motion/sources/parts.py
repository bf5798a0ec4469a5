"""The parts that a scenario can move, and what a change to each means for the tasks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pinocchio as pin
from scipy.spatial.transform import Rotation

from surefoot.arrays import Array
from surefoot.config.motion_schema import Offset, Oscillation, Placement
from surefoot.config.yaml_reader import KeyPath
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import Robot
from surefoot.model.support import usable_support, whole_sole
from surefoot.motion.planning.arms import swing_map
from surefoot.motion.planning.ik import PoseGoal, solve_posture
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.fit import AS_WRITTEN, Fit

Phases: TypeAlias = Sequence[tuple[float, Collection[str]]]  # from each time on, the contacts that hold
_ARMS = {"left_arm": "left_hand", "right_arm": "right_hand"}
_LIMB_KEYS = ("xyz", "rpy_deg", "absolute")
_KEYS = {
    "com": ("xyz", "sole", "over"),
    "posture": ("joints", "absolute"),
    **dict.fromkeys(("pelvis", "torso", *_ARMS), ("rpy_deg",)),
    **dict.fromkeys(_ARMS.values(), _LIMB_KEYS),
}


@dataclass
class Poses:
    """Where everything should be, at N times.

    Attributes:
        com: (N, 3).
        joints: (N, joints).
        frames: by task: positions (N, 3) and rotations (N, 3, 3), in the world.
        momentum: (N, 3), the angular momentum about the CoM, if it is planned.
    """

    com: Array
    joints: Array
    frames: dict[str, tuple[Array, Array]]
    momentum: Array | None = None

    def correct(self, part: str, by: Array) -> None:
        """Add to `posture`; or move `com` or a frame by (N, 6): a shift, and a rotation vector, in world axes."""
        if part == "posture":
            self.joints = self.joints + by
        elif part == "com":
            self.com = self.com + by[:, :3]
        else:
            positions, rotations = self.frames[part]
            self.frames[part] = positions + by[:, :3], Rotation.from_rotvec(by[:, 3:]).as_matrix() @ rotations


class Parts:
    """Turns the file's offsets into vectors, and vectors into `Poses`.

    A part's vector is its displacement (m) and roll, pitch and yaw (rad); for `posture`, one value per joint.

    Attributes:
        floor: the rotation from the floor's axes to the world's. Default: the scenario's.
        centring: from the middle of the soles to that of the supports, in m.
        supports: for each sole, the rectangle that the motion counts on.
        start: the configuration that offsets count from: `robot.home`, adapted to a slope.
    """

    def __init__(self, scenario: Scenario, floor: Array | None = None, fit: Fit = AS_WRITTEN) -> None:
        self.scenario, self.robot = scenario, scenario.robot
        self.floor = scenario.floor if floor is None else floor
        robot = self.robot
        self.fit = fit
        self.supports = {
            name: (usable_support if fit.usable_support else whole_sole)(robot, name) for name in robot.contacts
        }
        self.start = _stand_on(robot, self.floor)
        self.start_com: Array = pin.centerOfMass(robot.model, robot.model.createData(), self.start).copy()
        self.start_poses = {
            name: robot.frame_pose(name, self.start) for name in robot.roles | robot.contacts | robot.pads
        }
        shifts = [self.centre(name) - self.start_poses[name].translation for name in robot.contacts]
        self.centring: Array = np.mean(shifts, axis=0) * [1, 1, 0]
        self._keys = _KEYS | dict.fromkeys(robot.contacts | robot.pads, _LIMB_KEYS)
        dynamics = Dynamics(robot)
        self._swings = {arm: swing_map(dynamics, hand) for arm, hand in _ARMS.items() if hand in robot.roles}

    def has(self, part: str) -> bool:
        """Whether this robot has the part. The pelvis stands in for a torso."""
        return part in ("com", "posture", "torso", *self.start_poses, *self._swings)

    def centre(self, sole: str) -> Array:
        """The centre of a sole's support at the start, in the world, in m."""
        return self.start_poses[sole].act(np.array([*self.supports[sole][:2], 0.0]))

    def shift_over(self, soles: Sequence[str]) -> Array:
        """The CoM's displacement that puts it over the middle of these soles' supports, in m. Only x and y apply."""
        return np.mean([self.centre(name) for name in soles], axis=0) - self.start_com - self.centring

    def check(self, path: KeyPath, part: str) -> None:
        self.scenario.document.require(path, part, self._keys, "part")

    def vector(self, path: KeyPath, part: str, offset: Offset) -> Array:
        """One offset as a vector. `path` is where it stands in the file."""
        document, robot = self.scenario.document, self.robot
        for key in Placement.model_fields:
            if getattr(offset, key, None) and key not in self._keys[part]:
                raise document.error((*path, key), f"'{part}' takes only: {', '.join(self._keys[part])}.")
        if part == "posture":
            for name in offset.joints or ():
                document.require((*path, "joints", name), name, robot.joint_names, "driven joint")
            origin = self.start[7:] * getattr(offset, "absolute", False)
            return (
                np.array([(offset.joints or {}).get(*pair) for pair in zip(robot.joint_names, origin, strict=True)])
                - origin
            )
        shift = self.scenario.scale * np.array(offset.xyz or [0.0] * 3)
        turn = np.radians(offset.rpy_deg or [0.0] * 3)
        if offset.sole:
            sole = next(iter(self.supports.values()))
            shift[:2] += np.array(offset.sole) * (sole.half_length, sole.half_width)
        if isinstance(offset, Placement) and offset.over:
            for index, name in enumerate(offset.over):
                document.require((*path, "over", index), name, robot.contacts, "sole")
            shift[:2] += self.shift_over(offset.over)[:2]
        if isinstance(offset, Placement) and offset.absolute and self.has(part):
            start = self.start_poses[part]
            shift = shift - start.translation if offset.xyz else shift
            turn = pin.rpy.matrixToRpy(pin.rpy.rpyToMatrix(turn) @ start.rotation.T) if offset.rpy_deg else turn
        vector = np.concatenate([shift, turn])
        is_place = (part == "com" and not isinstance(offset, Oscillation)) or getattr(offset, "absolute", False)
        return vector if is_place else vector * self.fit.factors(part)

    def poses(self, vectors: dict[str, Array], count: int) -> Poses:
        """The poses for `count` rows of vectors by part. Hands and pads appear only if they have vectors."""
        still = np.zeros((count, 6))
        joints = self.start[7:] + vectors.get("posture", np.zeros((count, 1)))
        for arm, swing in self._swings.items():
            joints = joints + vectors.get(arm, still)[:, 3:] @ swing.T
        frames = {}
        for name, start in self.start_poses.items():
            if name in vectors or name in ("pelvis", "torso", *self.robot.contacts):
                vector = vectors.get(name, still)
                if name == "pelvis" and "torso" not in self.start_poses and "torso" in vectors:
                    vector = vectors["torso"]
                angles = vector[:1, 3:] if (vector[:, 3:] == vector[0, 3:]).all() else vector[:, 3:]
                rotations = np.broadcast_to(
                    Rotation.from_euler("xyz", angles).as_matrix() @ start.rotation, (count, 3, 3)
                )
                frames[name] = start.translation + vector[:, :3], rotations
        return Poses(self.start_com + vectors.get("com", still)[:, :3], joints, frames)


def _stand_on(robot: Robot, floor: Array) -> Array:
    """`robot.home` with the soles laid on a tilted floor, and the body still upright over them."""
    if np.allclose(floor, np.eye(3)):
        return robot.home.copy()
    tilt = pin.SE3(floor, np.zeros(3))
    goals = {name: PoseGoal(tilt * robot.frame_pose(name)) for name in robot.contacts}
    goals |= {name: PoseGoal(robot.frame_pose(name), 0.0, 10.0) for name in ("pelvis", "torso") if name in robot.roles}
    com = pin.centerOfMass(robot.model, robot.model.createData(), robot.home).copy()
    com[2] += min(goals[name].pose.translation[2] for name in robot.contacts)  # the lower leg must still reach
    return solve_posture(robot, goals, com, robot.home[7:], margin=0.0)
