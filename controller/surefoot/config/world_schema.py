"""The scenario file's `world`: what the engine simulates, and the little of it that the controller is told."""

import math
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from surefoot.config.document import merged
from surefoot.config.schema import NonNegative, Number, Pair, Positive, Schema, Triple

Friction: TypeAlias = Annotated[float, Field(gt=0, le=10)]


class Block(Schema):
    centre: Triple
    """Where its centre is. Scales with the robot. [m]"""
    size: Annotated[list[Positive], Field(min_length=3, max_length=3)]
    """Its full sides. They scale with the robot. [m]"""
    rpy_deg: Triple = [0.0, 0.0, 0.0]
    """How it is turned. [deg]"""
    friction: Friction | None = None
    """Its Coulomb friction. Default: the floor's."""


class Patch(Schema):
    centre: Pair
    """Where its centre is, along the floor's x and y. Scales with the robot. [m]"""
    size: Annotated[list[Positive], Field(min_length=2, max_length=2)]
    """Its full sides, along the same axes. They scale with the robot. [m]"""
    friction: Friction
    """Its Coulomb friction."""


class Push(Schema):
    at: NonNegative
    """When it starts. [s]"""
    duration: Positive = 0.05
    """How long it lasts. [s]"""
    direction_deg: Number = 0.0
    """Its horizontal direction: 0 is forward, 90 is left. It acts on the pelvis, through the centre of mass. [deg]"""
    strength: NonNegative | None = None
    """Its impulse, in units of m·ω·d: ω = √(g / CoM height), d from the usable support's centre to its edge."""
    force: NonNegative | None = None
    """Its force, in place of `strength`. [N]"""
    velocity: NonNegative | None = None
    """Its impulse over the robot's mass, in place of either. Scales with the root of the robot's size. [m/s]"""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if [self.strength, self.force, self.velocity].count(None) != 2:
            raise ValueError("give either 'strength' or 'force' or 'velocity', and leave the others out or null.")
        return self


class Payload(Schema):
    mass: NonNegative = 0.0
    """A mass that the controller does not know of. [kg]"""
    frame: str = "right_hand"
    """The role, pad or link that holds it."""


class Load(Schema):
    frame: str = "right_hand"
    """The role, pad or link that bears it, at its origin."""
    mass: NonNegative = 0.0
    """A mass that it carries. [kg]"""
    force: Triple = [0.0, 0.0, 0.0]
    """A force on it, in world axes. [N]"""
    torque: Triple = [0.0, 0.0, 0.0]
    """A torque on it, in world axes. [N·m]"""
    at: NonNegative = 0.0
    """When it comes. [s]"""
    until: Positive | None = None
    """When it goes. Default: never. [s]"""
    known: bool = True
    """Whether the controller is told."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.until is not None and self.until <= self.at:
            raise ValueError("'until' must come after 'at'.")
        return self

    def acts(self, time: Any) -> Any:
        """Whether the load is present at `time`: a number or an array, in s at speed 1."""
        return (self.at - 1e-9 <= time) & (time < (self.until or math.inf) - 1e-9)


class HarnessHeight(Schema):
    at: NonNegative
    """When the hoist gets there, at an even speed from the last entry. [s]"""
    lift: Number
    """How high the soles would hang. The rope is slack below −0.04. Scales with the robot. [m]"""


class Noise(Schema):
    position: NonNegative = 0.0
    """Standard deviation of white noise on the base's pose and on each joint. [m, rad]"""
    velocity: NonNegative = 0.0
    """Standard deviation of white noise on each entry of v. [m/s, rad/s]"""


