"""What a controller is made of."""

import numpy as np

from surefoot.control.contacts import Contact, ContactState, YawLaw, contact_state
from surefoot.control.contacts.yaw_law import YawBand, yaw_gains
from surefoot.control.limits import Limit
from surefoot.control.registry import Registry
from surefoot.control.tasks import Task
from surefoot.control.tasks.saturation import Balance
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms


class Setup:
    """A controller's parts, and the memory that its QP reads. All of it can be copied. A `Program` is built from it.

    Attributes:
        terms: the robot at the last state.
        contacts: by name. `contact_states` are theirs.
        yaw_bands: the yaw law's state for each contact; none if it is off.
        balance, last_accelerations: what task saturation remembers.
    """

    def __init__(self, robot: Robot, period: float) -> None:
        self.robot, self.period, self.terms = robot, period, Terms(robot)
        self.tasks: Registry[Task] = Registry(Task, self.terms)  # type: ignore[type-abstract]
        self.limits: Registry[Limit] = Registry(Limit, self.terms)  # type: ignore[type-abstract]
        self.contacts: dict[str, Contact] = {}
        self.contact_states: dict[str, ContactState] = {}
        self.balance, self.last_accelerations = Balance(), np.zeros(robot.model.nv)
        self.start_balance(False)
        self.start_yaw_law(None)

    def put_contact(self, contact: Contact) -> None:
        """Add it, or replace the one of the same name."""
        self.contacts[contact.name], self.contact_states[contact.name] = contact, contact_state(contact)
        self.start_yaw_law(self.yaw_law)

    def start_yaw_law(self, law: YawLaw | None) -> None:
        self.yaw_law = law
        self.yaw_bands: dict[str, YawBand] = {}
        if law and law.weight:
            self.yaw_bands = {name: YawBand.of(yaw_gains(law), self.period) for name in self.contacts}

    def start_balance(self, enabled: bool) -> None:
        self.balance.array[:] = Balance(enabled=enabled, period=self.period, com_factor=1.0).array
        self.balance_first, self.last_accelerations[:] = enabled, 0.0
