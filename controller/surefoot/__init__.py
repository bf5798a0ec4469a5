"""Whole-body inverse-dynamics QP control for humanoids, inside the closed-form contact wrench cone."""

from surefoot.cone import WrenchCone
from surefoot.contacts import Contact
from surefoot.controller import Controller, Output
from surefoot.dynamics import Dynamics
from surefoot.errors import ConfigError, PlanningError, StateError, SurefootError
from surefoot.integrator import Integrator, JointTargets
from surefoot.limits import JointPositionLimit, JointVelocityLimit, MomentumReflex, TorqueLimit
from surefoot.qp import QP
from surefoot.robot import Robot, Sole
from surefoot.solvers import Solver
from surefoot.state import build_state
from surefoot.tasks import AngularMomentumTask, ComTask, FrameTask, PostureTask, Task, WrenchTask
from surefoot.yaw_law import YawLaw

__all__ = [
    "QP",
    "AngularMomentumTask",
    "ComTask",
    "ConfigError",
    "Contact",
    "Controller",
    "Dynamics",
    "FrameTask",
    "Integrator",
    "JointPositionLimit",
    "JointTargets",
    "JointVelocityLimit",
    "MomentumReflex",
    "Output",
    "PlanningError",
    "PostureTask",
    "Robot",
    "Sole",
    "Solver",
    "StateError",
    "SurefootError",
    "Task",
    "TorqueLimit",
    "WrenchCone",
    "WrenchTask",
    "YawLaw",
    "build_state",
]