class Sensors(Schema):
    wrenches: bool = False
    """Whether the controller is given each sole's measured wrench."""
    wrench_noise: NonNegative = 0.0
    """Standard deviation of white noise on its force; on its torque, times half the sole's width. [body weights]"""
    imu: str = "pelvis"
    """The role or link that carries the IMU. If any key below is given, the state is estimated from these sensors."""
    encoder_bits: Annotated[int, Field(ge=4, le=40)] | None = None
    """Each joint's position is rounded to a turn over two to this power."""
    velocity_noise: NonNegative = 0.0
    """Standard deviation of white noise on each joint's velocity. [rad/s]"""
    gyro: NonNegative = 0.0
    """Standard deviation of white noise on each axis, and the size of its bias, which turns the heading. [rad/s]"""
    accelerometer: NonNegative = 0.0
    """Likewise. [m/s²]"""
    attitude_error_deg: Annotated[float, Field(ge=0, le=30)] = 0.0
    """By how much the IMU's attitude is tilted. [deg]"""
    imu_mounting_deg: Annotated[float, Field(ge=0, le=180)] = 0.0
    """By how much the IMU is turned on its link, about a random axis. [deg]"""
    encoder_offset_deg: Annotated[float, Field(ge=0, le=30)] = 0.0
    """Each revolute joint's encoder is off by an angle drawn evenly from ± this. [deg]"""
    velocity_filter: Positive | None = None
    """The cut-off of a first-order filter on the joints' velocities, which the drives see too. [Hz]"""

    @property
    def imperfect(self) -> bool:
        return any(value for key, value in self if key not in ("wrenches", "wrench_noise", "imu"))


