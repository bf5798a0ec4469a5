"""The live window: the robot in real time, its contact forces, and sliders for the main gains."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pinocchio as pin

from surefoot import ConfigError, Player
from surefoot.arrays import Array
from surefoot.config.gain_keys import MAIN_GAINS, gain_size, with_gain_sizes
from surefoot.config.gains_schema import Gains
from surefoot.motion.scenario import Scenario
from surefoot_sim.scene.bullet import pybullet, to_bullet
from surefoot_sim.scene.terrain import Terrain
from surefoot_sim.view.sliders import save_gains, slider_top
from surefoot_sim.view.snapshot import Snapshot
from surefoot_sim.view.viewer import Viewer

_SLIDER_INTERVAL = 0.2  # s between reads, each of which waits for the window's thread
_GHOST = (0.35, 0.5, 0.75, 0.4)
_OUT_OF_SIGHT = np.array([0.0, 0.0, -100.0])


def require_display() -> None:
    """PyBullet ends the whole process when it cannot open a window, so try in another first."""
    probe = [sys.executable, "-c", "import pybullet; pybullet.connect(pybullet.GUI); pybullet.disconnect()"]
    missing = sys.platform == "linux" and not os.environ.get("DISPLAY")
    if missing or subprocess.run(probe, capture_output=True, check=False).returncode:
        raise ConfigError("--gui: no window can be opened here (it needs a display with OpenGL). Use --web or --video.")


class Window:
    """A watcher for `Simulation.run`. Closing the window interrupts the run.

    Attributes:
        changed: whether a slider was moved.
    """

    def __init__(self, scenario: Scenario, player: Player, retune: Callable[[Gains], None], gains_path: Path) -> None:
        self._player, self._retune, self._gains_path = player, retune, gains_path
        self._robot = robot = scenario.robot
        self._start_gains = self._gains = scenario.config.gains
        path = player.plan.poses(np.linspace(0, player.plan.duration, 100)).com
        self._viewer = Viewer(robot, Terrain(scenario), path, gui=True)
        call = self._call = self._viewer.scene.call
        for panel in (
            "RGB_BUFFER_PREVIEW",
            "DEPTH_BUFFER_PREVIEW",
            "SEGMENTATION_MARK_PREVIEW",
            "MOUSE_PICKING",
            "SHADOWS",
        ):
            call("configureDebugVisualizer", getattr(pybullet, f"COV_ENABLE_{panel}"), 0)
        call(
            "resetDebugVisualizerCamera",
            2.2 * robot.com_height + np.ptp(path[:, :2], axis=0).max() / 2,
            125,
            -15,
            path.mean(axis=0),
        )
        for link in self._viewer.scene.links.values():  # see-through, since the markers lie inside the leg
            call("changeVisualShape", self._viewer.scene.body, link, rgbaColor=_GHOST)
        self._markers = [
            (self._marker(0.035, 0.0, (1, 0.8, 0, 1)), self._marker(0.014, 0.6, (0.9, 0.1, 0.1, 1)))
            for _ in player.plan.soles
        ]
        self._sliders = {}  # their labels start with spaces, as the panel cuts off the first letter
        for key in () if scenario.config.supervisor else MAIN_GAINS:  # a supervisor sets its own gains
            size, top = gain_size(self._gains, key), slider_top(self._gains, key)
            self._sliders[key] = call("addUserDebugParameter", "  " + key.removeprefix("tasks."), 0, top, size)
        self._save_button = call("addUserDebugParameter", "  Save gains", 1, 0, 0)
        self._sizes, self._clicks = self._read_sliders(), 0.0
        self._start_sizes = self._sizes
        self._viewer.show(player.plan.start)
        call("configureDebugVisualizer", pybullet.COV_ENABLE_RENDERING, 1)
        self._origin: float | None = None
        self._next_read = 0.0
        self.changed = False

    def _marker(self, radius: float, length: float, rgba: tuple[float, ...]) -> int:
        size = self._robot.com_height
        shape = self._call(
            "createVisualShape", pybullet.GEOM_CAPSULE, radius=radius * size, length=length * size, rgbaColor=rgba
        )
        return int(self._call("createMultiBody", 0, -1, shape, _OUT_OF_SIGHT))

    def __call__(self, snapshot: Snapshot) -> None:
        self._origin = self._origin or time.perf_counter()
        ahead = snapshot.time - (time.perf_counter() - self._origin)
        try:
            if ahead > -0.05 or snapshot.time >= self._next_read:  # when behind, drop frames
                self._draw(snapshot)
            if snapshot.time >= self._next_read:
                self._next_read = snapshot.time + _SLIDER_INTERVAL
                self._follow_sliders()
        except pybullet.error:
            raise KeyboardInterrupt from None
        time.sleep(max(0.0, snapshot.time - (time.perf_counter() - self._origin)))

    def _draw(self, snapshot: Snapshot) -> None:
        """A ball at each centre of pressure, and a rod along the force: 0.6 CoM heights long at body weight."""
        robot = self._robot
        self._viewer.show(snapshot.q)
        for name, wrench, (ball, rod) in zip(self._player.plan.soles, snapshot.wrenches, self._markers, strict=True):
            sole = robot.frame_pose(name, snapshot.q)
            local = sole.actInv(pin.Force(np.array(wrench)))
            centre, force = _OUT_OF_SIGHT, np.array([0.0, 0.0, 1.0])
            if local.linear[2] > 0.02 * robot.weight:
                centre, force = (
                    sole.act(np.array([-local.angular[1], local.angular[0], 0]) / local.linear[2]),
                    np.array(wrench[:3]),
                )
            self._place(ball, centre, force)
            share = min(float(np.linalg.norm(force)) / robot.weight, 1.0)  # the rest of the rod hides in the ground
            self._place(rod, centre + force / np.linalg.norm(force) * 0.6 * robot.com_height * (share - 0.5), force)

    def _place(self, body: int, position: Array, axis: Array) -> None:
        rotation = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), axis).matrix()
        self._call("resetBasePositionAndOrientation", body, *to_bullet(pin.SE3(rotation, position)))

    def _read_sliders(self) -> dict[str, float]:
        return {key: self._call("readUserDebugParameter", slider) for key, slider in self._sliders.items()}

    def _follow_sliders(self) -> None:
        if (sizes := self._read_sliders()) != self._sizes:
            moved = {key: size for key, size in sizes.items() if size != self._start_sizes[key]}
            self._sizes, self._gains, self.changed = sizes, with_gain_sizes(self._start_gains, moved), True
            self._retune(self._gains)
        if (clicks := self._call("readUserDebugParameter", self._save_button)) != self._clicks:
            self._clicks = clicks
            self.save()

    def save(self) -> None:
        save_gains(self._gains, self._gains_path)

    def close(self) -> None:
        self._viewer.close()
