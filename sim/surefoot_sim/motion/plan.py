"""A scenario's whole motion: where it starts, which contacts hold when, and every target."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surefoot.arrays import Array
from surefoot.planning.schedule import Phases
from surefoot_sim.motion.gait import Gait
from surefoot_sim.motion.key_postures import TimedPath
from surefoot_sim.motion.parts import Parts, Poses
from surefoot_sim.motion.tracks import TrackCurve
from surefoot_sim.scenario.loader import Scenario


@dataclass
class Targets:
    """Task targets for N engine steps.

    Attributes:
        com: (N, 3, 3): position, velocity, acceleration.
        joints: (N, 3, joints), likewise.
        frames: by task: poses (N, 4, 3), the rotation above the position; motions (N, 2, 6), velocity and acceleration.
    """

    com: Array
    joints: Array
    frames: dict[str, tuple[Array, Array]]

    def arrays(self) -> list[Array]:
        return [self.com, self.joints, *(array for pair in self.frames.values() for array in pair)]

    @cached_property
    def rows(self) -> Array:
        """All of `arrays`, flattened into one row for each step."""
        return np.hstack([array.reshape(len(array), -1) for array in self.arrays()])


class Plan:
    """Attributes are in real time, with `speed` applied.

    Attributes:
        start: the starting configuration.
        duration: in s.
        phases: which contacts hold when.
        soles: the robot's soles, then the pads that the scenario uses.
        notes: what this robot cannot do of the scenario.
    """

    def __init__(self, scenario: Scenario) -> None:
        config, robot = scenario.config, scenario.robot
        self._speed, self._timestep = config.speed, 1 / config.world.physics_rate
        self._parts = parts = Parts(scenario)
        curves = {part: TrackCurve(parts, part, track) for part, track in config.motion.items()}
        self._curves = {part: curve for part, curve in curves.items() if parts.has(part)}
        self.notes = [f"This robot has no {part}: its motion is left out." for part in curves if not parts.has(part)]
        self._path = TimedPath(parts, config.path) if config.path else None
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

    def targets(self, first_step: int, count: int) -> Targets:
        """Poses, with their rates by central differences: whatever can be placed can then be tracked."""
        step = self._timestep
        poses = self.poses(np.arange(first_step - 1, first_step + count + 1, dtype=np.float64) * step)

        def rates(differences: Array) -> tuple[Array, Array]:
            return (differences[1:] + differences[:-1]) / (2 * step), np.diff(differences, axis=0) / step**2

        def with_rates(values: Array) -> Array:
            return np.stack([values[1:-1], *rates(np.diff(values, axis=0))], axis=1)

        frames = {}
        for name, (positions, rotations) in poses.frames.items():
            steps = rotations[1:] @ rotations[:-1].swapaxes(1, 2)  # so small that each is its own skew part
            turns = (steps - steps.swapaxes(1, 2))[:, (2, 0, 1), (1, 2, 0)] / 2
            motions = np.stack(rates(np.hstack([np.diff(positions, axis=0), turns])), axis=1)
            frames[name] = np.hstack([rotations, positions[:, None]])[1:-1], motions
        return Targets(with_rates(poses.com), with_rates(poses.joints), frames)
