"""The optional pull of each contact's yaw torque toward τ_safe."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from surefoot.attributes import sealed
from surefoot.config.gains_schema import YawLawGains
from surefoot.config.schema import from_arguments
from surefoot.control.contacts.model import YAW
from surefoot.control.contacts.state import ContactArrays
from surefoot.kernels import One, Record, kernel
from surefoot.kernels.vectors import dot
from surefoot.qp.problem import Rows

_RELEASE_STEP = 0.15  # of the admissible half band: τz is free so far beyond its running mean, so that this can move


@sealed
class YawLaw:
    """Adds (weight × s)² to the cost, s being how far τz lies outside a free band around τ_safe.

    τ_safe is piecewise linear in the wrench, so the band comes from the previous tick's. It is `dead_band`
    times as wide as [τ_min, τ_max], and stretches to include the running mean of τz: a torque that statics
    demands is then let through, where resisting it would pile up angular momentum.

    With r = (τ_max − τ_min) / 2, β = `dead_band`, δ = min(β, 0.15) r, and that mean m counted from τ_safe:

        min(−β r, m − δ) ≤ τz − τ_safe − s ≤ max(β r, m + δ).

    This softens the paper's law, τz = τ_safe.

    Args:
        settings: any keys of the gains file's `yaw_law` section. `weight` is per unit of mass × com_height².
    """

    def __init__(self, **settings: Any) -> None:
        self.__gains = from_arguments(YawLawGains, "YawLaw", settings)

    @property
    def weight(self) -> float:
        """Fixed, like the other settings: assign the controller a new law to change it."""
        return self.__gains.weight


yaw_gains: Callable[[YawLaw], YawLawGains] = operator.attrgetter("_YawLaw__gains")


class YawBand(Record):
    """The law's state for one contact. Torques are in N·m."""

    dead_band: float
    toward_safe: bool  # or toward zero
    smoothing: float  # the share of each tick in `mean`
    lower: float
    upper: float
    mean: float  # of τz, less its target

    @classmethod
    def of(cls, gains: YawLawGains, period: float) -> "YawBand":
        smoothing = min(1.0, period / gains.release_time)
        band = cls(dead_band=gains.dead_band, toward_safe=gains.target == "tau_safe", smoothing=smoothing)
        band.reset()
        return band

    def reset(self) -> None:
        """Forget the past: there is no pull until a wrench has been seen."""
        self.lower, self.upper, self.mean = -np.inf, np.inf, 0.0


@kernel
def write_yaw_band(band: One[YawBand], row: Rows) -> None:
    row.lower[0], row.upper[0] = band[0].lower, band[0].upper


@kernel
def move_yaw_band(contact: ContactArrays, bands: One[YawBand]) -> None:
    """Set the band from the contact's last wrench. τ_min and τ_max are where τz alone would reach the cone's rows."""
    band, wrench, tau_min, tau_max = bands[0], contact.wrench, -np.inf, np.inf
    for row in contact.cone:
        others = dot(row[:YAW], wrench, YAW)  # what the other five components use
        if row[YAW] > 0:
            tau_max = min(tau_max, -others / row[YAW])
        elif row[YAW] < 0:
            tau_min = max(tau_min, -others / row[YAW])
    target = (tau_min + tau_max) / 2 if band.toward_safe else 0.0
    half_band = max(0.0, tau_max - tau_min) / 2
    band.mean += band.smoothing * (wrench[YAW] - target - band.mean)
    step = min(band.dead_band, _RELEASE_STEP) * half_band
    band.lower = target + min(-band.dead_band * half_band, band.mean - step)
    band.upper = target + max(band.dead_band * half_band, band.mean + step)
