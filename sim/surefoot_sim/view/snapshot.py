"""A moment of a run, for whatever watches it."""

from dataclasses import dataclass

from surefoot.arrays import Array


@dataclass
class Snapshot:
    """What a watcher is shown. `wrenches` are the engine's, about the world's origin."""

    time: float
    q: Array
    wrenches: list[list[float]]
