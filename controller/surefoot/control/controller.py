"""The controller: a state in, torques out."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from numpy.typing import ArrayLike

from surefoot.attributes import CopiesDeeply, sealed
from surefoot.config.gains_schema import Gains, ObserverGains
from surefoot.config.schema import from_arguments
from surefoot.control.contacts import Contact, YawLaw
from surefoot.control.core import Core
from surefoot.control.limits import JointPositionLimit, JointVelocityLimit, Limit, TorqueLimit
from surefoot.control.observer import MomentumObserver
from surefoot.control.onboard_link import OnboardLink
from surefoot.control.output import Output
from surefoot.control.program import compile_tick
from surefoot.control.standard import load_gains, standard_contact, standard_limits, standard_tasks
from surefoot.control.tasks import Task, task_state
from surefoot.errors import ConfigError, SurefootError
from surefoot.model.robot import Robot
from surefoot.qp.problem import QP
from surefoot.qp.solvers import Solver, make_solver

_ON_A_ROW = 1e-6  # distance from its bound within which a row is active, in the row's unit


@sealed
class Controller(CopiesDeeply):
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
        budget: how many rows the active-set method may add or drop in a tick, before it gives a safe answer.
    """

    def __init__(
        self,
        robot: Robot,
        tasks: Iterable[Task],
        *,
        contacts: Iterable[Contact] | None = None,
        limits: Iterable[Limit] | None = None,
        yaw_law: YawLaw | None = None,
        solver: str | Solver = "active_set",
        period: float = 0.001,
        balance_first: bool = False,
        learn_grip: bool = False,
        observer_rate: float = 0.0,
        budget: int = Gains().budget,
    ) -> None:
        if not 0 < period < math.inf:
            raise ConfigError(f"Controller: period must be a positive time in seconds, not {period}.")
        self.__core = core = Core(robot, float(period), solver, budget)
        self.budget, self.observer_rate = budget, observer_rate
        core.start_balance(bool(balance_first))
        for task in tasks:
            core.tasks.add(task)
        usual_limits = (TorqueLimit(robot), JointPositionLimit(robot), JointVelocityLimit(robot))
        for limit in usual_limits if limits is None else limits:
            core.limits.add(limit)
        for contact in (Contact(robot, name) for name in robot.contacts) if contacts is None else contacts:
            self.__put_contact(contact)
        if learn_grip:
            core.start_friction_estimator(True)
        self.yaw_law = yaw_law  # which builds the program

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
        compile_tick()
        tasks = standard_tasks(robot, gains)
        controller = cls(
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
        core_of(controller).onboard = OnboardLink(gains.estimator, gains.servo)
        return controller

    @property
    def robot(self) -> Robot:
        return self.__core.robot

    @property
    def period(self) -> float:
        return self.__core.period

    @property
    def tasks(self) -> Mapping[str, Any]:
        """By name. Each is some kind of `Task`, with a `set_target` of its own."""
        return self.__core.tasks.by_name()

    @property
    def limits(self) -> Mapping[str, Any]:
        """By name. Each is some kind of `Limit`."""
        return self.__core.limits.by_name()

    @property
    def contacts(self) -> Mapping[str, Contact]:
        return MappingProxyType(self.__core.contacts)

    @property
    def solver(self) -> Solver:
        """Assign another, or a name, to change it between ticks."""
        return self.__core.solving.solver

    @solver.setter
    def solver(self, solver: str | Solver) -> None:
        self.__core.solving.use(solver)

    @property
    def budget(self) -> int:
        """It may be assigned."""
        return self.__core.solving.budget

    @budget.setter
    def budget(self, budget: int) -> None:
        self.__core.solving.budget = from_arguments(Gains, "Controller", {"budget": budget}).budget

    @property
    def balance_first(self) -> bool:
        """It may be assigned."""
        return self.__core.balance_first

    @balance_first.setter
    def balance_first(self, on: bool) -> None:
        if bool(on) != self.balance_first:
            self.__core.start_balance(bool(on))

    @property
    def learn_grip(self) -> bool:
        """It may be assigned. Turned off, each contact goes back to the friction that it was given."""
        return self.__core.friction_estimator is not None

    @learn_grip.setter
    def learn_grip(self, on: bool) -> None:
        if bool(on) != self.learn_grip:
            self.__core.start_friction_estimator(bool(on))

    @property
    def observer_rate(self) -> float:
        """It may be assigned, which forgets what was learned."""
        return self.__observer_rate

    @observer_rate.setter
    def observer_rate(self, rate: float) -> None:
        self.__observer_rate = rate = from_arguments(ObserverGains, "Controller: observer", {"rate": rate}).rate
        needed = rate or self.__core.robot.model.friction.any()
        self.__core.observer = MomentumObserver(self.__core.robot, rate, self.__core.period) if needed else None

    @property
    def yaw_law(self) -> YawLaw | None:
        """Assign another, or None, to change it between ticks."""
        return self.__core.yaw_law

    @yaw_law.setter
    def yaw_law(self, law: YawLaw | None) -> None:
        if not isinstance(law, YawLaw | None):
            raise ConfigError(f"Controller: yaw_law must be a YawLaw or None, not {law!r}.")
        self.__core.start_yaw_law(law)
        self.__core.rebuild()

    def add_task(self, task: Task) -> None:
        """Add a task to the cost, under its name."""
        self.__core.tasks.add(task)
        self.__core.rebuild()

    def remove_task(self, name: str) -> Task:
        task = self.__core.tasks.remove(name)
        self.__core.rebuild()
        return task

    def add_limit(self, limit: Limit) -> None:
        """Add a limit's rows to the QP, under its name."""
        self.__core.limits.add(limit)
        try:
            self.__core.rebuild()
        except ConfigError:
            self.remove_limit(limit.name)
            raise

    def remove_limit(self, name: str) -> Limit:
        limit = self.__core.limits.remove(name)
        self.__core.rebuild()
        return limit

    def add_contact(self, contact: Contact) -> None:
        """Add a contact, or replace the one of the same name."""
        self.__put_contact(contact)
        self.__core.rebuild()

    def __put_contact(self, contact: Contact) -> None:
        if not isinstance(contact, Contact):
            raise ConfigError(f"Expected a surefoot.Contact, not {contact!r}.")
        self.__core.robot.sole(contact.name)
        self.__core.put_contact(contact)

    def hold(self, q: ArrayLike) -> None:
        """Make every task hold the configuration `q`: for a robot that does not start at `robot.home`."""
        self.__core.hold(q)

    def reset(self, q: ArrayLike | None = None) -> None:
        """Be as new, and hold `q` (default: `robot.home`).

        Targets, loads, ramps and all memory of past ticks go, and each contact is held or free as when it was built.
        Settings stay: the tasks and limits, their gains and switches, and the friction that was assigned.
        """
        self.__core.reset(self.robot.home if q is None else q)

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
        self.__core.terms.loads.set_payload(frame, mass, centre, inertia)

    def set_external_wrench(self, frame: str, force: ArrayLike | None = None, torque: ArrayLike | None = None) -> None:
        """Declare a force (N) and a torque (N·m) that act on a frame, at its origin and in world axes.

        They stay until the next call for that frame. What is left out is zero.
        """
        self.__core.terms.loads.set_wrench(frame, force, torque)

    def step(self, q: ArrayLike, v: ArrayLike, wrenches: Mapping[str, ArrayLike] | None = None) -> Output:
        """Solve one tick.

        Args:
            q: base position, base quaternion (x, y, z, w), then the joints.
            v: base linear and angular velocity in the base's frame, then the joints.
            wrenches: what any contacts measure, laid out as `Output.wrenches`. The friction estimator uses them.

        Raises:
            StateError: if the state is not one. The controller is left as it was.
        """
        core = self.__core
        return core.solve(core.sense(q, v, wrenches))

    def out_of_reach(self) -> list[str]:
        """The tasks that balance first held back on the last tick."""
        held = {name for name, contact in self.__core.contact_states.items() if contact.active}
        states = {task.name: task_state(task) for task in self.__core.tasks.parts() if task.enabled}
        return [name for name, state in states.items() if state.saturated and not state.is_idle(held)]

    def slipping(self) -> list[str]:
        """The contacts that the friction estimator saw slip on the last tick."""
        return list(self.__core.slipping())

    def last_qp(self) -> QP:
        """A copy of the last tick's QP, before any relaxation; with priorities, the highest level's.

        `last_qp().save(path)` keeps a failed one.
        """
        if (layout := self.__core.solving.layout) is None:
            raise SurefootError("There is no QP yet: call step first.")
        return layout.named_qp().snapshot()

    def active_rows(self) -> list[str]:
        """The inequality rows that the last tick's answer lay on or beyond."""
        layout, x = self.__core.solving.layout, self.__core.solving.x
        if layout is None or x is None:
            return []
        qp = layout.named_qp()
        rows = (qp.violations(x)[qp.equalities :] > -_ON_A_ROW).nonzero()[0]
        return [qp.row_names[qp.equalities + row] for row in rows.tolist()]


core_of: Callable[[Controller], Core] = operator.attrgetter("_Controller__core")
