"""What tasks and limits are shown of the QP that they help to fill."""

from collections.abc import Sequence
from dataclasses import dataclass

from surefoot.arrays import Array
from surefoot.control.contacts import Contact
from surefoot.model.terms import Terms


@dataclass(slots=True)
class Tick:
    """The unknowns x are q̈, then the wrenches, then slacks. The cost is ½ xᵀ hessian x + gradientᵀ x.

    Attributes:
        period: in s.
        contacts: those that hold.
        wrench_columns: where each one's wrench lies in x.
        torque_matrix, torque_offset: τ = torque_matrix x + torque_offset. Ready for limits, not yet for tasks.
    """

    terms: Terms
    period: float
    contacts: Sequence[Contact]
    wrench_columns: dict[str, slice]
    hessian: Array
    gradient: Array
    torque_matrix: Array
    torque_offset: Array
