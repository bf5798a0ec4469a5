"""What the joints alone say: where the IMU and the soles are on the base, and what force each sole bears."""

import math
from typing import Any

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array, Matrices, Matrix, Vector
from surefoot.kernels import bound, compile_kernels, dot, kernel, subroutine
from surefoot.model.frames import Block
from surefoot.model.robot import Robot
from surefoot.model.terms import as_table

_SMOOTHING = 0.015  # s
_DOUBT = 0.01  # of a torque limit: what a joint's torque may be off by, besides half its friction
_DAMPING = 1e-4  # keeps a straight leg solvable

_SPEED, _EXCESS, _FRICTION, _ERROR = range(4)


class Limbs:
    """The kinematics of some frames in the base's own frame, with the base still.

    Attributes:
        q, v: to be given the joints' values. Their base stays at the origin.
        poses, motions, jacobians: by frame, as in `FrameTerms`.
    """

    def __init__(self, robot: Robot, frames: list[str]) -> None:
        model = robot.model
        table = np.zeros((4, model.nv))
        table[_FRICTION], table[_ERROR, 6:] = model.friction, _DOUBT * robot.effort_limits + model.friction[6:] / 2
        self.__setstate__({"robot": robot, "names": frames, "table": table, "q": pin.neutral(model), "v": table[0] * 0})

    def __getstate__(self) -> dict[str, Any]:
        return {"robot": self._robot, "names": self._names, "table": self._table, "q": self.q, "v": self.v}

    def __setstate__(self, state: dict[str, Any]) -> None:
        compile_kernels("onboard")
        self._robot, self._names, self._table = state["robot"], state["names"], state["table"]
        self.q: Array = state["q"]
        self.v: Array = state["v"]
        self._model = model = self._robot.model
        self._data = data = model.createData()
        placements = as_table(data.oMi[0].rotation, data.oMi[1].rotation, model.njoints)
        sources = placements, data.J.T, np.zeros((model.njoints, 6)), self.v
        self._frames = frames = Block(self._robot, sources, len(self._names))
        for name in self._names:
            frames.add(name)
        self.poses, self.motions, self.jacobians = frames.poses, frames.motions, frames.jacobians
        self._rates, self._work, self._damping = np.zeros(model.nv), np.zeros((6, 7)), model.damping.copy()
        self._find_rates = bound(_rates, self._table, self._rates)
        self._weigh = bound(_weigh, self._damping, self.poses, self.jacobians, self._table, self._work)
        self.update()

    def update(self) -> None:
        pin.computeJointJacobians(self._model, self._data, self.q)
        self._frames.refresh()

    def start(self, v: Array) -> None:
        self._table[_SPEED], self._table[_EXCESS] = v, 0.0

    def weigh(self, q: Array, v: Array, torques: Array, elapsed: float, loads: Array) -> None:
        """Start each row of `loads` with a frame's normal force and how far it may be off, in N, for a whole state."""
        self._find_rates(v, elapsed)
        needed = pin.rnea(self._model, self._data, q, v, self._rates)
        self._weigh(needed, torques, elapsed, loads)


@kernel
def _rates(table: Matrix, rates: Vector, v: Vector, elapsed: float) -> None:
    for i in range(len(v)):
        rates[i], table[_SPEED, i] = (v[i] - table[_SPEED, i]) / elapsed, v[i]


@subroutine
def _solve(system: Array) -> None:
    """Gauss-Jordan, for a positive definite matrix beside its right-hand side, which becomes the answer."""
    for pivot in range(6):
        scale = 1 / system[pivot, pivot]
        for column in range(pivot, 7):
            system[pivot, column] *= scale
        for row in range(6):
            factor = system[row, pivot] * (row != pivot)
            for column in range(pivot, 7):
                system[row, column] -= factor * system[pivot, column]


@kernel
def _weigh(
    damping: Vector, poses: Matrices, jacobians: Matrices, table: Matrix, work: Matrix,
    needed: Vector, torques: Vector, elapsed: float, loads: Matrix,
) -> None:  # fmt: skip
    """The torque that the motors leave unexplained, projected on the limb's motion that only lifts its sole."""
    share, nv = elapsed / (elapsed + _SMOOTHING), len(needed)
    for i in range(6, nv):
        passive = damping[i] * table[_SPEED, i] + table[_FRICTION, i] * min(max(30 * table[_SPEED, i], -1.0), 1.0)
        table[_EXCESS, i] += share * (needed[i] + passive - torques[i - 6] - table[_EXCESS, i])
    for frame in range(len(loads)):
        jacobian = jacobians[frame]
        for row in range(6):
            for column in range(row + 1):
                total = _DAMPING * (row == column) + dot(jacobian[row, 6:], jacobian[column, 6:], nv - 6)
                work[row, column] = work[column, row] = total
            work[row, 6] = poses[frame, row, 2] if row < 3 else 0.0
        _solve(work)
        force = variance = 0.0
        for i in range(6, nv):
            lift = 0.0
            for row in range(6):
                lift += jacobian[row, i] * work[row, 6]
            force, variance = force + lift * table[_EXCESS, i], variance + (lift * table[_ERROR, i]) ** 2
        loads[frame, 0], loads[frame, 1] = force, math.sqrt(variance)
