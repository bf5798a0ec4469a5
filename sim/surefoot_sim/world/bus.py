"""The wire between the robot and its computer: it delays commands unevenly, and loses samples."""

from collections import deque

import numpy as np

from surefoot.arrays import Array
from surefoot.config.world_schema import World


class Bus:
    """Times are in engine steps. The first command acts at once, and one that is overtaken never does."""

    def __init__(self, world: World, random: np.random.Generator) -> None:
        self._world, self._random = world, random
        self._in_transit: deque[tuple[int, Array]] = deque()

    def loses_sample(self) -> bool:
        return bool(self._world.dropped and self._in_transit and self._random.random() < self._world.dropped)

    def send(self, step: int, command: Array) -> None:
        world, in_transit = self._world, self._in_transit
        delay = world.delay + (self._random.uniform(-world.jitter, world.jitter) if world.jitter else 0.0)
        arrival = step + round(delay * world.physics_rate)
        while len(in_transit) > 1 and in_transit[-1][0] >= arrival:
            in_transit.pop()
        in_transit.append((arrival, command))

    def receive(self, step: int) -> Array:
        """The newest command that has arrived."""
        while len(self._in_transit) > 1 and self._in_transit[1][0] <= step:
            self._in_transit.popleft()
        return self._in_transit[0][1]
