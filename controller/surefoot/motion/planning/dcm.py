"""The plan of a walk's CoP, DCM and CoM, on the linear inverted pendulum.

The divergent component of motion (DCM), or capture point, is ξ = c + ċ / ω, with ω = √(g / h) for a CoM c at height h.
It runs away from the centre of pressure (CoP) p, and the CoM follows it:

    ξ̇ = ω (ξ − p)        ċ = ω (ξ − c)

So ξ is solved backward from the final rest, and c forward, as by Englsberger, Ott and Albu-Schäffer (2013). Where p
moves at a constant velocity ṗ for a time T,

    ξ(t) = p(t) + ṗ / ω + A exp(ω (t − T))                     A = ξ(T) − p(T) − ṗ / ω
    c(t) = p(t) + A exp(ω (t − T)) / 2 + B exp(−ω t)           B = c(0) − p(0) − A exp(−ω T) / 2

Horizontal vectors are complex numbers, x + iy.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from surefoot.arrays import Array
from surefoot.motion.planning.footsteps import Foothold, Step

Knot: TypeAlias = tuple[float, complex]  # a time in s, and the CoP then


def cop_knots(
    feet: Sequence[Foothold],
    steps: Sequence[Step],
    start: float = 0.0,
    coordinate: Callable[[Foothold], complex] = operator.attrgetter("position"),
) -> list[Knot]:
    """The CoP rests under each stance foot, crosses over evenly in double support, and ends between the feet.

    The first step lifts off at `start`. So knot 2k is step k's lift-off, and knot 2k + 1 its touchdown.
    """
    positions, time, knots = list(map(coordinate, feet)), start, []
    for step in steps:
        stance = (sum(positions) - positions[step.foot]) / (len(positions) - 1)
        knots += [(time, stance), (time + step.single_support, stance)]
        positions[step.foot] = coordinate(step.goal)
        time += step.single_support + step.double_support
    return [*knots, (time, sum(positions) / len(positions))]


class DcmPlan:
    """For a CoP that is linear between knots, and stays at the last.

    Attributes:
        dcm: ξ at each knot.
    """

    def __init__(self, knots: Sequence[Knot], omega: float) -> None:
        self._knots, self._omega = knots, omega
        self.dcm = [knots[-1][1]] * len(knots)
        self._pieces = [(0j, 0j, 0.0)] * len(knots)  # ṗ, A and T, from each knot on
        for k in reversed(range(len(knots) - 1)):
            (start, cop), (end, next_cop) = knots[k : k + 2]
            rate = (next_cop - cop) / (end - start)
            A = self.dcm[k + 1] - next_cop - rate / omega
            self.dcm[k], self._pieces[k] = (
                cop + rate / omega + A * math.exp(-omega * (end - start)),
                (rate, A, end - start),
            )

    def com(self, times: Array) -> Any:
        """c at some times, for a CoM that starts at rest at the first knot."""
        omega, com, Bs = self._omega, self.dcm[0], []
        for (_, cop), (rate, A, duration) in zip(self._knots, self._pieces, strict=True):
            decay = math.exp(-omega * duration)
            Bs.append(B := com - cop - A * decay / 2)
            com = cop + rate * duration + A / 2 + B * decay
        starts, cops = (np.array(each) for each in zip(*self._knots, strict=True))
        piece = (np.searchsorted(starts, times, side="right") - 1).clip(min=0)
        t, (rates, amplitudes, durations) = times - starts[piece], np.array(self._pieces)[piece].T
        diverging = amplitudes / 2 * np.exp(omega * np.minimum(t - durations.real, 0.0))
        return cops[piece] + rates * t + diverging + np.array(Bs)[piece] * np.exp(-omega * t)
