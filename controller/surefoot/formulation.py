"""The whole QP, for one set of active contacts.

    unknowns     q̈, a wrench W for each contact, and with the yaw law a slack s for each

    minimise     Σ tasks + Σ |regulariser W|² + Σ (yaw weight · s)²

    subject to   M q̈ + h = Σ JᵀW                     the six unactuated rows
                 J q̈ + J̇ q̇ = −damping J q̇            each contact stays still
                 q̈ of a mimic joint follows its leader's
                 cone.matrix W ≤ 0                   Proposition 2
                 least ≤ fz ≤ most                   ramped at a switch
                 τz − s within the yaw law's band
                 limits on τ = the actuated rows of M q̈ + h − Σ JᵀW, and on q̈

Everything constant is laid out once. A tick overwrites only what the state changes.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.contacts import Contact
from surefoot.dynamics import Dynamics
from surefoot.kernels import kernel
from surefoot.limits.limit import Limit
from surefoot.qp import QP, Tier, dot
from surefoot.tasks import Task
from surefoot.yaw_law import YawBand

WRENCH_AXES = ("fx", "fy", "fz", "tx", "ty", "tz")
MOTION_AXES = ("x", "y", "z", "roll", "pitch", "yaw")
_ACCELERATION_REGULARISER = 1e-6  # keeps the cost strictly convex whatever the tasks
_CONE_INSET = 1e-6  # body weights: more than a solver's tolerance, so that no wrench is outside by rounding
_COUPLING_RATE = 20.0  # 1/s: how fast a mimic joint's error dies out, critically damped


class Formulation:
    """Lays out the QP, and refills it on every tick.

    Attributes:
        qp: the problem.
        tiers: for each row, when it may give way.
        wrench_columns: where each contact's wrench lies among the unknowns.
        torque_matrix, torque_offset: τ = torque_matrix x + torque_offset.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        contacts: Sequence[Contact],
        limits: Sequence[Limit],
        yaw_bands: Mapping[str, YawBand],
        yaw_weight: float,
        period: float,
    ) -> None:
        self.dynamics, self.contacts, self.period = dynamics, contacts, period
        robot, nv = dynamics.robot, dynamics.model.nv
        pulled = [contact.name for contact in contacts if contact.name in yaw_bands]

        variables = [f"base/{axis}" for axis in MOTION_AXES] + robot.joint_names
        variables += [f"{contact.name}/{axis}" for contact in contacts for axis in WRENCH_AXES]
        variables += [f"{name}/yaw_slack" for name in pulled]
        variables += [f"slack/{name}" for limit in limits if limit._slack_weight for name in limit._row_names]
        groups = [([f"base/{axis}" for axis in WRENCH_AXES], Tier.NEVER)]
        groups += [([f"{c.name}/still/{axis}" for axis in MOTION_AXES], Tier.KINEMATICS) for c in contacts]
        groups += [([f"mimic/{robot.joint_names[follower]}"], Tier.KINEMATICS) for follower, *_ in robot._couplings]
        equalities = sum(len(names) for names, _ in groups)
        groups += [([f"{c.name}/cone/{row}" for row in c.cone.row_names[: c._cone_rows]], Tier.NEVER) for c in contacts]
        groups += [([f"{contact.name}/normal_force"], Tier.NORMAL_FORCES) for contact in contacts]
        groups += [([f"{contact.name}/max_force"], Tier.NEVER) for contact in contacts]
        groups += [([f"{name}/yaw_law"], Tier.NEVER) for name in pulled]
        groups += [(limit._row_names, limit._tier) for limit in limits]

        self.qp = qp = QP.zeros(variables, [name for names, _ in groups for name in names], equalities)
        self.tiers = np.array([tier for names, tier in groups for _ in names])
        self.wrench_columns = {c.name: slice(nv + 6 * i, nv + 6 * i + 6) for i, c in enumerate(contacts)}
        self.torque_matrix, self.torque_offset = np.zeros((nv - 6, len(variables))), np.zeros(nv - 6)
        self._regulariser = np.full(len(variables), (yaw_weight / (robot.mass * robot.com_height**2)) ** 2)
        self._regulariser[:nv] = _ACCELERATION_REGULARISER
        self._damping = dynamics.model.damping.copy()

        starts = np.cumsum([0] + [len(names) for names, _ in groups])
        rows = (qp._rows(start, len(names)) for start, (names, _) in zip(starts, groups, strict=False))
        next(rows)  # the base's, which _motion_rows fills
        self._still_rows = [(contact, next(rows)) for contact in contacts]
        self._mimic_rows = [(coupling, next(rows)) for coupling in robot._couplings]
        for (follower, leader, multiplier, _), row in self._mimic_rows:
            row.matrix[0, [6 + follower, 6 + leader]] = 1, -multiplier
        inset = _CONE_INSET * (robot.weight + 1)
        for contact in contacts:
            cone_rows, columns = next(rows), self.wrench_columns[contact.name]
            cone_rows.matrix[:, columns], cone_rows.upper[:] = contact.cone.matrix[: contact._cone_rows], -inset
            self._regulariser[columns] = 0.0  # the contact adds its own
        self._force_rows = [(contact, next(rows)) for contact in contacts]
        for contact, row in self._force_rows:
            row.matrix[0, variables.index(f"{contact.name}/fz")] = 1
        for contact in contacts:
            row = next(rows)
            row.matrix[0, variables.index(f"{contact.name}/fz")], row.upper[0] = 1, contact._most
        self._yaw_rows = [(yaw_bands[name], next(rows)) for name in pulled]
        for name, (_, row) in zip(pulled, self._yaw_rows, strict=True):
            row.matrix[0, [variables.index(f"{name}/tz"), variables.index(f"{name}/yaw_slack")]] = 1, -1
        self._limit_rows = [(limit, next(rows)) for limit in limits]
        for limit, limit_rows in self._limit_rows:
            limit._lay_out(limit_rows)
            for index, name in enumerate(limit._row_names if limit._slack_weight else ()):
                slack = variables.index(f"slack/{name}")
                limit_rows.matrix[index, slack], self._regulariser[slack] = -1, limit._slack_weight**2
        varying = {name for limit in limits if not limit._constant_matrix for name in limit._row_names}
        qp._narrow(row for row, name in enumerate(qp.row_names) if row >= equalities and name not in varying)

    def update(self, tasks: Iterable[Task]) -> None:
        """Fill the QP for the state that `dynamics` holds."""
        dynamics, qp = self.dynamics, self.qp
        _reset_cost(self._regulariser, qp.hessian, qp.gradient)
        for task in tasks:
            if task.enabled and task._idle_while_held not in self.wrench_columns:
                task._add_cost(self)
        for contact, rows in self._still_rows:
            contact._hold_still(dynamics, rows)
            contact._weigh(self.wrench_columns[contact.name].start, qp.hessian)
        _motion_rows(
            dynamics._mass_matrix, dynamics._nonlinear_effects, self._damping, dynamics.v, len(self.contacts),
            qp.matrix, qp.lower, qp.upper, self.torque_matrix, self.torque_offset,
        )  # fmt: skip
        for (follower, leader, multiplier, offset), row in self._mimic_rows:
            error = dynamics.q[7 + follower] - multiplier * dynamics.q[7 + leader] - offset
            rate = dynamics.v[6 + follower] - multiplier * dynamics.v[6 + leader]
            row.lower[0] = row.upper[0] = -_COUPLING_RATE * (_COUPLING_RATE * error + 2 * rate)
        for contact, row in self._force_rows:
            contact._bound_force(row)
        for band, row in self._yaw_rows:
            band.bound(row)
        for limit, rows in self._limit_rows:
            limit._update(self, rows)

    def torques(self, x: Array, effort: Array) -> Array:
        """The joint torques of an answer, clipped to ±`effort`."""
        torques = np.empty(len(effort))
        _torques(self.torque_matrix, self.torque_offset, x, effort, torques)
        return torques


