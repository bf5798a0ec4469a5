"""What the estimator and the servo share."""

from typing import Any

from surefoot.control.companion import Companion
from surefoot.control.controller import Controller
from surefoot.errors import ConfigError
from surefoot.kernels import compile_kernels


class Device(Companion):
    """Has the kernels of this package compiled, also when it is unpickled."""

    def __init__(self, controller: Controller) -> None:
        if not isinstance(controller, Controller):
            raise ConfigError(f"{type(self).__name__} takes a Controller, such as player.controller.")
        self.__setstate__({"_controller": controller})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        compile_kernels("onboard")
