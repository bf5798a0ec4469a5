"""The IMU against the stance legs, and the legs against each other, while the robot moves.

A stance foot does not rotate. So over an interval, in the base's axes, the IMU's turn Δθ and the joints' Δq give

    r = Δθ + (J_sole − J_imu) Δq = 0,

with the angular rows of the Jacobians; and two such soles do not move apart. Each mistake changes Δθ, J_imu or Δq.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array, IndexTable, Matrices, Matrix, Vector
from surefoot.kernels import kernel, subroutine
from surefoot.kernels.vectors import (
    Triple,
    compose,
    copy,
    cross,
    dot,
    inner,
    matvec,
    plus,
    put,
    rows_of,
    scaled,
    vector_at,
)
from surefoot.model.frames import FrameTables
from surefoot.model.robot import Robot
from surefoot.onboard.checks.hypotheses import Hypotheses, miswirings
from surefoot.onboard.checks.soles import leg_indices
from surefoot.onboard.estimation.kinematics import BaseKinematics
from surefoot.onboard.estimation.samples import Sample


class _Tuning(NamedTuple):
    memory: float = 0.2  # s over which r is summed before it is squared, so that backlash and noise do not add up
    evidence: float = 0.1 * math.radians(2.0) ** 2  # rad²·s: as if the soles seemed 2° off for a tenth of a second
    bearing_load: float = 0.2  # body weights from which a sole is taken not to move
    turns_deg: tuple[int, ...] = (-135, -90, -45, 45, 90, 135, 180)  # of the IMU about the vertical


_TUNING = _Tuning()


class _Arrays(NamedTuple):
    """The hypotheses are: as declared; each of `turns`; each other link; and each of `pairs` of joints.

    Attributes:
        step, moves: Δq, and each frame's J Δq.
        sums: (hypotheses, soles + 1, 3): of r for each sole, and then of how far the soles have moved apart.
    """

    turns: Matrices
    pairs: IndexTable
    last_positions: Vector
    last_quaternion: Vector
    last_loads: Vector
    step: Vector
    moves: Matrix
    sums: Matrices
    squares: Vector


class StanceCheck:
    """An IMU that is turned about a horizontal axis is not looked for: the first sample shows that."""

    def __init__(self, robot: Robot, imu: str) -> None:
        def carrier(name: str) -> int:
            return int(robot.model.frames[robot.frame_id(name)].parentJoint)

        trunk = [name for name in (robot.description.root, "torso", "pelvis") if name != "torso" or name in robot.roles]
        links = [name for joint, name in {carrier(name): name for name in trunk}.items() if joint != carrier(imu)]
        self._robot, self._frames, legs = robot, [*robot.contacts, imu, *links], leg_indices(robot)
        self._kinematics: BaseKinematics | None = BaseKinematics(robot, self._frames)
        miswired, matrices = miswirings(robot.joint_names, legs)
        # Each as the two joints that it swaps. A reversed joint is there twice.
        changed = [np.flatnonzero((matrix != matrices[0]).any(axis=1)) for matrix in matrices[1:]]
        pairs = np.array([[legs[rows[0]], legs[rows[-1]]] for rows in changed], np.int64)
        # A sole that rocks moves its ankle and nothing else, which a swap of that joint would explain just as well.
        ankles = {joint.name for sole in robot.contacts.values() for joint in robot.description.chain(sole.link)[-2:]}
        kept = [j == k or ankles.isdisjoint({robot.joint_names[j], robot.joint_names[k]}) for j, k in pairs]
        miswired, pairs = list(itertools.compress(miswired, kept)), pairs[kept]
        up = robot.frame_pose(imu).rotation[2]
        turns = np.array([pin.exp3(math.radians(angle) * up) for angle in _TUNING.turns_deg])
        turned = [
            f"The IMU seems to be turned on its link, by about {angle}° about the vertical. State that in the robot "
            f"file: calibration.imu_rpy: {(pin.rpy.matrixToRpy(turn).round(4) + 0.0).tolist()}."
            for angle, turn in zip(_TUNING.turns_deg, turns, strict=True)
        ]
        elsewhere = [f"The IMU seems to be on '{link}', and not on '{imu}'. Give imu='{link}'." for link in links]
        self._hypotheses = Hypotheses([*turned, *elsewhere, *miswired], _TUNING.evidence)
        count, feet, joints = len(self._hypotheses.costs), len(robot.contacts), len(robot.joint_names)
        self._arrays = _Arrays(
            turns, pairs, np.zeros(joints), np.eye(4)[3].copy(), np.zeros(feet), np.zeros(joints),
            np.zeros((len(self._frames), 6)), np.zeros((count, feet + 1, 3)), np.zeros(count),
        )  # fmt: skip

    @property
    def finished(self) -> bool:
        return self._hypotheses.all_refuted

    def observe(self, sample: Sample, loads: Array, interval: float) -> str:
        """`loads` are the soles', in N. Returns the mistake, if there clearly is one."""
        robot, arrays = self._robot, self._arrays
        self._kinematics = kinematics = self._kinematics or BaseKinematics(robot, self._frames)
        kinematics.update(sample.positions, sample.velocities)
        _add_residuals.unchecked(kinematics.frames, sample, loads / robot.weight, robot.com_height, interval, arrays)
        return self._hypotheses.weigh(arrays.squares)


