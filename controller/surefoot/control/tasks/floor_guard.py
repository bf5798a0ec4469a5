"""Keeping a free sole off the floor when its target is underground.

The floor's push on a free sole is unknown to the QP, and a wedged toe makes it large enough to tip the robot.
"""

import numpy as np

from surefoot.arrays import Array
from surefoot.control.tasks.packing import pose_target
from surefoot.control.tick import Tick
from surefoot.model.robot import Robot

_PRESSING = 0.015  # CoM heights: the most that a sole's target counts as below it, since the floor may be between
_DEEPEST_STEP = 0.3  # CoM heights below the soles that stand: a target that is lower is taken to be underground
_HOVER = 0.025  # CoM heights: how far above the floor such a sole is kept


class FloorGuard:
    """For the frame task of one sole. `may_hover` is whether that task's rows are in the world's axes.

    Attributes:
        min_error: the least that the error of the sole's height counts as, in m. Positive, it lifts the sole.
        hovering: whether the target is underground.
    """

    def __init__(self, robot: Robot, sole: str, may_hover: bool) -> None:
        self._sole, self._vertices, self._may_hover = sole, robot.contacts[sole].vertices, may_hover
        self._com_height = robot.com_height
        self.reset()

    def reset(self) -> None:
        self.min_error, self.hovering = -_PRESSING * self._com_height, False

    def update(self, tick: Tick, target: Array) -> None:
        """Call while it hovers, or the task's position is saturated."""
        self.reset()
        if self._may_hover and (rise := self._rise(tick, target)) > self.min_error:
            self.min_error, self.hovering = rise, True

    def _rise(self, tick: Tick, target: Array) -> float:
        """How far the sole should rise, a little at a time, to clear the plane of those that stand; else −inf."""
        sole, hover, rises = tick.terms.frames[self._sole], _HOVER * self._com_height, []
        position, rotation, _, _ = pose_target(target)
        for name in tick.terms.robot.contacts.keys() & tick.contacts.keys():
            floor = tick.terms.frames[name]
            up = floor.rotation[:, 2]
            if up @ (floor.position - position) < _DEEPEST_STEP * self._com_height:
                return -np.inf
            # The lowest vertex, now and once the sole has turned as it is told.
            drop = max(-(self._vertices @ (up @ each[:, :2])).min() for each in (sole.rotation, rotation))
            rises.append(float(hover + drop - up @ (sole.position - floor.position)))
        return min(max(rises, default=-np.inf), hover)
