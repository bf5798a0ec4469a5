"""A scrolling plot of the yaw torque between its bounds."""

from collections import deque

import numpy as np
import viser
from viser import uplot

from surefoot import WrenchCone
from surefoot.arrays import Array

SPAN = 5.0  # s


class YawPlot:
    """The last `SPAN` seconds, for the sole with the greatest normal force at each moment."""

    def __init__(self, server: viser.ViserServer) -> None:
        self._rows: deque[tuple[float, float, float, float]] = deque()
        lines = ("τz", "#d02828", 2), ("τmin", "#808890", 1), ("τmax", "#808890", 1)
        self._handle = server.gui.add_uplot(
            tuple(np.zeros((4, 1))),
            (uplot.Series(label="s"), *(uplot.Series(label=a, stroke=b, width=c) for a, b, c in lines)),
            title="Yaw torque, N·m",
            bands=(uplot.Band(series=(3, 2), fill="#80889030"),),
            scales={"x": uplot.Scale(time=False)},
            aspect=1.6,
        )

    def clear(self) -> None:
        self._rows.clear()

    def add(self, time: float, wrenches: Array, cones: list[WrenchCone]) -> None:
        """`wrenches` are as measured, in the soles' frames, and `cones` as the controller believes them."""
        sole = int(wrenches[:, 2].argmax())
        lower, upper = cones[sole].yaw_bounds(wrenches[sole])
        self._rows.append((time, wrenches[sole, 5], lower, upper))
        while self._rows[0][0] < time - SPAN:
            self._rows.popleft()

    def draw(self) -> None:
        if self._rows:
            self._handle.data = tuple(np.array(self._rows).T.copy())
