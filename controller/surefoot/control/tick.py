"""What tasks and limits are shown of the QP that they help to fill."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from surefoot.arrays import Array
from surefoot.control.contacts import ContactState
from surefoot.control.part import Part
from surefoot.model.terms import Terms

Call: TypeAlias = Callable[[], object]


@dataclass(slots=True)
class Tick:
    """Live buffers. The unknowns x are q̈, then the wrenches, then slacks. The cost is ½ xᵀ hessian x + gradientᵀ x.

    Attributes:
        period: in s.
        tasks: all the controller's.
        contacts: those that hold, by name.
        wrench_columns: where each one's wrench lies in x.
        torque_matrix, torque_offset: τ = torque_matrix x + torque_offset. Ready for limits, not yet for tasks.
        torque_limits: the bound on each |τ|. It starts each tick as the robot's, and limits may tighten it.
    """

    terms: Terms
    period: float
    tasks: Sequence[Part]
    contacts: Mapping[str, ContactState]
    wrench_columns: Mapping[str, slice]
    hessian: Array
    gradient: Array
    torque_matrix: Array
    torque_offset: Array
    torque_limits: Array
