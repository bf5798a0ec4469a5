"""A robot and its terrain in a PyBullet client of their own, for simulating or for drawing."""

import contextlib
import operator
import os
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pinocchio as pin

from surefoot import ConfigError
from surefoot.arrays import Array, Vector
from surefoot.kernels import kernel
from surefoot.kernels.vectors import compose, cross, matvec, matvec_transposed, plus, put, rotation_of, vector_at
from surefoot.model.description.tree import Description
from surefoot.model.description.writer import write_urdf
from surefoot_sim.scene.terrain import Box

_POSITION, _SPEED = operator.itemgetter(0), operator.itemgetter(1)  # of a joint state
_MAX_JOINTS = 127  # beyond this, PyBullet's state getters fail


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """Hide what C code prints: PyBullet's banner, and its chatter about meshes."""
    sys.stdout.flush()
    sys.stderr.flush()
    saved = {stream: os.dup(stream) for stream in (1, 2)}
    with open(os.devnull, "w") as nowhere:  # noqa: PTH123
        try:
            for stream in saved:
                os.dup2(nowhere.fileno(), stream)
            yield
        finally:
            if os.name == "posix":
                import ctypes

                ctypes.CDLL(None).fflush(None)
            for stream, copy in saved.items():
                os.dup2(copy, stream)
                os.close(copy)


with _silenced():
    import pybullet


def to_bullet(pose: pin.SE3) -> tuple[list[float], list[float]]:
    values = pin.SE3ToXYZQUAT(pose).tolist()
    return values[:3], values[3:]


class BulletScene:
    """Converts between PyBullet's state and Pinocchio's.

    Attributes:
        client: PyBullet's `physicsClientId`.
        body: the robot.
        joints: PyBullet's index of each joint, in the order of `joint_names`.
        links: PyBullet's index of each link, by name; the root's is −1.
    """

    def __init__(self, description: Description, joint_names: list[str], flags: int, gui: bool = False) -> None:
        if len(joint_names) > _MAX_JOINTS:
            raise ConfigError(
                f"{description.source}: PyBullet takes {_MAX_JOINTS} joints at most, not {len(joint_names)}. "
                "List some under 'locked' in the robot file."
            )
        urdf = write_urdf(description)
        with _silenced():
            self.client = pybullet.connect(pybullet.GUI if gui else pybullet.DIRECT)
            self.call("configureDebugVisualizer", pybullet.COV_ENABLE_RENDERING, 0)  # or each call waits for a frame
            self.call("setPhysicsEngineParameter", enableFileCaching=0)
            self.body = self.call("loadURDF", str(urdf), flags=flags | pybullet.URDF_USE_INERTIA_FROM_FILE)
        infos = [self.call("getJointInfo", self.body, i) for i in range(self.call("getNumJoints", self.body))]
        by_name = {info[1].decode(): info[0] for info in infos}
        self.joints = [by_name[name] for name in joint_names]
        self.links = {description.root: -1} | {info[12].decode(): info[0] for info in infos}
        # PyBullet's base pose is that of the root's centre of mass and principal axes.
        self._inertial = pin.XYZQUATToSE3(np.concatenate(self.call("getDynamicsInfo", self.body, -1)[3:5]))
        self._root_in_inertial = pin.SE3ToXYZQUAT(self._inertial.inverse())
        _to_root_frame.compile()

    def call(self, function: str, *arguments: Any, **options: Any) -> Any:
        return getattr(pybullet, function)(*arguments, **options, physicsClientId=self.client)

    def add_box(self, box: Box, rgba: tuple[float, ...] | None = None) -> int:
        """Add a fixed box: one to see if it has a colour, otherwise one to collide with."""
        position, orientation = to_bullet(box.pose)
        half = (box.size / 2).tolist()
        if rgba:
            shapes = -1, self.call("createVisualShape", pybullet.GEOM_BOX, halfExtents=half, rgbaColor=rgba)
        else:
            shapes = self.call("createCollisionShape", pybullet.GEOM_BOX, halfExtents=half), -1
        return int(self.call("createMultiBody", 0, *shapes, position, orientation))

    def set_state(self, q: Array, v: Array) -> None:
        inertial = pin.XYZQUATToSE3(q[:7]) * self._inertial
        twist = self._inertial.actInv(pin.Motion(v[:6]))
        self.call("resetBasePositionAndOrientation", self.body, *to_bullet(inertial))
        self.call("resetBaseVelocity", self.body, inertial.rotation @ twist.linear, inertial.rotation @ twist.angular)
        self.call("resetJointStatesMultiDof", self.body, self.joints, q[7:, None].tolist(), v[6:, None].tolist())

    def state(self) -> tuple[Array, Array]:
        position, orientation = pybullet.getBasePositionAndOrientation(self.body, self.client)
        linear, angular = pybullet.getBaseVelocity(self.body, self.client)
        joints = pybullet.getJointStates(self.body, self.joints, self.client)
        q = np.fromiter([*position, *orientation, *map(_POSITION, joints)], np.float64, len(joints) + 7)
        v = np.fromiter([*linear, *angular, *map(_SPEED, joints)], np.float64, len(joints) + 6)
        _to_root_frame.unchecked(self._root_in_inertial, q, v)
        return q, v

    def close(self) -> None:
        with _silenced():
            if self.call("isConnected"):
                self.call("disconnect")


@kernel
def _to_root_frame(root: Vector, q: Vector, v: Vector) -> None:
    """From the inertial frame with world velocities to the root's with local ones. Pinocchio's types take 30 µs."""
    lever, spin = matvec(rotation_of(q[3:]), vector_at(root, 0)), vector_at(v, 3)
    put(q, 0, plus(vector_at(q, 0), lever))
    compose(q[3:], root[3:], q[3:])
    put(v, 0, matvec_transposed(rotation_of(q[3:]), plus(vector_at(v, 0), cross(spin, lever))))
    put(v, 3, matvec_transposed(rotation_of(q[3:]), spin))
