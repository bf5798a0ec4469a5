"""A PyBullet client that only draws."""

import copy
import dataclasses
import itertools
from typing import Any

import numpy as np
import pinocchio as pin
from PIL import Image

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.model.collision.body_shapes import body_shapes
from surefoot.model.description.tree import Description, Shape, capsule
from surefoot_sim.scene.bullet import BulletScene, pybullet
from surefoot_sim.scene.terrain import Box, Terrain

GHOST_COLOUR = 40, 190, 110  # of a clip, beside the robot that plays it
_TILES = ((0.95, 0.95, 0.96, 1.0), (0.83, 0.85, 0.88, 1.0))
_BLOCK = (0.85, 0.74, 0.58, 1.0)
_PATCH = (0.55, 0.76, 0.93, 1.0)
_STICK = np.array([0.55, 0.6, 0.68, 1.0])
_SOLE = np.array([0.95, 0.35, 0.1, 1.0])
_DARKEST = np.array([0.2, 0.2, 0.2, 0.0])  # black shows no shading
_CAPSULE = np.array([0.35, 0.68, 0.55, 1.0])
_YAWS = (125, 55, 190, -10, 235, 305)  # degrees, in order of preference
_FIELD_OF_VIEW = 28.0  # degrees


class Viewer:
    """Shows a robot on a tiled floor.

    Args:
        visited: (N, 3), points around which the floor is drawn.
        mark_soles: draw each sole's rectangle.
        capsules: draw the capsules that keep the links apart, in place of the links.
    """

    def __init__(
        self,
        robot: Robot,
        terrain: Terrain | None,
        visited: Array,
        *,
        gui: bool = False,
        mark_soles: bool = False,
        capsules: bool = False,
    ) -> None:
        self._size = robot.com_height
        self.scene = BulletScene(
            _in_capsules(robot) if capsules else dressed(robot, mark_soles),
            robot.joint_names,
            pybullet.URDF_USE_MATERIAL_COLORS_FROM_MTL,
            gui,
        )
        self._rest = np.zeros(robot.model.nv)
        blocks = terrain.blocks if terrain else []
        knees = visited[:: 1 + len(visited) // 20] - [0, 0, 0.45 * self._size]
        self.yaw = min(_YAWS, key=lambda yaw: self._hidden(yaw, blocks, knees))
        for block in blocks:
            self.scene.add_box(block, _BLOCK)
        if terrain:
            self._lay_tiles(terrain.floor.pose.rotation, visited)
            for layer, patch in enumerate(terrain.patches, 1):
                top = patch.pose * pin.SE3(np.eye(3), np.array([0, 0, patch.size[2] / 2]))
                self.scene.add_box(Box(top, np.array([*patch.size[:2], layer * self._size / 1000])), _PATCH)

    def _hidden(self, yaw: float, blocks: list[Box], seen: Array) -> int:
        """How much of the lines of sight from that side to the points `seen` runs through or close by a block."""
        line = np.outer(np.linspace(0.3, 5, 50) * self._size, _toward_camera(yaw))
        points = (seen[:, None] + line).reshape(-1, 3)
        local = [
            (np.abs((points - b.pose.translation) @ b.pose.rotation), b.size / 2 + 0.3 * self._size) for b in blocks
        ]
        return sum(int((offsets < reach).all(axis=1).sum()) for offsets, reach in local)

    def _lay_tiles(self, rotation: Array, visited: Array) -> None:
        side, thickness = self._size / 2, self._size / 100
        under = np.unique(np.round((visited @ rotation)[:, :2] / side).astype(int), axis=0)[:300]
        around = list(itertools.product(range(-2, 3), repeat=2))
        for x, y in {(x + dx, y + dy) for x, y in under.tolist() for dx, dy in around}:
            pose = pin.SE3(rotation, rotation @ [x * side, y * side, -thickness / 2])
            self.scene.add_box(Box(pose, np.array([side, side, thickness])), _TILES[(x + y) % 2])

    def show(self, q: Array) -> None:
        self.scene.set_state(q, self._rest)

    def picture(
        self, centre: Array, width: int, height: int, *, yaw: float, pitch: float = -10, span: float = 2.5
    ) -> Any:
        """An RGB image of `span` CoM heights from top to bottom, with no display. Yaw 90° looks at the robot's face."""
        distance = span * self._size / 2 / np.tan(np.radians(_FIELD_OF_VIEW / 2))
        view = pybullet.computeViewMatrixFromYawPitchRoll(list(centre), distance, yaw, pitch, 0, 2)
        lens = pybullet.computeProjectionMatrixFOV(_FIELD_OF_VIEW, width / height, distance / 20, distance * 20)
        light = 2.3 * _toward_camera(yaw + 15) + [0, 0, 3 if pitch < 0 else -3]
        pixels = self.scene.call(
            "getCameraImage",
            width,
            height,
            view,
            lens,
            lightDirection=light.tolist(),
            lightAmbientCoeff=0.5,
            lightDiffuseCoeff=0.5,
            lightSpecularCoeff=0.02,
            renderer=pybullet.ER_TINY_RENDERER,
            flags=pybullet.ER_NO_SEGMENTATION_MASK,
        )[2]
        return np.asarray(pixels, np.uint8).reshape(height, width, 4)[:, :, :3]

    def portrait(self, q: Array, com: Array, width: int, height: int) -> Any:
        """The whole robot, followed by the camera, smoothed by drawing it larger."""
        self.show(q)
        level = np.clip(0.92 * self._size, com[2] - 0.1 * self._size, com[2] + 0.5 * self._size)  # moves only on stairs
        large = self.picture(np.array([com[0], com[1], level]), width * 3 // 2, height * 3 // 2, yaw=self.yaw)
        return np.asarray(Image.fromarray(large).resize((width, height), Image.Resampling.LANCZOS))

    def close(self) -> None:
        self.scene.close()


def _toward_camera(yaw: float) -> Array:
    return np.array([np.sin(np.radians(yaw)), -np.cos(np.radians(yaw)), 0.0])


def dressed(robot: Robot, mark_soles: bool) -> Description:
    """The description, with collision shapes or sticks standing in where visuals are missing."""
    description = copy.deepcopy(robot.drawn)
    radius = robot.com_height / 40
    for link in description.links.values():
        if not link.visuals:
            link.visuals = [dataclasses.replace(shape, rgba=_STICK) for shape in link.collisions]
            ends = [j.placement.translation for j in description.joints.values() if j.parent == link.name]
            soles = [s for s in robot.contacts.values() if s.link == link.name]
            ends += [0.7 * robot.model.frames[sole.frame_id].placement.translation for sole in soles]
            if not soles:
                ends.append(link.inertia.lever * (1.0 if ends else 1.5))
            link.visuals += [shape for end in ends for shape in _stick(end, radius)]
        for shape in link.visuals:
            if shape.rgba is not None:
                shape.rgba = np.maximum(shape.rgba, _DARKEST)
        link.collisions = []
    for sole in (robot.contacts | robot.pads).values() if mark_soles else ():
        size = np.array([2 * sole.half_length, 2 * sole.half_width, radius / 5])
        description.links[sole.link].visuals.append(
            Shape("box", size, robot.model.frames[sole.frame_id].placement, rgba=_SOLE)
        )
    return description


def _in_capsules(robot: Robot) -> Description:
    description, shapes = copy.deepcopy(robot.solid), body_shapes(robot).capsules
    for link in description.links.values():
        link.collisions, link.visuals = [], []
        for start, end, radius in shapes.get(link.name, ()):
            length = max(float(np.linalg.norm(end - start)), 1e-6)
            turn = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), end - start + [0, 0, 1e-9]).matrix()
            link.visuals += capsule(radius, length, pin.SE3(turn, (start + end) / 2), _CAPSULE)
    return description


def _stick(end: Array, radius: float) -> list[Shape]:
    shapes = [Shape("sphere", np.array([1.3 * radius]), pin.SE3.Identity(), rgba=_STICK)]
    if (length := float(np.linalg.norm(end))) > radius:
        rotation = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), end).matrix()
        shapes.append(Shape("cylinder", np.array([radius, length]), pin.SE3(rotation, end / 2), rgba=_STICK))
    return shapes
