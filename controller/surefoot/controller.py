"""The controller: a state in, torques out."""

import copy
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

from surefoot.arrays import Array
from surefoot.config.gains_schema import Gains
from surefoot.contacts import Contact
from surefoot.dynamics import Dynamics
from surefoot.errors import ConfigError, SurefootError, suggest
from surefoot.formulation import Formulation
from surefoot.limits import JointPositionLimit, JointVelocityLimit, TorqueLimit
from surefoot.limits.limit import Limit
from surefoot.qp import QP
from surefoot.relaxation import solve_checked, solve_relaxed
from surefoot.robot import Robot
from surefoot.solvers import DaqpSolver, Solver, make_solver
from surefoot.standard import standard_contact, standard_limits, standard_tasks
from surefoot.tasks import Task
from surefoot.yaw_law import YawBand, YawLaw

_FALLBACK_DECAY = 0.1  # share of a joint's speed that the fallback torque removes in one period


class Output(NamedTuple):
    """One tick's answer. Its arrays are the caller's to keep.

    Attributes:
        torques: in the order of `robot.joint_names`, in N·m. Always finite and within the limits.
        accelerations: q̈, laid out as `v`.
        wrenches: by contact: by the ground on the foot, at the sole's centre, in its frame. Zero if free.
        status: `ok`; `relaxed` if rows had to give way; `failed` if the torques only damp the joints.
        relaxed_rows: the rows that gave way, furthest first.
    """

    torques: Array
    accelerations: Array
    wrenches: dict[str, Array]
    status: Literal["ok", "relaxed", "failed"]
    relaxed_rows: tuple[str, ...]


