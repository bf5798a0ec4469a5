"""Bounds on torques, on the joints' motion, on the body's momentum and on how near its links come."""

from surefoot.control.limits.joint_position import JointPositionLimit
from surefoot.control.limits.joint_velocity import JointVelocityLimit
from surefoot.control.limits.limit import Limit, limit_state
from surefoot.control.limits.reflex import MomentumReflex
from surefoot.control.limits.self_collision import SelfCollisionLimit
from surefoot.control.limits.torque import TorqueLimit

__all__ = [
    "JointPositionLimit",
    "JointVelocityLimit",
    "Limit",
    "MomentumReflex",
    "SelfCollisionLimit",
    "TorqueLimit",
    "limit_state",
]
