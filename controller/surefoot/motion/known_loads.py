"""Telling a controller of a scenario's known loads as they come and go."""

import numpy as np

from surefoot.arrays import Array
from surefoot.config.world_schema import Load
from surefoot.control.controller import Controller


class KnownLoads:
    """`rotation` takes the scenario's world axes to the loop's."""

    def __init__(self, controller: Controller, loads: list[Load], rotation: Array) -> None:
        self._controller, self._rotation = controller, rotation
        self._loads = [load for load in loads if load.known]
        self._acting = [False] * len(self._loads)

    def update(self, time: float) -> None:
        """At `time`, in s at speed 1."""
        acting = [load.acts(time) for load in self._loads]
        if acting == self._acting:
            return
        changed = {load.frame for load, now, then in zip(self._loads, acting, self._acting, strict=True) if now != then}
        self._acting = acting
        for frame in changed:
            there = [load for load in self._loads if load.frame == frame and load.acts(time)]
            force, torque = sum((np.array([load.force, load.torque]) for load in there), np.zeros((2, 3)))
            self._controller.set_payload(frame, sum(load.mass for load in there))
            self._controller.set_external_wrench(frame, self._rotation @ force, self._rotation @ torque)
