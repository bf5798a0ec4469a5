"""The drivers that come with Surefoot. Each is imported only when it is asked for."""

import importlib
import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from surefoot.deploy.driver import Driver, Link, with_defaults
from surefoot.errors import ConfigError, suggest

if TYPE_CHECKING:
    from surefoot.model.robot import Robot

_BUNDLED = {"unitree": f"{__name__}.unitree.driver:UnitreeDriver", "ros2": f"{__name__}.ros2.driver:Ros2Driver"}


def link_of(options: Namespace) -> Link:
    default = os.environ.get("ROS_DOMAIN_ID", "") if options.driver == "ros2" else ""
    return Link(
        options.interface, int(default if default.isdecimal() else 0) if options.domain is None else options.domain
    )


def make_driver(name: str, robot: "Robot", link: Link) -> Driver:
    """`name` is a bundled driver's, or MODULE:CLASS. The module may lie in the current folder."""
    module, _, attribute = _BUNDLED.get(name, name).rpartition(":")
    if not module:
        raise ConfigError(f"--driver {name}: there is no such driver. {suggest(name, _BUNDLED)} Or give MODULE:CLASS.")
    if name not in _BUNDLED:
        sys.path.append(str(Path.cwd()))
    try:
        kind = getattr(importlib.import_module(module.removesuffix(".py")), attribute)
    except (ModuleNotFoundError, AttributeError) as error:
        raise ConfigError(f"--driver {name}: {error}. Run this in the module's folder, or install it.") from None
    driver = kind(robot, link)
    if lacking := [method for method in ("receive", "send") if not callable(getattr(driver, method, None))]:
        raise ConfigError(f"--driver {name}: a driver needs a method {lacking[0]}. Add it.")
    return with_defaults(driver)
