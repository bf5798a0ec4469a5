"""The controller: a state in, torques out."""

import itertools
import math
from collections.abc import Container, Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surefoot.arrays import Array
from surefoot.attributes import Assembly
from surefoot.config.gains_schema import Gains, ObserverGains
from surefoot.config.schema import from_arguments
from surefoot.control.contacts import IS_ACTIVE, Contact
from surefoot.control.formulation import Formulation
from surefoot.control.grip import Grip
from surefoot.control.limits import JointPositionLimit, JointVelocityLimit, Limit, TorqueLimit
from surefoot.control.observer import Observer
from surefoot.control.output import Output, Status
from surefoot.control.restraint import Restraint
from surefoot.control.roster import Roster
from surefoot.control.solving import Solving
from surefoot.control.standard import load_gains, standard_contact, standard_limits, standard_tasks
from surefoot.control.tasks import FrameTask, Task
from surefoot.control.yaw_law import YawLaw
from surefoot.errors import ConfigError, SurefootError
from surefoot.model.inertias import least_inertias
from surefoot.model.robot import Robot
from surefoot.model.state import checked_wrenches
from surefoot.model.terms import Terms
from surefoot.qp.problem import QP
from surefoot.qp.solvers import Solver, make_solver

_FALLBACK_DECAY = 0.1  # share of a joint's speed that the fallback torque removes in one period
_FEW_CONTACTS = 6


