"""The remote control's 40 bytes, as keys and a velocity."""

import struct

BUTTONS = ("R1", "L1", "start", "select", "R2", "L2", "F1", "F2", "A", "B", "X", "Y", "up", "right", "down", "left")
LAYOUT = struct.Struct("<2xH3f4xf")  # the buttons; the sticks' lx, rx, ry and ly
_KEYS = {("select",): " ", ("L2", "B"): " ", ("start",): "s", ("A",): "1", ("X",): "2", ("Y",): "3"}
_MASKS = {sum(1 << BUTTONS.index(name) for name in names): key for names, key in _KEYS.items()}
_FULL_STICK = 0.5, 0.2, 0.5  # m/s forward and left, and rad/s
_DEAD_ZONE = 0.1  # of a stick's travel
_AT_REST = "", (0.0, 0.0, 0.0)


class Remote:
    """A button that is already down at the start is ignored until it is pressed again, unless it gives damping."""

    def __init__(self) -> None:
        self._down = 0xFFFF

    def read(self, data: bytes) -> tuple[str, tuple[float, ...]]:
        """Returns the keys for the buttons that have gone down, and (forward, left, turn)."""
        down, lx, rx, _, ly = LAYOUT.unpack_from(data)
        before, self._down = self._down, down
        if not (down or lx or rx or ly):
            return _AT_REST
        keys = [key for mask, key in _MASKS.items() if down & mask == mask and (key == " " or before & mask != mask)]
        return "".join(keys), tuple(
            most * _travel(stick) for most, stick in zip(_FULL_STICK, (ly, -lx, -rx), strict=True)
        )


def _travel(stick: float) -> float:
    """From −1 to 1, in steps of 0.05, so that jitter changes no command. 0 in the dead zone, or if out of range."""
    if not _DEAD_ZONE < abs(stick) <= 1.01:
        return 0.0
    return round(20 * (stick - _DEAD_ZONE * stick / abs(stick)) / (1 - _DEAD_ZONE)) / 20
