"""What a walk remembers from tick to tick, as kernels take it. Lengths are in m, times in s and angles in rad."""

from surefoot.records import Record


class Build(Record):
    """What never changes: some of `Legs`, of the `Style`, and the controller's period."""

    size: float
    omega: float
    half: complex
    width: float
    stride: float
    spread: float
    acceleration: float
    speed: float
    length: float
    ankle_height: float
    crouch: float
    clearance: float
    period: float


class Foot(Record):
    """A `Foothold` as measured; then its own entries of `Legs`."""

    place: complex
    height: float
    yaw: float
    centre: complex
    splay: float
    ankle: complex
    hip: int
    side: int


class Body(Record):
    """The centre of mass and the trunk.

    Attributes:
        com, level, velocity, capture: as measured. `level` is its height.
        tipping, tipping_rate: the angular momentum's share of `velocity`, and its rate.
        aim, height, rising, heading, turning: the targets.
        kp, kd: of the centre of mass's task.
        slope: the floor's gradient.
    """

    com: complex
    level: float
    velocity: complex
    capture: complex
    tipping: complex
    tipping_rate: complex
    aim: complex
    height: float
    rising: float
    heading: float
    turning: float
    kp: float
    kd: float
    slope: complex


class Flight(Record):
    """One swing.

    Attributes:
        goal, yaw, rise, due: the step as planned. `rise` is above the stance foot, and `due` is how long it takes.
        offset: of the capture point from the foot at touchdown, as planned.
        narrowest: how near it may land beside the stance foot.
        lift_off: the height that it starts from.
        leaves, arrives, risen, sinks: its `SwingShape`.
        place, left: where it is to land, and how soon.
    """

    goal: complex
    yaw: float
    rise: float
    due: float
    offset: complex
    narrowest: float
    lift_off: float
    leaves: float
    arrives: float
    risen: float
    sinks: float
    place: complex
    left: float
    elapsed: float
