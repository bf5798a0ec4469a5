"""The robot, the terrain and the contact forces, in a viser scene."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pinocchio as pin
import trimesh
import viser

from surefoot.arrays import Array
from surefoot.model.description.meshes import local_points, mesh_parts
from surefoot.model.description.tree import Shape
from surefoot.motion.scenario import Scenario
from surefoot_sim.scene.terrain import Box, Terrain
from surefoot_sim.view.viewer import GHOST_COLOUR, dressed

_GREY, _BLOCK, _PATCH = (0.6, 0.63, 0.68), (217, 189, 148), (170, 215, 245)
_COP, _FORCE, _LINES = (255, 190, 0), (225, 40, 40), (205, 208, 212)
_LOADED = 0.02  # body weights
_ARROW = 0.6  # CoM heights, at body weight
_ROAMING = 0.4  # CoM heights from the middle of the view, beyond which the view follows the robot
_GROUND = 60.0  # CoM heights
_AMBIENT = 0.45


def _placed(pose: pin.SE3) -> dict[str, Any]:
    return {"position": pose.translation.copy(), "wxyz": np.roll(pin.Quaternion(pose.rotation).coeffs(), 1)}


def _triangles(shape: Shape) -> list[tuple[Array, Any]]:
    """In the shape's frame."""
    if shape.points is not None and shape.faces is not None:
        return [(shape.points, shape.faces)]
    if shape.mesh is not None:
        return [(part.points * shape.size, part.faces) for part in mesh_parts(shape.mesh)]
    hull = trimesh.convex.convex_hull(local_points(shape))
    return [(hull.vertices, hull.faces)]


class Scene:
    """Its nodes are numbered, and all lie under `/world`: no name from a file becomes a path.

    Attributes:
        bodies: a node for each link that moves.
    """

    def __init__(
        self, server: viser.ViserServer, scenario: Scenario, soles: Sequence[str], has_ghost: bool = False
    ) -> None:
        self._server, self._robot, scene = server, scenario.robot, server.scene
        robot, size = scenario.robot, scenario.robot.com_height
        self._data, self._soles = robot.model.createData(), [robot.frame_id(name) for name in soles]
        self._drawn = dressed(robot, mark_soles=False)
        self._world, self._centre = scene.add_frame("/world", show_axes=False), np.zeros(3)
        terrain, floor = Terrain(scenario), _placed(pin.SE3(scenario.floor, np.zeros(3)))
        sides = _GROUND * size, _GROUND * size
        scene.add_grid("/world/floor", *sides, cell_size=0.25, section_color=_LINES, cell_color=_LINES, **floor)
        for index, patch in enumerate(terrain.patches):
            top = patch.pose * pin.SE3(np.eye(3), np.array([0, 0, patch.size[2] / 2 - 0.001]))
            self._add_box(f"/world/patch{index}", Box(top, np.array([*patch.size[:2], 0.003])), _PATCH)
        for index, block in enumerate(terrain.blocks):
            self._add_box(f"/world/block{index}", block, _BLOCK)
        self.bodies = [self._add_body(joint) for joint in range(1, robot.model.njoints)]
        self._ghost = [self._add_body(joint, is_ghost=True) for joint in range(1, robot.model.njoints) if has_ghost]
        self._markers = [
            (
                scene.add_icosphere(f"/world/cop{index}", 0.035 * size, _COP, subdivisions=2),
                scene.add_line_segments(
                    f"/world/cop{index}/force", np.zeros((1, 2, 3)), _FORCE, thickness=0.015 * size
                ),
            )
            for index in range(len(soles))
        ]
        # Viser's own lighting is so bright that a pale robot loses its shading against the white page.
        scene.configure_environment_map("warehouse", environment_intensity=_AMBIENT)
        server.initial_camera.position = tuple(size * np.array([2.0, -2.0, 1.6]))
        server.initial_camera.look_at = 0.0, 0.0, 0.9 * size

    def _add_box(self, name: str, box: Box, colour: tuple[int, int, int]) -> None:
        self._server.scene.add_box(name, colour, tuple(box.size), **_placed(box.pose))

    def _add_body(self, joint: int, is_ghost: bool = False) -> viser.FrameHandle:
        link, scene = self._drawn.links[self._robot.link_of(joint)], self._server.scene
        node = scene.add_frame(f"/world/{'ghost' if is_ghost else 'body'}{joint}", show_axes=False)
        for index, shape in enumerate(link.visuals):
            colour = (255 * np.array(_GREY if shape.rgba is None else shape.rgba[:3])).astype(np.uint8)
            look: dict[str, Any] = {"color": GHOST_COLOUR, "opacity": 0.25} if is_ghost else {"color": colour}
            for part, (points, faces) in enumerate(_triangles(shape)):
                name = f"{node.name}/shape{index}_{part}"
                scene.add_mesh_simple(name, points, faces, **look, flat_shading=True, **_placed(shape.placement))
        return node

    def sole_poses(self, q: Array) -> list[pin.SE3]:
        model = self._robot.model
        pin.forwardKinematics(model, self._data, q)
        return [pin.updateFramePlacement(model, self._data, frame).copy() for frame in self._soles]

    def show(self, q: Array, wrenches: Array, ghost: Array | None = None) -> None:
        """`wrenches` are in the soles' frames."""
        robot, away = self._robot, q[:3] - self._robot.home[:3] - self._centre
        self._centre += away * max(0.0, 1 - _ROAMING * robot.com_height / max(float(np.linalg.norm(away)), 1e-9))
        with self._server.atomic():
            self._world.position = -self._centre
            for pose, wrench, (ball, line) in zip(self.sole_poses(q), wrenches, self._markers, strict=True):
                ball.visible = line.visible = bool(wrench[2] > _LOADED * robot.weight)
                if ball.visible:
                    # A slow client draws a new pose sooner than new points, so the line is the ball's child.
                    ball.position = pose.act(np.array([-wrench[4], wrench[3], 0.0]) / wrench[2])
                    force = pose.rotation @ wrench[:3] / max(robot.weight, float(np.linalg.norm(wrench[:3])) / 2)
                    line.points = np.array([[np.zeros(3), _ARROW * robot.com_height * force]], np.float32)
            self._move(self.bodies)
            if ghost is not None:
                pin.forwardKinematics(robot.model, self._data, ghost)
                self._move(self._ghost)

    def _move(self, nodes: list[viser.FrameHandle]) -> None:
        """Move the nodes to their links' poses from the last forward kinematics."""
        for joint, node in enumerate(nodes, 1):
            placed = _placed(self._data.oMi[joint])
            node.position, node.wxyz = placed["position"], placed["wxyz"]
