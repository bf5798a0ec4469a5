"""Where the centre of mass really is, by what the observer has learned.

Encoder offsets, a tilted IMU and a misplaced mass each put it a centimetre or so from the model's, and a narrow sole
has no more to spare. The observer's steady wrench on the base has a moment M about the ground under the model's CoM,
which moves the CoP at rest by (My, −Mx) / fz. The controller's CoM is moved by as much, so that the CoP is centred.

On two feet, friction in the legs passes for such a moment along the line between them. So once the robot has stood on
one foot, what that showed along this line is kept.
"""

import math

from surefoot.control.core import Core
from surefoot.control.observer import cop_shift

_SMOOTHING = 0.5  # s: slower than the observer, and than a push
_EXPERIENCE = 1.0  # s on one foot, after which two feet teach nothing along their line
_FORGETTING = 30.0  # s on two feet in which that fades, since a load may have changed


class ComOffset:
    """Moves `core.terms.com_offset`, to at most `most` CoM heights."""

    def __init__(self, most: float) -> None:
        self._most, self._experience = most, 0.0

    def follow(self, core: Core, interval: float) -> None:
        """Low-pass filter the offset toward the CoP's shift. Horizontal vectors are complex numbers, x + iy."""
        terms, robot, held = core.terms, core.robot, core.held()
        if core.observer is None or not self._most:
            return
        core.observer.learn_at_edge()
        feet, kept = [complex(*terms.frames[name].position[:2]) for name in robot.contacts if name in held], 0j
        if len(feet) == 1:
            self._experience = min(1.0, self._experience + interval / _EXPERIENCE)
        elif len(feet) == 2:
            self._experience *= 1 - interval / _FORGETTING
            kept = (feet[1] - feet[0]) * math.sqrt(self._experience) / max(abs(feet[1] - feet[0]), 1e-9)
        sizes = robot.weight, robot.com_height, self._most * robot.com_height
        gap = cop_shift.unchecked(core.observer.learned, terms.q, terms.com, *sizes) - complex(*terms.com_offset[:2])
        change = min(1.0, interval / _SMOOTHING) * (gap - kept * (gap * kept.conjugate()).real)
        terms.com_offset[:2] += change.real, change.imag
