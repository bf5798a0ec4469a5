"""The whole QP, for one set of active contacts.

    unknowns     q̈, a wrench W for each contact, and a slack s for each soft row

    minimise     Σ tasks + Σ |regulariser W|² + Σ (weight · s)²

    subject to   M q̈ + h = Σ JᵀW                     the six unactuated rows
                 J q̈ + J̇ q̇ = −damping J q̇            each contact stays still
                 q̈ of a mimic joint follows its leader's
                 cone.matrix W ≤ 0                   Proposition 2
                 least ≤ fz ≤ most                   ramped at a switch
                 τz − s within the yaw law's band
                 limits on τ = the actuated rows of M q̈ + h − Σ JᵀW, and on q̈
                 c̈ − s within the reflex's band

Everything constant is laid out once. A tick overwrites only what the state changes.
"""

from collections.abc import Container, Iterable, Mapping, Sequence

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.contacts import Contact
from surefoot.dynamics import Dynamics
from surefoot.errors import ConfigError
from surefoot.kernels import kernel
from surefoot.limits.limit import Limit
from surefoot.qp import QP, Rows, Tier, dot
from surefoot.robot import Robot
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
        self.qp, self.tiers = _named_problem(robot, contacts, limits, yaw_bands)
        unknowns = len(self.qp.gradient)
        self.wrench_columns = {c.name: slice(nv + 6 * i, nv + 6 * i + 6) for i, c in enumerate(contacts)}
        self.torque_matrix, self.torque_offset = np.zeros((nv - 6, unknowns)), np.zeros(nv - 6)
        self._damping = dynamics.model.damping.copy()
        self._regulariser = np.zeros(unknowns)  # the cost's constant diagonal
        self._regulariser[:nv] = _ACCELERATION_REGULARISER

        self._mimic_rows = [(coupling, self._lay_out_coupling(*coupling[:3])) for coupling in robot._couplings]
        self._contact_rows = [(contact, *self._lay_out_contact(contact)) for contact in contacts]
        pulled = [contact.name for contact in contacts if contact.name in yaw_bands]
        self._yaw_rows = [(yaw_bands[name], self._lay_out_yaw_law(name, yaw_weight)) for name in pulled]
        self._limit_rows = [(limit, self._lay_out_limit(limit)) for limit in limits]
        varying = {name for limit in limits if not limit._constant_matrix for name in limit._row_names}
        inequalities = enumerate(self.qp.row_names[self.qp.equalities :], self.qp.equalities)
        self.qp._narrow(row for row, name in inequalities if name not in varying)

    def _lay_out_coupling(self, follower: int, leader: int, multiplier: float) -> Rows:
        row = self.qp._rows(f"mimic/{self.dynamics.robot.joint_names[follower]}")
        row.matrix[0, [6 + follower, 6 + leader]] = 1, -multiplier
        return row

    def _lay_out_contact(self, contact: Contact) -> tuple[Rows, Rows]:
        """Returns the rows that change: those that hold it still, and its normal force's."""
        qp, name, columns = self.qp, contact.name, self.wrench_columns[contact.name]
        if count := contact._cone_rows:
            cone = qp._rows(f"{name}/cone/{contact.cone.row_names[0]}", count)
            cone.matrix[:, columns] = contact.cone.matrix[:count]
            cone.upper[:] = -_CONE_INSET * (self.dynamics.robot.weight + 1)
        ramped, greatest = qp._rows(f"{name}/normal_force"), qp._rows(f"{name}/max_force")
        ramped.matrix[0, columns.start + 2] = greatest.matrix[0, columns.start + 2] = 1
        greatest.upper[0] = contact._most
        return qp._rows(f"{name}/still/x", 6), ramped

    def _lay_out_yaw_law(self, name: str, weight: float) -> Rows:
        robot, row = self.dynamics.robot, self.qp._rows(f"{name}/yaw_law")
        row.matrix[0, self.wrench_columns[name].start + 5] = 1
        self._soften(f"{name}/yaw_law", weight / (robot.mass * robot.com_height**2))
        return row

    def _lay_out_limit(self, limit: Limit) -> Rows:
        rows = self.qp._rows(limit._row_names[0], len(limit._row_names))
        limit._lay_out(rows)
        for name in limit._row_names if limit._slack_weight else ():
            self._soften(name, limit._slack_weight)
        return rows

    def _soften(self, row: str, weight: float) -> None:
        slack = self.qp.variable_names.index(f"slack/{row}")
        self.qp._rows(row).matrix[0, slack], self._regulariser[slack] = -1, weight**2

    def update(self, tasks: Iterable[Task]) -> None:
        """Fill the QP for the state that `dynamics` holds."""
        dynamics, qp = self.dynamics, self.qp
        _reset_cost(self._regulariser, qp.hessian, qp.gradient)
        for task in tasks:
            if task.enabled and task._idle_while_held not in self.wrench_columns:
                task._add_cost(self)
        for contact, still, force in self._contact_rows:
            contact._hold_still(dynamics, still)
            contact._bound_force(force)
            contact._weigh(self.wrench_columns[contact.name].start, qp.hessian)
        _motion_rows(
            dynamics._mass_matrix, dynamics._nonlinear_effects, self._damping, dynamics.v, len(self.contacts),
            qp.matrix, qp.lower, qp.upper, self.torque_matrix, self.torque_offset,
        )  # fmt: skip
        for (follower, leader, multiplier, offset), row in self._mimic_rows:
            error = dynamics.q[7 + follower] - multiplier * dynamics.q[7 + leader] - offset
            rate = dynamics.v[6 + follower] - multiplier * dynamics.v[6 + leader]
            row.lower[0] = row.upper[0] = -_COUPLING_RATE * (_COUPLING_RATE * error + 2 * rate)
        for band, row in self._yaw_rows:
            band.bound(row)
        for limit, rows in self._limit_rows:
            limit._update(self, rows)

    def torques(self, x: Array, effort: Array) -> Array:
        """The joint torques of an answer, clipped to ±`effort`."""
        torques = np.empty(len(effort))
        _torques(self.torque_matrix, self.torque_offset, x, effort, torques)
        return torques


