"""Balance first: how hard a limb's task may pull, and how the centre of mass stands firm against it.

At rest the tasks' pulls, each its cost times its residual, cancel. So a pull that is bounded can move the centre
of mass only so far, and cannot make a stretched limb chatter. There are four measures:

- A leash. An error that is longer counts as that long, and the target's own motion fades with it.
- A cap on the pull. Beyond it a residual's cost grows linearly, as Huber's does. The last q̈ gives the residual.
- While limbs pull hard, the centre of mass's cost rises in step.
- While a limb stays short of its target, the joints have dry friction. The limb's pull can all but cancel the posture's
  stiffness in some direction, along which the body would creep for many seconds.

Everything is in the tasks' own scales, so the same numbers suit any robot. Motions that can be followed stay
within them, and are left as they are.
"""

import math
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array, Vector
from surefoot.control.term_rows import (
    CAP,
    COST,
    DRIFT,
    EFFORT,
    ERROR,
    FEEDFORWARD,
    FORGONE,
    KP,
    LEASH,
    SAFE_WEIGHT,
    SCALE,
    SINKING,
    STALLED,
    STRAINED,
    STUCK,
    VELOCITY_ERROR,
    WANTED,
    WEIGHT,
)
from surefoot.kernels import copy, direct, dot, kernel, subroutine

_STRAIN, _FIRMNESS, _PERIOD, _BLOCKED, _BLOCKED_FOR, SOLE_STRAINED, _ACCELERATIONS = range(7)
_BORNE = 0.2  # of the cap: the pull of a strained task that the centre of mass bears as it is
_STILL, _PATIENCE = 0.7, 0.4  # leashes a second, and s: a limb that is slower for so long has stopped
_ROAMING = 0.25  # how much time counts, while it moves and comes no nearer
_FAR = 0.6  # a leash is at most this share of an error that is given up on
_RISE, _FALL = 0.02, 0.5  # s: time constants of the firmness
_BLOCKING = 0.3  # of the cap: a pull that shows a limb to be held short of its target
_CALM = 1.5  # rad/s, over all joints. A body that moves faster is not creeping, and friction would only delay it
_GRACE, _ONSET = 1.0, 0.5  # s: how long a limb is held short before the joints have friction, and its rise
_FRICTION, _STICKING, _STICKING_DAMPING = 5.0, 400.0, 30.0  # rad/s², 1/s² and 1/s


class Bounds(NamedTuple):
    """For one kind of row, in its scale.

    Attributes:
        leash: the longest error.
        effort: the acceleration asked for, far beyond the leash.
        safe_weight: a weight that needs no cap.
        cap: the greatest pull of a heavier task.
    """

    leash: float
    effort: float
    safe_weight: float
    cap: float


POSITION = Bounds(leash=0.12, effort=3.0, safe_weight=3.0, cap=100.0)
ORIENTATION = Bounds(leash=1.0, effort=10.0, safe_weight=3.0, cap=100.0)
JOINT = Bounds(leash=2.0, effort=30.0, safe_weight=0.7, cap=40.0)
SOLE_SINKING = 0.015  # CoM heights: the most that a sole's target counts as below it, since the floor may be between
DEEPEST_STEP = 0.3  # CoM heights below the soles that stand: a sole's target that is lower is taken to be underground
HOVER = 0.025  # CoM heights: how far above the floor such a sole is kept


class Restraint:
    """What the tasks of one controller share.

    Attributes:
        state: the limbs' strain on this tick, the factor on the centre of mass's cost, the period, whether a
            limb is held short on this tick and for how long one has been, whether a free sole strains or presses
            down, and the last q̈.
    """

    def __init__(self, nv: int, period: float) -> None:
        self.state, self._period = np.zeros(_ACCELERATIONS + nv), period
        self.reset()

    def reset(self) -> None:
        self.state[:], self.state[_FIRMNESS], self.state[_PERIOD] = 0.0, 1.0, self._period

    def advance(self, accelerations: Array) -> None:
        direct(_advance)(self.state, accelerations)


