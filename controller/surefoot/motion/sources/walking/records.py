"""What a walk remembers from tick to tick, as kernels take it. Lengths are in m, times in s and angles in rad.

A horizontal vector is a complex number x + iy. `One[T]` is an array of one record, so a kernel reads it at [0].
"""

from typing import NamedTuple

import numpy as np

from surefoot.arrays import Matrices, Vector
from surefoot.kernels import One, Record, Records
from surefoot.motion.planning.swing import Swing


class Parameters(NamedTuple):
    """What never changes. `Legs` describes all but the last."""

    com_height: float
    omega: float
    support: complex  # half length + i × half width, of the part of a sole that the ankle can use
    stance_width: float
    max_stride: float
    max_width: float
    foot_acceleration: float
    foot_speed: float
    leg_length: float
    ankle_height: float
    period: float


class Foot(Record):
    # A `Foothold`, as measured.
    position: complex
    height: float
    yaw: float
    velocity: complex
    impact: complex  # what the last moments have added to that velocity, beyond what the QP planned
    pivot: float  # from `position` to the edge on which it rolls, forward. Zero while it is flat or free
    # The box that bears, in the sole's axes: its centre from the support's, and its half sizes.
    bearing_centre: complex
    bearing: complex
    # Its own entries of `Legs`.
    centre: complex
    splay: float
    ankle: complex
    hip: int
    side: int


class Body(Record):
    # As measured.
    com: complex  # with `lean` added
    com_z: float
    angular_term: complex  # L / m h, in m/s: the angular momentum L about the CoM, as a velocity of the CoM
    angular_term_rate: complex
    momentum_velocity: complex  # ċ + `angular_term`
    dcm: complex  # ξ = c + `momentum_velocity` / ω
    slope: complex  # the floor's gradient
    lean: complex  # by how much steady loads move the CoP from under the true CoM
    # The references.
    lowering: float  # of the CoM, from its height at `robot.home`
    crouch: float  # more, while it walks
    dcm_reference: complex
    dcm_reference_rate: complex
    dcm_reference_acceleration: complex
    com_reference: complex
    z_reference: float
    z_reference_rate: float
    heading: float
    heading_rate: float
    # The gains of the CoM's task, along x and y.
    kp: complex
    kd: complex


class NominalStep(Record):
    """The step that is under way, as the route planned it."""

    position: complex  # u_nom
    dcm_offset: complex  # b_nom: from the new foothold to the DCM, at touchdown
    height_above_stance: float
    min_width: float  # how near it may land beside the stance foot


class Walk(NamedTuple):
    """All of the above, and the packed targets that the kernels write.

    Attributes:
        rolls: for each foot that is on its heel or toe, the motion of that edge and about it.
        upright: (2, 3, 3): the rotations of the pelvis and the torso, for a heading of zero.
    """

    parameters: Parameters
    body: One[Body]
    feet: Records[Foot]
    nominal: One[NominalStep]
    swing: One[Swing]
    rolls: Records[Swing]
    upright: Matrices
    com_target: Vector
    pelvis_target: Vector
    torso_target: Vector
    first_foot_target: Vector
    second_foot_target: Vector

    def floor_normal(self) -> tuple[float, float, float]:
        """Not of unit length."""
        slope = complex(np.asarray(self.body)["slope"][0])
        return -slope.real, -slope.imag, 1.0
