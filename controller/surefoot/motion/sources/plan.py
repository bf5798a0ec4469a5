"""A scenario's whole motion: where it starts, which contacts hold when, and every target."""

import math

import numpy as np

from surefoot.arrays import Array, checked
from surefoot.model.description.repair import GRAVITY
from surefoot.motion.clips.motion import ClipCurves
from surefoot.motion.planning.curves import minimum_jerk
from surefoot.motion.planning.weight_shift import shift_correction
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.fit import AS_WRITTEN, Fit
from surefoot.motion.sources.footsteps import ListedWalk
from surefoot.motion.sources.keyframes import TrackCurve
from surefoot.motion.sources.parts import Parts, Phases, Poses
from surefoot.motion.sources.path import TimedPath

_CENTRING = 1.0  # s in which the weight moves to the middle of the supports


class Plan:
    """Attributes are in real time, with `speed` applied.

    Attributes:
        floor: the rotation from the floor's axes to the world's. Default: the scenario's.
        start: the starting configuration.
        duration: in s.
        phases: which contacts hold when.
        soles: the robot's soles, then the pads that the scenario uses.
        references: for the frames that have one. Their poses are as if it stayed where it started.
        notes: what was changed for this robot, and what it cannot do.
        curves: those of `motion`, by part, at speed 1.
        clip: the curves of a `clip`.
        footsteps: the listed ones, if there are any.
        live_tasks: those whose targets a walk or a user's source gives as the robot goes. Here they stand still.
        supports: for each sole, the rectangle that the motion counts on.
    """

    def __init__(self, scenario: Scenario, floor: Array | None = None, fit: Fit = AS_WRITTEN) -> None:
        config, robot = scenario.config, scenario.robot
        self._speed = config.speed
        self._parts = parts = Parts(scenario, floor, fit)
        self.robot, self.floor = robot, parts.floor
        self.fit, self.supports = fit, parts.supports
        curves = {part: TrackCurve(parts, part, track) for part, track in config.motion.items()}
        self.curves = {part: curve for part, curve in curves.items() if parts.has(part)}
        self.notes = [f"This robot has no {part}: its motion is left out." for part in curves if not parts.has(part)]
        self.notes += [*fit.changes.values(), *filter(None, [fit.obstacle])]
        self.path = TimedPath(parts, config.path) if config.path else None
        self.references = {
            part: track.reference
            for part, track in config.motion.items()
            if track.reference and part in parts.start_poses
        }
        self.start, duration = parts.start, config.duration
        phases: Phases = [(phase.at, phase.contacts) for phase in config.phases]
        if self.path:
            self.start, duration = self.path.start, duration or self.path.duration
            phases = [(0.0, [self.path.path.support])]
        self.footsteps = ListedWalk(parts, config.walk) if config.walk and config.walk.footsteps else None
        has_no_plan = scenario.source or config.supervisor
        self.live_tasks = ["com", "pelvis", "torso", *robot.contacts] if scenario.walks_live or has_no_plan else []
        if has_no_plan:
            self.live_tasks.append("posture")
            if (start := getattr(scenario.source, "start", None)) is not None:
                self.start = checked(start, self.start.shape, "The source's start")
        if self.footsteps:
            stated = duration and duration / fit.shares.get("pace", 1.0)
            phases, duration = self.footsteps.phases, stated or self.footsteps.duration
        self.clip = ClipCurves(robot, fit.clip) if fit.clip else None
        if fit.clip:  # it was planned at its speed
            duration = duration or fit.clip.duration * config.speed
            phases = [(time * config.speed, held) for time, held in fit.clip.phases(list(robot.contacts))]
        assert duration  # the loader requires one of them
        scenario.check_length(duration)
        self.duration = duration / config.speed
        if not phases or phases[0][0] > 0:
            phases = [(0.0, list(robot.contacts)), *phases]
        self.phases: Phases = [(time / config.speed, contacts) for time, contacts in phases]
        self.soles = [*robot.contacts, *(pad for pad in robot.pads if any(pad in held for _, held in phases))]
        self._shift = None
        if config.fit and "com" in curves and not self.footsteps and any(len(held) == 1 for _, held in phases):
            omega = math.sqrt(GRAVITY / robot.com_height) / min(config.speed, 1.0)
            half_width = min(robot.contacts[name].half_width for name in robot.contacts)
            self._shift = shift_correction(curves["com"].through_waypoints, duration, omega, half_width, self._sole_ys)
        if self._shift:
            self.notes.append("The shifts of weight are smoothed, because the soles are narrow for them.")

    def poses(self, times: Array) -> Poses:
        if self.clip:
            return Poses(*self.clip.targets(times))
        if self.path:
            return self.path.poses(times * self._speed)
        vectors = self.footsteps.vectors(times * self._speed) if self.footsteps else {}
        for part, curve in self.curves.items():
            vectors[part] = vectors.get(part, 0.0) + curve(times * self._speed)
        if self._parts.centring.any() and not self.footsteps:
            centring = np.outer(minimum_jerk(times * self._speed / _CENTRING), [*self._parts.centring, 0, 0, 0])
            vectors["com"] = vectors.get("com", 0.0) + centring
        poses = self._parts.poses(vectors, len(times))
        for part, curve in (*self.fit.corrections.items(), *([("com", self._shift)] if self._shift else ())):
            poses.correct(part, curve((times * self._speed).clip(curve.x[0], curve.x[-1])))
        return poses

    def _sole_ys(self, times: Array) -> Array:
        """(times, soles), at speed 1: the y of the CoM's vector that is over each sole; NaN while that is free."""
        starts = [time * self._speed for time, _ in self.phases]
        phases, columns = np.searchsorted(starts, times, side="right") - 1, []
        for name in self.robot.contacts:
            moved = self.curves[name](times)[:, 1] if name in self.curves else 0.0
            is_held = np.array([name in held for _, held in self.phases])[phases]
            columns.append(np.where(is_held, self._parts.shift_over([name])[1] + moved, np.nan))
        return np.column_stack(columns)