class Controller:
    """A whole-body inverse-dynamics QP controller. `load` builds the usual one.

    Args:
        robot: the robot.
        tasks: what to achieve.
        contacts: default: all of `robot.contacts`.
        limits: default: the robot's torque, position and speed limits.
        yaw_law: default: none.
        solver: a name, as in the gains file, or a `Solver`.
        period: the time between calls to `step`, in s. Ramps count in periods.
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
    ) -> None:
        if not 0 < period < math.inf:
            raise ConfigError(f"Controller: period must be a positive time in seconds, not {period}.")
        self.robot, self._period = robot, float(period)
        self._solver = make_solver(solver) if isinstance(solver, str) else solver
        # Relaxed QPs are badly scaled on purpose, which only an active-set solver takes well.
        self._referee = self._solver if isinstance(self._solver, DaqpSolver) else DaqpSolver()
        self._dynamics = Dynamics(robot)
        usual_limits = (TorqueLimit(robot), JointPositionLimit(robot), JointVelocityLimit(robot))
        self._limits = list(usual_limits if limits is None else limits)
        efforts = [limit._effort for limit in self._limits if isinstance(limit, TorqueLimit)]
        self._effort = np.min([robot.effort_limits, *efforts], axis=0)
        inverse_mass = pin.computeMinverse(robot.model, robot.model.createData(), robot.home)
        self._fallback_damping = _FALLBACK_DECAY / self._period / np.diag(inverse_mass)[6:]
        self._tasks: dict[str, Task] = {}
        self._contacts: dict[str, Contact] = {}
        self._last: tuple[Formulation, Array | None] | None = None
        self.yaw_law = yaw_law
        for task in tasks:
            self.add_task(task)
        for contact in (Contact(robot, name) for name in robot.contacts) if contacts is None else contacts:
            self.add_contact(contact)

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
        gains = gains if isinstance(gains, Gains) else Gains.load(gains)
        tasks = standard_tasks(robot, gains)
        return cls(
            robot,
            tasks,
            contacts=[standard_contact(robot, name, gains) for name in robot.contacts],
            limits=standard_limits(robot, gains, tasks),
            yaw_law=YawLaw(**gains.yaw_law.model_dump()),
            solver=make_solver(gains.solver, gains.max_iterations),
            period=period,
        )

    @property
    def period(self) -> float:
        return self._period

    @property
    def tasks(self) -> Mapping[str, Any]:
        """By name. Each is some kind of `Task`, with a `set_target` of its own."""
        return MappingProxyType(self._tasks)

    @property
    def contacts(self) -> Mapping[str, Contact]:
        return MappingProxyType(self._contacts)

    @property
    def yaw_law(self) -> YawLaw | None:
        """Assign another, or None, to change it between ticks."""
        return self._yaw_law

    @yaw_law.setter
    def yaw_law(self, law: YawLaw | None) -> None:
        self._yaw_law = law
        self._restructure()

    def add_task(self, task: Task) -> None:
        """Add a task to the cost, under its name."""
        if task.name in self._tasks:
            raise ConfigError(f"There is a task named '{task.name}' already. Give the new one another name.")
        if task.robot.joint_names != self.robot.joint_names:
            raise ConfigError(f"Task '{task.name}' was built for another robot.")
        self._tasks[task.name] = task

    def remove_task(self, name: str) -> Task:
        if name not in self._tasks:
            raise ConfigError(f"There is no task '{name}'. {suggest(name, self._tasks)}")
        return self._tasks.pop(name)

    def add_contact(self, contact: Contact) -> None:
        """Add a contact, or replace the one of the same name."""
        self._contacts[contact.name] = contact
        self._restructure()

    def hold(self, q: ArrayLike) -> None:
        """Make every task hold the configuration `q`: for a robot that does not start at `robot.home`."""
        self._dynamics.update(q, np.zeros(self.robot.model.nv))
        for task in self._tasks.values():
            task.hold(self._dynamics)

    def step(self, q: ArrayLike, v: ArrayLike) -> Output:
        """Solve one tick.

        Args:
            q: base position, base quaternion (x, y, z, w), then the joints.
            v: base linear and angular velocity in the base's frame, then the joints.

        Raises:
            StateError: if the state is not one. The controller is left as it was.
        """
        self._dynamics.update(q, v)
        formulation = self._formulation(tuple([contact._active for contact in self._contacts.values()]))
        formulation.update(self._tasks.values())
        x = solve_checked(self._solver, formulation.qp)
        relaxed_rows: tuple[str, ...] = ()
        # If the referee can solve what the solver could not, no rows conflict: the solver has failed.
        if x is None and (self._referee is self._solver or solve_checked(self._referee, formulation.qp) is None):
            x, relaxed_rows = solve_relaxed(self._referee, formulation.qp, formulation.tiers, self.robot.weight)
        self._last = formulation, x if x is None else x.copy()
        nv = len(self._dynamics.v)
        if x is None:
            damping = np.clip(-self._fallback_damping * self._dynamics.v[6:], -self._effort, self._effort)
            return Output(damping, np.zeros(nv), self._advance(formulation, None), "failed", ())
        torques = formulation.torques(x, self._effort)
        return Output(torques, x[:nv], self._advance(formulation, x), "relaxed" if relaxed_rows else "ok", relaxed_rows)

    def last_qp(self) -> QP:
        """A copy of the last tick's QP, before any relaxation. `last_qp().save(path)` keeps a failed one."""
        if self._last is None:
            raise SurefootError("There is no QP yet: call step first.")
        return copy.deepcopy(self._last[0].qp)

    def active_rows(self) -> list[str]:
        """The inequality rows that the last tick's answer lay on or beyond."""
        if self._last is None or self._last[1] is None:
            return []
        qp = self._last[0].qp
        rows = (qp.violations(self._last[1])[qp.equalities :] > -1e-6).nonzero()[0]
        return [qp.row_names[qp.equalities + row] for row in rows.tolist()]

    def _restructure(self) -> None:
        law = self._yaw_law
        pulled = self._contacts.items() if law and law.weight else ()
        self._yaw_bands = {name: YawBand(law, contact.cone, self._period) for name, contact in pulled if law}
        self._formulations: dict[tuple[bool, ...], Formulation] = {}
        # Lay out now what a tick is likely to need: the present contacts, and each one switched.
        present = [contact.active for contact in self._contacts.values()]
        for switched in range(-1, len(present)):
            self._formulation(tuple(active != (index == switched) for index, active in enumerate(present)))

    def _formulation(self, active: tuple[bool, ...]) -> Formulation:
        if active not in self._formulations:
            contacts = [contact for contact, held in zip(self._contacts.values(), active, strict=True) if held]
            yaw_weight = self._yaw_law.weight if self._yaw_law else 0.0
            self._formulations[active] = Formulation(
                self._dynamics, contacts, self._limits, self._yaw_bands, yaw_weight, self._period
            )
        return self._formulations[active]

    def _advance(self, formulation: Formulation, x: Array | None) -> dict[str, Array]:
        """Move ramps and yaw bands on by one period. Returns each contact's wrench."""
        wrenches = {}
        for name, contact in self._contacts.items():
            band = self._yaw_bands.get(name)
            if contact._active and x is not None:
                wrench = wrenches[name] = x[formulation.wrench_columns[name]]
                contact._advance(self._period, wrench.item(2))
                if band:
                    band.observe(wrench)
            else:
                wrenches[name] = np.zeros(6)
                contact._advance(self._period, contact._force)
                if band:
                    band.reset()
        return wrenches
