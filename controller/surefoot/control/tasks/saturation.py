"""Task saturation, for `balance_first`: how hard a limb's task may pull, and how the CoM's task prevails over it.

A task's *pull* is weight² × residual. At rest the tasks' pulls cancel. So a pull that is bounded can move the CoM
only so far, and cannot make a stretched limb chatter. There are four measures:

- Error clamp. An error e beyond e_max counts as that long, and the target's own motion fades with e_max / |e|.
- Huber loss. Beyond a greatest pull, a residual's cost grows linearly. The last q̈ gives the residual.
- While limbs pull hard, the CoM's cost rises in step.
- While a limb is blocked short of its target, the joints have dry friction. The limb's pull can all but cancel the
  posture's stiffness in some direction, along which the body would creep for many seconds.

Everything is in the tasks' own scales, so the same numbers suit any robot. Motions that can be followed stay
within them, and are left as they are.
"""

import math
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array, Vector
from surefoot.control.tasks.arrays import RowCosts, RowGains, TaskTerms
from surefoot.kernels import One, Record, Records, kernel, subroutine
from surefoot.kernels.vectors import clip, copy, dot


class _Tuning(NamedTuple):
    tolerated_pull: float = 0.2  # of `max_pull`: what the CoM's task bears from a saturated one, with no help
    com_rise_time: float = 0.02  # s: the CoM's cost must rise before a limb can move it
    com_fall_time: float = 0.5  # s: and fall slowly, or the two would oscillate
    far_share: float = 0.6  # a target is far, and may be given up, once `max_error` is under this share of its error
    stall_speed: float = 0.7  # `max_error`s a second: a limb that is slower is not getting there
    stall_time: float = 0.4  # s for which it must be so slow: longer than it takes to set off
    wandering_share: float = 0.25  # of the time that counts, while it moves but comes no nearer
    blocking_pull: float = 0.3  # of `max_pull`: a steady pull that shows a limb to be blocked
    calm_speed: float = 1.5  # rad/s, over all joints. A faster body is not creeping, and friction would only delay it
    friction_delay: float = 1.0  # s for which a limb must be blocked: longer than any motion that can be followed
    friction_onset: float = 0.5  # s over which the friction then rises, so that the torques do not jump
    friction: float = 5.0  # rad/s²: more than a creep's drive, far less than a task's
    sticking_kp: float = 400.0  # 1/s², of the spring that stands in for static friction
    sticking_kd: float = 30.0  # 1/s: nearly critical


_TUNING = _Tuning()


class Block(Record):
    """Consecutive rows of a task that saturate as one vector: a position, an orientation, or one joint."""

    first: int
    stop: int
    max_error: float  # e_max
    far_acceleration: float  # what is asked for, when the error is far beyond e_max
    safe_weight: float  # up to which the error clamp is bound enough
    max_pull: float  # of a heavier task
    stalled_time: float  # s for which it has been far from its target, and come no nearer
    saturated: bool  # on the last tick


POSITION_BOUNDS = {"max_error": 0.12, "far_acceleration": 3.0, "safe_weight": 3.0, "max_pull": 100.0}  # CoM heights
ORIENTATION_BOUNDS = {"max_error": 1.0, "far_acceleration": 10.0, "safe_weight": 3.0, "max_pull": 100.0}  # rad
JOINT_BOUNDS = {"max_error": 2.0, "far_acceleration": 30.0, "safe_weight": 0.7, "max_pull": 40.0}  # rad


class TaskSaturation(NamedTuple):
    """One task's part. The arrays have an entry for each row.

    Attributes:
        blocks: none, for a task that never saturates.
        is_com: whether it is the task that prevails.
        min_error: the most negative error that counts: finite for a sole's height, since the floor may be in the way.
        abandoned: the part of the error that a stalled limb has given up on.
        stretch: of each joint's friction spring, in rad.
        residual: scratch.
    """

    blocks: Records[Block]
    is_com: bool
    min_error: Vector
    abandoned: Vector
    stretch: Vector
    residual: Vector

    @classmethod
    def of(cls, size: int) -> "TaskSaturation":
        return cls(Block.table(0), False, np.full(size, -np.inf), np.zeros(size), np.zeros(size), np.zeros(size))


