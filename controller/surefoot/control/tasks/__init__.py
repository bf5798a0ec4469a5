"""Weighted objectives of the QP."""

from surefoot.control.tasks.angular_momentum import AngularMomentumTask
from surefoot.control.tasks.com import ComTask
from surefoot.control.tasks.frame import FrameTask
from surefoot.control.tasks.posture import PostureTask
from surefoot.control.tasks.task import Task, task_state
from surefoot.control.tasks.wrench import WrenchTask

__all__ = ["AngularMomentumTask", "ComTask", "FrameTask", "PostureTask", "Task", "WrenchTask", "task_state"]
