"""How far a sole must roll onto its toe or its heel, for a hip at a given place."""

import cmath
import math

from surefoot.motion.planning.legs import Legs, hip_height

_MAX_TOE_OFF, _MAX_HEEL_STRIKE = 0.45, 0.2  # rad
_LEAST_PITCH = 0.05  # rad, that is worth the grip and the support that an edge costs
_ANKLE_RESERVE = 0.15  # rad of its range, from which the ankle is spared: the limit brakes it before the end


def needed_pitch(legs: Legs, ahead: float, above: float, edge: float, most: float) -> float:
    """The least pitch with which the leg reaches and the ankle is in range, in rad; 0 if a flat sole will do.

    Args:
        ahead, above: from the support's centre to the hip, in m.
        edge: from there to the toe, or to the heel, which is negative. The pitch has its sign.
        most: the largest size of pitch that is allowed, in rad.
    """
    is_toe, pitch = edge > 0, 0.0
    while abs(pitch) + _LEAST_PITCH <= min(most, _MAX_TOE_OFF if is_toe else _MAX_HEEL_STRIKE):
        # From the edge, as forward + i × up.
        ankle = complex(legs.ankles[0].real - edge, legs.ankle_height) * cmath.rect(1, -pitch)
        leg = complex(ahead - edge, above) - ankle
        flexion = math.copysign(1, edge) * (legs.shank_lean(leg.real, leg.imag) - pitch)
        if leg.imag <= hip_height(legs.leg_length, leg.real) and flexion <= legs.ankle_room[is_toe] - _ANKLE_RESERVE:
            break
        pitch += math.copysign(_LEAST_PITCH, edge)
    return pitch
