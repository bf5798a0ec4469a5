"""A finished run in a browser: with a server and a time slider, or as one offline page."""

import time
from pathlib import Path
from typing import Any

import numpy as np
import viser

from surefoot import WrenchCone
from surefoot.motion.scenario import Scenario
from surefoot_sim.results import signals
from surefoot_sim.results.log import Log
from surefoot_sim.web.scene import Scene
from surefoot_sim.web.server import serve
from surefoot_sim.web.yaw_plot import SPAN, YawPlot

_FRAME = 0.04  # s
_MOST_FRAMES = 3000  # in a page


class Replay:
    def __init__(self, server: viser.ViserServer, scenario: Scenario, log: Log, verdict: str) -> None:
        self._log, self._scene = log, Scene(server, scenario, log.meta["soles"])
        self._wrenches = signals.smoothed(log, log.wrench_measured)
        self._cones = [signals.believed_cone(log, sole) for sole in range(len(log.meta["soles"]))]
        server.gui.add_text("verdict", verdict, multiline=True, disabled=True)
        self._playing = server.gui.add_checkbox("play", False)
        self._time: Any = server.gui.add_slider("time, s", 0.0, round(float(log.time[-1]), 2), 0.01, 0.0)
        self._plot = YawPlot(server)

    def show(self, row: int) -> None:
        self._scene.show(self._log.q[row], self._wrenches[row])

    def run(self) -> None:
        """Follow the controls, until Ctrl-C."""
        log, shown, clock = self._log, -1, time.monotonic()
        while True:
            time.sleep(_FRAME)
            elapsed, clock = time.monotonic() - clock, time.monotonic()
            if self._playing.value:
                self._time.value = round((self._time.value + elapsed) % log.time[-1], 2)
            if (row := min(round(self._time.value / log.timestep), len(log.time) - 1)) != shown:
                self.show(shown := row)
                self._draw_plot(row)

    def _draw_plot(self, last: int) -> None:
        log = self._log
        self._plot.clear()
        for row in (
            np.arange(last, max(-1, last - SPAN / log.timestep), -_FRAME / log.timestep).astype(int)[::-1].tolist()
        ):
            cones = [WrenchCone(cone.half_length, cone.half_width, cone.friction[row]) for cone in self._cones]
            self._plot.add(log.time[row], self._wrenches[row], cones)
        self._plot.draw()


def write_replay(scenario: Scenario, log: Log, path: Path) -> None:
    """The page holds all that it needs, and has a time slider of its own."""
    with serve("replay") as server:
        replay, stride = Replay(server, scenario, log, ""), max(round(_FRAME / log.timestep), 1)
        stride = max(stride, len(log.time) // _MOST_FRAMES)
        replay.show(0)
        recording = server.get_scene_serializer()
        for row in range(stride, len(log.time), stride):
            recording.insert_sleep(stride * log.timestep)
            replay.show(row)
        path.write_text(recording.as_html(), encoding="utf-8")
