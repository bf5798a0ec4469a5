"""The whole QP, for one set of active contacts.

    unknowns     q̈, a wrench W for each contact, and a slack s for each soft row

    minimise     Σ (w / scale)² (J_task q̈ + J̇_task q̇ − ÿ_desired)²     the tasks               tasks/cost.py
                 + Σ (w_s s)²                                          the soft rows           below
                 + ε |q̈|² + Σ Wᵀ R W                                   regularisers            contacts/rows.py

    subject to   M q̈ + h = Σ J_cᵀ W                on the six unactuated rows                  below
                 J_c q̈ + J̇_c q̇ = −damping J_c q̇    no contact moves. A redundant row is soft   contacts/rows.py
                 or τ = 0                          about an edge, in place of that row         contacts/area.py
                 C W ≤ 0                           the paper's Proposition 2                   contacts/rows.py, cone.py
                 least ≤ fz ≤ the ramp's bound     which falls before a lift-off               contacts/rows.py
                 fz ≤ greatest                     which holds even when that is relaxed       below
                 lower ≤ τz − s ≤ upper            the yaw law: a band around τ_safe           contacts/yaw_law.py
                 q̈_mimic = multiplier q̈_leader     with feedback on its error                  below
                 lower ≤ rows x ≤ upper            the limits                                  limits/

    and then     τ = the actuated rows of M q̈ + h + D q̇ − Σ J_cᵀ W

W = (f, τ) acts on the robot, at the contact's centre and in its frame, and J_c is in that frame too. h is gravity, the
Coriolis terms and known forces, and D the joints' damping. C is the cone's matrix. A task's w is its weight, its scale
makes lengths relative to the robot's size, and ÿ_desired = ÿ_ref + kp e + kd ė. R grows as the contact's load falls.

The constructor writes what is constant. For each block of rows it binds a compiled function, a *kernel*, to the arrays
that it reads and writes. `fill` calls those on every tick.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.control.contacts import ContactState
from surefoot.control.contacts.model import NORMAL, YAW
from surefoot.control.contacts.rows import write_contact
from surefoot.control.contacts.yaw_law import YawBand, write_yaw_band
from surefoot.control.layout import Layout
from surefoot.control.limits import Limit, limit_state
from surefoot.control.setup import Setup
from surefoot.control.switches import Switches
from surefoot.control.tasks.cost import CostWriter
from surefoot.control.tick import Call, Tick
from surefoot.kernels import kernel
from surefoot.kernels.vectors import clip, copy, dot
from surefoot.model.dynamics import Dynamics
from surefoot.qp.problem import Problem, Rows

_ACCELERATION_REGULARISER = 1e-6  # keeps the cost strictly convex whatever the tasks
_CONE_INSET = 1e-6  # of the weight plus 1 N, on every row: so no wrench is outside by a solver's tolerance
_REDUNDANT_WEIGHT = 100.0  # of the slack of a redundant contact row: far above any task's
_MIMIC_RATE = 20.0  # 1/s: how fast a mimic joint's error dies out, critically damped


class _LimitRows(NamedTuple):
    limit: Limit
    write: Call
    span: slice


class Formulation:
    """Fills the QP of a controller's `setup`, with `contacts` holding.

    Attributes:
        layout: the QP, and where things stand in it.
        problem: the same QP, as the solver's kernels take it.
        tick: what tasks and limits are shown.
        tasks: a `CostWriter` for each task.
        reset_cost: sets the cost to the regularisers alone.
    """

    def __init__(self, setup: Setup, contacts: Sequence[ContactState]) -> None:
        terms, robot = setup.terms, setup.robot
        self.layout = layout = Layout(robot, contacts, setup.limits.parts(), setup.yaw_bands)
        qp, joints = layout.qp, len(robot.joint_names)
        self.problem = Problem.of(qp)
        self.tick = tick = Tick(
            terms, setup.period, setup.tasks.parts(), {contact.name: contact for contact in contacts},
            layout.wrench_columns, qp.hessian, qp.gradient,
            torque_matrix=np.zeros((joints, len(layout.x))), torque_offset=np.zeros(joints),
            torque_limits=np.zeros(joints),
        )  # fmt: skip

        # The cost: a diagonal of regularisers, to which the tasks add.
        self._diagonal = np.ones(len(layout.x))
        self._diagonal[: robot.model.nv] = _ACCELERATION_REGULARISER
        self._diagonal[[layout.slack_columns[row] for row in layout.redundant_rows]] = _REDUNDANT_WEIGHT**2
        self.reset_cost = _reset_cost.bind(self._diagonal, qp.hessian, qp.gradient)
        self.tasks = [CostWriter(*member, tick, setup.balance, setup.last_accelerations) for member in setup.tasks]

        # The rows.
        self._contact_rows = [self._bind_contact(contact) for contact in contacts]
        self._other_rows = [
            self._bind_equations_of_motion(),
            *self._bind_yaw_law(setup.yaw_bands, setup.yaw_law.weight if setup.yaw_law else 0.0),
            *(self._bind_mimic(*coupling) for coupling in robot.couplings),
        ]
        self._limits = [
            _LimitRows(limit, self._bind_limit(limit, dynamics, span), span)
            for (limit, dynamics), (_, span) in zip(setup.limits, layout.limit_spans, strict=True)
        ]
        self._torques = _torques.bind(tick.torque_matrix, tick.torque_offset, layout.x, tick.torque_limits)
        self._switches = Switches([*setup.tasks.parts(), *setup.limits.parts()], contacts)

    def fill(self) -> bool:
        """Write the cost and rows for the current state. Returns whether any task in the cost has a priority."""
        if self._switches.changed():
            self._list_calls()
        self.tick.torque_limits[:] = self.tick.terms.robot.effort_limits
        for call in self._calls:
            call()
        return self._has_priorities

    def _list_calls(self) -> None:
        """List the calls that `fill` makes, for the tasks and limits as they are now enabled and weighted."""
        # Contacts first: `reset_cost` reads the regulariser that they write, and the equations of motion their J_c.
        self._calls = [*self._contact_rows, self.reset_cost]
        self._calls += [call for writer in self.tasks for call in writer.calls()]
        self._calls += self._other_rows
        self._has_priorities = any(writer.task.priority for writer in self.tasks if writer.squares)
        for limit, write, span in self._limits:
            state = limit_state(limit)
            if not limit.enabled or state.resting or state.weight == 0:
                self.layout.rows(span).open()
                continue
            self._calls.append(write)
            if state.weight is not None:
                self._diagonal[self.layout.slacks_of(span)] = (state.weight / state.scale) ** 2

    def torques(self) -> Array:
        """τ for the answer, clipped so that rounding takes none beyond its bound."""
        torques = np.empty(len(self.tick.torque_limits))
        self._torques(torques)
        return torques

    def _bind_equations_of_motion(self) -> Call:
        tick, layout = self.tick, self.layout
        base = layout.rows(slice(6))
        # The contacts' rows come next, and hold the J of each unknown of the wrenches, in the same order.
        contact_jacobians = layout.qp.matrix[6 : 6 + layout.first_slack - len(tick.terms.v)]
        dynamics = tick.terms.mass_matrix, tick.terms.bias, np.array(tick.terms.robot.model.damping), tick.terms.v
        return _equations_of_motion.bind(*dynamics, contact_jacobians, base, tick.torque_matrix, tick.torque_offset)

    def _bind_contact(self, contact: ContactState) -> Call:
        layout, name, columns = self.layout, contact.name, self.layout.wrench_columns[contact.name]
        still, cone, ramped, greatest = (
            layout.span(f"{name}/{kind}") for kind in ("still/", "cone/", "normal_force", "max_force")
        )
        layout.qp.upper[cone] = -_CONE_INSET * (self.tick.terms.robot.weight + 1)
        layout.qp.upper[greatest] = contact.max_force
        for rows in (ramped, greatest):
            layout.qp.matrix[rows, columns.start + contact.model.axes.index(NORMAL)] = 1.0
        for rows in (cone, ramped, greatest):
            self.problem.spans[rows] = columns.start, columns.stop
        blocks = layout.rows(still), layout.qp.matrix[cone], layout.rows(ramped)
        return write_contact.bind(contact.arrays, self.tick.terms.frames[name], columns.start, *blocks, self._diagonal)

    def _bind_yaw_law(self, bands: Mapping[str, YawBand], weight: float) -> Iterable[Call]:
        layout, robot = self.layout, self.tick.terms.robot
        for name, row_name in layout.yaw_rows.items():
            row, tau_z = layout.qp.rows(row_name), self.tick.contacts[name].model.axes.index(YAW)
            row.matrix[0, layout.wrench_columns[name].start + tau_z] = 1.0
            self._diagonal[layout.slack_columns[row_name]] = (weight / (robot.mass * robot.com_height**2)) ** 2
            yield write_yaw_band.bind(bands[name], row)

    def _bind_mimic(self, follower: int, leader: int, multiplier: float, offset: float) -> Call:
        terms = self.tick.terms
        row = self.layout.qp.rows(f"mimic/{terms.robot.joint_names[follower]}")
        row.matrix[0, [6 + follower, 6 + leader]] = 1, -multiplier

        def write() -> None:
            error = terms.q[7 + follower] - multiplier * terms.q[7 + leader] - offset
            rate = terms.v[6 + follower] - multiplier * terms.v[6 + leader]
            row.lower[0] = row.upper[0] = -_MIMIC_RATE * (_MIMIC_RATE * error + 2 * rate)

        return write

    def _bind_limit(self, limit: Limit, dynamics: Dynamics, span: slice) -> Call:
        state, rows = limit_state(limit), self.layout.rows(span)
        write = state.bind(self.tick, rows, lambda: limit.update(dynamics))
        if state.constant_matrix:  # so the solver may skip the zeros at each end of a row
            self.problem.spans[span] = [(used[0], used[-1] + 1) for used in map(np.flatnonzero, rows.matrix)]
        return write


@kernel
def _reset_cost(diagonal: Vector, hessian: Matrix, gradient: Vector) -> None:
    hessian[:] = 0.0
    for i in range(len(diagonal)):
        hessian[i, i], gradient[i] = diagonal[i], 0.0


@kernel
def _equations_of_motion(
    mass_matrix: Matrix, bias: Vector, damping: Vector, v: Vector, contact_jacobians: Matrix,
    base: Rows, torque_matrix: Matrix, torque_offset: Vector,
) -> None:  # fmt: skip
    """[M, −Jᵀ] x + h is zero on the base's six rows. On the others, with the joints' damping added, it is τ."""
    nv = len(v)
    for i in range(nv):
        row = base.matrix[i] if i < 6 else torque_matrix[i - 6]
        copy(mass_matrix[i], row)
        for k in range(len(contact_jacobians)):
            row[nv + k] = -contact_jacobians[k, i]
        if i < 6:
            base.lower[i] = base.upper[i] = -bias[i]
        else:
            torque_offset[i - 6] = bias[i] + damping[i] * v[i]


@kernel
def _torques(matrix: Matrix, offset: Vector, x: Vector, limits: Vector, torques: Vector) -> None:
    for joint in range(len(limits)):
        torques[joint] = clip(dot(matrix[joint], x, len(x)) + offset[joint], -limits[joint], limits[joint])