@subroutine
def _move(frame: int, half: int, hypothesis: int, frames: FrameTables, arrays: _Arrays) -> Triple:
    """The linear (`half` 0) or angular (3) part of a frame's J Δq, by one hypothesis."""
    move, pair = vector_at(arrays.moves[frame], half), hypothesis - len(arrays.squares) + len(arrays.pairs)
    if pair < 0:
        return move
    j, k = arrays.pairs[pair, 0], arrays.pairs[pair, 1]
    first, second = (
        vector_at(frames.jacobians[frame, :, 6 + j], half),
        vector_at(frames.jacobians[frame, :, 6 + k], half),
    )
    if j == k:
        return plus(move, first, -2 * arrays.step[j])
    return plus(move, plus(first, second, -1.0), arrays.step[k] - arrays.step[j])


@kernel
def _add_residuals(
    frames: FrameTables, sample: Sample, loads: Vector, com_height: float, interval: float, arrays: _Arrays
) -> None:
    """Move `sums` on by one interval, and write each hypothesis's `squares`."""
    feet, step, turn = len(loads), arrays.step, arrays.last_quaternion
    for joint in range(len(step)):
        step[joint] = sample.positions[joint] - arrays.last_positions[joint]
    for frame in range(len(arrays.moves)):
        for axis in range(6):
            arrays.moves[frame, axis] = dot(frames.jacobians[frame, axis, 6:], step, len(step))
    turn[3] = -turn[3]  # its inverse, up to the sign
    compose(turn, sample.quaternion, turn)
    measured = scaled(vector_at(turn, 0), math.copysign(2.0, turn[3]))  # Δθ, in the IMU's axes
    span = plus(vector_at(frames.poses[feet - 1, 3], 0), vector_at(frames.poses[0, 3], 0), -1.0)
    kept, turned = math.exp(-interval / _TUNING.memory), len(arrays.turns)
    for h in range(len(arrays.squares)):
        own_turn = matvec(rows_of(arrays.turns[h - 1]), measured) if 0 < h <= turned else measured
        carrier = feet + h - turned if 0 < h - turned < len(arrays.moves) - feet else feet
        base_turn = plus(matvec(rows_of(frames.poses[feet]), own_turn), vector_at(arrays.moves[carrier], 3), -1.0)
        arrays.squares[h] = 0.0
        for row in range(feet + 1):
            first, last = (row, row) if row < feet else (0, feet - 1)
            if row < feet:
                residual = plus(base_turn, _move(row, 3, h, frames, arrays))
            else:
                apart = plus(_move(last, 0, h, frames, arrays), _move(first, 0, h, frames, arrays), -1.0)
                residual = scaled(plus(apart, cross(base_turn, span)), 1 / com_height)
            least_load = min(loads[first], loads[last], arrays.last_loads[first], arrays.last_loads[last])
            total = plus(residual, vector_at(arrays.sums[h, row], 0), kept)
            total = total if least_load > _TUNING.bearing_load else (0.0, 0.0, 0.0)
            put(arrays.sums[h, row], 0, total)
            arrays.squares[h] += interval * inner(total, total)
    copy(sample.positions, arrays.last_positions)
    copy(sample.quaternion, arrays.last_quaternion)
    copy(loads, arrays.last_loads)
