"""The scenario file's contact phases and motions."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from surefoot.config.schema import NonNegative, Number, Pair, Positive, Schema, Triple

_LISTED_GAIT = {"single_support": 0.7, "double_support": 0.25, "clearance": 0.05, "crouch": 0.02}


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
    reference: str | None = None
    """For a hand or the torso: a frame that carries its target along. Offsets are as if that frame stood still."""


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


class FootstepConfig(Schema):
    foot: str
    """The sole that steps. It lands beside a point midway between the feet, which the keys below move."""
    forward: Number = 0.0
    """Along the new heading. Scales with the robot. [m]"""
    left: Number = 0.0
    """Across it. Scales with the robot. [m]"""
    up: Number = 0.0
    """Onto a block. Scales with the robot. [m]"""
    turn_deg: Number = 0.0
    """Change of heading, to the left. [deg]"""


class VelocityConfig(Schema):
    at: NonNegative
    """When it is asked for. It stands until the next. [s]"""
    forward: Number = 0.0
    """Along the robot's heading. Scales with the root of the robot's size. [m/s]"""
    left: Number = 0.0
    """Across it, likewise. [m/s]"""
    turn: Number = 0.0
    """To the left. Scales inversely. [rad/s]"""


class Order(VelocityConfig):
    do: Literal["start", "walk", "play", "stop"]
    """`walk` takes `forward`, `left` and `turn`; `play` takes `motion`."""
    motion: str | None = None
    """A bundled scenario's name, or a scenario file's path."""

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        if (self.do == "play") != (self.motion is not None):
            raise ValueError("'motion' goes with 'do: play'. Give both, or neither.")
        if self.do != "walk" and (self.forward or self.left or self.turn):
            raise ValueError("a velocity goes with 'do: walk'. Give it an entry of its own.")
        return self


class WalkConfig(Schema):
    footsteps: list[FootstepConfig] = []
    """In order."""
    adapt: bool = False
    """Whether the footsteps may move, come sooner or later, and have others put between them, to keep the balance."""
    velocities: list[VelocityConfig] | None = None
    """In place of `footsteps`: the robot chooses its own steps. With an empty list it stands, and steps if it must."""
    single_support: Annotated[float, Field(ge=0.05, le=30)] | None = None
    """Time on one foot, for each step. Default: 0.7, or the robot's own with `velocities`. [s]"""
    double_support: Annotated[float, Field(ge=0.01, le=30)] | None = None
    """Time on both feet between steps. Default: 0.25, or likewise. [s]"""
    clearance: Positive | None = None
    """How high a swinging foot rises. Scales with the robot. Default: 0.05, or likewise. [m]"""
    crouch: Annotated[float, Field(ge=0, le=0.3)] | None = None
    """How far the body is lowered, to give the legs reach. Scales with the robot. Default: 0.02, or likewise. [m]"""
    pause: Annotated[float, Field(ge=0.1, le=30)] = 1.0
    """Rest before and after the footsteps. [s]"""

    @property
    def is_live(self) -> bool:
        """Whether it is planned as it goes."""
        return self.adapt or self.velocities is not None

    @model_validator(mode="before")
    @classmethod
    def _listed_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("velocities") is not None:
            return data
        return data | {key: value for key, value in _LISTED_GAIT.items() if data.get(key) is None}

    @model_validator(mode="after")
    def _one_route(self) -> Self:
        if bool(self.footsteps) == (self.velocities is not None):
            raise ValueError("give either 'footsteps', at least one, or 'velocities'.")
        return self
