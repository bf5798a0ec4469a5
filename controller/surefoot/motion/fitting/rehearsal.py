"""Playing a plan on the model alone, with a perfect floor, to see whether the body can follow it."""

import dataclasses
from collections import Counter
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.config.gains_schema import Gains
from surefoot.control.output import Output
from surefoot.model.robot import trunk_role
from surefoot.motion.fitting.wording import JOINT_ROWS
from surefoot.motion.playback import Playback
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.plan import Plan

FALLEN = 100.0
_PERIOD, _FINE_PERIOD, _LOOK = 0.005, 0.002, 0.02  # s: of the ticks, and between measurements
_LOST = 0.08  # CoM heights of error, at which the robot is falling
_REACHING, _CALM = 0.5, 1.0  # s and rad/s: a foot that is held back for so long, at rest, is plainly out of reach
_WINDMILL = 30.0  # rad/s: a faster joint means that angular momentum keeps the robot up, and not the soles
_RESERVE = 1.6  # on a changed motion's twist error, which a rehearsal understates near the friction limit
_SINGLE_SUPPORT = 0.8  # body weights from which a sole bears the robot alone
_TWISTING = 0.1  # of the greatest twist, from which its error counts
_NO_TWIST = 0.01  # rad: a smaller one has no meaningful relative error


class _Measures(NamedTuple):
    """Of a rehearsal, or the most that each may be.

    Attributes:
        com_rms, com_worst: the CoM's error, in CoM heights.
        twist: the RMS error of the torso's yaw, as a share of its amplitude.
        lean: the worst error of the torso's tilt, in rad.
        foot: the worst error of a free foot, in CoM heights. Only a motion as written is held to it.
        at_range: the largest share of the time that one joint spent at an end of its range.
        at_edge, at_full_torque, conflicted: how long the CoP of a lone sole was at an edge, a joint was at
            its torque limit, and hard rows conflicted, in s.
    """

    com_rms: float
    com_worst: float
    twist: float
    lean: float
    foot: float
    at_range: float
    at_edge: float
    at_full_torque: float
    conflicted: float


_LIMITS = _Measures(
    com_rms=0.010,
    com_worst=0.04,
    twist=0.095,
    lean=0.15,
    foot=np.inf,
    at_range=0.42,
    at_edge=1.1,
    at_full_torque=0.25,
    conflicted=0.05,
)
# A motion is left as it is written up to these, since a change needs a plain reason.
_BEARABLE = _LIMITS._replace(lean=0.2, foot=0.15, at_range=0.6, at_edge=1.4, at_full_torque=0.5)


class Rehearsal(NamedTuple):
    """How it went.

    Attributes:
        strain: the largest ratio of a measure to its limit, if that is at most 1; else 1 + Σ max(0, ratio − 1).
            A fall gives `FALLEN` + the seconds that were left.
        rows: the rows of joints and links that were active before any fall, longest first.
        balanced: whether the soles kept it up, and not a body that spins ever faster.
    """

    strain: float
    rows: list[str]
    balanced: bool = False

    @property
    def went_well(self) -> bool:
        return self.strain <= 1


def rehearse(scenario: Scenario, plan: Plan, unlimited: bool = False) -> Rehearsal:
    """With the default gains, so that the fit is the body's, and tuning does not change the motion.

    Args:
        unlimited: for a body whose joints have no limits, and whose links pass through each other.
    """
    scenario = dataclasses.replace(scenario, config=scenario.config.model_copy(update={"gains": Gains()}))
    changed = bool(plan.fit.firm_pelvis or plan.fit.shares or plan.fit.changes)
    for period in (_PERIOD, _FINE_PERIOD):
        watch = _play(Playback(scenario, lambda *_: plan, period), unlimited)
        if watch.fell:
            return Rehearsal(FALLEN + max(0.0, watch.playback.duration - watch.playback.time), watch.rows())
        measures = watch.measures(may_give_way=not changed)
        measures = measures._replace(twist=measures.twist * (_RESERVE if changed else 1.0))
        shares = np.divide(measures, _LIMITS if changed else _BEARABLE)
        # Long ticks understate the twist error, so a changed motion that is near its limit is played at short ones.
        if not changed or shares.max() > 1 or measures.twist < _LIMITS.twist / 2:
            break
    strain = float(min(FALLEN, min(shares.max(), 1.0) + (shares - 1).clip(min=0).sum()))
    return Rehearsal(strain, watch.rows(), watch.fastest < _WINDMILL)


