"""Telling when a held sole starts to slide or turn, and what wrench it bore while it did."""

import math
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.attributes import Scratch
from surefoot.control.contacts.model import ContactModel
from surefoot.control.contacts.state import ContactState
from surefoot.kernels import One, Record, kernel, subroutine
from surefoot.kernels.vectors import clip, dot
from surefoot.model.description.repair import GRAVITY
from surefoot.model.frames import FrameTerms
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms

_Vector6: TypeAlias = Annotated[Array, (6,)]


class _Tuning(NamedTuple):
    creep: float = 0.004  # of √(g × CoM height), about 1 cm/s: soft contacts creep more slowly
    # A `fast` sole slips once it has gone `least_slide` or `least_turn` without a pause. A slower one must go
    # `slow_distance` times as far.
    fast: float = 3.0  # times `creep`: a soft floor gives way at up to 2
    slow_distance: float = 3.0
    least_slide: float = 0.004  # CoM heights
    least_turn: float = math.radians(0.35)
    slide_weight: float = 0.4  # beside a turn's. A gyro measures a turn, but a slide is only estimated
    fast_filter: float = 0.004  # s. It smooths the twist
    slow_filter: float = 0.016  # s. What lies between the two filters is taken for noise
    noise_memory: float = 0.5  # s: long beside a touchdown
    noise_factor: float = 10.0  # for white noise, about six standard deviations of the smoothed speed
    settling_time: float = 0.03  # s after a touchdown in which a sole may still be landing
    rocking_share: float = 0.5  # a sole whose edge rises at this share of its sliding speed is tipping
    max_speed: float = 10.0  # m/s and rad/s: a bound, so that one wild state is soon forgotten
    least_load: float = 0.1  # body weights. The wrench of a lighter sole is mostly error
    corner_share: float = 0.8  # of the way from the centre to a vertex, from which the CoP is on it
    opposed_share: float = 0.7  # the least share of a slip's friction that works against its motion
    drift_time: float = 0.003  # s: an engine, or a late sample, lets J̇q̇ move a held sole for about so long


_TUNING = _Tuning()


class _Filter(Record):
    """Twists and wrenches are in the sole's axes."""

    creep_speed: float  # m/s
    damping: float  # the contact's, in 1/s
    period: float  # s
    radius: float  # m, to the furthest vertex
    last_twist: _Vector6
    twist: _Vector6  # after the fast filter
    slow_twist: _Vector6
    variance: _Vector6  # of their difference
    samples: int
    held_time: float  # s
    travel: _Vector6  # the integral of the twist, since it began to move as in a slip
    # Running sums, weighted by the sliding speed, so that their means are those of the slip and not of the time before.
    weight_sum: float
    wrench_sum: _Vector6
    excess_sum: _Vector6  # of the acceleration, beyond the plan's


class SlipDetector:
    """Watches one contact. Its velocity is smoothed, and held against a threshold that rises with its noise."""

    def __init__(self, robot: Robot, contact: ContactState, period: float) -> None:
        self.contact, self._least_load = contact, _TUNING.least_load * robot.weight
        self._vertices = np.ascontiguousarray(contact.whole.vertices, float)
        creep_speed, radius = _TUNING.creep * math.sqrt(GRAVITY * robot.com_height), np.hypot(*self._vertices.T).max()
        self._filter = _Filter(creep_speed=creep_speed, damping=contact.gains.damping, period=period, radius=radius)
        self._calls = Scratch()
        self._com_height, self._was_held = robot.com_height, False

    def observe(self, terms: Terms, measured: Array | None) -> float | None:
        """If the sole slips, the least friction whose cone holds its wrench. `measured` is over the last period."""
        contact, state = self.contact, self._filter
        if not contact.has_wrench or contact.rolls:  # a sole that rolls on its heel or toe is meant to move
            if self._was_held:
                # What was learned of the noise stays.
                state.held_time, state.travel, self._was_held = 0.0, np.zeros(6), False
            return None
        self._was_held, frame = True, terms.frames[contact.name]
        given = contact.arrays.sole_wrench if measured is None else measured
        if not self._calls:
            self._calls["moves"] = _moves_as_in_a_slip.bind(frame, self._vertices, state)
        if not (self._calls["moves"](given) and self._has_gone_far_enough()):
            return None
        wrench = state.wrench_sum / state.weight_sum
        if measured is None:  # the true wrench is the planned one plus (J M⁻¹ Jᵀ)⁻¹ × the excess acceleration
            jacobian = (frame.rotation.T @ frame.jacobian.reshape(2, 3, -1)).reshape(6, -1)
            mobility = jacobian @ np.linalg.solve(terms.mass_matrix, jacobian.T)
            wrench += np.linalg.solve(mobility, state.excess_sum / state.weight_sum)
        if not wrench[2] > self._least_load:
            return None
        if _pivots(self._vertices, wrench, state.twist):
            state.held_time = _TUNING.settling_time / 10  # it must come down again, as after a touchdown
            return None
        least = float(contact.whole.cone.least_friction(wrench))
        opposed = _dissipating_friction(contact.whole, wrench, state.twist) > _TUNING.opposed_share * least
        return least if opposed else None

    def _has_gone_far_enough(self) -> bool:
        """To be a slip, at its speed: a soft floor creeps slowly, and backlash goes only so far."""
        travel, twist = self._filter.travel, self._filter.twist
        speed = _TUNING.slide_weight * math.hypot(*twist[:2]) + self._filter.radius * abs(twist[5])
        # Play in a hip seems to slide the sole by its tilt times the leg's length. A true slide has no tilt.
        slide = math.hypot(*travel[:2]) / self._com_height - math.hypot(*travel[3:5])
        distance = max(slide / _TUNING.least_slide, abs(travel[5]) / _TUNING.least_turn)
        return bool(distance > (1.0 if speed > _TUNING.fast * self._filter.creep_speed else _TUNING.slow_distance))