class Controller(Assembly):
    """A whole-body inverse-dynamics QP controller. `load` builds the usual one.

    Args:
        robot: the robot.
        tasks: what to achieve.
        contacts: default: all of `robot.contacts`.
        limits: default: the robot's torque, position and speed limits.
        yaw_law: default: none.
        solver: a name, as in the gains file, or a `Solver`.
        period: the time between calls to `step`, in s. Ramps count in periods.
        balance_first: bound the pull of frame and posture tasks, so that a `ComTask` prevails over them.
        learn_grip: lower the contacts' friction when one slips, and raise it again once they hold.
        observer_rate: how fast steady forces that the model lacks are learned and compensated, in 1/s. 0 is off.
        budget: how many rows a tick may take up or let go, before it gives the best safe answer so far.
    """

    def __init__(
        self,
        robot: Robot,
        tasks: Iterable[Task],
        *,
        contacts: Iterable[Contact] | None = None,
        limits: Iterable[Limit] | None = None,
        yaw_law: YawLaw | None = None,
        solver: str | Solver = "daqp",
        period: float = 0.001,
        balance_first: bool = False,
        learn_grip: bool = False,
        observer_rate: float = 0.0,
        budget: int = Gains().budget,
    ) -> None:
        if not 0 < period < math.inf:
            raise ConfigError(f"Controller: period must be a positive time in seconds, not {period}.")
        self._robot, self._period, self._terms = robot, float(period), Terms(robot)
        self._solving = Solving(solver, budget)
        self.budget = budget
        self._formulations: dict[tuple[bool, ...], Formulation] = {}
        self._restraint = Restraint(robot.model.nv, self._period) if balance_first else None
        self._fallback_damping = _FALLBACK_DECAY / self._period * least_inertias(robot)[6:]
        self._tasks: Roster[Task] = Roster(Task, self._terms)  # type: ignore[type-abstract]
        self._limits: Roster[Limit] = Roster(Limit, self._terms)  # type: ignore[type-abstract]
        self._contacts: dict[str, Contact] = {}
        self._grip = Grip(robot, {}, self._period) if learn_grip else None
        self.observer_rate = observer_rate
        self._measured: dict[str, Array] = {}
        self._last_torques: Array | None = None
        for task in tasks:
            self.add_task(task)
        usual_limits = (TorqueLimit(robot), JointPositionLimit(robot), JointVelocityLimit(robot))
        for limit in usual_limits if limits is None else limits:
            self._limits.add(limit)
        for contact in (Contact(robot, name) for name in robot.contacts) if contacts is None else contacts:
            self._take_contact(contact)
        self.yaw_law = yaw_law

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_formulations": {}}  # they are made of views, so a copy lays out its own

    @classmethod
    def load(cls, robot: Robot, gains: str | Path | Gains = "default", *, period: float = 0.001) -> "Controller":
        """The usual controller, which holds `robot.home` on all of `robot.contacts`.

        Its tasks are `com`, `pelvis`, `posture`, `angular_momentum`, one for each foot while in the air and,
        if the robot has them, `torso` and (disabled) one for each hand and pad.

        Args:
            gains: a bundled name, or a gains file's path.
        """
        if not isinstance(robot, Robot):
            raise ConfigError(f"Controller.load takes a Robot. Give it Robot.load({robot!r}).")
        gains = load_gains(robot, gains)
        tasks = standard_tasks(robot, gains)
        return cls(
            robot,
            tasks,
            contacts=[standard_contact(robot, name, gains) for name in robot.contacts],
            limits=standard_limits(robot, gains, tasks),
            yaw_law=YawLaw(**gains.yaw_law.model_dump()),
            solver=make_solver(gains.solver, gains.max_iterations),
            period=period,
            balance_first=gains.balance_first,
            learn_grip=gains.grip.learn,
            observer_rate=gains.observer.rate,
            budget=gains.budget,
        )

    @property
    def robot(self) -> Robot:
        return self._robot

    @property
    def period(self) -> float:
        return self._period

    @property
    def tasks(self) -> Mapping[str, Any]:
        """By name. Each is some kind of `Task`, with a `set_target` of its own."""
        return self._tasks.by_name()

    @property
    def limits(self) -> Mapping[str, Any]:
        """By name. Each is some kind of `Limit`."""
        return self._limits.by_name()

    @property
    def contacts(self) -> Mapping[str, Contact]:
        return MappingProxyType(self._contacts)

    @property
    def solver(self) -> Solver:
        """Assign another, or a name, to change it between ticks."""
        return self._solving.solver

    @solver.setter
    def solver(self, solver: str | Solver) -> None:
        self._solving.use(solver)

    @property
    def budget(self) -> int:
        """It may be assigned."""
        return self._solving.budget

    @budget.setter
    def budget(self, budget: int) -> None:
        self._solving.budget = from_arguments(Gains, "Controller", {"budget": budget}).budget

    @property
    def balance_first(self) -> bool:
        """It may be assigned."""
        return self._restraint is not None

    @balance_first.setter
    def balance_first(self, on: bool) -> None:
        if bool(on) != self.balance_first:
            self._restraint = Restraint(self._robot.model.nv, self._period) if on else None
            self._lay_out()

    @property
    def learn_grip(self) -> bool:
        """It may be assigned. Turned off, each contact goes back to the friction that it was given."""
        return self._grip is not None

    @learn_grip.setter
    def learn_grip(self, on: bool) -> None:
        if bool(on) != self.learn_grip:
            self._forget_grip(on)

    @property
    def observer_rate(self) -> float:
        """It may be assigned, which forgets what was learned."""
        return self._observer_rate

    @observer_rate.setter
    def observer_rate(self, rate: float) -> None:
        self._observer_rate = rate = from_arguments(ObserverGains, "Controller: observer", {"rate": rate}).rate
        needed = rate or self._robot.model.friction.any()
        self._observer = Observer(self._robot, rate, self._period) if needed else None

    @property
    def yaw_law(self) -> YawLaw | None:
        """Assign another, or None, to change it between ticks."""
        return self._yaw_law

    @yaw_law.setter
    def yaw_law(self, law: YawLaw | None) -> None:
        if not isinstance(law, YawLaw | None):
            raise ConfigError(f"Controller: yaw_law must be a YawLaw or None, not {law!r}.")
        self._yaw_law = law
        self._restructure()

    def add_task(self, task: Task) -> None:
        """Add a task to the cost, under its name."""
        self._tasks.add(task)
        self._retask()

    def remove_task(self, name: str) -> Task:
        task = self._tasks.remove(name)
        self._retask()
        return task

    def add_limit(self, limit: Limit) -> None:
        """Add a limit's rows to the QP, under its name."""
        self._limits.add(limit)
        try:
            self._lay_out()
        except ConfigError:
            self.remove_limit(limit.name)
            raise

    def remove_limit(self, name: str) -> Limit:
        limit = self._limits.remove(name)
        self._lay_out()
        return limit

    def add_contact(self, contact: Contact) -> None:
        """Add a contact, or replace the one of the same name."""
        self._take_contact(contact)
        self._restructure()

    def _take_contact(self, contact: Contact) -> None:
        if not isinstance(contact, Contact):
            raise ConfigError(f"Expected a surefoot.Contact, not {contact!r}.")
        self._robot.sole(contact.name)
        self._contacts[contact.name] = contact
        if self._grip:
            self._grip.watch(contact)

    def hold(self, q: ArrayLike) -> None:
        """Make every task hold the configuration `q`: for a robot that does not start at `robot.home`."""
        self._terms.update(q, np.zeros(self._robot.model.nv))
        for task, dynamics in self._tasks.members:
            task.hold(dynamics)

    def reset(self, q: ArrayLike | None = None) -> None:
        """Be as new, and hold `q` (default: `robot.home`).

        Targets, loads, ramps and all memory of past ticks go, and each contact is held or free as when it was built.
        Settings stay: the tasks and limits, their gains and switches, and the friction that was assigned.
        """
        self._terms.update(self._robot.home if q is None else q, np.zeros(self._robot.model.nv))
        self._terms.loads.clear()
        self._terms.update(self._terms.q, self._terms.v)
        for task, dynamics in self._tasks.members:
            task.start_afresh(dynamics)
        for contact in self._contacts.values():
            contact.start_afresh()
        for band in self._yaw_bands.values():
            band.reset()
        if self._restraint:
            self._restraint.reset()
        if self._observer:
            self._observer.reset()
        self._measured, self._last_torques = {}, None
        self._forget_grip(self.learn_grip)
        self._solving.forget()

    def set_payload(
        self, frame: str, mass: float, centre: ArrayLike = (0.0, 0.0, 0.0), inertia: ArrayLike | None = None
    ) -> None:
        """Declare a mass that a frame carries, in place of what it carried. The centre of mass then includes it.

        Args:
            frame: a contact, pad, role or link.
            mass: in kg; 0 for none.
            centre: where it is in the frame, in m.
            inertia: (3, 3), about that centre in the frame's axes, in kg·m². Default: a point mass.
        """
        self._terms.loads.set_payload(frame, mass, centre, inertia)

    def set_external_wrench(self, frame: str, force: ArrayLike | None = None, torque: ArrayLike | None = None) -> None:
        """Declare a force (N) and a torque (N·m) that act on a frame, at its origin and in world axes.

        They stay until the next call for that frame. What is left out is zero.
        """
        self._terms.loads.set_wrench(frame, force, torque)

    def step(self, q: ArrayLike, v: ArrayLike, wrenches: Mapping[str, ArrayLike] | None = None) -> Output:
        """Solve one tick.

        Args:
            q: base position, base quaternion (x, y, z, w), then the joints.
            v: base linear and angular velocity in the base's frame, then the joints.
            wrenches: what any of the contacts measure, laid out as `Output.wrenches`. They sharpen grip learning.

        Raises:
            StateError: if the state is not one. The controller is left as it was.
        """
        if wrenches is None:
            self._terms.update(q, v)
            return self.solve({})
        return self.solve(self.sense(q, v, wrenches))

    def sense(self, q: ArrayLike, v: ArrayLike, wrenches: Mapping[str, ArrayLike] | None) -> dict[str, Array]:
        """The first half of `step`, for the library's planners that set targets from `terms`."""
        measured = {} if wrenches is None else checked_wrenches(self._robot, wrenches)
        self._terms.update(q, v)
        return measured

    def solve(self, measured: dict[str, Array]) -> Output:
        """The second half, with what the first returned."""
        if self._grip:
            self._grip.update(self._terms, measured)
        active = tuple(map(IS_ACTIVE, self._contacts.values()))
        formulation, solving, v = (
            self._formulations.get(active) or self._lay_out_late(active),
            self._solving,
            self._terms.v,
        )
        if self._observer:
            self._observer.correct(self._terms)
        as_before = solving.x is formulation.x
        relaxed_rows = solving.solve(formulation, self._tasks.members)
        if self._observer:
            self._observer.expect(solving.x, formulation.tick)
        if solving.x is None:
            efforts = formulation.efforts()
            damping = np.clip(-self._fallback_damping * v[6:], -efforts, efforts)
            output = Output(damping, np.zeros_like(v), formulation.bearers.advance(None, False), "failed", ())
        else:
            x = solving.x.copy()
            status: Status = "relaxed" if relaxed_rows else "ok"
            fields = formulation.torques(), x[: len(v)], formulation.bearers.advance(x, as_before), status, relaxed_rows
            output = tuple.__new__(Output, fields)  # a call fewer
        if self._restraint:
            self._restraint.advance(output.accelerations)
        own = self.__dict__  # `Sealed` would cost two calls
        own["_measured"], own["_last_torques"] = measured, output.torques.copy()
        return output.explained(solving.reason) if solving.reason else output

    def out_of_reach(self) -> list[str]:
        """The tasks that balance first held back on the last tick."""
        held = [name for name, contact in self._contacts.items() if contact.active]
        tasks = [task for task, _ in self._tasks.members if task.enabled and task.is_strained()]
        return [task.name for task in tasks if not (isinstance(task, FrameTask) and task.is_idle(held))]

    def slipping(self) -> list[str]:
        """The contacts that grip learning saw slip on the last tick."""
        return list(self._grip.slipping) if self._grip else []

    def last_qp(self) -> QP:
        """A copy of the last tick's QP, before any relaxation; with priorities, the highest level's.

        `last_qp().save(path)` keeps a failed one.
        """
        if (qp := self._solving.last_qp()) is None:
            raise SurefootError("There is no QP yet: call step first.")
        return qp.snapshot()

    def active_rows(self) -> list[str]:
        """The inequality rows that the last tick's answer lay on or beyond."""
        qp, x = self._solving.last_qp(), self._solving.x
        if qp is None or x is None:
            return []
        rows = (qp.violations(x)[qp.equalities :] > -1e-6).nonzero()[0]
        return [qp.row_names[qp.equalities + row] for row in rows.tolist()]

    # What follows is for the estimator, the servo and the simulator.

    @property
    def terms(self) -> Terms:
        """The live ones, at the last state."""
        return self._terms

    def held(self) -> Container[str]:
        """The contacts that the last tick held."""
        return self._solving.held()

    @property
    def measured_wrenches(self) -> Mapping[str, Array]:
        """Those that the last tick was given."""
        return self._measured

    @property
    def last_accelerations(self) -> Array | None:
        """None unless the last tick had an answer."""
        return None if self._solving.x is None else self._solving.x[: len(self._terms.v)]

    @property
    def last_torques(self) -> Array | None:
        """None before the first tick."""
        return self._last_torques

    def _forget_grip(self, learn: bool) -> None:
        for contact in self._contacts.values():
            contact.limit_friction(math.inf)
        self._grip = Grip(self._robot, self._contacts, self._period) if learn else None

    def _restructure(self) -> None:
        law = self._yaw_law
        self._yaw_bands = {name: law.band(self._period) for name in self._contacts} if law and law.weight else {}
        self._lay_out()

    def _lay_out(self) -> None:
        """Lay out now each set of contacts that a tick may need. Of very many: those now, and each one switched."""
        present = [contact.active for contact in self._contacts.values()]
        sets: Iterable[tuple[bool, ...]] = itertools.product((True, False), repeat=len(present))
        if len(present) > _FEW_CONTACTS:
            sets = (
                tuple(on != (index == other) for index, on in enumerate(present)) for other in range(-1, len(present))
            )
        self._formulations = {active: self._formulate(active) for active in sets}
        self._solving.prepare(self._formulations.values())

    def _lay_out_late(self, active: tuple[bool, ...]) -> Formulation:
        """For a copy's first tick, or one of very many contacts."""
        if not self._formulations:
            self._lay_out()
        if active not in self._formulations:
            self._formulations[active] = self._formulate(active)
            self._solving.add(self._formulations[active])
        return self._formulations[active]

    def _formulate(self, active: tuple[bool, ...]) -> Formulation:
        everyone, yaw_weight = self._contacts.values(), self._yaw_law.weight if self._yaw_law else 0.0
        restraint = self._restraint.state if self._restraint else np.zeros(0)
        formulation = Formulation(
            self._terms, everyone, list(itertools.compress(everyone, active)),
            self._limits.members, self._yaw_bands, yaw_weight, restraint, self._period,
        )  # fmt: skip
        formulation.take_tasks(self._tasks.members)
        return formulation

    def _retask(self) -> None:
        for formulation in self._formulations.values():
            formulation.take_tasks(self._tasks.members)
