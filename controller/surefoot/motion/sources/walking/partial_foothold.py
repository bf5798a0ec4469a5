"""A foothold that proves partial, on a bump or a stair's edge, shrinks to the part that bears.

After Wiedebach et al., "Walking on Partial Footholds Including Line Contacts with the Humanoid Robot Atlas" (2016). A
sole that tips turns about the edge that is under it. Let s be a place on the sole, in half sizes from its centre. If
the centre rises by Δz, while the toe and the left side sink from it by d = (d_x, d_y), that edge is the line

    d · s = Δz.

The sole can rest on either side of it: flat on top, or with its other end on the lower ground. It takes the larger
side, and then keeps to that, so that it does not rock. What is left is a rectangle with a corner on the line.
"""

import math
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array
from surefoot.control.contacts.area import ContactArea
from surefoot.model.frames import FrameTerms
from surefoot.model.robot import Sole
from surefoot.motion.planning.legs import Legs
from surefoot.motion.sources.walking.records import Walk


class _Tuning(NamedTuple):
    """Lengths are in the sole's half sizes."""

    tipped: float = math.radians(2.0)  # beyond a soft floor, backlash and an IMU's error
    tipped_if_rough: float = math.radians(0.4)  # once the ground has proved so
    own_rim: float = 0.75  # beyond which the sole turns about its own rim, as it does on a slope or after a shove
    flat_bias: tuple[float, float] = (0.2, 0.25)  # along and across it, for staying on top: a steep sole would slide
    level: float = 0.05  # rad: a sole that is tilted by less is still on top
    reserve: float = 0.15  # that the area keeps from the edge
    least_half_size: float = 0.25


_TUNING = _Tuning()


class PartialFoothold:
    """Estimates the part of one sole that bears. It writes that foot's `bearing` and `bearing_centre`.

    Attributes:
        area: that part; None for the whole sole.
    """

    def __init__(self, index: int, sole: Sole, legs: Legs, walk: Walk) -> None:
        self._index, self._legs, self._walk = index, legs, walk
        self._unit = np.array([sole.half_length, sole.half_width])
        self.release()

    @property
    def is_watched(self) -> bool:
        return self._tipped < math.inf

    def release(self) -> None:
        """Bear on the whole sole, and look no further."""
        self._tipped, self._pose = math.inf, (0.0, 0.0, 0.0)
        self._centre, self._half = np.zeros(2), np.ones(2)
        self._bear_on(None)

    def watch(self, frame: FrameTerms, is_rough: bool) -> None:
        """Start to watch the sole for tipping. Call it at touchdown."""
        self._tipped, self._pose = _TUNING.tipped_if_rough if is_rough else _TUNING.tipped, _height_and_tilts(frame)

    def follow(self, frame: FrameTerms) -> bool:
        """Returns whether `area` may have changed."""
        pose, last = _height_and_tilts(frame), self._pose
        if math.hypot(pose[1] - last[1], pose[2] - last[2]) < self._tipped:
            return False
        self._pose, drops = pose, self._unit * np.subtract(pose[1:], last[1:])
        sinking, edge = drops / np.abs(drops).sum(), (pose[0] - last[0]) / np.abs(drops).sum()
        if abs(edge) > _TUNING.own_rim:
            return False
        if self.area and edge < sinking @ self._centre:  # it settles onto the side that it keeps
            return False
        bias = math.copysign(np.abs(sinking) @ _TUNING.flat_bias, sinking @ pose[1:] + _TUNING.level)
        side = 1 if self.area or edge + bias > 0 else -1
        self._crop(side * sinking, side * edge - _TUNING.reserve)
        self._tipped = _TUNING.tipped_if_rough
        return True

    def _crop(self, normal: Array, offset: float) -> None:
        """Crop the area to normal · s ≤ offset. The corner that is beyond moves along the normal."""
        excess = max(0.0, normal @ self._centre + np.abs(normal) @ self._half - offset)
        cut = np.minimum(np.abs(normal) * excess / (normal @ normal) / 2, self._half - _TUNING.least_half_size)
        self._centre, self._half = self._centre - np.sign(normal) * cut, self._half - cut
        (x, y), (half_length, half_width) = (self._unit * self._centre).tolist(), (self._unit * self._half).tolist()
        self._bear_on(ContactArea(x, y, half_length, half_width, self._walk.floor_normal()))

    def _bear_on(self, area: ContactArea | None) -> None:
        self.area, foot, support = area, np.asarray(self._walk.feet)[self._index], self._legs.support
        foot["bearing_centre"], foot["bearing"] = 0j, support
        if area:
            foot["bearing_centre"] = complex(area.x, area.y) - self._legs.centres[self._index]
            foot["bearing"] = complex(min(area.half_length, support.real), min(area.half_width, support.imag))


def _height_and_tilts(frame: FrameTerms) -> tuple[float, float, float]:
    """The tilts are by how much the toe, and the left side, are down, as sines."""
    return frame.position.item(2), -frame.rotation.item(2, 0), -frame.rotation.item(2, 1)
