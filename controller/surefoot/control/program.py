"""The buffers and bound calls of one controller's ticks."""

import itertools
import operator
from collections.abc import Iterable

import numpy as np

from surefoot.arrays import Array, Indices
from surefoot.attributes import NeverCopied
from surefoot.control.contacts.rows import ContactLoad, take_wrench
from surefoot.control.contacts.yaw_law import move_yaw_band
from surefoot.control.formulation import Formulation
from surefoot.control.setup import Setup
from surefoot.control.tasks.saturation import advance_balance
from surefoot.control.tick import Call
from surefoot.kernels import compile_kernels
from surefoot.qp.relaxation import LEVELS, Relaxation
from surefoot.qp.working_set import Workspace

_FEW_CONTACTS = 6  # up to so many, each of the 2ⁿ sets of contacts is laid out ahead
_is_active = operator.attrgetter("active")


def compile_tick() -> None:
    """Compile every kernel that a tick may call. Together, they share two cores and one progress bar."""
    compile_kernels("surefoot.model", "surefoot.qp", "surefoot.control")


class ContactMode:
    """All that a tick needs, for one set of active contacts.

    Attributes:
        formulation, relaxation: its QP, and the active-set method bound to that.
        loads: a `ContactLoad` for each contact that holds, from the last answer.
    """

    def __init__(self, setup: Setup, formulation: Formulation, relaxation: Relaxation) -> None:
        self.formulation, self.relaxation = formulation, relaxation
        self._setup, layout = setup, formulation.layout
        self.loads = ContactLoad.table(len(layout.wrench_columns))
        self._take_answer: list[Call] = []
        for index, (name, contact) in enumerate(formulation.tick.contacts.items()):
            unknowns, frame = layout.x[layout.wrench_columns[name]], setup.terms.frames[name]
            self._take_answer.append(take_wrench.bind(unknowns, contact.arrays, frame, self.loads[index : index + 1]))
            if name in layout.yaw_rows:
                self._take_answer.append(move_yaw_band.bind(contact.arrays, setup.yaw_bands[name]))

    def advance_contacts(self, solved: bool) -> dict[str, Array]:
        """Move the contacts' ramps and yaw bands on by one period. Returns each contact's wrench."""
        setup, held, wrenches = self._setup, self.formulation.tick.contacts if solved else (), {}
        for take in self._take_answer if solved else ():
            take()
        for name, contact in setup.contact_states.items():
            if name in held:
                wrenches[name], contact.has_wrench = contact.arrays.sole_wrench.copy(), True
            else:
                if contact.has_wrench and name in setup.yaw_bands:
                    setup.yaw_bands[name].reset()
                wrenches[name], contact.has_wrench = np.zeros(6), False
            if contact.ramp:
                contact.advance_ramp(setup.period)
        return wrenches


class Program(NeverCopied):
    """Built from a controller's setup, and again whenever that gains or loses a part. So no tick lays out a QP.

    Args:
        active_sets: the solver's warm starts, by set of contacts and shape of QP. They outlive a program.

    Attributes:
        advance_balance: to be given each tick's q̈.
    """

    def __init__(self, setup: Setup, active_sets: dict[tuple[object, ...], Indices]) -> None:
        compile_tick()
        self._setup, self._active_sets, self._contacts = setup, active_sets, list(setup.contact_states.values())
        self._workspaces: dict[tuple[int, ...], Workspace] = {}
        self._modes = {active: self._build(active) for active in self._likely_sets()}
        self.advance_balance = advance_balance.bind(setup.balance, setup.last_accelerations)

    def present_mode(self) -> ContactMode:
        """For the contacts that are active now."""
        active = tuple(map(_is_active, self._contacts))
        if (mode := self._modes.get(active)) is None:
            mode = self._modes[active] = self._build(active)
        return mode

    def _likely_sets(self) -> Iterable[tuple[bool, ...]]:
        """Every set of active contacts; or, with many contacts, the present set and those one switch from it."""
        now = list(map(_is_active, self._contacts))
        if len(now) <= _FEW_CONTACTS:
            return itertools.product((True, False), repeat=len(now))
        return (tuple(on != (index == other) for index, on in enumerate(now)) for other in range(-1, len(now)))

    def _build(self, active: tuple[bool, ...]) -> ContactMode:
        formulation = Formulation(self._setup, list(itertools.compress(self._contacts, active)))
        layout, shape = formulation.layout, formulation.problem.matrix.shape
        if shape not in self._workspaces:
            self._workspaces[shape] = Workspace.of(*shape)
        sides = self._active_sets.setdefault((*layout.wrench_columns, shape), np.zeros((LEVELS, shape[0]), np.int64))
        weight, workspace = self._setup.robot.weight, self._workspaces[shape]
        relaxation = Relaxation(formulation.problem, layout.tiers, weight, workspace, sides, layout.x)
        return ContactMode(self._setup, formulation, relaxation)
