"""A rectangular contact: its cone, its rows in the QP, and the ramp over which it loads and unloads."""

import dataclasses
import math
import numbers
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.attributes import REVISION, Sealed
from surefoot.cone import WrenchCone
from surefoot.config.gains_schema import ConeGains, ContactGains
from surefoot.config.schema import from_arguments
from surefoot.errors import ConfigError
from surefoot.kernels import bound, kernel, subroutine
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms
from surefoot.qp.problem import Rows

_CONE_ROWS = {"full": 16, "zmp": 8, "none": 0}
_LIGHTEST = 0.05  # of an even share
_GRAZING = 0.002  # body weights, at which ramps start and end. At zero all 16 rows would be active at once
_DAMPING, _LEAST, _EVEN_SHARE, _FORCE, _CAP = range(5)  # what the kernel is told. _FORCE is the last tick's load
# Faster than properties, for each tick.
IS_ACTIVE, IS_RAMPING = operator.attrgetter("_active"), operator.attrgetter("_ramp")


class Contact(Sealed):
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
        kept = 1 - cone.sole_margin
        self._name, self._gains, self._cone_rows = name, gains, _CONE_ROWS[cone.rows]
        self._coulomb_ratio = math.sqrt(2) if cone.friction_model == "inner" else 1.0
        self._cone = WrenchCone(kept * sole.half_length, kept * sole.half_width, 1.0)
        self.friction = sole.friction if friction is None else friction
        self._grazing, self._most = _GRAZING * robot.weight, gains.max_force * robot.weight
        least = max(gains.min_force * robot.weight, self._grazing / 2)
        # Torques are dear, so that two feet share a load by their forces and keep their pressure centred.
        levers = np.array([0.3, 0.3, 1.0, *(0.2 * np.array([sole.half_width, sole.half_length, sole.half_length]))])
        self._regulariser = (gains.regularisation / (robot.mass * robot.com_height * levers)) ** 2
        even_share = robot.weight / max(2, len(robot.contacts))
        self._settings = np.array([gains.damping, least, even_share, even_share, self._most])
        self._starts_active = bool(active)
        self._ramp: _Ramp | None
        self.start_afresh()

    @property
    def name(self) -> str:
        return self._name

    @property
    def cone(self) -> WrenchCone:
        """The cone that the QP enforces, after the friction model and the sole margin. It may be assigned."""
        return self._cone

    @cone.setter
    def cone(self, cone: WrenchCone) -> None:
        if not isinstance(cone, WrenchCone):
            raise ConfigError(f"Contact '{self._name}': cone must be a WrenchCone, not {cone!r}.")
        self._cone, self._friction = self._trusted = cone, cone.friction * self._coulomb_ratio

    @property
    def friction(self) -> float:
        """The Coulomb coefficient that is assumed now. It may be assigned; grip learning stays at or below that."""
        return self._friction

    @friction.setter
    def friction(self, friction: float) -> None:
        if not (isinstance(friction, numbers.Real) and 0 < float(friction) < math.inf):
            raise ConfigError(f"Contact '{self._name}': friction must be positive and finite, not {friction!r}.")
        self._cone = dataclasses.replace(self._cone, friction=friction / self._coulomb_ratio)
        self._friction = float(friction)
        self._trusted = self._cone, self._friction

    @property
    def active(self) -> bool:
        """Whether the QP holds it. It stays true while it unloads."""
        return self._active

    @property
    def releasing(self) -> bool:
        """Whether it is giving up its load."""
        return self._ramp is not None and self._ramp.end == self._grazing

    def engage(self, duration: float | None = None) -> None:
        """Make contact, and let the normal force grow over `duration` seconds (default: `ramp`).

        While it grows, another duration is the time that is left; the same one again changes nothing.
        """
        duration = self._checked(duration)
        if self.releasing or not self._active:
            self._follow(_Ramp(self._cap() if self._active else self._grazing, self._most, duration, duration))
        elif self._ramp:
            self._follow(self._ramp.retimed(duration))

    def release(self, duration: float | None = None) -> None:
        """Bring the normal force down over `duration` seconds (default: `ramp`), then break contact.

        While it falls, another duration is the time that is left; the same one again changes nothing.
        """
        duration = self._checked(duration)
        if self._ramp and self.releasing:
            self._follow(self._ramp.retimed(duration))
        elif self._active:
            start = min(max(self._settings[_FORCE], self._settings[_LEAST] / 0.9), self._cap())
            self._follow(_Ramp(max(start, self._grazing), self._grazing, duration, duration))

    def _checked(self, duration: float | None) -> float:
        duration = self._gains.ramp if duration is None else duration
        if not 0 <= duration < math.inf:
            raise ConfigError(f"Contact '{self._name}': a ramp lasts 0 s or more, not {duration}.")
        return duration

    def _follow(self, ramp: "_Ramp") -> None:
        self._ramp = None if ramp.finished else ramp
        self._active = not (ramp.finished and ramp.end == self._grazing)
        self._settings[_CAP] = self._cap()

    def _cap(self) -> float:
        return self._ramp.bound if self._ramp else self._most

    # What follows is for the controller.

    @property
    def cone_rows(self) -> int:
        """How many of the cone's rows are enforced."""
        return self._cone_rows

    def enforce(self, rows: str) -> None:
        """As the gains file's `cone.rows`. It holds once the controller lays out its QPs again."""
        self._cone_rows = _CONE_ROWS[rows]

    @property
    def greatest_force(self) -> float:
        """In N."""
        return self._most

    @property
    def damping(self) -> float:
        """In 1/s."""
        return self._gains.damping

    @property
    def last_wrench(self) -> Array | None:
        """As planned on the last tick; None if it was free, or the tick failed."""
        return self._last_wrench

    @property
    def doubted(self) -> bool:
        """Whether its friction is below what was assigned."""
        return self._cone is not self._trusted[0]

    def limit_friction(self, friction: float) -> bool:
        """Give the cone this friction, unless less was assigned. Returns `doubted`."""
        cone = self._trusted[0]
        if friction < cone.friction:
            self._cone = WrenchCone(cone.half_length, cone.half_width, friction)
            self._friction = friction * self._coulomb_ratio
        else:
            self._cone, self._friction = self._trusted
        REVISION[0] += 1
        return self.doubted

    def start_afresh(self) -> None:
        self.limit_friction(math.inf)
        self._last_wrench: Array | None = None
        self._active, self._settings[_FORCE] = self._starts_active, self._settings[_EVEN_SHARE]
        self._ramp, self._settings[_CAP] = None, self._most

    def advance(self, period: float, wrench: Array | None) -> None:
        """Let one control period pass, in which the contact bore `wrench`, if that is known."""
        self._last_wrench = wrench
        if wrench is not None:
            self._settings[_FORCE] = wrench.item(2)
        if ramp := self._ramp:
            self._follow(_Ramp(ramp.start, ramp.end, ramp.asked, ramp.duration, ramp.elapsed + period))

    def load_keeper(self, wrench: Array) -> Callable[[], None]:
        """What stands in for `advance` with the same live `wrench` as the last time, while there is no ramp."""
        return bound(_keep_load, wrench, self._settings)

    def row_writer(self, terms: Terms, still: Rows, force: Rows, column: int, hessian: Array) -> Callable[[], None]:
        """What holds the sole still, bounds its normal force, and adds its wrench's regulariser to the cost."""
        frame = terms.frames[self._name]
        return bound(_contact_rows, *frame, self._settings, self._regulariser, column, hessian, *still, *force[1:])


