"""The stiffness and damping that five-term drives are sent."""

import math
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array
from surefoot.config.gains_schema import ServoGains
from surefoot.model.inertias import least_inertias
from surefoot.model.robot import Robot


class _Tuning(NamedTuple):
    bandwidth: float = 40.0  # rad/s, of a joint's feedback on its own least inertia: twice the stiffest task's
    full_torque_error: float = 0.3  # rad at which the feedback alone should reach the torque limit
    max_phase: float = 0.8  # rad: the most bandwidth × period, for the sampled feedback to be stable
    max_damping: float = 0.5  # the most kd × period / inertia, likewise
    holding_error: float = 0.15  # rad at which a stiff hold reaches the torque limit
    upright_stiffness: float = 1.25  # each leg joint's, in m g h. Two ankles with 0.5 each would just not topple


_TUNING = _Tuning()


def drive_gains(robot: Robot, period: float, caps: ServoGains) -> tuple[Array, Array]:
    """kp and kd: critically damped on each joint's least inertia, and stable in a drive as slow as the tick.

    A light link is driven more stiffly, since its rotor may well outweigh it and be missing from the model.
    """
    inertias = least_inertias(robot)[6:]
    bandwidths = np.maximum(
        _TUNING.bandwidth, np.sqrt(robot.effort_limits / _TUNING.full_torque_error / inertias)
    ).clip(max=_TUNING.max_phase / period)
    kp, kd = bandwidths**2 * inertias, np.minimum(2 * bandwidths, _TUNING.max_damping / period) * inertias
    return kp.clip(max=caps.max_kp or math.inf), kd.clip(max=caps.max_kd or math.inf)


def holding_gains(robot: Robot, period: float, caps: ServoGains) -> tuple[Array, Array]:
    """kp and kd with which the robot stands by position control alone, as far as they are stable."""
    inertias, legs = least_inertias(robot)[6:], robot.leg_joints()
    upright = _TUNING.upright_stiffness * robot.weight * robot.com_height
    kp = np.maximum(
        robot.effort_limits / _TUNING.holding_error, [upright * (name in legs) for name in robot.joint_names]
    )
    kp = np.minimum(kp, (_TUNING.max_phase / period) ** 2 * inertias).clip(max=caps.max_kp or math.inf)
    kd = np.minimum(2 * np.sqrt(kp * inertias), _TUNING.max_damping / period * inertias)
    return kp, kd.clip(max=caps.max_kd or math.inf)
