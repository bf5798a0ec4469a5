"""What players, walkers, estimators and servos share."""

from surefoot.attributes import CopiesDeeply
from surefoot.control.controller import Controller
from surefoot.errors import ConfigError
from surefoot.model.robot import Robot


class ControllerClient(CopiesDeeply):
    """Works with one controller. A copy has its own, so copy two that share one together: `deepcopy((a, b))`."""

    def __init__(self, controller: Controller) -> None:
        if not isinstance(controller, Controller):
            raise ConfigError(f"{type(self).__name__} takes a Controller, such as player.controller.")
        self.__controller = controller

    @property
    def controller(self) -> Controller:
        """Its gains may be changed, and parts added or replaced. A motion's own targets are set on each tick."""
        return self.__controller

    @property
    def robot(self) -> Robot:
        return self.__controller.robot
