"""Playing a plan on the model alone, with a perfect floor, to see whether the body can follow it."""

import dataclasses
from collections import Counter
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.config.gains_schema import Gains
from surefoot.motion.plan import Plan
from surefoot.motion.playback import Playback
from surefoot.motion.scenario import Scenario

_PERIOD, _LOOK_EVERY = 0.005, 4  # s, and ticks
FALLEN = 100.0
_REACHING, _CALM = 0.5, 1.0  # s and rad/s: a foot that is held back for so long, at rest, is plainly out of reach
_RESERVE = 1.6  # on the twist of a changed motion. At the edge of the floor's grip, a rehearsal flatters it
_LOST = 0.08  # CoM heights of error, at which the robot is falling


class Measures(NamedTuple):
    """Of a rehearsal, or the most that each may be.

    Attributes:
        com_rms, com_worst: its error, in CoM heights.
        twist: the RMS error of the torso's yaw, as a share of its amplitude.
        lean: the worst error of the torso's tilt, in rad.
        at_range: the largest share of the time that one joint spent at an end of its range.
        at_edge, at_full_torque, conflicted: how long the pressure of a lone sole was at an edge, a joint was at
            its torque limit, and hard rows conflicted, in s.
    """

    com_rms: float
    com_worst: float
    twist: float
    lean: float
    at_range: float
    at_edge: float
    at_full_torque: float
    conflicted: float


_LIMITS = Measures(
    com_rms=0.010,
    com_worst=0.04,
    twist=0.095,
    lean=0.15,
    at_range=0.42,
    at_edge=1.1,
    at_full_torque=0.25,
    conflicted=0.03,
)


class Rehearsal(NamedTuple):
    """How it went.

    Attributes:
        strain: up to 1 if it went well; else 1 and the measures' excesses. A fall gives over `FALLEN`: more if sooner.
        rows: the rows of joints and links that were active before any fall, longest first.
    """

    strain: float
    rows: list[str]
    detail: tuple = ()

    @property
    def went_well(self) -> bool:
        return self.strain <= 1


def rehearse(scenario: Scenario, plan: Plan, unlimited: bool = False) -> Rehearsal:
    """With the default gains, so that the fit is the body's, and tuning does not change the motion.

    Args:
        unlimited: for a body whose joints have no limits, and whose links pass through each other.
    """
    config = scenario.config.model_copy(update={"gains": Gains()})
    playback = Playback(dataclasses.replace(scenario, config=config), plan, _PERIOD)
    controller, robot = playback.controller, scenario.robot
    for name in ("torque", "position", "velocity", "collision") if unlimited else ():
        controller.limits[name].enabled = False
    com, torso = controller.tasks["com"], controller.tasks["torso" if "torso" in robot.roles else "pelvis"]
    q, v, interval = plan.start, np.zeros(robot.model.nv), _PERIOD * _LOOK_EVERY
    limbs = {name for name in plan.poses(np.zeros(1)).frames if name not in ("pelvis", "torso")}
    looks: Counter[str] = Counter()
    errors, twists, start = [], [], robot.frame_pose(torso.frame, q).rotation
    at_edge = at_full_torque = conflicted = lean = reaching = 0.0
    while not playback.done:
        for _ in range(_LOOK_EVERY):
            output = playback.step(q, v)
            conflicted += _PERIOD * (output.status != "ok")
            v = v + _PERIOD * output.accelerations
            q = pin.integrate(robot.model, q, _PERIOD * (v - _PERIOD / 2 * output.accelerations))
        errors.append(float(np.linalg.norm(com.error)) / robot.com_height)
        if errors[-1] > _LOST or output.status == "failed":
            return Rehearsal(
                FALLEN + playback.duration - playback.time, [row for row, _ in looks.most_common()], (playback.time,)
            )
        rows = controller.active_rows()
        if errors[-1] < _LOST / 5:  # later, all that is active may be an effect
            looks.update(row for row in rows if row.startswith(("torque/", "position/", "velocity/", "collision/")))
        loaded = [name for name in robot.contacts if output.wrenches[name][2] > 0.8 * robot.weight]
        at_edge += interval * any(row.startswith((f"{n}/cone/roll", f"{n}/cone/pitch")) for n in loaded for row in rows)
        at_full_torque += interval * any(row.startswith("torque/") for row in rows)
        reaching += interval * bool(np.abs(v).max() < _CALM and limbs.intersection(controller.out_of_reach()))
        lean = max(lean, float(np.hypot(*torso.error[3:5])))
        turn = torso.target[3:12].reshape(3, 3) @ start.T
        twists.append((np.arctan2(turn[1, 0], turn[0, 0]), torso.error[5]))
    com_rms, twist = float(np.sqrt(np.mean(np.square(errors)))), _twist_error(*np.transpose(twists))
    at_range = max((count for row, count in looks.items() if row.startswith("position/")), default=0) / len(errors)
    changed = plan.fit.firm_pelvis or plan.fit.shares or plan.fit.changes
    if limbs - robot.contacts.keys() or (reaching > _REACHING and not changed):
        twist = lean = at_range = 0.0  # the body may give way to a hand, or to a far target
    twist *= _RESERVE if changed else 1.0
    measures = Measures(com_rms, max(errors), twist, lean, at_range, at_edge, at_full_torque, conflicted)
    shares = np.divide(measures, _LIMITS)
    strain = float(min(FALLEN, min(shares.max(), 1.0) + (shares - 1).clip(min=0).sum()))
    return Rehearsal(strain, [row for row, _ in looks.most_common()], tuple(np.round(shares, 2).tolist()))


def _twist_error(wanted: np.ndarray, errors: np.ndarray) -> float:
    """While the torso is meant to be turned."""
    twist = np.abs(np.unwrap(wanted) - wanted[0])
    during = np.flatnonzero(twist > 0.1 * twist.max())
    if twist.max() < 0.01:
        return 0.0
    return float(np.sqrt(np.mean(errors[during[0] : during[-1] + 1] ** 2)) / max(twist.max(), 0.02))