def _named_problem(
    robot: Robot, contacts: Sequence[Contact], limits: Sequence[Limit], pulled: Container[str]
) -> tuple[QP, Array]:
    """An empty QP with every unknown and row named, and each row's tier."""
    yaw_rows = [f"{contact.name}/yaw_law" for contact in contacts if contact.name in pulled]
    soft_rows = yaw_rows + [name for limit in limits if limit._slack_weight for name in limit._row_names]
    unknowns = [f"base/{axis}" for axis in MOTION_AXES] + robot.joint_names
    unknowns += [f"{contact.name}/{axis}" for contact in contacts for axis in WRENCH_AXES]
    unknowns += [f"slack/{name}" for name in soft_rows]
    equalities = [
        *((f"base/{axis}", Tier.NEVER) for axis in WRENCH_AXES),
        *((f"{contact.name}/still/{axis}", Tier.KINEMATICS) for contact in contacts for axis in MOTION_AXES),
        *((f"mimic/{robot.joint_names[follower]}", Tier.KINEMATICS) for follower, *_ in robot._couplings),
    ]
    inequalities = [
        *((f"{c.name}/cone/{row}", Tier.NEVER) for c in contacts for row in c.cone.row_names[: c._cone_rows]),
        *((f"{contact.name}/normal_force", Tier.NORMAL_FORCES) for contact in contacts),
        *((f"{contact.name}/max_force", Tier.NEVER) for contact in contacts),
        *((name, Tier.NEVER) for name in yaw_rows),
        *((name, limit._tier) for limit in limits for name in limit._row_names),
    ]
    names, tiers = zip(*equalities, *inequalities, strict=True)
    if len(set(names)) < len(names):
        raise ConfigError("Controller: two limits are of the same kind. Give one, with the tighter bounds of both.")
    return QP.zeros(unknowns, list(names), len(equalities)), np.array(tiers)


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
