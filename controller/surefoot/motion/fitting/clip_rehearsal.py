"""Playing a clip's plan on the model alone, with the default controller, to find what it cannot follow."""

from collections.abc import Callable, Iterator, Set
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.control.controller import Controller, core_of
from surefoot.control.output import Output
from surefoot.model.dynamics import Dynamics
from surefoot.motion.driver import Driver
from surefoot.motion.fitting.wording import JOINT_ROWS, because
from surefoot.motion.source import MotionSource, References, Stance
from surefoot.motion.sources.plan import Plan
from surefoot.motion.sources.planned import PlannedSource

PERIOD = 0.005  # s


class _Tuning(NamedTuple):
    """Lengths are in CoM heights."""

    look: int = 4  # ticks between two measurements
    com_error: float = 0.013  # beyond which a real robot has no room left for its own errors
    foot_error: float = 0.02  # of a sole as it lands, likewise
    swing_error: float = 0.07  # of one in the air
    joint_error: float = 0.4  # rad. A limb is flung so far only when the soles have no more to give
    resume: float = 0.3  # s after a failure, from which the rehearsal goes on with the plan's own state


_TUNING = _Tuning()


class Failure(NamedTuple):
    """`time` is the plan's, in s."""

    time: float
    reason: str


class _Later(MotionSource):
    """A source from some time on, in the world as it is."""

    def __init__(self, source: PlannedSource, since: float) -> None:
        self._source, self._since, self._stances = source, since, dict[Stance, Stance]()

    def references(self, time: float, dynamics: Dynamics, held: Set[str]) -> References:
        references = self._source.references(time + self._since, dynamics, held)
        return references._replace(
            contacts={name: self._shifted(stance) for name, stance in references.contacts.items()}
        )

    def _shifted(self, stance: Stance) -> Stance:
        if stance not in self._stances:
            self._stances[stance] = Stance(stance.touchdown - self._since, stance.lift_off - self._since, *stance[2:])
        return self._stances[stance]


class ClipRehearsal:
    def __init__(self, plan: Plan, friction: float) -> None:
        self._plan, self._source = plan, PlannedSource(plan, PERIOD, 1.0)
        self._controller = controller = Controller.load(plan.robot, period=PERIOD)
        controller.learn_grip, controller.observer_rate = False, 0.0  # the model is the world here
        for contact in controller.contacts.values():
            contact.friction = friction

    def ticks(self, first: int = 0) -> Iterator[tuple[int, Array, Output]]:
        """From the plan's own state at that tick: each tick, its configuration, and the controller's answer."""
        assert self._plan.clip
        core, (q, v) = (
            core_of(self._controller),
            (each[0] for each in self._plan.clip.state(np.array([first * PERIOD]))),
        )
        core.reset(q)
        core.sense(q, v, None)
        (driver := Driver(core, _Later(self._source, first * PERIOD))).begin()
        for tick in range(first, self._source.table.ticks + 1):
            measured = core.sense(q, v, None)
            driver.drive(tick - first, None)
            yield tick, q, (output := core.solve(measured))
            q = pin.integrate(core.robot.model, q, PERIOD * (v + PERIOD / 2 * output.accelerations))
            v = v + PERIOD * output.accelerations

    def failures(self, advance: Callable[[float], None], leniency: float = 1.0) -> list[Failure]:
        """`leniency` multiplies the errors that are allowed."""
        found, first, last = list[Failure](), 0, self._source.table.ticks
        while first < last and (failure := self._first_failure(first, leniency, advance)):
            found.append(failure)
            first = round((failure.time + _TUNING.resume) / PERIOD)
        return found

    def _first_failure(self, first: int, leniency: float, advance: Callable[[float], None]) -> Failure | None:
        controller, size, rows = self._controller, leniency * self._plan.robot.com_height, list[str]()
        com, contacts, was_free = controller.tasks["com"], controller.contacts, dict[str, float]()
        for tick, _, output in self.ticks(first):
            if output.status == "failed":
                return Failure(tick * PERIOD, "the controller finds no answer")
            if tick % _TUNING.look:
                continue
            advance(tick / self._source.table.ticks)
            error = float(np.hypot(*com.error[:2]) + abs(com.error[2]) / 2) / size
            if error > _TUNING.com_error / 2:
                rows = [row for row in controller.active_rows() if row.partition("/")[0] in JOINT_ROWS] or rows
            if error > _TUNING.com_error or (
                leniency == 1 and np.abs(controller.tasks["posture"].error).max() > _TUNING.joint_error
            ):
                cause = because(rows, otherwise="").rstrip(".")
                return Failure(tick * PERIOD, f"the robot loses its balance{cause}")
            for name, contact in contacts.items():
                if not contact.active:
                    was_free[name] = float(np.linalg.norm(controller.tasks[name].error[:3])) / size
                if was_free.get(name, 0.0) > _TUNING.swing_error or (
                    contact.active and was_free.pop(name, 0.0) > _TUNING.foot_error
                ):
                    return Failure(tick * PERIOD, f"{name} cannot reach its place in time")
        return None