class Balance(Record):
    """What the tasks of one controller share. The flags and `overload` are gathered anew on each tick."""

    enabled: bool
    period: float  # s
    overload: float  # the limbs' pulls beyond what is tolerated, each in units of that
    com_factor: float  # on the CoM's cost: 1 + overload, smoothed
    limb_blocked: bool
    blocked_time: float  # s
    sole_blocked: bool  # whether a free sole is saturated, or presses down


@kernel
def advance_balance(balances: One[Balance], last_accelerations: Vector, accelerations: Vector) -> None:
    """After each tick: filter the CoM's factor, time a blocked limb, clear the flags, and keep q̈."""
    balance = balances[0]
    factor = 1 + balance.overload if math.isfinite(balance.overload) else 1.0
    time_constant = _TUNING.com_rise_time if factor > balance.com_factor else _TUNING.com_fall_time
    balance.com_factor += min(1.0, balance.period / time_constant) * (factor - balance.com_factor)
    blocked_time = balance.blocked_time + (balance.period if balance.limb_blocked else -balance.period)
    balance.blocked_time = clip(blocked_time, 0.0, _TUNING.friction_delay + 2 * _TUNING.friction_onset)
    balance.overload, balance.limb_blocked, balance.sole_blocked = 0.0, False, False
    copy(accelerations, last_accelerations)


@subroutine
def _norm(values: Array, block: Block, gains: RowGains, costs: RowCosts) -> float:
    """Of a block of `values`, in the task's scale, without the rows that cost nothing."""
    total = 0.0
    for row in range(block.first, block.stop):
        if costs.cost[row] != 0.0:
            total += (values[row] / gains.scale[row]) ** 2
    return math.sqrt(total)


@subroutine
def _time_stall(block: Block, terms: TaskTerms, gains: RowGains, costs: RowCosts, v: Array, period: float) -> None:
    """Count how long a limb that is far from its target has been still; or, more slowly, has come no nearer."""
    error, slow = _norm(terms.error, block, gains, costs), _TUNING.stall_speed * block.max_error
    speed_squared = progress = 0.0
    for row in range(block.first, block.stop):
        if costs.cost[row] != 0.0:
            rate = dot(terms.jacobian[row], v, len(v)) / gains.scale[row]
            speed_squared += rate**2
            progress += rate * terms.error[row] / gains.scale[row] / error
    if block.max_error > _TUNING.far_share * error or progress > slow:
        block.stalled_time = 0.0
    else:
        block.stalled_time += period * (1.0 if speed_squared < slow**2 else _TUNING.wandering_share)


@subroutine
def _clamp_error(
    block: Block, kept: float, kp: float, weight_squared: float, terms: TaskTerms, gains: RowGains, costs: RowCosts,
    own: TaskSaturation, v: Array, period: float,
) -> None:  # fmt: skip
    """With k = `kept` = e_max / |e|, ask for  ÿ = kp k e + k² (ÿ_target + kd ẏ_target) − kd ẏ.

    That is then cut to a norm of far_acceleration + k⁴ kp e_max: the further the target, the more gently. A limb that
    has stalled is held to a near point that pulls as hard, since it would creep toward a far one for many seconds. It
    sets out again when the target, or the limb, is moved. `kp` and `weight_squared` are the block's greatest.
    """
    desired, stalled, error_squared = costs.desired, block.stalled_time > _TUNING.stall_time, 0.0
    for row in range(block.first, block.stop):
        rate, kd = dot(terms.jacobian[row], v, len(v)), gains.kd[row]
        error = terms.error[row] - own.abandoned[row] if stalled else kept * terms.error[row]
        target_motion = terms.feedforward[row] + kd * (terms.velocity_error[row] + rate)
        desired[row] = gains.kp[row] * max(error, own.min_error[row]) + kept**2 * target_motion - kd * rate
        error_squared += (error / gains.scale[row]) ** 2 if costs.cost[row] != 0.0 else 0.0
    far_acceleration = block.far_acceleration / min(weight_squared, 1.0)  # a light task is gentle already
    most = (2 if stalled else 1) * far_acceleration + kept**4 * kp * block.max_error
    share = most / max(most, _norm(desired, block, gains, costs))
    for row in range(block.first, block.stop):
        desired[row] *= share
        if math.isfinite(own.min_error[row]):  # not gently, or the sole's turn would drive it into the floor
            rate = dot(terms.jacobian[row], v, len(v))
            desired[row] = max(desired[row], gains.kp[row] * own.min_error[row] - gains.kd[row] * rate)
        desired[row] -= terms.drift[row]
        if not stalled:
            own.abandoned[row] = (1 - share * kept) * terms.error[row]
    if not stalled:
        _time_stall(block, terms, gains, costs, v, period)
    elif kp * math.sqrt(error_squared) > 2 * most:
        block.stalled_time = 0.0


