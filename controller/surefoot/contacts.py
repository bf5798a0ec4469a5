"""A rectangular contact: its cone, its rows in the QP, and the ramp over which it loads and unloads."""

import math
from typing import Any

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.cone import WrenchCone
from surefoot.config.gains_schema import ConeGains, ContactGains
from surefoot.config.schema import from_arguments
from surefoot.dynamics import Dynamics
from surefoot.errors import ConfigError
from surefoot.kernels import kernel
from surefoot.qp import Rows
from surefoot.robot import Robot

_CONE_ROWS = {"full": 16, "zmp": 8, "none": 0}
_LIGHTEST = 0.05  # of an even share
_GRAZING = 0.002  # body weights, at which ramps start and end. At zero all 16 rows would be active at once


class Contact:
    """A sole or pad that is held still, and whose wrench is an unknown of the QP.

    Args:
        robot: the robot.
        name: a key of `robot.contacts` or `robot.pads`.
        active: whether it starts in contact.
        friction: the Coulomb coefficient to assume, in place of the robot file's.
        settings: any keys of the gains file's `cone` and `contact` sections.

    Attributes:
        cone: the cone that the QP enforces, after the friction model and the sole margin.
    """

    def __init__(
        self, robot: Robot, name: str, *, active: bool = True, friction: float | None = None, **settings: Any
    ) -> None:
        sole = robot.sole(name)
        cone = from_arguments(ConeGains, "Contact", {k: v for k, v in settings.items() if k in ConeGains.model_fields})
        gains = from_arguments(
            ContactGains, "Contact", {k: v for k, v in settings.items() if k not in ConeGains.model_fields}
        )
        friction = sole.friction if friction is None else friction
        kept = 1 - cone.sole_margin
        self.name, self._active = name, active
        self.cone = WrenchCone(
            kept * sole.half_length,
            kept * sole.half_width,
            friction / (math.sqrt(2) if cone.friction_model == "inner" else 1),
        )
        self._gains = gains
        self._cone_rows = _CONE_ROWS[cone.rows]
        self._grazing, self._most = _GRAZING * robot.weight, gains.max_force * robot.weight
        self._least = max(gains.min_force * robot.weight, self._grazing / 2)
        # Torques are dear, so that two feet share a load by their forces and keep their pressure centred.
        levers = np.array([0.3, 0.3, 1.0, *(0.2 * np.array([sole.half_width, sole.half_length, sole.half_length]))])
        self._regulariser = (gains.regularisation / (robot.mass * robot.com_height * levers)) ** 2
        self._cap = self._most if active else self._grazing
        self._force = self._even_share = robot.weight / max(2, len(robot.contacts))
        self._ramp: _Ramp | None = None

    @property
    def active(self) -> bool:
        """Whether the QP holds it. It stays true while it unloads."""
        return self._active

    @property
    def releasing(self) -> bool:
        """Whether it is giving up its load."""
        return self._ramp is not None and self._ramp.end == self._grazing

    def engage(self, duration: float | None = None) -> None:
        """Make contact, and let the normal force grow over `duration` seconds (default: `ramp`)."""
        if self.releasing or not self._active:
            self._start_ramp(self._cap if self._active else self._grazing, self._most, duration)
            self._active = True

    def release(self, duration: float | None = None) -> None:
        """Bring the normal force down over `duration` seconds (default: `ramp`), then break contact."""
        if self._active and not self.releasing:
            self._start_ramp(min(max(self._force, self._least / 0.9), self._cap), self._grazing, duration)
            self._active = self._ramp is not None

    def _start_ramp(self, start: float, end: float, duration: float | None) -> None:
        duration = self._gains.ramp if duration is None else duration
        if not 0 <= duration < math.inf:
            raise ConfigError(f"Contact '{self.name}': a ramp lasts 0 s or more, not {duration}.")
        self._ramp = _Ramp(max(start, self._grazing), end, duration) if duration else None
        self._cap = self._ramp.start if self._ramp else end

    def _advance(self, period: float, normal_force: float) -> None:
        """Let one control period pass, in which the contact bore `normal_force`."""
        self._force = normal_force
        if self._ramp:
            self._cap = self._ramp.advance(period)
            if self._ramp.finished:
                self._active, self._ramp = not self.releasing, None

    def _weigh(self, first_column: int, hessian: Array) -> None:
        """Add the wrench's regulariser to the cost.

        All but the normal force get dearer as the last tick's load falls, so that contacts share them in
        proportion to their loads. Shared evenly, they would take a lightly loaded foot to the edge of its cone.
        """
        lightness = self._even_share / max(self._force, _LIGHTEST * self._even_share)
        _add_regulariser(self._regulariser, lightness, first_column, hessian)

    def _bound_force(self, row: Rows) -> None:
        row.lower[0], row.upper[0] = min(self._least, 0.9 * self._cap), self._cap

    def _hold_still(self, dynamics: Dynamics, rows: Rows) -> None:
        frame = dynamics.frame(self.name)
        _still_rows(frame.pose, frame.jacobian, frame.motion, self._gains.damping, *rows)


class _Ramp:
    """A bound on the normal force that moves smoothly from `start` to `end`."""

    def __init__(self, start: float, end: float, duration: float) -> None:
        self.start, self.end, self.duration = start, end, duration
        self.elapsed = 0.0

    @property
    def finished(self) -> bool:
        return self.elapsed >= self.duration - 1e-9

    def advance(self, period: float) -> float:
        self.elapsed += period
        s = min(1.0, self.elapsed / self.duration)
        # The bound rises far beyond the real load, so it starts slowly; it falls from the real load.
        share = s**3 if self.end > self.start else s * s * (3 - 2 * s)
        return self.start + (self.end - self.start) * share


@kernel
def _add_regulariser(weights: Vector, lightness: float, first: int, hessian: Matrix) -> None:
    for i in range(6):
        hessian[first + i, first + i] += weights[i] * (1.0 if i == 2 else lightness)


@kernel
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
