"""A robot's part of the cache key of a fit, a clip's plan or a walk's rehearsal."""

import pickle

from surefoot.model.collision.body_shapes import body_shapes
from surefoot.model.robot import Robot


def robot_key(robot: Robot) -> bytes:
    """Everything about the robot that those results depend on."""
    body = robot.config, robot.contacts, robot.home.tolist(), robot.effort_limits.tolist(), body_shapes(robot).capsules
    return repr(body).encode() + pickle.dumps(robot.model)