@kernel
def _advance(state: Vector, accelerations: Vector) -> None:
    wanted = 1 + state[_STRAIN] if math.isfinite(state[_STRAIN]) else 1.0
    share = min(1.0, state[_PERIOD] / (_RISE if wanted > state[_FIRMNESS] else _FALL))
    state[_STRAIN], state[_FIRMNESS] = 0.0, state[_FIRMNESS] + share * (wanted - state[_FIRMNESS])
    blocked_for = state[_BLOCKED_FOR] + (state[_PERIOD] if state[_BLOCKED] else -state[_PERIOD])
    state[_BLOCKED], state[_BLOCKED_FOR] = 0.0, min(max(blocked_for, 0.0), _GRACE + 2 * _ONSET)
    state[SOLE_STRAINED] = 0.0
    copy(accelerations, state[_ACCELERATIONS:])


@subroutine
def stand_firm(terms: Array, state: Array) -> None:
    for row in range(terms.shape[1]):
        terms[COST, row] *= state[_FIRMNESS]


@subroutine
def _length(values: Array, terms: Array, gains: Array, first: int, block: int) -> float:
    """Of a block of `values`, in the task's scale, without the rows that cost nothing."""
    total = 0.0
    for row in range(first, first + block):
        if terms[COST, row] != 0.0:
            total += (values[row] / gains[SCALE, row]) ** 2
    return math.sqrt(total)


@subroutine
def _time_stall(jacobian: Array, terms: Array, gains: Array, v: Array, first: int, block: int, period: float) -> None:
    """Count how long a limb that is far from its target has been still; or, more slowly, has come no nearer."""
    error, leash = _length(terms[ERROR], terms, gains, first, block), gains[LEASH, first]
    speed = progress = 0.0
    for row in range(first, first + block):
        if terms[COST, row] != 0.0:
            rate = dot(jacobian[row], v, len(v)) / gains[SCALE, row]
            speed, progress = speed + rate**2, progress + rate * terms[ERROR, row] / gains[SCALE, row] / error
    if leash > _FAR * error or progress > _STILL * leash:
        terms[STALLED, first] = 0.0
    else:
        terms[STALLED, first] += period * (1.0 if speed < (_STILL * leash) ** 2 else _ROAMING)


@subroutine
def _shorten(
    jacobian: Array, terms: Array, gains: Array, kd: Array, v: Array, first: int, block: int, kept: float, period: float
) -> None:
    """Ask for what `kept` of the error asks for; and the further the target, the more gently.

    Once the limb has stalled, it is held to a near point that pulls as hard. Pulled toward a far one, it would
    creep on for many seconds. It sets out again when the target, or the limb, is moved.
    """
    wanted, settled = terms[WANTED], terms[STALLED, first] > _PATIENCE
    stiffest = heaviest = strayed = 0.0
    for row in range(first, first + block):
        rate = dot(jacobian[row], v, len(v))
        error = terms[ERROR, row] - terms[FORGONE, row] if settled else kept * terms[ERROR, row]
        motion = terms[FEEDFORWARD, row] + kd[row] * (terms[VELOCITY_ERROR, row] + rate)
        wanted[row] = gains[KP, row] * max(error, gains[SINKING, row]) + kept**2 * motion - kd[row] * rate
        stiffest, heaviest = max(stiffest, gains[KP, row]), max(heaviest, gains[WEIGHT, row] ** 2)
        strayed += (error / gains[SCALE, row]) ** 2 if terms[COST, row] != 0.0 else 0.0
    effort = gains[EFFORT, first] / min(heaviest, 1.0)  # a light task is gentle already
    most = (2 if settled else 1) * effort + kept**4 * stiffest * gains[LEASH, first]
    share = most / max(most, _length(wanted, terms, gains, first, block))
    for row in range(first, first + block):
        wanted[row] *= share
        if math.isfinite(gains[SINKING, row]):  # not gently, or the sole's turn would drive it into the floor
            rate = dot(jacobian[row], v, len(v))
            wanted[row] = max(wanted[row], gains[KP, row] * gains[SINKING, row] - kd[row] * rate)
        wanted[row] -= terms[DRIFT, row]
        if not settled:
            terms[FORGONE, row] = (1 - share * kept) * terms[ERROR, row]
    if not settled:
        _time_stall(jacobian, terms, gains, v, first, block, period)
    elif stiffest * math.sqrt(strayed) > 2 * most:
        terms[STALLED, first] = 0.0


