"""What the model misses: dry friction, and steady forces that nobody declared.

Both follow from one signal: by how much the velocity has lately run ahead of what the QP's accelerations foretold.
Times the mass matrix, that is a force, which a momentum observer integrates. Taken off the measured velocity, it leaves
the velocity that the QP intends, which is smooth, and is not zero while a joint sticks: friction is put against that.
"""

import math

import numpy as np

from surefoot.arrays import Array, Matrix, Vector
from surefoot.control.restraint import SOLE_STRAINED
from surefoot.control.tick import Tick
from surefoot.kernels import direct, dot, kernel, subroutine
from surefoot.model.description.repair import GRAVITY
from surefoot.model.inertias import least_inertias
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms
from surefoot.vectors import rotation_of, times, transposed_times, vector_at

_MEMORY = 0.02  # s over which the velocity's lead is summed
_STEADY = 1.5  # m/s², over the whole mass: a greater mismatch is a blow, and counts as no more
_LIGHT_RATE = 6.0  # times the rate, on the least inertia of a joint that is no leg's: it must break away soon
# A load has inertia too. On a joint that it outweighs ten times, an integrator would pump up a swing, and one that
# forgets at this rate, in 1/s, cannot. Forgetting fades in from a load of so many body weights to twice that.
_FORGETTING, _HEAVY = 3.0, 0.012
# States must have followed from each other for a while, in s. One does if each joint is within so many radians, and
# periods of its travel, of the last. Others come from a test, or from a robot that was put elsewhere.
_WARMING, _JUMP, _LATE = 0.1, 0.005, 6
_WILD = 10.0  # rad/s: a bound on the lead, so that one wild state is soon forgotten
_SLIDING = 0.03  # rad/s at which most of the friction is compensated
_COMPENSATED = 0.9  # of the friction: more than there is would make a joint hunt
_ROOM = 0.8  # of a sole. Beyond, learning stops, or a limb that is blocked would push until the robot tips
_MOST_FORCE, _MOST_LIFT, _MOST_TORQUE = 0.4, 0.12, 0.5  # body weights, the same, and torque limits

_LAST, _FORETOLD, _LEAD, _FORCE, _OWN_GAIN, _FRICTION, _BOUND, _MOMENTUM, _PLACE = range(9)  # rows of the table
# The force is laid out as v, but that its linear part on the base is in world axes.
_RATE, _PERIOD, _READY, _LEARNING, _LIFT, _FOLLOWED = range(6)


class Observer:
    """Corrects the bias forces of each tick.

    Args:
        rate: at which a steady force is learned, in 1/s. At 0 there is only the friction.
    """

    def __init__(self, robot: Robot, rate: float, period: float) -> None:
        model, weight = robot.model, robot.weight
        self._table = np.zeros((9, model.nv))
        least = least_inertias(robot)
        legs = robot.leg_joints()
        upper = np.array([False] * 6 + [name not in legs for name in robot.joint_names])
        self._table[_OWN_GAIN] = upper * min(_LIGHT_RATE * rate, 0.1 / period) * least
        self._table[_FRICTION] = _COMPENSATED * model.friction
        base = _MOST_FORCE * weight * np.repeat([1, robot.com_height], 3)
        self._table[_BOUND] = np.concatenate([base, _MOST_TORQUE * robot.effort_limits])
        self._settings = np.array([min(rate, 0.1 / period), period, 0.0, 0.0, _MOST_LIFT * weight, 0.0])

    def reset(self) -> None:
        self._table[:_OWN_GAIN] = self._settings[_READY] = self._settings[_FOLLOWED] = 0.0

    def correct(self, terms: Terms) -> None:
        """Before the QP is filled."""
        direct(_correct)(terms.q, terms.v, terms.mass_matrix, self._settings, self._table, terms.bias)

    def expect(self, x: Array | None, tick: Tick) -> None:
        """After it is solved, with its answer."""
        if x is None:
            self._settings[_READY] = 0.0
        else:
            direct(_expect)(x, tick.cones, tick.restraint, self._settings, self._table)


@kernel
def _expect(x: Vector, sizes: Matrix, restraint: Vector, settings: Vector, table: Matrix) -> None:
    nv = table.shape[1]
    for i in range(nv):
        table[_FORETOLD, i] = table[_LAST, i] + settings[_PERIOD] * x[i]
    load = roll = pitch = 0.0
    for sole in range(len(sizes)):
        wrench = x[nv + 6 * sole :]
        load += wrench[2]
        roll, pitch = roll + abs(wrench[3]) / sizes[sole, 1], pitch + abs(wrench[4]) / sizes[sole, 0]
    grounded = len(restraint) > 0 and restraint[SOLE_STRAINED] > 0  # what holds a free sole back may be the floor
    settings[_READY], settings[_LEARNING] = 1.0, max(roll, pitch) <= _ROOM * load and not grounded


@subroutine
def _learn(q: Array, mass_matrix: Array, settings: Array, table: Array) -> None:
    lead, step, force, nv = table[_LEAD], table[_MOMENTUM], table[_FORCE], table.shape[1]
    for i in range(nv):
        step[i] = dot(mass_matrix[i], lead, nv)
    load = -force[2] / (mass_matrix[0, 0] * GRAVITY)
    forgotten = settings[_PERIOD] * _FORGETTING * min(max(load / _HEAVY - 1, 0.0), 1.0)
    mismatch = math.sqrt(abs(dot(step, lead, nv)) / mass_matrix[0, 0]) / _MEMORY
    share = settings[_PERIOD] / _MEMORY * _STEADY / max(_STEADY, mismatch)
    in_world = times(rotation_of(q[3:7]), vector_at(step, 0))
    for i in range(nv):
        momentum = in_world[i] if i < 3 else step[i]
        learned = force[i] + share * (settings[_RATE] * momentum + table[_OWN_GAIN, i] * lead[i])
        learned -= forgotten * force[i] * (table[_OWN_GAIN, i] > 0)
        force[i] = min(max(learned, -table[_BOUND, i]), table[_BOUND, i])
    force[2] = min(force[2], settings[_LIFT])


@kernel
def _correct(q: Vector, v: Vector, mass_matrix: Matrix, settings: Vector, table: Matrix, bias: Vector) -> None:
    period, repeated, follows = settings[_PERIOD], True, True
    kept = _MEMORY / (_MEMORY + period)
    for i in range(len(v)):
        repeated = repeated and v[i] == table[_LAST, i]
        travel = _LATE * period * max(abs(v[i]), abs(table[_LAST, i]))
        follows = follows and (i < 6 or abs(q[i + 1] - table[_PLACE, i]) < _JUMP + travel)
        table[_PLACE, i] = q[i + 1]
    settings[_FOLLOWED] = settings[_FOLLOWED] + period * (not repeated) if follows else 0.0
    if not follows:
        table[_LEAD] = 0.0
    elif settings[_READY] and not repeated:
        for i in range(len(v)):
            lead = kept * (table[_LEAD, i] + v[i] - table[_FORETOLD, i])
            table[_LEAD, i] = min(max(lead, -_WILD), _WILD)
        if settings[_LEARNING] and settings[_FOLLOWED] > _WARMING:
            _learn(q, mass_matrix, settings, table)
    on_base = transposed_times(rotation_of(q[3:7]), vector_at(table[_FORCE], 0))
    for i in range(len(v)):
        table[_LAST, i] = v[i]
        bias[i] -= on_base[i] if i < 3 else table[_FORCE, i]
        if table[_FRICTION, i]:
            bias[i] += table[_FRICTION, i] * math.tanh((v[i] - table[_LEAD, i]) / _SLIDING)
