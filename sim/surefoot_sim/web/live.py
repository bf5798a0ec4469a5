"""A run that a browser watches, and may touch."""

import time
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
import viser

from surefoot.arrays import Array
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.walking.pace import Velocity
from surefoot.motion.sources.walking.scripted import commands
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.view.snapshot import Snapshot
from surefoot_sim.web.panel import Panel
from surefoot_sim.web.scene import Scene

_FRAME, _REPORT, _IDLE = 0.04, 0.25, 0.05  # s of wall time: between pictures, between plots, and between polls
_PACE_MEMORY = 1.0  # s over which the real-time factor is averaged
_KEEPING_UP = 0.9  # the share of the wanted speed below which the status says so
_SPRING, _STRONGEST = 0.5, 1.0  # body weights: for a drag of one CoM height, and at the most
_RELOADING = 3.0  # s with no page open before the server stops, so that a reload does not end it


class RestartError(Exception):
    """The restart button was clicked."""


class Live:
    """A watcher for one `Simulation.run` after another. The controls keep their settings across a restart."""

    def __init__(self, server: viser.ViserServer, scenario: Scenario, soles: list[str], gains_path: Path) -> None:
        self._server, self._robot = server, scenario.robot
        self._scene, self.panel = (
            Scene(server, scenario, soles, bool(scenario.config.clip)),
            Panel(server, scenario, gains_path),
        )
        size, self._pull = scenario.robot.com_height, np.zeros(3)
        self._rope = server.scene.add_line_segments("/rope", np.zeros((1, 2, 3)), (30, 110, 230), thickness=0.01 * size)
        self._rope.visible = False
        for body in self._scene.bodies:
            body.on_drag(self._drag)
        self._handles = {
            name: server.scene.add_transform_controls(
                f"/world/{name}", 0.3 * size, disable_rotations=True, visible=False
            )
            for name in self.panel.hands
        }
        self._untouched, self._is_steered = self.panel.settings(), False
        self._velocity = self.panel.velocity()

    async def _drag(self, event: Any) -> None:
        """A coroutine, since viser keeps those in order."""
        ends = np.array([[event.start_position, event.end_position]], np.float32)
        self._rope.points, self._rope.visible = ends, event.phase != "end"
        pull = _SPRING * (ends[0, 1] - ends[0, 0]) / self._robot.com_height * self._rope.visible
        self._pull = self._robot.weight * pull / max(1.0, float(np.linalg.norm(pull)) / _STRONGEST)

    def begin(self, simulation: Simulation) -> None:
        """Show its start, and wait for a browser."""
        self._simulation, panel = simulation, self.panel
        self._settings, self._friction = self._untouched, simulation.scenario.config.world.friction
        self._script, panel.restart = [(0.0, Velocity()), *commands(simulation.scenario)], False
        for handle in self._handles.values():
            handle.visible = False
        panel.plot.clear()
        self._scene.show(simulation.plan.start, np.zeros((len(simulation.plan.soles), 6)))
        while not self._server.get_clients():
            time.sleep(_IDLE)
        self._last: tuple[float, float] | None = None
        self._drawn = self._reported = self._ahead = 0.0
        self._recent = np.zeros(2)

    def linger(self, verdict: str) -> bool:
        """Show a verdict until the last page is closed, or a restart is asked for. Returns whether one was."""
        self.panel.status.value, seen = verdict, time.monotonic()
        while not self.panel.restart and time.monotonic() < seen + _RELOADING:
            seen = time.monotonic() if self._server.get_clients() else seen
            time.sleep(_IDLE)
        return self.panel.restart

    def __call__(self, snapshot: Snapshot) -> None:
        simulation, panel, now = self._simulation, self.panel, time.monotonic()
        poses = self._scene.sole_poses(snapshot.q)
        wrenches = np.array(
            [p.actInv(pin.Force(np.array(w))).vector for p, w in zip(poses, snapshot.wrenches, strict=True)]
        )
        contacts = simulation.controller.contacts
        panel.plot.add(snapshot.time, wrenches, [contacts[name].cone for name in simulation.plan.soles])
        if now > self._drawn + _FRAME or panel.paused.value:
            ghost = None
            if clip := simulation.plan.fit.clip:
                ghost = np.append(
                    snapshot.q[:3], clip.original(simulation.plan.robot, np.array([snapshot.time]))[0, 3:]
                )
            self._scene.show(snapshot.q, wrenches, ghost)
            self._drawn = now
        if now > self._reported + _REPORT:
            panel.plot.draw()
            panel.status.value, self._reported = self._status(snapshot.time), now
        self._keep_time(snapshot.time)
        if panel.restart:
            raise RestartError
        self._follow_steering(snapshot.time)
        self._follow_controls(snapshot.q)

    def _status(self, seconds: float) -> str:
        simulated, taken = self._recent
        text = f"{seconds:.1f} of {self._simulation.plan.duration:.1f} s"
        if taken > _PACE_MEMORY / 2 and simulated / taken < _KEEPING_UP * self.panel.speed:
            text += f". This computer cannot keep up: it runs at {simulated / taken:.2f} times real time."
        return text

    def _keep_time(self, seconds: float) -> None:
        """Time that was lost is made up for only over a frame or so."""
        panel, (then, started) = self.panel, self._last or (seconds, time.monotonic())
        self._ahead = max(self._ahead + (seconds - then) / panel.speed - (time.monotonic() - started), -2 * _FRAME)
        time.sleep(slept := max(self._ahead, 0.0))
        self._ahead, taken = self._ahead - slept, time.monotonic() - started
        self._recent = self._recent * np.exp(-taken / _PACE_MEMORY) + (seconds - then, taken)
        if panel.paused.value:
            panel.status.value = f"Paused at {seconds:.2f} s"
        while panel.paused.value and not panel.restart:
            time.sleep(_IDLE)
        self._last = seconds, time.monotonic()

    def _follow_steering(self, seconds: float) -> None:
        """The sliders show the scenario's own velocities, until one is moved."""
        panel = self.panel
        if panel.velocity() != self._velocity or (self._is_steered and not seconds):
            self._velocity, self._is_steered = panel.velocity(), True
            self._simulation.interventions.steer(self._velocity)
        while self._script and self._script[0][0] <= seconds and not self._is_steered:
            self._velocity = panel.show_velocity(self._script.pop(0)[1])

    def _follow_controls(self, q: Array) -> None:
        panel, interventions = self.panel, self._simulation.interventions
        interventions.pull(self._pull)
        if (settings := panel.settings()) != self._settings:
            self._settings = settings
            interventions.retune(panel.gains())
        if panel.friction.value != self._friction:
            self._friction = panel.friction.value
            interventions.set_friction(self._friction)
        for name, handle in self._handles.items():
            if panel.hands[name].value and not handle.visible:
                handle.position = self._robot.frame_pose(name, q).translation
            handle.visible = panel.hands[name].value
            interventions.reach(name, np.array(handle.position) if handle.visible else None, q)