class _Ramp(NamedTuple):
    """A bound on the normal force that moves smoothly from `start` to `end`. `asked` is the last duration given."""

    start: float
    end: float
    asked: float
    duration: float
    elapsed: float = 0.0

    @property
    def finished(self) -> bool:
        return self.elapsed >= self.duration - 1e-9

    @property
    def bound(self) -> float:
        s = self.elapsed / self.duration
        # The bound rises far beyond the real load, so it starts slowly; it falls from the real load.
        share = s**3 if self.end > self.start else s * s * (3 - 2 * s)
        return self.start + (self.end - self.start) * share

    def retimed(self, left: float) -> "_Ramp":
        """Going on from the same bound, to end `left` seconds from now."""
        if left == self.asked:
            return self
        duration = left / (1 - self.elapsed / self.duration)
        return self._replace(asked=left, duration=duration, elapsed=duration - left)


@kernel
def _keep_load(wrench: Vector, settings: Vector) -> None:
    settings[_FORCE] = wrench[2]


@subroutine
def _still_rows(
    pose: Matrix, jacobian: Matrix, motion: Matrix, damping: float, matrix: Matrix, lower: Vector, upper: Vector
) -> None:
    """J q̈ = −J̇ q̇ − damping · J q̇, in the sole's axes."""
    for block in (0, 3):
        for i in range(3):
            x, y, z = pose[0, i], pose[1, i], pose[2, i]
            for column in range(jacobian.shape[1]):
                matrix[block + i, column] = (
                    x * jacobian[block, column] + y * jacobian[block + 1, column] + z * jacobian[block + 2, column]
                )
            wanted = 0.0
            for k in range(3):
                wanted -= pose[k, i] * (motion[1, block + k] + damping * motion[0, block + k])
            lower[block + i] = upper[block + i] = wanted


@kernel
def _contact_rows(
    pose: Matrix, motion: Matrix, jacobian: Matrix, settings: Vector, weights: Vector, first: int,
    hessian: Matrix, matrix: Matrix, lower: Vector, upper: Vector, least_force: Vector, most_force: Vector,
) -> None:  # fmt: skip
    _still_rows(pose, jacobian, motion, settings[_DAMPING], matrix, lower, upper)
    least_force[0], most_force[0] = min(settings[_LEAST], 0.9 * settings[_CAP]), settings[_CAP]
    # All but the normal force get dearer as the load falls, so that contacts share them in proportion to their
    # loads. Shared evenly, they would take a lightly loaded foot to the edge of its cone.
    lightness = settings[_EVEN_SHARE] / max(settings[_FORCE], _LIGHTEST * settings[_EVEN_SHARE])
    for i in range(6):
        hessian[first + i, first + i] += weights[i] * (1.0 if i == 2 else lightness)
