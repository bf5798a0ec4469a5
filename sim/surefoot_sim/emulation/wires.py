"""The wires that there are emulators for. Each is imported only when it is asked for, as its packages are optional."""

from surefoot import ConfigError, Robot
from surefoot.deploy import Link
from surefoot.errors import suggest
from surefoot_sim.emulation.wire import Wire


def open_wire(driver: str, robot: Robot, link: Link, built_in_controller: bool) -> Wire:
    if driver == "unitree":
        from surefoot_sim.emulation.unitree import UnitreeWire

        return UnitreeWire(robot, link, built_in_controller)
    if driver == "ros2":
        from surefoot_sim.emulation.ros2 import Ros2Wire

        return Ros2Wire(robot, link)
    raise ConfigError(f"--driver {driver}: there is no emulator for it. {suggest(driver, ('unitree', 'ros2'))}")
