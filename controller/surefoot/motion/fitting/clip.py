"""Making a clip feasible: read it, find its contacts, optimise it, rehearse it, and mend what fails."""

import dataclasses
import hashlib
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from surefoot.arrays import Array
from surefoot.cache import cached
from surefoot.errors import PlanningError
from surefoot.motion.clips import obstacles
from surefoot.motion.clips.contacts import find_contacts, runs
from surefoot.motion.clips.edges import find_pitches
from surefoot.motion.clips.motion import ClipMotion
from surefoot.motion.clips.optimiser import FIXED, Optimiser
from surefoot.motion.clips.reading import Clip, read_clip
from surefoot.motion.clips.reference import build_reference, eased
from surefoot.motion.clips.support import needed_friction
from surefoot.motion.fitting.clip_rehearsal import ClipRehearsal, Failure
from surefoot.motion.fitting.clip_wording import changes
from surefoot.motion.robot_key import robot_key
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.fit import Fit
from surefoot.motion.sources.plan import Plan
from surefoot.progress import progress

STAGES = ("contacts", "flat", "edges", "clear", "steps", "cone", "slowing", "rehearsal")


class _Tuning(NamedTuple):
    iterations: int = 10
    mending_iterations: int = 7
    window: int = 600  # knots that are solved at once, which bounds the memory
    overlap: int = 60  # at a window's end, that the next solves again. The pendulum's 1/ω is about 7 knots
    mends: int = 4  # rounds of slowing the stretches that fail in rehearsal
    slower: float = 1.35  # the factor on such a stretch's duration, in each round
    before: float = 0.9  # s before a failure, and after it, that are slowed
    after: float = 0.3
    around: int = 25  # knots on either side of that, that may change too
    last_leniency: float = 3.0  # on the rehearsal's errors, for a plan that cannot be mended further
    planning_share: float = 0.7  # of the progress bar


_TUNING = _Tuning()


def fit_clip(scenario: Scenario, without: Collection[str] = ()) -> Fit:
    """`without` names `STAGES` to leave out, for a study. Raises `PlanningError` for a clip that cannot be played."""
    config, robot = scenario.config, scenario.robot
    assert config.clip
    clip = read_clip(robot, config.clip, lambda key, problem: scenario.document.error(("clip", key), problem))
    scenario.check_length(min(config.clip.end or clip.length, clip.length) - config.clip.start)
    without = sorted({*without, *["rehearsal"] * (not config.fit), *["edges"] * (not config.gains.contact.edges)})
    settings = config.clip.start, config.clip.end, config.speed, clip_friction(scenario), without, clip.fps
    inputs = hashlib.sha256(clip.x.tobytes()).digest() + repr(settings).encode() + robot_key(robot)
    motion, changed = cached("clip", inputs, lambda: _Planner(scenario, clip, without).plan())
    return Fit(clip=dataclasses.replace(motion, clip=clip), changes=clip.notes | changed)


def clip_friction(scenario: Scenario) -> float:
    return scenario.config.world.believed_friction or min(sole.friction for sole in scenario.robot.contacts.values())


class _Planner:
    def __init__(self, scenario: Scenario, clip: Clip, without: Collection[str]) -> None:
        config, robot = scenario.config, scenario.robot
        assert config.clip
        self._scenario, self._clip, self._without = scenario, clip, without
        self._span = config.clip.start, min(config.clip.end or clip.length, clip.length)
        found, self._hops = obstacles.survey(robot, clip, *self._span)
        if found:
            raise self._refusal(found)
        self._reference = reference = build_reference(robot, clip, *self._span, config.speed, "slowing" not in without)
        self._contacts = find_contacts(
            robot, reference.x, reference.interval, "contacts" in without, "steps" not in without
        )
        self._x, self._intervals = self._contacts.x.copy(), np.full(len(reference.x) - 1, reference.interval)
        down = self._contacts.down
        self._pitches = np.zeros(down.shape) if "edges" in without else find_pitches(robot, self._x, down)
        self._optimiser = Optimiser(robot, self._contacts.x, down, self._pitches, clip_friction(scenario), without)

    def plan(self) -> tuple[ClipMotion, dict[str, str]]:
        # The matrices are small. On a busy computer, BLAS's threads would make this many times slower.
        with threadpool_limits(1), progress(f"Planning {self._clip.path.name}") as advance:
            self._solve(lambda share: advance(_TUNING.planning_share * share))
            if "rehearsal" not in self._without:
                self._rehearse(lambda share: advance(_TUNING.planning_share + (1 - _TUNING.planning_share) * share))
        motion = self._motion()
        return motion, changes(self._scenario, motion, self._hops, self._contacts.inserted)

    def _solve(self, advance: Callable[[float], None]) -> None:
        x, count, first = self._x, len(self._x), 0
        while True:
            stop = count if count - first < 1.25 * _TUNING.window else first + _TUNING.window
            before = x[stop - 1, :2].copy()
            self._optimiser.improve(x, self._intervals, slice(first, stop), False, _TUNING.iterations, afresh=True)
            advance(stop / count)
            if stop == count:
                return
            x[stop:, :2] += x[stop - 1, :2] - before  # the rest goes on from where this has got to
            first = stop - _TUNING.overlap

    def _rehearse(self, advance: Callable[[float], None]) -> None:
        for remaining in reversed(range(_TUNING.mends + 1)):
            motion = self._motion()
            rehearsal = ClipRehearsal(Plan(self._scenario, np.eye(3), Fit(clip=motion)), clip_friction(self._scenario))
            if not (failures := rehearsal.failures(advance, 1.0 if remaining else _TUNING.last_leniency)):
                return
            if remaining:
                self._slow(motion.times, failures)
        lead = _TUNING.before / 2
        times = [(float(motion.clip_time(time)), reason) for time, reason in failures]
        raise self._refusal(
            [
                obstacles.Obstacle(max(self._span[0], at - lead), at, f"{why}, even when it is slowed")
                for at, why in times
            ]
        )

    def _slow(self, times: Array, failures: list[Failure]) -> None:
        """Each stretch that failed is slowed, and held less closely to the clip."""
        factors = np.ones(len(self._intervals))
        for time, _ in failures:
            factors[(times[1:] > time - _TUNING.before) & (times[:-1] < time + _TUNING.after)] = _TUNING.slower
        self._intervals *= (factors := eased(factors))
        self._optimiser.fidelity[1:] /= factors
        reach = np.convolve(factors > 1.001, np.ones(2 * _TUNING.around + 1))[_TUNING.around :][: len(times)] > 0
        for first, stop in runs(reach):
            for start in range(first, max(first + 1, stop - _TUNING.overlap), _TUNING.window - _TUNING.overlap):
                end = min(start + _TUNING.window, stop)
                window = slice(max(0, start - FIXED), end)
                self._optimiser.improve(
                    self._x, self._intervals, window, end < len(times), _TUNING.mending_iterations, afresh=False
                )

    def _motion(self) -> ClipMotion:
        times, reference = np.append(0.0, np.cumsum(self._intervals)), self._reference
        return ClipMotion(
            self._clip, times, reference.clip_times, self._x.copy(), self._contacts.down, self._pitches,
            reference.to_plan.homogeneous, needed_friction(clip_friction(self._scenario)),
        )  # fmt: skip

    def _refusal(self, found: list[obstacles.Obstacle]) -> PlanningError:
        return PlanningError(f"{self._clip.path}: {obstacles.refusal(found, *self._span)}")