def _play(playback: Playback, unlimited: bool) -> "_Watch":
    """To the end, or until the robot falls."""
    model, period, watch = playback.robot.model, playback.controller.period, _Watch(playback)
    playback.controller.learn_grip, playback.controller.observer_rate = False, 0.0  # the model is the world here
    for name in JOINT_ROWS if unlimited else ():
        playback.controller.limits[name].enabled = False
    q, v = playback.start, np.zeros(model.nv)
    while not (playback.done or watch.fell):
        for _ in range(round(_LOOK / period)):
            output = playback.step(q, v)
            q = pin.integrate(model, q, period * (v + period / 2 * output.accelerations))
            v = v + period * output.accelerations
        watch.look(output, v)
    return watch


class _Watch:
    """Takes a playback's measures."""

    def __init__(self, playback: Playback) -> None:
        self.playback, robot, tasks = playback, playback.robot, playback.controller.tasks
        self._com, self._torso = tasks["com"], tasks[trunk_role(robot)]
        self._start = robot.frame_pose(self._torso.frame, playback.start).rotation
        self._limbs = playback.plan.poses(np.zeros(1)).frames.keys() - {"pelvis", "torso"}
        self._rows: Counter[str] = Counter()
        self._seconds = dict.fromkeys(("at_edge", "at_full_torque", "conflicted", "reaching"), 0.0)
        self.fell, self.fastest, self._foot = False, 0.0, 0.0
        self._samples: list[tuple[float, ...]] = []

    def look(self, output: Output, v: Array) -> None:
        controller, robot, torso = self.playback.controller, self.playback.robot, self._torso
        error = float(np.linalg.norm(self._com.error)) / robot.com_height
        turn = torso.packed_target[3:12].reshape(3, 3) @ self._start.T
        self._samples.append((error, np.arctan2(turn[1, 0], turn[0, 0]), torso.error[5], np.hypot(*torso.error[3:5])))
        for name in (name for name in robot.contacts if not output.wrenches[name].any()):
            self._foot = max(self._foot, float(np.linalg.norm(controller.tasks[name].error[:3])) / robot.com_height)
        rows = controller.active_rows()
        if error < _LOST / 5:  # later, whatever is active may be an effect
            self._rows.update(row for row in rows if row.partition("/")[0] in JOINT_ROWS)
        alone = [name for name in robot.contacts if output.wrenches[name][2] > _SINGLE_SUPPORT * robot.weight]
        edges = tuple(f"{name}/cone/{row}" for name in alone for row in ("roll", "pitch"))
        now = {
            "at_edge": any(row.startswith(edges) for row in rows),
            "at_full_torque": any(row.startswith("torque/") for row in rows),
            "conflicted": output.status != "ok",
            "reaching": np.abs(v).max() < _CALM and not self._limbs.isdisjoint(controller.out_of_reach()),
        }
        for name, happens in now.items():
            self._seconds[name] += _LOOK * happens
        self.fastest = max(self.fastest, float(np.abs(v).max()))
        self.fell = error > _LOST or output.status == "failed"

    def rows(self) -> list[str]:
        return [row for row, _ in self._rows.most_common()]

    def measures(self, may_give_way: bool) -> _Measures:
        """The body is not held to its posture while it serves a hand or, if it `may_give_way`, a far foot."""
        errors, turns, twist_errors, leans = np.transpose(self._samples)
        seconds = dict(self._seconds)
        reaching = seconds.pop("reaching") > _REACHING and may_give_way
        looks = max((count for row, count in self._rows.items() if row.startswith("position/")), default=0)
        posture = _twist_error(turns, twist_errors), leans.max(), self._foot, looks / len(errors)
        gives_way = reaching or self._limbs - self.playback.robot.contacts.keys()
        twist, lean, foot, at_range = (0, 0, 0, 0) if gives_way else posture
        return _Measures(float(np.sqrt(np.mean(errors**2))), errors.max(), twist, lean, foot, at_range, **seconds)


def _twist_error(wanted: Array, errors: Array) -> float:
    """While the torso is meant to be turned."""
    twist = np.abs(np.unwrap(wanted) - wanted[0])
    during = np.flatnonzero(twist > _TWISTING * twist.max())
    if twist.max() < _NO_TWIST:
        return 0.0
    return float(np.sqrt(np.mean(errors[during[0] : during[-1] + 1] ** 2)) / max(twist.max(), 2 * _NO_TWIST))
