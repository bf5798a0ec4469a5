"""Hard bounds on torques and on the joints' motion."""

from surefoot.limits.joint_position import JointPositionLimit
from surefoot.limits.joint_velocity import JointVelocityLimit
from surefoot.limits.torque import TorqueLimit

__all__ = ["JointPositionLimit", "JointVelocityLimit", "TorqueLimit"]