@kernel
def _reset_cost(diagonal: Vector, hessian: Matrix, gradient: Vector) -> None:
    hessian[:] = 0.0
    for i in range(len(diagonal)):
        hessian[i, i], gradient[i] = diagonal[i], 0.0


@kernel
def _motion_rows(
    mass_matrix: Matrix,
    bias: Vector,
    damping: Vector,
    v: Vector,
    contacts: int,
    matrix: Matrix,
    lower: Vector,
    upper: Vector,
    torque_matrix: Matrix,
    torque_offset: Vector,
) -> None:
    """[M, −Jᵀ] x + h: zero on the base's rows, τ on the others. The contacts' rows already hold J."""
    nv = len(v)
    for i in range(nv):
        row = matrix[i] if i < 6 else torque_matrix[i - 6]
        for j in range(nv):
            row[j] = mass_matrix[i, j]
        for k in range(6 * contacts):
            row[nv + k] = -matrix[6 + k, i]
        if i < 6:
            lower[i] = upper[i] = -bias[i]
        else:
            torque_offset[i - 6] = bias[i] + damping[i] * v[i]


@kernel
def _torques(matrix: Matrix, offset: Vector, x: Vector, effort: Vector, torques: Vector) -> None:
    for joint in range(len(effort)):
        torques[joint] = min(max(dot(matrix[joint], x, len(x)) + offset[joint], -effort[joint]), effort[joint])