@subroutine
def _add_joint_friction(terms: TaskTerms, costs: RowCosts, stretch: Array, balance: Balance) -> None:
    """Dry friction on each joint: a stiff spring, whose anchor is dragged along once it pulls too hard."""
    most = _TUNING.friction * clip((balance.blocked_time - _TUNING.friction_delay) / _TUNING.friction_onset, 0.0, 1.0)
    for row, rate in enumerate(terms.velocity_error):
        spring = _TUNING.sticking_kp * (stretch[row] + balance.period * rate)
        spring = clip(spring, -most, most) if math.isfinite(spring) else 0.0
        stretch[row] = spring / _TUNING.sticking_kp
        costs.desired[row] += clip(spring + _TUNING.sticking_kd * rate, -most, most)


@subroutine
def _saturate_block(
    block: Block, terms: TaskTerms, gains: RowGains, costs: RowCosts, own: TaskSaturation, v: Array,
    last_accelerations: Array, balance: Balance,
) -> None:  # fmt: skip
    error, weight_squared, kp = _norm(terms.error, block, gains, costs), 0.0, 0.0
    for row in range(block.first, block.stop):
        weight_squared, kp = max(weight_squared, gains.weight[row] ** 2), max(kp, gains.kp[row])
        costs.desired[row] += gains.kp[row] * max(0.0, own.min_error[row] - terms.error[row])

    # The error clamp. `at_rest` is the acceleration that the block would ask for if the limb stayed where it is.
    block.saturated, at_rest, max_pull = error > block.max_error, kp * error, block.max_pull
    if block.saturated:
        kept = block.max_error / error
        _clamp_error(block, kept, kp, weight_squared, terms, gains, costs, own, v, balance.period)
        at_rest, max_pull = block.far_acceleration + kept**4 * kp * block.max_error, max_pull * kept**4
    else:
        block.stalled_time = 0.0

    # The Huber loss, by reweighting.
    blocked, blocking_pull = block.stalled_time > _TUNING.stall_time, _TUNING.blocking_pull * block.max_pull
    safe = block.safe_weight**2
    if weight_squared > safe or weight_squared * at_rest > blocking_pull:
        for row in range(block.first, block.stop):  # light rows count little
            achieved = dot(terms.jacobian[row], last_accelerations, len(v))
            own.residual[row] = (achieved - costs.desired[row]) * gains.weight[row] ** 2 / weight_squared
        residual = _norm(own.residual, block, gains, costs)
        blocked = blocked or weight_squared * min(residual, at_rest) > blocking_pull
        if weight_squared > safe and weight_squared * residual > max_pull:
            block.saturated, weight_squared = True, max(max_pull / residual, safe)
    for row in range(block.first, block.stop):
        costs.cost[row] = min(costs.cost[row], weight_squared / gains.scale[row] ** 2)

    # What the CoM's task, the joints' friction and the observer must know.
    pull = min(weight_squared * at_rest, max(max_pull, safe * at_rest))
    balance.overload += max(0.0, pull / (block.max_pull * (_TUNING.tolerated_pull if block.saturated else 1.0)) - 1)
    if blocked and dot(v, v, len(v)) < _TUNING.calm_speed**2:
        balance.limb_blocked = True
    height = block.stop - 1
    if math.isfinite(own.min_error[height]) and (block.saturated or terms.error[height] < own.min_error[height] / 2):
        balance.sole_blocked = True


@subroutine
def saturate(
    terms: TaskTerms, gains: RowGains, costs: RowCosts, own: TaskSaturation, v: Array, last_accelerations: Array,
    balance: Balance,
) -> None:  # fmt: skip
    """Apply the four measures above to one task's `costs`: its desired accelerations and their weights."""
    if not balance.enabled:
        for block in own.blocks:
            block.saturated = False
    elif own.is_com:
        for row in range(len(costs.cost)):
            costs.cost[row] *= balance.com_factor
    else:
        for block in own.blocks:
            _saturate_block(block, terms, gains, costs, own, v, last_accelerations, balance)
        if len(own.blocks) == len(costs.cost):  # joints
            _add_joint_friction(terms, costs, own.stretch, balance)
