"""What a person may do to a run while it goes on. The log says what was done, and so does the verdict."""

from collections.abc import Callable, Sequence

import numpy as np

from surefoot import Player
from surefoot.arrays import Array
from surefoot.config.gains_schema import Gains
from surefoot.motion.sources.walking.pace import Velocity
from surefoot_sim.engines.engine import Engine
from surefoot_sim.results.log import Log
from surefoot_sim.scene.terrain import Box


class Interventions:
    """Each change holds from the next engine step until it is made again.

    Attributes:
        step: the engine step on which the watchers were last called.
        force: on the pelvis, through the centre of mass, in N; or None.
    """

    def __init__(self, player: Player, engine: Engine, terrain: Sequence[Box], log: Log) -> None:
        self._player, self._engine, self._log = player, engine, log
        self._floor = log.meta["scenario"]["world"]["friction"]
        self._floor_boxes = [index for index, box in enumerate(terrain) if box.friction == self._floor]
        self._frictions: list[tuple[int, float]] = []
        self._hands: dict[str, tuple[Array, Array, bool]] = {}
        self.step = 0
        self.force: Array | None = None

    def pull(self, force: Array) -> None:
        self.force = force if force.any() else None
        if self.force is not None:
            self._note("the robot was pushed")

    def retune(self, gains: Gains) -> None:
        self._player.retune(gains)
        self._note("gains were changed")

    def set_friction(self, friction: float) -> None:
        """Set the floor's friction, and that of every terrain box that began with the same value."""
        self._engine.set_friction(self._floor_boxes, friction)
        self._frictions.append((self.step + 1, friction))
        self._note("the floor's friction was changed")

    def steer(self, velocity: Velocity) -> None:
        """In place of the scenario's velocities, from now on."""
        self._player.steer(velocity)
        self._note("the walk was steered")

    def reach(self, hand: str, position: Array | None, q: Array) -> None:
        """Send a hand to a place in the world, turned as it was at first; or, with None, leave it to the motion."""
        task = self._player.controller.tasks[hand]
        if position is not None:
            _, rotation, enabled = self._hands.get(hand) or (0, task.robot.frame_pose(hand, q).rotation, task.enabled)
            if not task.enabled:
                task.enabled = True
            if task.reference:
                base = task.robot.frame_pose(task.reference, q)
                position, rotation = base.actInv(position), task.packed_target[3:12].reshape(3, 3)
            self._hands[hand] = position, rotation, enabled
            self._note("a hand was dragged")
        elif hand in self._hands:
            task.enabled = self._hands.pop(hand)[2]

    def override_targets(self, aim: Callable[[], None]) -> None:
        """Before a tick. `aim` sets the motion's own targets."""
        if self._hands:
            aim()
        for hand, (position, rotation, _) in self._hands.items():
            self._player.controller.tasks[hand].set_target(position, rotation)

    def amend(self, log: Log) -> None:
        """Give a finished log the frictions that the floor really had."""
        on_floor = log.friction_true == self._floor
        for first, friction in self._frictions:
            log.friction_true[first:] = np.where(on_floor[first:], friction, log.friction_true[first:])

    def _note(self, what: str) -> None:
        if what not in self._log.meta["touched"]:
            self._log.meta["touched"].append(what)
