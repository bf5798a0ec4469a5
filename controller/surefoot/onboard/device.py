"""What the estimator and the servo share."""

from typing import Any

from surefoot.attributes import Assembly
from surefoot.control.controller import Controller
from surefoot.errors import ConfigError
from surefoot.kernels import compile_kernels
from surefoot.model.robot import Robot


class Device(Assembly):
    """Works beside one controller. A copy has its own controller, so copy the two together: `deepcopy((a, b))`."""

    def __init__(self, controller: Controller) -> None:
        if not isinstance(controller, Controller):
            raise ConfigError(f"{type(self).__name__} takes a Controller, such as player.controller.")
        self.__setstate__({"_controller": controller})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._controller: Controller = state["_controller"]
        compile_kernels("onboard")

    @property
    def controller(self) -> Controller:
        return self._controller

    @property
    def robot(self) -> Robot:
        return self._controller.robot
