"""Weighted objectives of the QP."""

from surefoot.tasks.angular_momentum import AngularMomentumTask
from surefoot.tasks.com import ComTask
from surefoot.tasks.frame import FrameTask
from surefoot.tasks.posture import PostureTask
from surefoot.tasks.task import Task
from surefoot.tasks.wrench import WrenchTask

__all__ = ["AngularMomentumTask", "ComTask", "FrameTask", "PostureTask", "Task", "WrenchTask"]