def _vertex_speeds(vertices: Array, twist: Array) -> Array:
    """In the contact's plane, in m/s."""
    (vx, vy, *_, yaw_rate), (x, y) = twist, vertices.T
    return np.hypot(vx - yaw_rate * y, vy + yaw_rate * x)


def _pivots(vertices: Array, wrench: Array, twist: Array) -> bool:
    """Whether it turns about a vertex that bears most of the load, as it would on any floor."""
    cop = np.array([-wrench[4], wrench[3]]) / wrench[2]
    nearest = int((vertices @ cop).argmax())
    on_vertex = np.abs(cop).sum() > _TUNING.corner_share * np.abs(vertices[nearest]).sum()
    return bool(on_vertex and _vertex_speeds(vertices, twist)[nearest] < abs(twist[5] * vertices[nearest, 1]))


def _dissipating_friction(model: ContactModel, wrench: Array, twist: Array) -> float:
    """The μ for which μ Σ load × speed, over the vertices, is the power that the wrench takes from this motion.

    In a true slip that is the floor's, since friction opposes the motion at every vertex. Drift goes its own way.
    """
    rubbing, in_plane = model.vertex_loads(wrench) @ _vertex_speeds(model.vertices, twist), [0, 1, 5]
    return float(-wrench[in_plane] @ twist[in_plane] / rubbing) if rubbing else 0.0


@subroutine
def _speed_beyond_noise(state: _Filter, first: int, count: int) -> float:
    """The smoothed speed along some axes, or 0 if noise would explain it."""
    square = variance = 0.0
    for axis in range(first, first + count):
        square, variance = square + state.twist[axis] ** 2, max(variance, state.variance[axis])
    return math.sqrt(square) if square > _TUNING.noise_factor**2 * variance else 0.0


@subroutine
def _own_twist(frame: FrameTerms, axis: int) -> float:
    """One component of the sole's twist, in its own axes."""
    speed = dot(frame.rotation[:, axis % 3], frame.velocity[axis // 3 * 3 :], 3)
    return clip(speed, -_TUNING.max_speed, _TUNING.max_speed) if math.isfinite(speed) else 0.0


@subroutine
def _sliding_speed(state: _Filter) -> float:
    return math.hypot(state.twist[0], state.twist[1]) + state.radius * abs(state.twist[5])


@kernel
def _moves_as_in_a_slip(frame: FrameTerms, vertices: Matrix, filters: One[_Filter], /, wrench: Vector) -> bool:
    """Filter one tick's twist and wrench. Returns whether the sole slides or turns beyond creep, noise and rocking."""
    state = filters[0]
    period, twist, landing, speed_before = state.period, state.twist, state.held_time == 0.0, _sliding_speed(state)
    fast, slow = period / (period + _TUNING.fast_filter), period / (period + _TUNING.slow_filter)
    for axis in range(6):
        speed = _own_twist(frame, axis)
        twist[axis] += fast * (speed - twist[axis])
        state.slow_twist[axis] += slow * (speed - state.slow_twist[axis])
    slide, turn = _speed_beyond_noise(state, 0, 2), state.radius * _speed_beyond_noise(state, 5, 1)

    weight, kept = speed_before + _sliding_speed(state) + 1e-12, 0.0 if landing else 1 - slow
    state.weight_sum = kept * state.weight_sum + weight
    state.samples += 1
    state.held_time += period
    was_moving = state.travel[0] != 0.0 or state.travel[1] != 0.0 or state.travel[5] != 0.0
    noise_share = 0.0 if was_moving else max(period / _TUNING.noise_memory, 1 / state.samples)  # a slip is no noise
    for axis in range(6):
        speed, last = _own_twist(frame, axis), state.last_twist[axis]
        excess = 0.0 if landing else (speed - last) / period + state.damping * last
        state.last_twist[axis] = speed
        state.wrench_sum[axis] = kept * state.wrench_sum[axis] + weight * wrench[axis]
        state.excess_sum[axis] = kept * state.excess_sum[axis] + weight * excess
        state.variance[axis] += noise_share * ((twist[axis] - state.slow_twist[axis]) ** 2 - state.variance[axis])

    rocking = 0.0
    for vertex in vertices:
        rocking = max(rocking, abs(twist[3] * vertex[1] - twist[4] * vertex[0]))
    rocking += abs(twist[2]) - math.sqrt(state.variance[2])
    linear, angular = frame.drift[:3], frame.drift[3:]
    true_slide = max(0.0, slide - _TUNING.drift_time * math.sqrt(dot(linear, linear, 3)))
    true_turn = max(0.0, turn - _TUNING.drift_time * state.radius * math.sqrt(dot(angular, angular, 3)))
    moves = _TUNING.slide_weight * true_slide + true_turn > state.creep_speed
    moves = state.held_time > _TUNING.settling_time and moves and slide + turn > rocking / _TUNING.rocking_share
    for axis in range(6):
        state.travel[axis] = state.travel[axis] + period * twist[axis] if moves else 0.0
    return moves
