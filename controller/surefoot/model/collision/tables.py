"""The records of the search for near capsules. Lengths are in m."""

from typing import Annotated, NamedTuple, TypeAlias

from surefoot.arrays import Array
from surefoot.kernels import Record, Records, Vector3

Segment: TypeAlias = Annotated[Array, (6,)]  # a start, and the vector to its end


class LinkState(Record):
    joint: int  # in the model: the one that carries it
    first: int  # its capsules run from here up to `core`
    core: int  # a segment through them all, which is stored as one more capsule
    radius: float  # of a ball around its capsules
    centre: Vector3  # of that ball, in the link's frame
    placement: Annotated[Array, (12,)]  # as in `JointTerms`, at the last search
    position: Vector3  # of `centre`, in the world
    velocity: Vector3  # of `centre`, in m/s
    rim_speed: float  # the most that its rotation adds to any point's speed, in m/s
    travel: float  # a bound on how far any of its points has moved, summed over all searches
    placed: bool  # whether its capsules' `world` is up to date


class CapsuleState(Record):
    local: Segment  # in its link's frame
    radius: float
    world: Segment
    lowest: float  # how low it reaches along the separating direction that is being tried
    slowest: float  # its least speed that way, in m/s


class LinkPair(Record):
    a: int
    b: int
    first: int  # where its capsule pairs start
    widest_margin: float  # the greatest of theirs
    clear_until: float  # the two links' travel up to which every margin is sure to be kept


class CapsulePair(Record):
    margin: float  # the distance to keep
    clear_until: float  # as for links


class NearPair(Record):
    links: int  # its `LinkPair`; −1 ends a list
    pair: int  # its `CapsulePair`
    a: int  # its capsules
    b: int
    distance: float
    room: float  # the distance, less the margin
    rate: float  # of the distance, in m/s
    allowed_speed: float  # of approach, from which it can still brake, in m/s
    least_acceleration: float  # of the distance, in m/s². The greater it is, the more urgent the pair


class Shapes(NamedTuple):
    links: Records[LinkState]
    capsules: Records[CapsuleState]
    link_pairs: Records[LinkPair]
    capsule_pairs: Records[CapsulePair]


class Search(NamedTuple):
    """One search's settings and lists.

    Attributes:
        horizon: in s, as for a joint's position limit.
        spare_speed: a pair that may approach faster than it does by this much, in m/s, is not yet near.
        com_height: the robot's.
        candidates: scratch, with room for every capsule pair of two links.
        chosen: scratch, with room for as many as two links may keep.
        near: the result.
    """

    horizon: float
    spare_speed: float
    com_height: float
    candidates: Records[NearPair]
    chosen: Records[NearPair]
    near: Records[NearPair]
