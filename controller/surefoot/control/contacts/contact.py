"""A contact, as users set it."""

import copy
import math
import numbers
import operator
from collections.abc import Callable
from typing import Any, Self, cast

from surefoot.attributes import CopiesArrays, sealed
from surefoot.cone import WrenchCone
from surefoot.config.gains_schema import ConeGains, ContactGains
from surefoot.config.schema import from_arguments
from surefoot.control.contacts.rectangle import Rectangle
from surefoot.control.contacts.state import ContactState
from surefoot.errors import ConfigError
from surefoot.model.robot import Robot


@sealed
class Contact(CopiesArrays):
    """A sole or pad that is held still, and whose wrench is an unknown of the QP.

    Args:
        robot: the robot.
        name: a key of `robot.contacts` or `robot.pads`.
        active: whether it starts in contact.
        friction: the Coulomb coefficient to assume, in place of the robot file's.
        settings: any keys of the gains file's `cone` and `contact` sections.
    """

    def __init__(
        self, robot: Robot, name: str, *, active: bool = True, friction: float | None = None, **settings: Any
    ) -> None:
        sole = robot.sole(name)
        cone = from_arguments(ConeGains, "Contact", {k: v for k, v in settings.items() if k in ConeGains.model_fields})
        gains = from_arguments(
            ContactGains, "Contact", {k: v for k, v in settings.items() if k not in ConeGains.model_fields}
        )
        whole, usable = Rectangle.of(sole), Rectangle.of(sole, 1 - cone.sole_margin)
        self.__state = ContactState(robot, name, whole, usable, cone, gains, bool(active))
        self.friction = sole.friction if friction is None else friction

    def __copy__(self) -> Self:
        twin = super().__copy__()
        vars(twin)["_Contact__state"] = copy.deepcopy(self.__state)
        return twin

    @property
    def name(self) -> str:
        return self.__state.name

    @property
    def cone(self) -> WrenchCone:
        """The cone that the QP enforces, after the friction model and the sole margin. It may be assigned."""
        return cast(WrenchCone, self.__state.model.cone)

    @cone.setter
    def cone(self, cone: WrenchCone) -> None:
        if not isinstance(cone, WrenchCone):
            raise ConfigError(f"Contact '{self.name}': cone must be a WrenchCone, not {cone!r}.")
        self.__state.assign(Rectangle(cone))

    @property
    def friction(self) -> float:
        """The Coulomb coefficient that is assumed now. It may be assigned, and the estimate stays at or below that."""
        return self.__state.friction

    @friction.setter
    def friction(self, friction: float) -> None:
        if not (isinstance(friction, numbers.Real) and 0 < float(friction) < math.inf):
            raise ConfigError(f"Contact '{self.name}': friction must be positive and finite, not {friction!r}.")
        self.__state.assign_friction(float(friction))

    @property
    def active(self) -> bool:
        """Whether the QP holds it. It stays true while it unloads."""
        return self.__state.active

    @property
    def releasing(self) -> bool:
        """Whether it is giving up its load."""
        return self.__state.releasing

    def engage(self, duration: float | None = None) -> None:
        """Make contact, and let the normal force grow over `duration` seconds (default: `ramp`).

        While it grows, another duration is the time remaining; the same one again changes nothing.
        """
        self.__state.engage(self.__checked(duration))

    def release(self, duration: float | None = None) -> None:
        """Bring the normal force down over `duration` seconds (default: `ramp`), then break contact.

        While it falls, another duration is the time remaining; the same one again changes nothing.
        """
        self.__state.release(self.__checked(duration))

    def __checked(self, duration: float | None) -> float:
        duration = self.__state.gains.ramp if duration is None else duration
        if not 0 <= duration < math.inf:
            raise ConfigError(f"Contact '{self.name}': a ramp lasts 0 s or more, not {duration}.")
        return duration


contact_state: Callable[[Contact], ContactState] = operator.attrgetter("_Contact__state")
