"""Walking where told, in any loop."""

import logging
from collections.abc import Collection, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from surefoot.arrays import Array, is_number
from surefoot.config.gains_schema import Gains
from surefoot.control.companion import Companion
from surefoot.control.controller import Controller
from surefoot.control.output import Output
from surefoot.control.standard import load_gains, retune
from surefoot.errors import ConfigError, StateError
from surefoot.model.robot import Robot
from surefoot.model.state import check_touching
from surefoot.motion.stepping.legs import Legs, why_cannot_walk
from surefoot.motion.stepping.pace import Velocity
from surefoot.motion.stepping.routes import Steered
from surefoot.motion.stepping.stepper import Stepper
from surefoot.motion.stepping.style import own_style


class Walker(Companion):
    """Stands, walks at a velocity that may change at any time, and steps when it must. Build one with `load`.

    It sets the targets of `com`, `pelvis`, `torso` and the feet on each tick. The others are yours.
    """

    def __init__(self, controller: Controller) -> None:
        if reason := why_cannot_walk(controller.robot):
            raise ConfigError(f"Walker: {reason}")
        self._controller, self._legs = controller, Legs(controller.robot)
        self._style, self._known = own_style(self._legs), frozenset(self.robot.contacts | self.robot.pads)
        self._stepper = Stepper(controller, self._legs, self._style)
        self.reset()

    @classmethod
    def load(
        cls, robot: Robot | str | Path, *, period: float = 0.001, gains: str | Path | Gains = "default"
    ) -> "Walker":
        """With the usual controller.

        Args:
            robot: a `Robot`, a bundled name or a robot file.
            period: the time between calls to `step`, in s.
            gains: a bundled name or a gains file.
        """
        robot = robot if isinstance(robot, Robot) else Robot.load(robot)
        gains = load_gains(robot, gains)
        controller = Controller.load(robot, gains, period=period)
        retune(controller.tasks, robot, gains, firm_pelvis=False, stepping=True)
        return cls(controller)

    @property
    def start(self) -> Array:
        """A copy of the configuration in which it stands: `robot.home`."""
        return self.robot.home.copy()

    @property
    def standing(self) -> bool:
        """Whether both feet are down, and no step is to come."""
        return not self._started or self._stepper.standing

    @property
    def velocity(self) -> Velocity:
        """(forward, left, turn): as much of what was asked for as the legs and the believed floor allow."""
        return self._route.allowed().velocity

    @property
    def reason(self) -> str:
        """Why `velocity` is less than was asked for, in a sentence; otherwise empty."""
        return self._route.explain(self._route.allowed())

    def set_velocity(self, forward: float = 0.0, left: float = 0.0, turn: float = 0.0) -> None:
        """In m/s along and across the robot's heading, and rad/s to its left. It is reached within a few steps."""
        for name, value in zip(Velocity._fields, (forward, left, turn), strict=True):
            if not is_number(value):
                raise StateError(f"Walker.set_velocity: {name} must be a finite number, not {value!r}.")
        self._route.wanted = Velocity(float(forward), float(left), float(turn))

    def reset(self) -> None:
        """Be as new: stand, wherever the next `step` finds the robot."""
        self._controller.reset()
        contacts = [self._controller.contacts[name] for name in self._legs.names]
        self._route = Steered(self._legs, contacts, self._style.single, self._style.double)
        self._stepper.follow(self._route)
        self._started, self._told = False, 0

    def step(
        self,
        q: ArrayLike,
        v: ArrayLike,
        touching: Collection[str] | None = None,
        wrenches: Mapping[str, ArrayLike] | None = None,
    ) -> Output:
        """Walk for one tick. The first must find the robot on both feet.

        Args:
            q, v, wrenches: as for `Controller.step`.
            touching: the names of the contacts that feel the ground. Left out, a sole touches once it has stopped.

        Raises:
            StateError: if the state is not one. The walk does not move on.
        """
        check_touching(self._known, touching)
        measured = self._controller.sense(q, v, wrenches)
        if not self._started:
            self._stepper.settle()
            self._started = True
        self._stepper.aim(touching)
        if len(self._route.notes) > self._told:
            self._told = len(self._route.notes)
            logging.getLogger("surefoot").warning("%s", [*self._route.notes.values()][-1])
        return self._controller.solve(measured)
