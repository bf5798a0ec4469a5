"""The baseline that the paper argues against: twelve corner forces for a sole, in place of one wrench."""

import itertools
from collections.abc import Iterable

import numpy as np
import pinocchio as pin

from surefoot import QP, Controller
from surefoot.arrays import Array, Indices, Matrix
from surefoot.kernels import kernel
from surefoot.qp.solvers import ActiveSetSolver

_SHRINK = 0.1  # makes the rows' hair of inset keep the summed wrench inside the stated cone's
_INTERNAL_FORCE_COST = 1e-4  # of the normal force's; forces that cancel would otherwise be free


class CornerQP:
    """A controller's QP with W = G f put in, and each cone replaced by four friction pyramids: 16 rows too."""

    def __init__(self, stated: QP, controller: Controller) -> None:
        nv = controller.robot.model.nv
        contacts = [contact for contact in controller.contacts.values() if contact.active]
        self.nv, count = nv, len(contacts)
        unknowns = len(stated.gradient) + 6 * count
        self.qp = QP.zeros([str(index) for index in range(unknowns)], stated.row_names, stated.equalities)
        self.expand = np.zeros((len(stated.gradient), unknowns))
        self.expand[:nv, :nv] = np.eye(nv)
        self.expand[nv + 6 * count :, nv + 12 * count :] = np.eye(unknowns - nv - 12 * count)
        for index, contact in enumerate(contacts):
            x, y, mu = contact.cone.half_length, contact.cone.half_width, contact.cone.friction
            corners = [np.array([a * x, b * y, 0]) for a, b in itertools.product((1, -1), repeat=2)]
            columns = slice(nv + 12 * index, nv + 12 * index + 12)
            self.expand[nv + 6 * index : nv + 6 * index + 6, columns] = np.hstack(
                [np.vstack([np.eye(3), pin.skew(c)]) for c in corners]
            )
            first = stated.row_names.index(f"{contact.name}/cone/fx+")
            self.qp.matrix[first : first + 16, columns] = np.kron(
                _SHRINK * np.eye(4), [[1, 0, -mu], [-1, 0, -mu], [0, 1, -mu], [0, -1, -mu]]
            )
        # The slacks' costs are constant, as are most rows: convert them once.
        self.qp.hessian[:] = self.expand.T @ np.diag(np.diag(stated.hessian)) @ self.expand
        kept = ["/cone/" not in name for name in stated.row_names]
        self.qp.matrix[kept] = stated.matrix[kept] @ self.expand
        self.changing = _rows(stated.row_names, ("base/", "torque/", "reflex/", "collision/", "/still/"))
        self.forces = 12 * count

    def refresh(self, stated: QP) -> QP:
        self.qp.lower, self.qp.upper = stated.lower, stated.upper
        _substitute.unchecked(
            stated.hessian,
            stated.matrix,
            self.changing,
            self.expand,
            self.nv,
            self.forces,
            self.qp.hessian,
            self.qp.matrix,
        )
        self.qp.gradient[: self.nv] = stated.gradient[: self.nv]
        return self.qp


def _rows(names: list[str], marks: Iterable[str]) -> Indices:
    return np.flatnonzero([any(mark in name for mark in marks) for name in names])


@kernel
def _substitute(
    hessian: Matrix,
    matrix: Matrix,
    rows: Indices,
    expand: Matrix,
    nv: int,
    forces: int,
    new_hessian: Matrix,
    new_matrix: Matrix,
) -> None:
    for i in range(nv):
        for j in range(nv):
            new_hessian[i, j] = hessian[i, j]
    for i in range(forces):
        first = nv + i // 12 * 6
        for j in range(i // 12 * 12, i // 12 * 12 + 12):
            total = _INTERNAL_FORCE_COST * hessian[first + 2, first + 2] * (i == j)
            for k in range(first, first + 6):
                total += expand[k, nv + i] * hessian[k, k] * expand[k, nv + j]
            new_hessian[nv + i, nv + j] = total
    for row in rows:
        for j in range(nv):
            new_matrix[row, j] = matrix[row, j]
        for j in range(forces):
            first, total = nv + j // 12 * 6, 0.0
            for k in range(first, first + 6):
                total += matrix[row, k] * expand[k, nv + j]
            new_matrix[row, nv + j] = total


class CornerForceSolver:
    """The usual solver, on the corner-force form of the same QP."""

    def __init__(self, controller: Controller) -> None:
        _substitute.compile()
        self._solver = ActiveSetSolver()
        self._controller = controller
        self._forms: dict[tuple[str, ...], CornerQP] = {}

    def solve(self, qp: QP) -> Array | None:
        if (unknowns := tuple(qp.variable_names)) not in self._forms:
            self._forms[unknowns] = CornerQP(qp, self._controller)
        corners = self._forms[unknowns]
        answer = self._solver.solve(corners.refresh(qp))
        return None if answer is None else corners.expand @ answer


def with_corner_forces(controller: Controller) -> Controller:
    controller.solver = CornerForceSolver(controller)
    return controller
