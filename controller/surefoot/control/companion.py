"""What players, walkers, estimators and servos share."""

from surefoot.attributes import Assembly
from surefoot.control.controller import Controller
from surefoot.model.robot import Robot


class Companion(Assembly):
    """Works with one controller. A copy has its own, so copy two that share one together: `deepcopy((a, b))`."""

    _controller: Controller

    @property
    def controller(self) -> Controller:
        """Its gains may be changed, and tasks and limits added. A motion's own targets are set on each tick."""
        return self._controller

    @property
    def robot(self) -> Robot:
        return self._controller.robot
