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
                 d̈ of each near pair of capsules leaves room to brake
                 c̈ − s within the reflex's band

Everything constant is laid out once. A tick overwrites only what the state changes.
"""

from collections.abc import Container, Iterable, Mapping, Sequence

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.attributes import REVISION, is_ours
from surefoot.cone import WrenchCone
from surefoot.control.bearers import Bearers
from surefoot.control.contacts import Contact
from surefoot.control.limits import Limit, TorqueLimit
from surefoot.control.tasks import Task
from surefoot.control.tick import Call, Program, Tick
from surefoot.control.yaw_law import YawBand
from surefoot.errors import ConfigError
from surefoot.kernels import bound, copy, dot, kernel
from surefoot.model.dynamics import Dynamics
from surefoot.model.redundancy import redundant_axes
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms
from surefoot.qp.problem import QP, Rows, Tier

WRENCH_AXES = ("fx", "fy", "fz", "tx", "ty", "tz")
MOTION_AXES = ("x", "y", "z", "roll", "pitch", "yaw")
_ACCELERATION_REGULARISER = 1e-6  # keeps the cost strictly convex whatever the tasks
_CONE_INSET = 1e-6  # body weights: more than a solver's tolerance, so that no wrench is outside by rounding
_REDUNDANT_WEIGHT = 100.0
_COUPLING_RATE = 20.0  # 1/s: how fast a mimic joint's error dies out, critically damped


class Formulation:
    """Lays out the QP, and refills it on every tick.

    Args:
        everyone: all the controller's contacts. `contacts` are those that hold.
        limits: each with the `Dynamics` that it is shown.

    Attributes:
        qp: the problem.
        tiers: for each row, when it may give way.
        bearers: what follows from an answer for the contacts.
        x: where the answer is put.
        tick: what tasks and limits are shown.
    """

    def __init__(
        self,
        terms: Terms,
        everyone: Iterable[Contact],
        contacts: Sequence[Contact],
        limits: Sequence[tuple[Limit, Dynamics]],
        yaw_bands: Mapping[str, YawBand],
        yaw_weight: float,
        restraint: Array,
        period: float,
    ) -> None:
        self._robot, nv = terms.robot, terms.model.nv
        # Held hard, a row that all but repeats others would ask for vast accelerations.
        redundant = redundant_axes(self._robot, [contact.name for contact in contacts])
        spare = [f"{name}/still/{MOTION_AXES[axis]}" for name, axis in redundant]
        self.qp, self.tiers = _named_problem(self._robot, contacts, [limit for limit, _ in limits], yaw_bands, spare)
        qp = self.qp
        columns = {contact.name: slice(nv + 6 * i, nv + 6 * i + 6) for i, contact in enumerate(contacts)}
        torques = np.zeros((nv - 6, len(qp.gradient))), np.zeros(nv - 6)
        held = np.array([terms.model.frames[self._robot.frame_id(name)].parentJoint for name in columns], np.int64)
        cones, self.x = np.zeros((len(contacts), 3)), np.zeros(len(qp.gradient))
        self.tick = Tick(terms, period, contacts, held, cones, columns, restraint, qp.hessian, qp.gradient, *torques)
        self._regulariser = np.zeros(len(qp.gradient))  # the cost's diagonal, before any task
        self._regulariser[:nv] = _ACCELERATION_REGULARISER

        self._mimic_rows = [(coupling, self._lay_out_coupling(*coupling[:3])) for coupling in self._robot.couplings]
        self._cones: dict[Contact, WrenchCone] = {}
        self._contact_rows = [self._lay_out_contact(contact) for contact in contacts]
        for row in spare:
            self._price(self._soften([row]), _REDUNDANT_WEIGHT**2)
        self._reset_cost = bound(_reset_cost, self._regulariser, qp.hessian, qp.gradient)
        dynamics = terms.mass_matrix, terms.bias, self._robot.model.damping, terms.v, len(contacts)
        self._other_rows: list[Call] = [bound(_motion_rows, *dynamics, qp.matrix, qp.lower, qp.upper, *torques)]
        for name in (name for name in columns if name in yaw_bands):
            self._other_rows.append(yaw_bands[name].row_writer(self._lay_out_yaw_law(name, yaw_weight)))
        self._limit_rows = [(limit, *self._lay_out_limit(limit, own)) for limit, own in limits]
        self._other_rows += [self._write_couplings] if self._mimic_rows else []
        self.bearers = Bearers(everyone, yaw_bands, self.tick, self.x)
        self._joints, self._torques = nv - 6, bound(_torques, *torques, self.x)
        self._torque_limits = [limit for limit, _ in limits if isinstance(limit, TorqueLimit) and limit.is_stated]
        renamed = {name for limit, _ in limits if limit.present_row_names() for name in limit.row_names()}
        self._renamed = {row for row, name in enumerate(qp.row_names) if name in renamed}
        varying = {name for limit, _ in limits if not limit.constant_matrix for name in limit.row_names()}
        qp.narrow(row for row, name in enumerate(qp.row_names) if row >= qp.equalities and name not in varying)

    def take_tasks(self, tasks: Iterable[tuple[Task, Dynamics]]) -> None:
        """These make the cost from now on."""
        self._costs = [(task, task.program(self.tick, dynamics)) for task, dynamics in tasks]
        # A user's class may make a switch a property, which can change with no assignment.
        kinds = [type(part) for part, *_ in (*self._costs, *self._limit_rows)]
        switches = [
            getattr(kind, name, None) for kind in kinds if not is_ours(kind) for name in ("enabled", "priority")
        ]
        self._revision, self._has_foreign_switch = -1, any(isinstance(switch, property) for switch in switches)

    def _lay_out_coupling(self, follower: int, leader: int, multiplier: float) -> Rows:
        row = self.qp.rows(f"mimic/{self._robot.joint_names[follower]}")
        row.matrix[0, [6 + follower, 6 + leader]] = 1, -multiplier
        return row

    def _lay_out_contact(self, contact: Contact) -> Call:
        qp, name, first = self.qp, contact.name, self.tick.wrench_columns[contact.name].start
        self._lay_out_cone(contact)
        ramped, greatest = qp.rows(f"{name}/normal_force"), qp.rows(f"{name}/max_force")
        ramped.matrix[0, first + 2] = greatest.matrix[0, first + 2] = 1
        greatest.upper[0] = contact.greatest_force
        return contact.row_writer(self.tick.terms, qp.rows(f"{name}/still/x", 6), ramped, first, qp.hessian)

    def _lay_out_cone(self, contact: Contact) -> None:
        cone = self._cones[contact] = contact.cone
        self.tick.cones[self.tick.contacts.index(contact)] = cone.half_length, cone.half_width, cone.friction
        if count := contact.cone_rows:
            rows = self.qp.rows(f"{contact.name}/cone/{cone.row_names[0]}", count)
            rows.matrix[:, self.tick.wrench_columns[contact.name]] = cone.matrix[:count]
            rows.upper[:] = -_CONE_INSET * (self._robot.weight + 1)

    def _lay_out_yaw_law(self, name: str, weight: float) -> Rows:
        row = self.qp.rows(f"{name}/yaw_law")
        row.matrix[0, self.tick.wrench_columns[name].start + 5] = 1
        self._price(self._soften([f"{name}/yaw_law"]), (weight / (self._robot.mass * self._robot.com_height**2)) ** 2)
        return row

    def _lay_out_limit(self, limit: Limit, dynamics: Dynamics) -> tuple[Program, Rows, range | None]:
        names = limit.row_names()
        rows = self.qp.rows(names[0], len(names))
        limit.lay_out(rows)
        return limit.program(self.tick, dynamics, rows), rows, None if limit.weight is None else self._soften(names)

    def _soften(self, rows: list[str]) -> range:
        """Give consecutive rows their slacks. Returns those slacks' columns."""
        first = self.qp.variable_names.index(f"slack/{rows[0]}")
        np.fill_diagonal(self.qp.rows(rows[0], len(rows)).matrix[:, first:], -1.0)
        self._regulariser[first : first + len(rows)] = 1.0
        return range(first, first + len(rows))

    def update(self) -> bool:
        """Fill the QP for the state that the terms hold. Returns whether any of the tasks has a priority."""
        if self._revision != REVISION[0] or self._has_foreign_switch:
            self._assemble()
        for call in self._calls:
            call()
        return self._ranked

    def _assemble(self) -> None:
        """List the calls of a tick, for the settings as they now are."""
        self._revision, tasks = REVISION[0], [(task, program) for task, program in self._costs if task.enabled]
        self._ranked = any(task.priority for task, _ in tasks)
        self._calls = [self._reset_cost, *(call for _, program in tasks for call in program())]
        self._calls += [*self._contact_rows, *self._other_rows]
        for contact in self.tick.contacts:
            if contact.cone is not self._cones[contact]:
                self._lay_out_cone(contact)
        for limit, program, rows, slacks in self._limit_rows:
            if limit.enabled and (slacks is None or self._price(slacks, limit.slack_cost())):
                self._calls += program()
            else:
                rows.open()

    def _write_couplings(self) -> None:
        terms = self.tick.terms
        for (follower, leader, multiplier, offset), row in self._mimic_rows:
            error = terms.q[7 + follower] - multiplier * terms.q[7 + leader] - offset
            rate = terms.v[6 + follower] - multiplier * terms.v[6 + leader]
            row.lower[0] = row.upper[0] = -_COUPLING_RATE * (_COUPLING_RATE * error + 2 * rate)

    def drop_tasks(self) -> None:
        """Take the tasks out of the cost again."""
        self._reset_cost()
        for write in self._contact_rows:
            write()

    def names_of(self, rows: list[int]) -> tuple[str, ...]:
        if not self._renamed.isdisjoint(rows):
            self.name_rows()
        return tuple([self.qp.row_names[row] for row in rows])

    def name_rows(self) -> None:
        """Bring up to date the names that change from tick to tick. No tick needs them unless it is in trouble."""
        first = len(self.qp.row_names)
        for limit, _, rows, _ in reversed(self._limit_rows):
            first -= len(rows.lower)
            if names := limit.present_row_names():
                self.qp.row_names[first : first + len(names)] = names

    def _price(self, slacks: range, cost: float) -> bool:
        """Set what some slacks cost. Returns whether that is anything."""
        if cost and cost != self._regulariser.item(slacks.start):
            self._regulariser[slacks] = cost
        return cost > 0

    def efforts(self) -> Array:
        """The bound on each joint's torque, in N·m."""
        efforts = self._robot.effort_limits
        for limit in self._torque_limits:
            efforts = limit.tighten(efforts) if limit.enabled else efforts
        return efforts

    def torques(self) -> Array:
        """The joint torques of `x`, clipped so that rounding takes none beyond its bound."""
        torques = np.empty(self._joints)
        self._torques(self.efforts(), torques)
        return torques


