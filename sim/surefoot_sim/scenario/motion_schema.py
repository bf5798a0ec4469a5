"""The scenario file's contact phases and motions."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from surefoot.config.schema import NonNegative, Number, Pair, Positive, Schema, Triple


class Phase(Schema):
    at: NonNegative
    """When it starts. A contact that leaves has unloaded by then. [s]"""
    contacts: list[str]
    """The soles and pads that hold."""


class Offset(Schema):
    xyz: Triple | None = None
    """Displacement in world axes, for `com`, feet and hands. Scales with the robot. [m]"""
    rpy_deg: Triple | None = None
    """Rotation about world x, then y, then z. For an arm: its swing about the shoulder, in the torso's axes. [deg]"""
    sole: Pair | None = None
    """For `com`: a further displacement along x and y, in half sizes of the sole."""
    joints: dict[str, Number] | None = None
    """For `posture`: displacements of joints, by name. [rad or m]"""


class Placement(Offset):
    over: list[str] | None = None
    """For `com`: measure x and y from the middle of these soles, where they started."""
    absolute: bool = False
    """For feet, hands and `posture`: the values are the world pose or joint positions, not a change."""


class Waypoint(Placement):
    at: Positive
    """When the part gets there, at rest, from the waypoint before. Keys left out keep their value. [s]"""


class Oscillation(Offset):
    frequency: Annotated[float, Field(gt=0, le=50)]
    """Of a sine whose amplitudes are the keys above. [Hz]"""
    phase_deg: Number = 0.0
    """Its phase at `start`. [deg]"""
    start: NonNegative = 0.0
    """When it starts to fade in. [s]"""
    stop: Positive | None = None
    """When it has faded out. Default: never. [s]"""
    fade: Positive = 1.0
    """How long each fade takes. [s]"""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.stop is not None and self.stop <= self.start:
            raise ValueError("'stop' must come after 'start'.")
        return self


class Track(Schema):
    waypoints: list[Waypoint] = []
    """Changes from the starting pose, joined by minimum-jerk moves."""
    oscillations: list[Oscillation] = []
    """Sines added to the waypoints."""


class PathConfig(Schema):
    support: str = "left_foot"
    """The sole that stays fixed. The robot starts on it alone, in the first posture."""
    sole_scale: Annotated[float, Field(gt=0, le=2)] = 0.45
    """The share of each half size of the sole that the timing may use."""
    friction: Annotated[float, Field(gt=0, le=10)] = 0.4
    """The paper's μ that the timing may use."""
    pause: NonNegative = 0.5
    """Rest before and after the path. [s]"""
    postures: Annotated[list[dict[str, Placement]], Field(min_length=2, max_length=200)]
    """Each places parts, as waypoints do. What a posture leaves out stays as in the one before."""
