"""A scenario's whole motion: where it starts, which contacts hold when, and every target."""

from surefoot.arrays import Array
from surefoot.motion.gait import Gait
from surefoot.motion.key_postures import TimedPath
from surefoot.motion.parts import Parts, Poses
from surefoot.motion.scenario import Scenario
from surefoot.motion.schedule import Phases
from surefoot.motion.tracks import TrackCurve


class Plan:
    """Attributes are in real time, with `speed` applied.

    Attributes:
        floor: the rotation from the floor's axes to the world's. Default: the scenario's.
        start: the starting configuration.
        duration: in s.
        phases: which contacts hold when.
        soles: the robot's soles, then the pads that the scenario uses.
        references: for the frames that have one. Their poses are as if it stayed where it started.
        notes: what this robot cannot do of the scenario.
    """

    def __init__(self, scenario: Scenario, floor: Array | None = None) -> None:
        config, robot = scenario.config, scenario.robot
        self._speed = config.speed
        self._parts = parts = Parts(scenario, floor)
        self.robot, self.floor = robot, parts.floor
        curves = {part: TrackCurve(parts, part, track) for part, track in config.motion.items()}
        self._curves = {part: curve for part, curve in curves.items() if parts.has(part)}
        self.notes = [f"This robot has no {part}: its motion is left out." for part in curves if not parts.has(part)]
        self._path = TimedPath(parts, config.path) if config.path else None
        self.references = {
            part: track.reference
            for part, track in config.motion.items()
            if track.reference and part in parts.start_poses
        }
        self.start, duration = parts.start, config.duration
        phases: Phases = [(phase.at, phase.contacts) for phase in config.phases]
        if self._path:
            self.start, duration = self._path.start, duration or self._path.duration
            phases = [(0.0, [self._path.path.support])]
        self._gait = Gait(parts, config.walk) if config.walk else None
        if self._gait:
            phases, duration = self._gait.walk.phases, duration or self._gait.walk.duration
        assert duration  # the loader requires one of them
        scenario.check_length(duration)
        self.duration = duration / config.speed
        if not phases or phases[0][0] > 0:
            phases = [(0.0, list(robot.contacts)), *phases]
        self.phases: Phases = [(time / config.speed, contacts) for time, contacts in phases]
        self.soles = [*robot.contacts, *(pad for pad in robot.pads if any(pad in held for _, held in phases))]

    def poses(self, times: Array) -> Poses:
        if self._path:
            return self._path.poses(times * self._speed)
        vectors = self._gait.vectors(times * self._speed) if self._gait else {}
        for part, curve in self._curves.items():
            vectors[part] = vectors.get(part, 0.0) + curve(times * self._speed)
        return self._parts.poses(vectors, len(times))
