"""The optional pull of each contact's yaw torque toward τ_safe."""

from collections.abc import Callable
from typing import Any

import numpy as np

from surefoot.arrays import Array, Vector
from surefoot.attributes import Sealed
from surefoot.cone import yaw_bounds
from surefoot.config.gains_schema import YawLawGains
from surefoot.config.schema import from_arguments
from surefoot.kernels import bound, kernel
from surefoot.qp.problem import Rows

_RELEASE_STEP = 0.15  # how far beyond its running mean τz is free, as a share of the admissible half band
_FREE = np.array([-np.inf, np.inf, 0.0])


class YawLaw(Sealed):
    """Adds (weight × s)² to the cost, s being how far τz lies outside a free band around τ_safe.

    τ_safe is piecewise linear in the wrench, so the band comes from the previous tick's. It is `dead_band`
    times as wide as [τ_min, τ_max], and stretches to include the running mean of τz: a torque that statics
    demands is then let through, where resisting it would pile up angular momentum.

    Args:
        settings: any keys of the gains file's `yaw_law` section. `weight` is per unit of mass × com_height².
    """

    def __init__(self, **settings: Any) -> None:
        self._gains = from_arguments(YawLawGains, "YawLaw", settings)

    @property
    def weight(self) -> float:
        """Fixed, like the other settings: assign the controller a new law to change it."""
        return self._gains.weight

    def band(self, period: float) -> "YawBand":
        """A fresh state, for one contact."""
        return YawBand(self._gains, period)


class YawBand:
    """The law's state for one contact."""

    def __init__(self, gains: YawLawGains, period: float) -> None:
        self._settings = np.array([gains.dead_band, gains.target == "tau_safe", min(1.0, period / gains.release_time)])
        self._state = np.zeros(3)  # the band's ends, and the running mean
        self.reset()

    def reset(self) -> None:
        """Forget the past: there is no pull until a wrench has been seen."""
        self._state[:] = _FREE

    def observer(self, wrench: Array, cone: Array) -> Callable[[], None]:
        """What moves the band on, for live views of the wrench and of the cone's sizes and friction."""
        return bound(_move_band, wrench, cone, self._settings, self._state)

    def row_writer(self, row: Rows) -> Callable[[], None]:
        return bound(_write_band, self._state, row.lower, row.upper)


@kernel
def _write_band(state: Vector, lower: Vector, upper: Vector) -> None:
    lower[0], upper[0] = state[0], state[1]


@kernel
def _move_band(wrench: Vector, cone: Vector, settings: Vector, state: Vector) -> None:
    dead_band, toward_safe, smoothing = settings
    tau_min, tau_max = yaw_bounds(wrench, cone[0], cone[1], cone[2])
    target, half_band = toward_safe * (tau_min + tau_max) / 2, max(0.0, tau_max - tau_min) / 2
    state[2] = mean = state[2] + smoothing * (wrench[5] - target - state[2])
    step = min(dead_band, _RELEASE_STEP) * half_band
    state[0] = target + min(-dead_band * half_band, mean - step)
    state[1] = target + max(dead_band * half_band, mean + step)
