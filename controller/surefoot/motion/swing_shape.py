"""When a swinging foot rises, advances and sinks."""

from typing import NamedTuple

_EDGE = 0.3  # of the clearance: a change of level from which there is taken to be an edge to clear


class SwingShape(NamedTuple):
    """In shares of the swing: it advances from `leaves` to `arrives`, and is at its highest from `risen` to `sinks`."""

    leaves: float
    arrives: float
    risen: float
    sinks: float


LEVEL = SwingShape(0.08, 0.88, 0.5, 0.5)
_UP, _DOWN = SwingShape(0.3, 0.88, 0.45, 0.65), SwingShape(0.1, 0.68, 0.28, 0.55)


def swing_shape(rise: float, clearance: float) -> SwingShape:
    """Going up, a foot rises before it advances. Going down, it has passed the edge before it sinks."""
    return LEVEL if abs(rise) < _EDGE * clearance else _UP if rise > 0 else _DOWN
