"""A scenario's whole motion: where it starts, which contacts hold when, and every target."""

import numpy as np

from surefoot.arrays import Array
from surefoot.motion.curves import minimum_jerk
from surefoot.motion.fit import AS_WRITTEN, Fit
from surefoot.motion.gait import Gait
from surefoot.motion.key_postures import TimedPath
from surefoot.motion.parts import Parts, Poses
from surefoot.motion.scenario import Scenario
from surefoot.motion.schedule import Phases
from surefoot.motion.tracks import TrackCurve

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
        gait: of the listed footsteps, if there are any.
        walked: the tasks whose targets are planned as the robot goes, and not here.
        supports: for each sole, the rectangle that the motion counts on.
    """

    def __init__(self, scenario: Scenario, floor: Array | None = None, fit: Fit = AS_WRITTEN) -> None:
        config, robot = scenario.config, scenario.robot
        self._speed = config.speed
        self._parts = parts = Parts(scenario, floor, fit)
        self.robot, self.floor = robot, parts.floor
        self.fit, self.supports = fit, parts.supports
        curves = {part: TrackCurve(parts, part, track) for part, track in config.motion.items()}
        self._curves = {part: curve for part, curve in curves.items() if parts.has(part)}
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
        self.gait = Gait(parts, config.walk) if config.walk and config.walk.footsteps else None
        self.walked = ["com", "pelvis", "torso", *robot.contacts] if config.walk and config.walk.is_live else []
        if self.gait:
            stated = duration and duration / fit.shares.get("pace", 1.0)
            phases, duration = self.gait.walk.phases, stated or self.gait.walk.duration
        assert duration  # the loader requires one of them
        scenario.check_length(duration)
        self.duration = duration / config.speed
        if not phases or phases[0][0] > 0:
            phases = [(0.0, list(robot.contacts)), *phases]
        self.phases: Phases = [(time / config.speed, contacts) for time, contacts in phases]
        self.soles = [*robot.contacts, *(pad for pad in robot.pads if any(pad in held for _, held in phases))]

    def poses(self, times: Array) -> Poses:
        if self.path:
            return self.path.poses(times * self._speed)
        vectors = self.gait.vectors(times * self._speed) if self.gait else {}
        for part, curve in self._curves.items():
            vectors[part] = vectors.get(part, 0.0) + curve(times * self._speed)
        if self._parts.centring.any() and not self.gait:
            centring = np.outer(minimum_jerk(times * self._speed / _CENTRING), [*self._parts.centring, 0, 0, 0])
            vectors["com"] = vectors.get("com", 0.0) + centring
        poses = self._parts.poses(vectors, len(times))
        for part, curve in self.fit.corrections.items():
            poses.correct(part, curve((times * self._speed).clip(curve.x[0], curve.x[-1])))
        return poses
