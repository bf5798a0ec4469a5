"""What the model misses: dry friction, and steady forces that nobody declared.

Both follow from the residual r: by how much the velocity has lately run ahead of what the QP's q̈ predicted,

    r ← (r + q̇ − q̇_predicted) × T / (T + period).

M r / T is a force, which a momentum observer integrates. And q̇ − r is the velocity that the QP intends, which is
smooth, and is not zero while a joint sticks: friction is put against that.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.attributes import NeverCopied
from surefoot.control.contacts.rows import ContactLoad
from surefoot.control.tasks.saturation import Balance
from surefoot.kernels import One, Record, Records, kernel, subroutine
from surefoot.kernels.vectors import clip, cross, dot, matvec, matvec_transposed, plus, rotation_of, vector_at
from surefoot.model.description.repair import GRAVITY
from surefoot.model.inertias import least_inertias
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms


class _Tuning(NamedTuple):
    memory: float = 0.02  # s: T. It spans the noise of a few ticks
    max_residual: float = 10.0  # rad/s: a bound, so that one wild state is soon forgotten
    max_step: float = 0.1  # share of an error learned in one period: more would oscillate, given latency
    steady_mismatch: float = 1.5  # m/s², mass-weighted: a greater acceleration error is an impact, and is clamped
    light_joint_rate: float = 6.0  # times the rate, on the least inertia of a joint that is no leg's: it must unstick
    # A load has inertia too. On a joint that it outweighs ten times, an integrator would pump up a swing, and a leaky
    # one cannot.
    leak_rate: float = 3.0  # 1/s
    heavy_load: float = 0.012  # body weights. The leak fades in from this load to twice that
    # Learning needs a continuous trajectory. A state that jumps comes from a test, or from a robot that was moved.
    warm_up: float = 0.1  # s without a jump, before learning starts
    jump: float = 0.005  # rad by which a joint may differ from the last state, besides its travel
    travel_periods: float = 6.0  # over which that travel is counted, since samples may be late
    sliding_speed: float = 0.03  # rad/s at which most of the friction is compensated
    friction_share: float = 0.9  # that is compensated: more than there is would make a joint hunt
    # Of the CoP's way to the sole's edge. Beyond, learning stops, or a blocked limb would push until the robot tips.
    cop_share: float = 0.8
    max_force: float = 0.4  # body weights on the base; for its torque, times the CoM's height
    max_lift: float = 0.12  # body weights: few true forces lift a robot
    max_torque: float = 0.5  # of a joint's limit


_TUNING = _Tuning()


class _State(Record):
    rate: float  # 1/s
    period: float  # s
    max_lift: float  # N
    has_prediction: bool
    may_learn: bool
    cop_near_edge: bool
    learns_at_edge: bool
    continuous_time: float  # s since the state last jumped


class _Arrays(NamedTuple):
    """Each is laid out as v. The linear part of `force` on the base is in world axes."""

    last_position: Vector
    last_velocity: Vector
    acceleration: Vector  # the last q̈
    predicted_velocity: Vector
    residual: Vector
    momentum: Vector  # M r
    force: Vector  # the estimate
    max_force: Vector
    own_gain: Vector  # of a light joint's force on its own residual
    friction: Vector


class _Calls(NeverCopied):
    def __init__(self, terms: Terms, state: _State, arrays: _Arrays) -> None:
        self.correct = _correct.bind(terms.q, terms.v, terms.mass_matrix, state, arrays, terms.bias)
        self.predict = _predict.bind(state, arrays)


class MomentumObserver:
    """Corrects the bias forces h of each tick.

    Args:
        rate: at which a steady force is learned, in 1/s. At 0 there is only the friction.
    """

    def __init__(self, robot: Robot, rate: float, period: float) -> None:
        self._arrays = arrays = _Arrays(*(np.zeros(robot.model.nv) for _ in _Arrays._fields))
        self._calls: _Calls | None = None
        legs, fastest = robot.leg_joints(), _TUNING.max_step / period
        is_light = np.array([False] * 6 + [name not in legs for name in robot.joint_names])
        arrays.own_gain[:] = is_light * min(_TUNING.light_joint_rate * rate, fastest) * least_inertias(robot)
        arrays.friction[:] = _TUNING.friction_share * robot.model.friction
        arrays.max_force[:6] = _TUNING.max_force * robot.weight * np.repeat([1, robot.com_height], 3)
        arrays.max_force[6:] = _TUNING.max_torque * robot.effort_limits
        self._state = _State(rate=min(rate, fastest), period=period, max_lift=_TUNING.max_lift * robot.weight)

    def reset(self) -> None:
        arrays = self._arrays
        arrays.last_velocity[:] = arrays.predicted_velocity[:] = arrays.residual[:] = arrays.force[:] = 0.0
        self._state.has_prediction, self._state.learns_at_edge, self._state.continuous_time = False, False, 0.0

    def correct(self, terms: Terms) -> None:
        """Update the estimate, and put it and the friction into `terms.bias`. Call before the QP is filled."""
        (self._calls or self._bind(terms)).correct()

    @property
    def learned(self) -> Array:
        """The steady force, laid out as v. The linear part on the base is in world axes."""
        return self._arrays.force

    def learn_at_edge(self) -> None:
        """Until `reset`, go on learning the base's and the legs' forces while the CoP is near an edge.

        A misplaced CoM keeps it there. But to learn that helps only if the CoM is then moved, as an estimator does.
        """
        self._state.learns_at_edge = True

    def coast(self) -> None:
        """The last q̈ holds for one more period."""
        self._arrays.predicted_velocity[:] += self._state.period * self._arrays.acceleration

    def predict(self, x: Array | None, loads: Any, balance: Balance) -> None:
        """Predict the next velocity from the QP's answer `x`. `loads` is a table of that answer's `ContactLoad`s."""
        if x is None or self._calls is None:
            self._state.has_prediction = False
        else:
            self._calls.predict(x, loads, balance.array)

    def _bind(self, terms: Terms) -> _Calls:
        self._calls = _Calls(terms, self._state, self._arrays)
        return self._calls


@kernel
def _predict(
    states: One[_State], arrays: _Arrays, /, x: Vector, loads: Records[ContactLoad], balance: One[Balance]
) -> None:
    state, normal, roll, pitch = states[0], 0.0, 0.0, 0.0
    for i in range(len(arrays.last_velocity)):
        arrays.acceleration[i] = x[i]
        arrays.predicted_velocity[i] = arrays.last_velocity[i] + state.period * x[i]
    for load in loads:
        normal, roll, pitch = normal + load.normal, roll + load.roll, pitch + load.pitch
    state.has_prediction, state.cop_near_edge = True, max(roll, pitch) > _TUNING.cop_share * normal
    # What holds a free sole back may be the floor.
    state.may_learn = not balance[0].sole_blocked and (state.learns_at_edge or not state.cop_near_edge)


@subroutine
def _learn(q: Array, mass_matrix: Array, state: _State, arrays: _Arrays) -> None:
    """force += period × (rate M r + own_gain r) / T, within its bounds."""
    residual, momentum, force, nv, mass = arrays.residual, arrays.momentum, arrays.force, len(q) - 1, mass_matrix[0, 0]
    for i in range(nv):
        momentum[i] = dot(mass_matrix[i], residual, nv)
    load = -force[2] / (mass * GRAVITY)
    leak = state.period * _TUNING.leak_rate * clip(load / _TUNING.heavy_load - 1, 0.0, 1.0)
    mismatch = math.sqrt(abs(dot(momentum, residual, nv)) / mass) / _TUNING.memory
    step = state.period / _TUNING.memory * _TUNING.steady_mismatch / max(_TUNING.steady_mismatch, mismatch)
    in_world = matvec(rotation_of(q[3:7]), vector_at(momentum, 0))
    for i in range(nv):
        if state.cop_near_edge and arrays.own_gain[i] > 0:
            continue
        change = step * (state.rate * (in_world[i] if i < 3 else momentum[i]) + arrays.own_gain[i] * residual[i])
        learned = force[i] + change - leak * force[i] * (arrays.own_gain[i] > 0)
        force[i] = clip(learned, -arrays.max_force[i], arrays.max_force[i])
    force[2] = min(force[2], state.max_lift)


@kernel
def _correct(q: Vector, v: Vector, mass_matrix: Matrix, states: One[_State], arrays: _Arrays, bias: Vector, /) -> None:
    state, residual, repeated, continuous = states[0], arrays.residual, True, True
    for i in range(len(v)):
        repeated = repeated and v[i] == arrays.last_velocity[i]
        travel = _TUNING.travel_periods * state.period * max(abs(v[i]), abs(arrays.last_velocity[i]))
        continuous = continuous and (i < 6 or abs(q[i + 1] - arrays.last_position[i]) < _TUNING.jump + travel)
        arrays.last_position[i] = q[i + 1]
    state.continuous_time = state.continuous_time + state.period * (not repeated) if continuous else 0.0
    if not continuous:
        residual[:] = 0.0
    elif state.has_prediction and not repeated:
        kept, most = _TUNING.memory / (_TUNING.memory + state.period), _TUNING.max_residual
        for i in range(len(v)):
            residual[i] = clip(kept * (residual[i] + v[i] - arrays.predicted_velocity[i]), -most, most)
        if state.may_learn and state.continuous_time > _TUNING.warm_up:
            _learn(q, mass_matrix, state, arrays)
    on_base = matvec_transposed(rotation_of(q[3:7]), vector_at(arrays.force, 0))
    for i in range(len(v)):
        arrays.last_velocity[i] = v[i]
        bias[i] -= on_base[i] if i < 3 else arrays.force[i]
        if arrays.friction[i]:
            bias[i] += arrays.friction[i] * math.tanh((v[i] - residual[i]) / _TUNING.sliding_speed)


@kernel
def cop_shift(wrench: Vector, q: Vector, com: Vector, weight: float, height: float, most: float) -> complex:
    """By how much a `learned` wrench moves the CoP at rest, as x + iy in m, and at most `most`.

    That is (My, −Mx) / fz, for its moment M about the ground, which is `height` under the CoM.
    """
    force, lever = vector_at(wrench, 0), plus(plus(vector_at(q, 0), vector_at(com, 0), -1.0), (0.0, 0.0, height))
    mx, my, _ = plus(matvec(rotation_of(q[3:7]), vector_at(wrench, 3)), cross(lever, force))
    return complex(my, -mx) / max(weight - force[2], math.hypot(mx, my) / most)
