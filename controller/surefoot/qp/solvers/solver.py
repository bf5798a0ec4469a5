"""The solver interface."""

from typing import Protocol

from surefoot.arrays import Array
from surefoot.qp.problem import QP


class Solver(Protocol):
    """Anything that solves a `QP`. The controller checks each answer against every row before using it."""

    def solve(self, qp: QP) -> Array | None:
        """The minimiser, or None if there is none or the solver gave up."""
