"""How fast something may approach a bound, if it is to stop in time."""

import math

from surefoot.kernels import subroutine


@subroutine
def approach_speed(distance: float, braking: float, horizon: float, return_speed: float) -> float:
    """√(k² + 2 a d) − k, with k = 4 a horizon, for a deceleration a at a distance d from the bound.

    That is √(2 a d) from afar, and d / (4 horizon) close by, which makes the last stretch critically damped.

    Beyond the bound it is negative, but never by more than `return_speed`.
    """
    if distance < 0:
        return max(distance / (4 * horizon), -return_speed)
    knee = 4 * horizon * braking
    return math.sqrt(knee**2 + 2 * braking * distance) - knee


@subroutine
def braking_distance(speed: float, braking: float, horizon: float) -> float:
    """The inverse of `approach_speed`."""
    return speed * (speed * (0.5 / braking) + 4 * horizon)