@subroutine
def _stick(terms: Array, state: Array) -> None:
    """Dry friction on each joint: a stiff spring, whose anchor is dragged along once it pulls too hard."""
    most = _FRICTION * min(max((state[_BLOCKED_FOR] - _GRACE) / _ONSET, 0.0), 1.0)
    for row in range(terms.shape[1]):
        rate = terms[VELOCITY_ERROR, row]
        spring = _STICKING * (terms[STUCK, row] + state[_PERIOD] * rate)
        spring = min(max(spring, -most), most) if math.isfinite(spring) else 0.0
        terms[STUCK, row] = spring / _STICKING
        terms[WANTED, row] += min(max(spring + _STICKING_DAMPING * rate, -most), most)


@subroutine
def restrain(jacobian: Array, terms: Array, gains: Array, kd: Array, block: int, v: Array, state: Array) -> None:
    """Lessen what a task wants and what that costs. Each `block` rows make one vector."""
    for first in range(0, len(jacobian), block):
        error, leash = _length(terms[ERROR], terms, gains, first, block), gains[LEASH, first]
        strained, heaviest, stiffest = error > leash, 0.0, 0.0
        for row in range(first, first + block):
            heaviest = max(heaviest, gains[WEIGHT, row] ** 2)
            stiffest = max(stiffest, gains[KP, row])
            terms[WANTED, row] += gains[KP, row] * max(0.0, gains[SINKING, row] - terms[ERROR, row])
        steady, cap, safe = stiffest * error, gains[CAP, first], gains[SAFE_WEIGHT, first] ** 2
        if strained:
            _shorten(jacobian, terms, gains, kd, v, first, block, leash / error, state[_PERIOD])
            steady, cap = gains[EFFORT, first] + (leash / error) ** 4 * stiffest * leash, cap * (leash / error) ** 4
        else:
            terms[STALLED, first] = 0.0
        blocked, blocking = terms[STALLED, first] > _PATIENCE, _BLOCKING * gains[CAP, first]
        if heaviest > safe or heaviest * steady > blocking:
            for row in range(first, first + block):  # borrowed for the residual, of which light rows count little
                got = dot(jacobian[row], state[_ACCELERATIONS:], len(v))
                terms[STRAINED, row] = (got - terms[WANTED, row]) * gains[WEIGHT, row] ** 2 / heaviest
            residual = _length(terms[STRAINED], terms, gains, first, block)
            blocked = blocked or heaviest * min(residual, steady) > blocking
            if heaviest > safe and heaviest * residual > cap:
                strained, heaviest = True, max(cap / residual, safe)
        for row in range(first, first + block):
            terms[COST, row] = min(terms[COST, row], heaviest / gains[SCALE, row] ** 2)
            terms[STRAINED, row] = strained
        pull = min(heaviest * steady, max(cap, safe * steady))
        state[_STRAIN] += max(0.0, pull / (gains[CAP, first] * (_BORNE if strained else 1.0)) - 1)
        if blocked and dot(v, v, len(v)) < _CALM**2:
            state[_BLOCKED] = 1.0
        last = first + block - 1
        if math.isfinite(gains[SINKING, last]) and (strained or terms[ERROR, last] < gains[SINKING, last] / 2):
            state[SOLE_STRAINED] = 1.0
    if block == 1:  # joints
        _stick(terms, state)
