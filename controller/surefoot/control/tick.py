"""What tasks and limits are shown of the QP that they help to fill."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from surefoot.arrays import Array, Indices
from surefoot.control.contacts import Contact
from surefoot.model.terms import Terms

Call: TypeAlias = Callable[[], object]
# What a task or a limit has laid out for one formulation. It gives the calls of each tick, as the settings now are.
Program: TypeAlias = Callable[[], Sequence[Call]]


@dataclass(slots=True)
class Tick:
    """The unknowns x are q̈, then the wrenches, then slacks. The cost is ½ xᵀ hessian x + gradientᵀ x.

    Attributes:
        period: in s.
        contacts: those that hold.
        held_joints: the index in the model of the joint that carries each.
        cones: (contacts, 3): the half length, half width and friction of each one's cone.
        wrench_columns: where each one's wrench lies in x.
        restraint: a `Restraint`'s state; empty unless balance comes first.
        torque_matrix, torque_offset: τ = torque_matrix x + torque_offset. Ready for limits, not yet for tasks.
    """

    terms: Terms
    period: float
    contacts: Sequence[Contact]
    held_joints: Indices
    cones: Array
    wrench_columns: dict[str, slice]
    restraint: Array
    hessian: Array
    gradient: Array
    torque_matrix: Array
    torque_offset: Array
