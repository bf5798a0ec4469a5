"""A controller's tick, and what it remembers. Players, walkers, estimators and servos work with this."""

from collections.abc import Container, Mapping

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array
from surefoot.control.contacts import Contact
from surefoot.control.contacts.friction_estimator import FrictionEstimator
from surefoot.control.observer import MomentumObserver
from surefoot.control.onboard_link import OnboardLink
from surefoot.control.output import Output, Status
from surefoot.control.program import Program
from surefoot.control.setup import Setup
from surefoot.control.solving import Solving
from surefoot.control.tasks import task_state
from surefoot.model.inertias import least_inertias
from surefoot.model.robot import Robot
from surefoot.model.state import checked_wrenches
from surefoot.qp.solvers import Solver

_FALLBACK_DECAY = 0.1  # share of a joint's speed that a failed tick's torque removes in one period: well within stable


class Core(Setup):
    """A `Setup` that can tick. After adding or removing a task, limit or contact, call `rebuild`.

    Attributes:
        friction_estimator, observer: None while they are off.
        measured: the wrenches that the last tick was given.
        least_friction: the μ that the present motion needs. The friction estimator lowers no cone below it.
        last_torques: None before the first tick.
        builds, resets, ticks: count the calls of `rebuild`, `reset` and `solve`, so that a client can notice one.
    """

    def __init__(self, robot: Robot, period: float, solver: str | Solver, budget: int) -> None:
        super().__init__(robot, period)
        self.solving = Solving(solver, budget)
        self.friction_estimator: FrictionEstimator | None = None
        self.observer: MomentumObserver | None = None
        self.measured: dict[str, Array] = {}
        self.last_torques: Array | None = None
        self.onboard, self.least_friction = OnboardLink(), 0.0
        self.builds = self.resets = self.ticks = 0
        self._fallback_damping = _FALLBACK_DECAY / period * least_inertias(robot)[6:]
        self._program: Program | None = None

    def rebuild(self) -> Program:
        self._program, self.builds = None, self.builds + 1
        self._program = Program(self, self.solving.active_sets)
        return self._program

    def put_contact(self, contact: Contact) -> None:
        super().put_contact(contact)
        if self.friction_estimator:
            self.friction_estimator.watch(self.contact_states[contact.name])

    def start_friction_estimator(self, enabled: bool) -> None:
        """Each contact goes back to the friction that it was given."""
        contacts = self.contact_states.values()
        for contact in contacts:
            contact.limit_friction(np.inf)
        self.friction_estimator = FrictionEstimator(self.robot, contacts, self.period) if enabled else None

    def hold(self, q: ArrayLike) -> None:
        self.terms.update(q, np.zeros(len(self.terms.v)))
        for task, dynamics in self.tasks:
            task.hold(dynamics)

    def reset(self, q: ArrayLike, keep_loads: bool = False) -> None:
        self.terms.update(q, np.zeros(len(self.terms.v)))  # first, so that a bad q changes nothing
        if not keep_loads:
            self.terms.loads.clear()
        self.terms.com_offset[:] = 0.0
        for task in self.tasks.parts():
            task_state(task).reset()
        self.hold(q)
        for contact in self.contact_states.values():
            contact.reset()
        for band in self.yaw_bands.values():
            band.reset()
        if self.observer:
            self.observer.reset()
        self.start_balance(self.balance_first)
        self.start_friction_estimator(self.friction_estimator is not None)
        self.solving.forget()
        self.measured, self.last_torques, self.resets = {}, None, self.resets + 1

    def sense(self, q: ArrayLike, v: ArrayLike, wrenches: Mapping[str, ArrayLike] | None) -> dict[str, Array]:
        """The first half of a tick: bring `terms` to the state. Returns the wrenches, checked."""
        measured = {} if wrenches is None else checked_wrenches(self.robot, wrenches)
        self.terms.update(q, v)
        return measured

    def solve(self, measured: dict[str, Array]) -> Output:
        """The second half of a tick: fill the QP and solve it. `measured` is what `sense` returned."""
        terms, solving, program = self.terms, self.solving, self._program or self.rebuild()
        if self.friction_estimator:
            self.friction_estimator.update(terms, measured, self.least_friction)
        if self.observer:
            self.observer.correct(terms)
        mode = program.present_mode()
        relaxed_rows = solving.solve(mode, self.balance_first)
        wrenches = mode.advance_contacts(solving.x is not None)
        if solving.x is None:
            efforts, accelerations = mode.formulation.tick.torque_limits, np.zeros(len(terms.v))
            torques = np.clip(-self._fallback_damping * terms.v[6:], -efforts, efforts)
            status: Status = "failed"
        else:
            torques, accelerations = mode.formulation.torques(), solving.x[: len(terms.v)].copy()
            status = "relaxed" if relaxed_rows else "ok"
        if self.observer:
            self.observer.predict(solving.x, mode.loads, self.balance)
        program.advance_balance(accelerations)
        self.measured, self.last_torques, self.ticks = measured, torques.copy(), self.ticks + 1
        output = tuple.__new__(Output, (torques, accelerations, wrenches, status, relaxed_rows))  # faster than Output()
        return output.explained(solving.reason) if solving.reason else output

    def miss_tick(self) -> None:
        """Let a period pass that had no tick."""
        for contact in self.contact_states.values():
            contact.advance_ramp(self.period)
        if self.observer:
            self.observer.coast()

    def note_airborne(self) -> None:
        """Record that no contact bears the robot on the coming tick."""
        self.onboard.airborne_tick = self.ticks + 1

    def held(self) -> Container[str]:
        """The contacts that the last tick held."""
        return self.solving.layout.wrench_columns if self.solving.layout else ()

    def slipping(self) -> list[str]:
        """The contacts that slipped on the last tick."""
        return self.friction_estimator.slipping if self.friction_estimator else []
