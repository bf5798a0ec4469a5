"""The order in which a motion is changed: the usable support, then postures, and only then amplitudes."""

import dataclasses
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array
from surefoot.cache import cached
from surefoot.errors import PlanningError
from surefoot.model.support import missing_ankle_joint, usable_support
from surefoot.motion.fitting.clip import fit_clip
from surefoot.motion.fitting.path import fit_path
from surefoot.motion.fitting.postures import Posture, Reserve
from surefoot.motion.fitting.rehearsal import FALLEN, Rehearsal, rehearse
from surefoot.motion.fitting.timeline import fit_timeline
from surefoot.motion.fitting.wording import because, support_change
from surefoot.motion.robot_key import robot_key
from surefoot.motion.scenario import Scenario
from surefoot.motion.sources.fit import AMPLITUDES, Fit
from surefoot.motion.sources.parts import Parts
from surefoot.motion.sources.plan import Plan

_RESERVES = Reserve(torque=0.7, position=0.1), Reserve(torque=0.85, position=0.05)
_ROUNDS, _BISECTIONS = 4, 2
_NEARLY = 1.5  # the strain up to which a fit is taken, for a motion that stays up as written
_VIOLATED = 0.1  # of a torque limit, or of the CoM's height: a posture's violation from which its row is blamed
_CONTORTED = 0.17  # rad of pitch, beyond which less reserve is tried for a posture nearer the written one
_HELPS = 0.95  # a change must leave no more than this share of the strain
_UNTIMEABLE = Rehearsal(1e6, [])
_MOTION_KEYS = {"duration", "speed", "reference_height", "phases", "motion", "path", "walk"}
_CLEAR_GAIN = 0.5  # of strain: a trial that saves so much helps, however much is left


def fitted_plan(scenario: Scenario, floor: Array | None = None) -> Plan:
    """The scenario's plan, changed as little as lets the robot follow it. `floor` is as for `Plan`."""
    config, robot = scenario.config, scenario.robot
    if config.clip:
        return Plan(scenario, np.eye(3), fit_clip(scenario))
    if not config.fit or scenario.walks_live:  # such a walk measures the legs itself
        return Plan(scenario, floor)
    # A speed above 1 is a way to strain the robot on purpose, so the fit takes no notice of it.
    scenario_to_fit = dataclasses.replace(scenario, config=config.model_copy(update={"speed": min(config.speed, 1.0)}))
    floor = scenario.floor if floor is None else floor
    world = config.world.believed_friction, config.world.loads, bool(config.world.blocks), floor.tolist()
    inputs = repr((scenario_to_fit.config.model_dump(include=_MOTION_KEYS), world))
    fit = cached("fit", inputs.encode() + robot_key(robot), lambda: _Search(scenario_to_fit, floor).best())
    try:
        return Plan(scenario, floor, fit)
    except PlanningError as error:
        raise PlanningError(f"{fit.obstacle or ''} {error}".strip()) from None


class _Trial(NamedTuple):
    fit: Fit
    rehearsal: Rehearsal
    reserve: Reserve | None = None
    postures: list[Posture] = []

    @property
    def strain(self) -> float:
        return self.rehearsal.strain


