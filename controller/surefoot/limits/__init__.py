"""Bounds on torques, on the joints' motion and on the body's momentum."""

from surefoot.limits.joint_position import JointPositionLimit
from surefoot.limits.joint_velocity import JointVelocityLimit
from surefoot.limits.reflex import MomentumReflex
from surefoot.limits.torque import TorqueLimit

__all__ = ["JointPositionLimit", "JointVelocityLimit", "MomentumReflex", "TorqueLimit"]
