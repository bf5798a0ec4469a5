"""The optional pull of each contact's yaw torque toward τ_safe."""

from typing import Any

import numpy as np

from surefoot.arrays import Vector
from surefoot.attributes import Sealed
from surefoot.cone import WrenchCone, yaw_bounds
from surefoot.config.gains_schema import YawLawGains
from surefoot.config.schema import from_arguments
from surefoot.kernels import kernel
from surefoot.qp.problem import Rows

_RELEASE_STEP = 0.15  # how far beyond its running mean τz is free, as a share of the admissible half band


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
        self.reset()

    def reset(self) -> None:
        """Forget the past: there is no pull until a wrench has been seen."""
        self._lower, self._upper, self._mean = -np.inf, np.inf, 0.0

    def observe(self, wrench: Vector, cone: WrenchCone) -> None:
        self._lower, self._upper, self._mean = _move_band(
            wrench, cone.half_length, cone.half_width, cone.friction, self._settings, self._mean
        )

    def bound(self, row: Rows) -> None:
        row.lower[0], row.upper[0] = self._lower, self._upper


@kernel
def _move_band(
    wrench: Vector, half_length: float, half_width: float, friction: float, settings: Vector, mean: float
) -> tuple[float, float, float]:
    dead_band, toward_safe, smoothing = settings
    tau_min, tau_max = yaw_bounds(wrench, half_length, half_width, friction)
    target, half_band = toward_safe * (tau_min + tau_max) / 2, max(0.0, tau_max - tau_min) / 2
    mean += smoothing * (wrench[5] - target - mean)
    step = min(dead_band, _RELEASE_STEP) * half_band
    lower = target + min(-dead_band * half_band, mean - step)
    upper = target + max(dead_band * half_band, mean + step)
    return lower, upper, mean