class _Search:
    def __init__(self, scenario: Scenario, floor: Array) -> None:
        self._scenario, self._floor, self._robot = scenario, floor, scenario.robot
        self._supports = {name: usable_support(self._robot, name) for name in self._robot.contacts}

    def best(self) -> Fit:
        config, robot = self._scenario.config, self._robot
        phases = (
            [[config.path.support]] if config.path else [held for _, held in Plan(self._scenario, self._floor).phases]
        )
        alone = [name for held in phases if len(held) == 1 for name in held if name in robot.contacts]
        if lacking := next(filter(None, (missing_ankle_joint(robot, name) for name in alone)), None):
            return Fit(obstacle=lacking)
        reduced = any(support.joints for support in self._supports.values())
        # On one foot a weak ankle has no reserve unless the weight is centred, however well a rehearsal goes.
        first = self._try(Fit(usable_support=reduced and bool(alone)), None)
        if first.rehearsal.went_well:
            return self._explained(first, first)
        if FALLEN <= first.strain < _UNTIMEABLE.strain:
            plan = Plan(self._scenario, self._floor, first.fit)
            if not rehearse(self._scenario, plan, unlimited=True).balanced:
                return self._explained(first, first)  # it would topple any robot, so the body is not to blame
        best, firm = first, "torso" not in robot.roles
        for reserve in (*[None] * (firm or (reduced and not alone)), *_RESERVES):
            trial = self._try(Fit(usable_support=reduced, firm_pelvis=firm), reserve)
            if trial.rehearsal.went_well:
                if reserve is _RESERVES[0] and trial.fit.largest_pitch() > _CONTORTED:
                    closer = self._try(Fit(usable_support=reduced, firm_pelvis=firm), _RESERVES[1])
                    trial = closer if closer.rehearsal.went_well else trial
                return self._explained(trial, first)
            best = trial if not best.reserve or trial.strain < _HELPS * best.strain else best
        best, before = self._do_less(best), best
        if best.strain < (FALLEN if first.strain >= FALLEN else min(_NEARLY, first.strain)):
            return self._explained(best, before)
        obstacle = _obstacle(first, best) if first.strain >= FALLEN else None
        return dataclasses.replace(self._explained(first, first), obstacle=obstacle)

    def _try(self, fit: Fit, reserve: Reserve | None) -> _Trial:
        """Rehearse with `fit`'s support and amplitudes; with a `reserve`, in postures that keep it."""
        scenario = self._scenario
        postures: list[Posture] = []
        if reserve and scenario.config.path:
            fit, postures = fit_path(Parts(scenario, self._floor, fit), scenario.config.path, reserve)
        elif reserve:
            fit, postures = fit_timeline(Plan(scenario, self._floor, fit), scenario.config.speed, reserve)
        try:
            plan = Plan(scenario, self._floor, fit)
        except PlanningError:
            return _Trial(fit, _UNTIMEABLE, reserve, postures)
        return _Trial(fit, rehearse(scenario, plan), reserve, postures)

    def _do_less(self, best: _Trial) -> _Trial:
        """Halve whichever amplitude helps most, until that is enough; then give back what can be."""

        def with_share(trial: _Trial, name: str, share: float) -> _Trial:
            fit = Fit(trial.fit.usable_support, trial.fit.firm_pelvis, {**trial.fit.shares, name: share})
            return self._try(fit, trial.reserve)

        def give_back(good: _Trial, name: str, too_much: float) -> _Trial:
            for _ in range(_BISECTIONS):
                trial = with_share(good, name, (good.fit.shares[name] + too_much) / 2)
                good, too_much = (trial, too_much) if trial.rehearsal.went_well else (good, trial.fit.shares[name])
            return good

        amplitudes = self._amplitudes()
        for _ in range(_ROUNDS):
            for factor in (0.5, 0.25):  # a limit that is saturated may still be so at half
                shares = {name: factor * best.fit.shares.get(name, 1.0) for name in amplitudes}
                trials = {}
                for name in (name for name in shares if shares[name] >= AMPLITUDES[name].least_share):
                    trials[name] = with_share(best, name, shares[name])
                    if trials[name].rehearsal.went_well:
                        return give_back(trials[name], name, 2 * shares[name])
                better = min(trials.values(), key=lambda trial: trial.strain, default=best)
                if better.strain < best.strain - min(_CLEAR_GAIN, (1 - _HELPS) * best.strain):
                    best = better
                    break
            else:
                break
        return best

    def _amplitudes(self) -> list[str]:
        """Those that the motion has."""
        config = self._scenario.config
        found: list[str] = []
        parts = Parts(self._scenario, self._floor)
        offsets = [(part, o) for part, track in config.motion.items() for o in (*track.waypoints, *track.oscillations)]
        offsets += [pair for posture in (config.path.postures if config.path else ()) for pair in posture.items()]
        if config.walk:
            found += ["pace", *["stride"] * (not config.world.blocks)]  # among blocks, each foot's place matters
        for name in AMPLITUDES:
            halved = Parts(self._scenario, self._floor, Fit(shares={name: 0.5}))
            if any(
                parts.has(p) and not np.array_equal(parts.vector((), p, o), halved.vector((), p, o)) for p, o in offsets
            ):
                found.append(name)
        return found

    def _explained(self, trial: _Trial, before: _Trial) -> Fit:
        changes: dict[str, str] = {}
        for name, support in self._supports.items():
            if trial.fit.usable_support and support.joints:
                changes.setdefault("support", support_change(name, self._robot, support))
        if trial.fit.firm_pelvis:
            changes["gains"] = "The pelvis is held with the torso's gains, because the robot has no torso of its own."
        changes |= trial.fit.changes
        for name, share in trial.fit.shares.items():
            changes[name] = f"The {name} is reduced to {share:.0%}{because(before.rehearsal.rows)}"
        return dataclasses.replace(trial.fit, changes=changes)


def _obstacle(first: _Trial, best: _Trial) -> str:
    """Names the joint that the best postures still overload, or else the one that gave out as written."""
    violations = [(by, row) for posture in best.postures for row, by in posture.violations.items() if by > _VIOLATED]
    rows = [row for _, row in sorted(violations, reverse=True)] or first.rehearsal.rows or best.rehearsal.rows
    return f"This robot cannot do the motion{because(rows, otherwise=' within the limits of its joints.')}"
