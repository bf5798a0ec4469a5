"""The driver: it applies a motion source's references to a controller, tick by tick."""

import logging
import operator
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array, checked, fits
from surefoot.attributes import Scratch
from surefoot.control.core import Core
from surefoot.control.limits import MomentumReflex
from surefoot.control.limits.joint_position import PositionRows
from surefoot.control.part import state_of
from surefoot.control.standard import task_sections
from surefoot.control.tasks import AngularMomentumTask, ComTask, FrameTask, PostureTask, Task, task_state
from surefoot.control.tasks.packing import point_target, pose_target, take_packed
from surefoot.control.tasks.targeted import TargetedTask, store_packed
from surefoot.errors import ConfigError, StateError, suggest
from surefoot.kernels import compile_kernels
from surefoot.model.dynamics import Dynamics
from surefoot.motion.anchor import Anchor
from surefoot.motion.contact_switch import ContactSwitch
from surefoot.motion.source import MotionSource, References, Stance, Target

_NO_STORE = None, bool
_lateness = operator.attrgetter("lateness")


class _Receiver(NamedTuple):
    """A task that takes targets, with its live packed target. `frame` is the one that it moves in the world, if any."""

    task: Task
    target: Array
    frame: str | None


class Driver:
    """It finds tasks and contacts by name, so one that is replaced takes over.

    Args:
        enables_tasks: whether a task is enabled when the source first names it.

    Attributes:
        anchor: for a source that has a `start`, once it has begun.
        lead_in: the ticks before the source's first.
    """

    def __init__(self, core: Core, source: MotionSource, enables_tasks: bool = False) -> None:
        compile_kernels("surefoot.motion.anchor")
        self._core, self.source, self._enables_tasks = core, source, enables_tasks
        self._dynamics, self._stepping = Dynamics(core.robot, core.terms), False
        self.anchor: Anchor | None = None
        self.lead_in = 0
        self._enabled: list[Task] = []  # by this driver

    def begin(self) -> None:
        """Start the motion afresh, from the state that the controller has sensed."""
        core, source, dynamics, start = self._core, self.source, self._dynamics, getattr(self.source, "start", None)
        self._start = core.terms.q.copy() if start is None else checked(start, core.terms.q.shape, "The source's start")
        self._receivers: dict[str, _Receiver | None] = {}
        self._switches: dict[str, ContactSwitch] = {}
        self._resting: dict[str, Array] = {}
        self._stores, self._last_arrays = Scratch(), Scratch()
        self._builds, self._tasks, self._named = core.builds, dict(core.tasks.by_name()), set[str]()
        if hasattr(source, "reset"):
            source.reset(dynamics)
        self._first = self._references = self._ask(0.0)
        self._asked_at, self._stances = 0, self._first.contacts
        self.anchor, self.lead_in, self._drifts = None, 0, start is not None and getattr(source, "follows_soles", False)
        core.least_friction = getattr(source, "least_friction", 0.0)
        self._narrow_joints(getattr(source, "joint_range", None))
        for name, stance in self._stances.items():
            self._add_switch(name, stance)
        if start is not None:
            held = [name for name, stance in self._stances.items() if stance.touchdown <= 0 < stance.lift_off]
            receivers = filter(None, map(self._find_task, self._first.targets))
            self.anchor = Anchor(
                self._start, dynamics, held, [each.frame for each in receivers if each.frame], self._drifts
            )
            self.lead_in = round(self.anchor.lead_in / core.period)
            self._stances = self.anchor.lead_in_stances(self._stances) if self.lead_in else self._stances
        for name, stance in self._stances.items():
            core.contact_states[name].switch(stance.touchdown <= -self.lead_in * core.period < stance.lift_off)
            self._add_switch(name, stance)

    def drive(self, tick: int, touching: Collection[str] | None) -> None:
        """Set the targets and switch the contacts, for the state that the controller has sensed."""
        core, tick = self._core, tick - self.lead_in
        time = tick * core.period
        if touching is not None and not len(touching):
            core.note_airborne()
        if core.builds != self._builds:
            self._find_parts_again()
        for name, switch in self._switches.items():
            if not switch.contact.active:
                switch.detect_touchdown(time, touching, core.terms, self._sole_target(name))
        if tick > self._asked_at:
            self._references, self._asked_at = self._ask(time), tick
        targets, stances, stepping = self._references
        for name, target in targets.items():
            last, store = self._stores.get(name, _NO_STORE)
            if not (target is last and store()):
                self._set_target(name, target, time)
        if self._drifts:
            self._follow_soles()
        self._switch_contacts(stances if tick >= 0 else self._stances, time)
        if stepping != self._stepping:
            self._rest_reflex(stepping)

    def end(self) -> None:
        """Switch back what it has switched, before another driver takes over the same controller."""
        if self._stepping:
            self._rest_reflex(False)
        for contact in self._core.contact_states.values():
            contact.bear_on(None)
        self._narrow_joints(None)
        while self._enabled:
            self._enabled.pop().enabled = False

    def _ask(self, time: float) -> References:
        held = set()
        for name, contact in self._core.contact_states.items():
            if contact.active:
                held.add(name)
        references = self.source.references(time, self._dynamics, held)
        if not isinstance(references, References):
            raise StateError(f"{type(self.source).__name__}.references must return References, not {references!r}.")
        return references

    def _set_target(self, name: str, given: Target | Array, time: float) -> None:
        if (receiver := self._receivers.get(name) or self._find_task(name)) is None:
            return
        task, target, frame = receiver
        store_packed(task, self._pack(task, given) if isinstance(given, Target) else given)
        if self.anchor is None and isinstance(given, np.ndarray) and given.base is None and fits(given, target.shape):
            self._note_array(name, given, task)
        if time < 0:  # the lead-in leads to the first pose, at rest
            for rate in (pose_target if isinstance(task, FrameTask) else point_target)(target)[-2:]:
                rate[:] = 0.0
        if anchor := self.anchor:
            if frame:
                anchor.carry_frame(frame, target, time)
            elif isinstance(task, ComTask):
                anchor.carry_com(target, time)
            elif isinstance(task, PostureTask):
                anchor.carry_posture(target, time)
            elif isinstance(task, AngularMomentumTask):
                anchor.carry_vectors(target)

    def _note_array(self, name: str, given: Array, task: Task) -> None:
        """If the source gives the same array as last time, bind a kernel call that stores it faster."""
        if self._last_arrays.get(name) is given:
            self._stores[name] = given, take_packed.bind(given, (state := task_state(task)).is_pose, state.target)
        self._last_arrays[name] = given

    def _pack(self, task: Task, given: Target) -> Array:
        """Through the task's own `set_target`, which says what is wrong with an argument."""
        if not isinstance(task, ComTask | FrameTask | PostureTask) or (
            given.rotation is not None and not isinstance(task, FrameTask)
        ):
            raise StateError(f"Task '{task.name}' takes no such Target. Only a FrameTask takes a rotation.")
        if task.name not in self._resting:
            start = Dynamics(self._core.robot)
            start.update(self._start, np.zeros_like(start.v))
            task.hold(start)
            self._resting[task.name] = task.packed_target
        task.packed_target = resting = self._resting[task.name]
        arguments = {key: value for key, value in given._asdict().items() if value is not None}
        for rate in {"velocity", "acceleration"} & arguments.keys() if isinstance(task, FrameTask) else ():
            if np.shape(arguments[rate]) == (3,):
                arguments[rate] = np.append(arguments[rate], np.zeros(3))
        task.set_target(**{"position": resting[: 3 if isinstance(task, FrameTask) else len(resting) // 3]} | arguments)
        return task.packed_target

    def _find_task(self, name: str) -> _Receiver | None:
        """None for one of the usual tasks that the user has removed, or has replaced by one that takes no targets."""
        if name in self._receivers:
            return self._receivers[name]
        task, receiver = self._tasks.get(name), None
        if isinstance(task, TargetedTask):
            in_world = isinstance(task, FrameTask) and not task.reference
            receiver = _Receiver(task, task_state(task).target, getattr(task, "frame", None) if in_world else None)
            if self._enables_tasks and name not in self._named and not task.enabled:
                task.enabled = True
                self._enabled.append(task)
        elif task is not None:
            logging.getLogger("surefoot").warning("Task '%s' has no packed_target, so the motion leaves it be.", name)
        elif name not in self._named and name not in task_sections(self._core.robot):
            raise ConfigError(
                f"The motion names a task '{name}' that the controller lacks. {suggest(name, self._tasks)}"
            )
        self._named.add(name)
        self._receivers[name] = receiver
        return receiver

    def _sole_target(self, name: str) -> Array | None:
        """The live target of a contact's frame task, if the source sets it."""
        receiver = self._receivers.get(name)
        return receiver.target if receiver and receiver.frame and name in self._references.targets else None

    def _follow_soles(self) -> None:
        """Drift the anchor by the soles' horizontal errors, each weighted by fz / the robot's weight."""
        core, x, y = self._core, 0.0, 0.0
        for name, switch in self._switches.items():
            if switch.contact.has_wrench and (target := self._sole_target(name)) is not None:
                share, position = (
                    switch.contact.arrays.wrench.item(2) / core.robot.weight,
                    core.terms.frames[name].position,
                )
                x, y = x + share * (position.item(0) - target.item(0)), y + share * (position.item(1) - target.item(1))
        assert self.anchor
        self.anchor.drift(x, y, core.period)

    def _switch_contacts(self, stances: Mapping[str, Stance], time: float) -> None:
        core, switches = self._core, self._switches
        for name, stance in stances.items():
            switch = switches.get(name) or self._add_switch(name, stance)
            if stance is switch.settled_stance and switch.contact.active:
                continue
            waiting = switch.contact.active and any(map(_lateness, switches.values()))
            lifted = switch.follow(stance, time, may_lift=not (waiting and self._is_last_support(name)))
            if lifted and len(others := [each for each in core.contact_states.values() if each.active]) == 1:
                others[0].engage(0.0)  # it bears the whole weight from now on, whatever its ramp
            if not switch.contact.active and (target := self._sole_target(name)) is not None:
                if lifted:
                    switch.note_lift_off(time, core.terms, target)
                share = switch.adapt_target(time, target)
                if self.anchor:
                    self.anchor.fade_sole(name, share)

    def _is_last_support(self, name: str) -> bool:
        contacts = self._core.contact_states
        return not any(each.active and not each.releasing for other, each in contacts.items() if other != name)

    def _add_switch(self, name: str, stance: Stance) -> ContactSwitch:
        contacts, robot = self._core.contact_states, self._core.robot
        if name not in contacts:
            mend = f"Add it first: controller.add_contact(Contact(robot, '{name}', active=False))."
            raise ConfigError(
                f"The motion names a contact '{name}' that the controller lacks. "
                f"{mend if name in robot.contacts | robot.pads else suggest(str(name), contacts)}"
            )
        self._switches[name] = ContactSwitch(contacts[name], stance, robot.com_height)
        return self._switches[name]

    def _find_parts_again(self) -> None:
        core = self._core
        self._builds, self._tasks = core.builds, dict(core.tasks.by_name())
        self._receivers, self._resting, self._stores = {}, {}, Scratch()
        for name, switch in self._switches.items():
            if (contact := core.contact_states[name]) is not switch.contact:
                contact.switch(switch.contact.active)  # a new contact is held or free as the old one was
                contact.bear_on(switch.contact.area)
                switch.contact = contact
        self._narrow_joints(getattr(self.source, "joint_range", None))
        if self._stepping:
            self._rest_reflex(True)

    def _narrow_joints(self, bounds: tuple[Array, Array] | None) -> None:
        for state in map(state_of, self._core.limits.parts()):
            if isinstance(state, PositionRows):
                state.narrow(bounds)

    def _rest_reflex(self, resting: bool) -> None:
        self._stepping = resting
        for limit in self._core.limits.parts():
            if isinstance(limit, MomentumReflex):
                limit.resting = resting