def _named_problem(
    robot: Robot, contacts: Sequence[Contact], limits: Sequence[Limit], pulled: Container[str], spare: list[str]
) -> tuple[QP, Array]:
    """An empty QP with every unknown and row named, and each row's tier."""
    yaw_rows = [f"{contact.name}/yaw_law" for contact in contacts if contact.name in pulled]
    soft_rows = spare + yaw_rows + [name for limit in limits if limit.weight is not None for name in limit.row_names()]
    unknowns = [f"base/{axis}" for axis in MOTION_AXES] + robot.joint_names
    unknowns += [f"{contact.name}/{axis}" for contact in contacts for axis in WRENCH_AXES]
    unknowns += [f"slack/{name}" for name in soft_rows]
    equalities = [
        *((f"base/{axis}", Tier.NEVER) for axis in WRENCH_AXES),
        *((f"{contact.name}/still/{axis}", Tier.KINEMATICS) for contact in contacts for axis in MOTION_AXES),
        *((f"mimic/{robot.joint_names[follower]}", Tier.KINEMATICS) for follower, *_ in robot.couplings),
    ]
    inequalities = [
        *((f"{c.name}/cone/{row}", Tier.NEVER) for c in contacts for row in c.cone.row_names[: c.cone_rows]),
        *((f"{contact.name}/normal_force", Tier.NORMAL_FORCES) for contact in contacts),
        *((f"{contact.name}/max_force", Tier.NEVER) for contact in contacts),
        *((name, Tier.NEVER) for name in yaw_rows),
        *((name, limit.row_tier()) for limit in limits for name in limit.row_names()),
    ]
    names, tiers = zip(*equalities, *inequalities, strict=True)
    if len(set(names)) < len(names):
        doubled = next(name for name in names if names.count(name) > 1)
        raise ConfigError(f"Controller: two rows are named '{doubled}'. Give the limit another name.")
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
        copy(mass_matrix[i], row)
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