class Motors(Schema):
    friction: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Dry friction of each joint that the robot file gives none. The controller is told of it. [torque limits]"""
    rotor_inertia: NonNegative = 0.0
    """Likewise, for each N·m of the joint's torque limit. [kg·m²]"""
    uncertainty: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Each joint's true friction, rotor inertia and servo gains are off by a share drawn evenly from ± this."""
    torque_error: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Likewise for its torque constant."""
    backlash_deg: Annotated[float, Field(ge=0, le=10)] = 0.0
    """The whole play in each revolute joint's gear. The encoders are on the motors' side of it. [deg]"""


_REAL = {
    "mass_error": 0.1,
    "sensors": {
        "encoder_bits": 14,
        "velocity_noise": 0.02,
        "gyro": 0.005,
        "accelerometer": 0.05,
        "attitude_error_deg": 0.5,
    },
    "motors": {"friction": 0.02, "rotor_inertia": 0.002, "uncertainty": 0.3},
}
_DRIVES = merged(
    _REAL, {"control_rate": 500, "delay": 0.004, "sensors": {"wrenches": False}, "motors": {"torque_error": 0.05}}
)
_WEAR = {
    "torso_mass_offset": 0.02,
    "jitter": 0.002,
    "dropped": 0.02,
    "sensors": {"encoder_offset_deg": 1.0, "imu_mounting_deg": 1.0, "velocity_filter": 50.0},
    "motors": {"backlash_deg": 0.2},
}
# What each choice of `hardware` stands for.
HARDWARE: dict[str, dict[str, Any]] = {
    "ideal": {},
    "drives": _DRIVES,
    "worn": merged(_DRIVES, _WEAR),
    "servos": merged(
        _REAL, {"control_rate": 200, "delay": 0.005, "sensors": {"wrenches": True, "wrench_noise": 0.005}}
    ),
}


class World(Schema):
    engine: Literal["pybullet", "mujoco"] = "pybullet"
    """The simulator."""
    hardware: Literal["ideal", "drives", "worn", "servos"] = "ideal"
    """Torque sources, five-term drives, those on a worn robot, or position servos. It gives other keys defaults."""
    physics_rate: Annotated[float, Field(ge=100, le=20_000)] = 1000.0
    """Engine steps a second. [Hz]"""
    control_rate: Annotated[float, Field(ge=10)] | None = None
    """Controller ticks a second: `physics_rate`, or a whole fraction of it. [Hz]"""
    friction: Friction = 0.8
    """Coulomb friction of the floor, and of blocks with none of their own."""
    floor_softness: Annotated[float, Field(gt=0, le=0.1)] | None = None
    """The time constant of the terrain's contacts; MuJoCo's own default is 0.02. Default: as hard as can be. [s]"""
    believed_friction: Friction | None = None
    """The friction that the controller assumes. Default: the robot file's."""
    slope_deg: Annotated[float, Field(ge=-45, le=45)] = 0.0
    """The floor's incline. The robot starts upright, with its soles flat on it. [deg]"""
    uphill_deg: Number = 0.0
    """The direction in which the floor rises: 0 is forward, 90 is left. [deg]"""
    blocks: Annotated[list[Block], Field(max_length=1000)] = []
    """Fixed boxes: walls, steps and bumps."""
    patches: Annotated[list[Patch], Field(max_length=32)] = []
    """Rectangles of the floor, flush with it, with another friction. A later one covers an earlier."""
    pushes: list[Push] = []
    """Pushes and pulls."""
    payload: Payload = Payload()
    """An unknown load."""
    loads: Annotated[list[Load], Field(max_length=32)] = []
    """Masses and wrenches that come and go, and that the controller may be told of."""
    harness: list[HarnessHeight] = []
    """An elastic rope above the shoulders, on a hoist that follows the robot."""
    mass_error: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Each link's mass and inertia are off by a share drawn evenly from ± this."""
    torso_mass_offset: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    """The torso's centre of mass, or else the pelvis's, is this far off in a random direction. [m]"""
    noise: Noise = Noise()
    """Noise on the state that the controller reads."""
    sensors: Sensors = Sensors()
    """What the robot can measure."""
    motors: Motors = Motors()
    """How its joints differ from torque sources."""
    delay: Annotated[float, Field(ge=0, le=1)] = 0.0
    """Time from a tick until its torques act, rounded to engine steps. [s]"""
    jitter: Annotated[float, Field(ge=0, le=1)] = 0.0
    """Each tick's delay is off by a time drawn evenly from ± this, but is never negative. [s]"""
    dropped: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    """The share of samples that are lost. The computer then misses that tick."""

    @property
    def steps_per_tick(self) -> int:
        return round(self.physics_rate / (self.control_rate or self.physics_rate))

    @property
    def estimated(self) -> bool:
        """Whether the controller is given an estimate of the state, and not the engine's."""
        return self.hardware != "ideal" or self.sensors.imperfect

    @property
    def notes(self) -> list[str]:
        """On settings that are allowed, but may not be what was meant."""
        if self.hardware == "ideal" or self.sensors.imperfect or self.motors != Motors():
            return []
        return [
            f"world.hardware is {self.hardware}, but the sensors and motors are stated to be perfect, as a run's "
            "folder states them. For a real robot's, take those keys out, or choose the hardware with --set alone."
        ]

    @model_validator(mode="before")
    @classmethod
    def _hardware_defaults(cls, data: Any) -> Any:
        hardware = data.get("hardware") if isinstance(data, dict) else None
        return merged(HARDWARE[hardware], data) if isinstance(hardware, str) and hardware in HARDWARE else data

    @model_validator(mode="after")
    def _one_kind_of_noise(self) -> Self:
        if self.estimated and (self.noise.position or self.noise.velocity):
            raise ValueError("'noise' is for the true state, and here the state is estimated. Use 'sensors' instead.")
        return self

    @model_validator(mode="after")
    def _whole_ratio(self) -> Self:
        if self.control_rate and abs(self.steps_per_tick * self.control_rate / self.physics_rate - 1) > 2e-3:
            nearest = self.physics_rate / max(1, self.steps_per_tick)
            mend = f"'control_rate' must be 'physics_rate' divided by a whole number, such as {nearest:.4g}."
            preset = self.control_rate == HARDWARE[self.hardware].get("control_rate")
            raise ValueError(f"'hardware: {self.hardware}' ticks at {self.control_rate:g} Hz. " * preset + mend)
        return self
