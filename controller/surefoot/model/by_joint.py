"""Values for some joints, given by name."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from surefoot.arrays import Array
from surefoot.config.document import OTHERS
from surefoot.errors import ConfigError, suggest
from surefoot.model.robot import Robot


def by_joint(robot: Robot, value: Any, others: Array | float, what: str, error: type[Exception] = ConfigError) -> Any:
    """A mapping by joint name as a list in the robot's order; anything else as it is.

    Joints that it leaves out take its `others`, or else `others` from here.
    """
    if not isinstance(value, Mapping):
        return value
    for name in value:
        if name != OTHERS and name not in robot.joint_names:
            raise error(f"{what}: there is no driven joint '{name}'. {suggest(str(name), robot.joint_names)}")
    rest = np.broadcast_to(others, len(robot.joint_names))
    return [value.get(name, value.get(OTHERS, kept)) for name, kept in zip(robot.joint_names, rest, strict=True)]
