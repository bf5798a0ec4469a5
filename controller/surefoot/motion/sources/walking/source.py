"""The walking source: it decides when to lift which foot, and gives the references of each tick.

    standing ──(the route has steps)──► double support ──(the foot has unloaded)──► single support
        │                                  ▲        │                                   ▲   │
        └──────────────────────────────────│────────┴──(the DCM leaves the support)─────┘   │
                                           └───────────────(the foot has landed)────────────┘

After each touchdown the route gives the next few steps, and `DcmPlan` where the DCM must be when the first of them
lifts off and when it lands. In double support, a quintic joins the DCM's reference to the first of those two points. In
single support, step_adaptation.py moves and retimes the step on every tick, from the measured DCM. In both,
dcm_control.py turns the DCM's reference into the CoM's target. Lift-off and touchdown themselves are the driver's.

Throughout this package, a horizontal vector is a complex number x + iy, in the world unless said.
"""

import cmath
import math
from collections.abc import Set
from typing import NamedTuple

import numpy as np

from surefoot.arrays import Array
from surefoot.control.core import Core
from surefoot.control.tasks import ComTask, FrameTask
from surefoot.control.tasks.packing import POINT_SIZE, POSE_SIZE
from surefoot.errors import ConfigError
from surefoot.kernels import compile_kernels
from surefoot.model.dynamics import Dynamics
from surefoot.model.robot import trunk_role
from surefoot.motion.planning.dcm import DcmPlan, cop_knots
from surefoot.motion.planning.footsteps import Foothold, Step, planar_dot
from surefoot.motion.planning.knees import bent_range
from surefoot.motion.planning.legs import Legs
from surefoot.motion.planning.swing import Swing
from surefoot.motion.source import MotionSource, References, Stance
from surefoot.motion.sources.walking import phases, slope
from surefoot.motion.sources.walking.gait import Gait
from surefoot.motion.sources.walking.heel_toe import SoleRoll, pitch_in_stride
from surefoot.motion.sources.walking.lean import Lean
from surefoot.motion.sources.walking.partial_foothold import PartialFoothold
from surefoot.motion.sources.walking.records import Body, Foot, NominalStep, Parameters, Walk
from surefoot.motion.sources.walking.routes import Route
from surefoot.motion.sources.walking.trips import Trips
from surefoot.motion.sources.walking.trunk import Trunk


class _Tuning(NamedTuple):
    """Lengths are in CoM heights, and times in 1/ω unless said."""

    first_shift: float = 1.6  # the least time for the first shift of weight, which starts from rest
    last_shift: float = 0.6  # and for the last, to the middle
    longest_wait: float = 1.5  # for the DCM to get near its reference, before a foot lifts off all the same
    dcm_tolerance: float = 0.02  # from that reference, besides half the support's half width, at which it waits
    recovery_margin_standing: float = 0.025  # outside the support: up to here, angular momentum brings the DCM back
    recovery_margin_walking: float = 0.015  # the same, when a step is to come anyway
    landing_speed: float = 0.05  # in ω × CoM heights, downward: a foot that only settles lands at no definite time
    recovery_shift: float = 0.012  # a step that is moved by more is a recovery step, and takes its load sooner
    bouncing_shift: float = 0.04  # one that is moved by more may bounce, which would pass for a partial foothold
    ramp_share: float = 0.5  # of the double support, for a foot to load or to unload
    recovery_ramp_share: float = 0.125  # the same, for a recovery step
    idle_interval: float = 0.02  # s between two questions to the route, while the robot stands
    slow_interval: float = 0.008  # s between two looks at the loads, and at the height and trunk that are asked for
    least_bend: float = 0.1  # rad from a straight knee, past which it would bend the wrong way and stay there


_TUNING = _Tuning()
_NO_ANSWER = np.zeros(0)


class WalkingSource(MotionSource):
    """Moves the CoM, the trunk and the feet along a route, and off it where balance demands. It starts on both feet.

    It reads the controller's last q̈, its loads and its CoM gains from `core`, and writes nothing there.

    Attributes:
        trunk: takes the height and the orientation that are asked for.
    """

    def __init__(self, core: Core, legs: Legs, gait: Gait, route: Route) -> None:
        compile_kernels("surefoot.motion.sources.walking", "surefoot.control.observer")
        self._core, self._legs, self._gait, self.route = core, legs, gait, route
        self._body, self._nominal, self._swing = Body(), NominalStep(), Swing()
        robot = core.robot
        trunk = "pelvis", trunk_role(robot)
        poses, targets = [robot.frame_pose(name) for name in trunk], [np.zeros(POSE_SIZE) for _ in range(4)]
        for pose, target in zip(poses, targets, strict=False):
            target[:3] = pose.translation
        of_legs = {name: getattr(legs, name) for name in Parameters._fields if name != "period"}
        feet = Foot.table(2, centre=legs.centres, splay=legs.splays, ankle=legs.ankles, hip=legs.hips, side=legs.sides)
        self._walk = walk = Walk(
            Parameters(**of_legs, period=core.period), self._body.array, feet, self._nominal.array, self._swing.array,
            Swing.table(2), np.array([pose.rotation for pose in poses], order="C"), np.zeros(POINT_SIZE), *targets,
        )  # fmt: skip
        self._standing_targets = {"com": walk.com_target, trunk[1]: walk.torso_target, "pelvis": walk.pelvis_target}
        self._foot_targets = [{name: target} for name, target in zip(legs.names, targets[2:], strict=True)]
        self._swinging_targets = [self._standing_targets | target for target in self._foot_targets]
        self._rolls = [SoleRoll(index, robot.sole(name), legs, walk) for index, name in enumerate(legs.names)]
        self._partials = [PartialFoothold(index, robot.sole(name), legs, walk) for index, name in enumerate(legs.names)]
        self.trunk = Trunk(legs, gait.crouch, self._body, walk.upright)
        self.joint_range = bent_range(robot, 0.0, _TUNING.least_bend)
        self._steps: list[Step] = []
        self._stance_gradient: complex | None = None
        self._calls: phases.Calls | None = None
        self._find_tasks()

    @property
    def standing(self) -> bool:
        """Whether both feet are down, and no step is to come."""
        return not self._steps

    def footholds(self) -> list[Foothold]:
        """As last measured."""
        return [Foothold(*fields[:3]) for fields in np.asarray(self._walk.feet).tolist()]

    def _bearing_footholds(self) -> list[Foothold]:
        """The footholds, each moved to the centre of the part that bears."""
        feet = zip(self.footholds(), np.asarray(self._walk.feet)["bearing_centre"].tolist(), strict=True)
        return [foot._replace(position=foot.position + centre * cmath.rect(1, foot.yaw)) for foot, centre in feet]

    def reset(self, dynamics: Dynamics) -> None:
        body = self._body
        body.array[:], np.asarray(self._walk.feet)["yaw"] = Body().array, 0.0
        for roll, partial in zip(self._rolls, self._partials, strict=True):
            roll.release()
            partial.release()
        self._lean, self._trips, self._since_look = Lean(self._core), Trips(self._legs), 0.0
        self._look_around()
        self._measure(_NO_ANSWER)
        body.com_reference, body.z_reference, body.dcm_reference = body.com, body.com_z, body.dcm
        body.heading = sum(foot.yaw for foot in self.footholds()) / 2
        self._swinging: int | None = None
        self._remaining = _TUNING.first_shift / self._legs.omega  # of the double support, in s
        self._estimate_slope()
        for foot in (0, 1):
            self._watch_foothold(foot)
        self._hold_both()
        self._plan([])
        self._since_planned = math.inf

    def references(self, time: float, dynamics: Dynamics, held: Set[str]) -> References:
        core, names = self._core, self._legs.names
        if core.builds != self._builds:
            self._find_tasks()
        self._since_look += core.period
        if self._since_look >= _TUNING.slow_interval:
            self._look_around()
        dcm_outside = self._measure(_NO_ANSWER if core.solving.x is None else core.solving.x)
        was_swinging = self._swinging is not None
        if self._swinging is not None and names[self._swinging] in held:
            self._land()  # and decide nothing yet: the driver must see this foot held before it can lift it again
        elif self._swinging is None:
            self._decide(time, dcm_outside, held)

        self._follow_footholds()
        calls, foot = self._calls or self._bind(), self._swinging
        rolling = self._roll_soles() if self._rolls[0].is_busy or self._rolls[1].is_busy else None
        if foot is None:
            walking, goal = bool(self._steps), self._lift_off_dcm
            calls.double_support(walking, *goal, self._remaining)
            self._remaining -= core.period
            return References(
                self._standing_targets | rolling if rolling else self._standing_targets, self._schedule, walking
            )
        remaining, early, landing_shift, is_stopped = calls.single_support[foot]()
        if is_stopped:
            self._trips.catch(self._swing, self._nominal, self.footholds()[foot], self._steps[0].single_support)
            remaining = self._swing.remaining
        if self._stance_gradient is None and remaining < 2 * early:  # in mid-swing, the stance sole lies flat
            self._stance_gradient = self._gradient_under(1 - foot)
        is_hurried = landing_shift > _TUNING.recovery_shift and not self._trips.is_rough  # there a sole must settle
        share = _TUNING.recovery_ramp_share if is_hurried else _TUNING.ramp_share
        ramp = share * self._steps[0].double_support if was_swinging else 0.0  # it may still be loaded
        self._schedule[names[foot]] = Stance(time + remaining, math.inf, ramp, early, True, self._landing_area)
        targets = self._swinging_targets[foot]
        return References(targets | rolling if rolling else targets, self._schedule, stepping=True)

    def _look_around(self) -> None:
        """Update the lean and the trunk, which need not be done on every tick."""
        self._body.lean = self._lean.update(self._since_look)
        self.trunk.advance(self._since_look)
        self._since_look = 0.0

    def _roll_soles(self) -> dict[str, Array]:
        """Advance the soles' rolls. Returns the targets of those that are on an edge."""
        core, targets = self._core, dict[str, Array]()
        for name, roll, target in zip(self._legs.names, self._rolls, self._foot_targets, strict=True):
            if roll.is_busy:
                roll.advance(core.period, core.contact_states[name].arrays.wrench.item(2) / core.robot.weight)
                self._schedule[name] = self._schedule[name]._replace(area=roll.area)
                targets |= target if roll.rolls else {}
        return targets

    def _follow_footholds(self) -> None:
        for name, partial in zip(self._legs.names, self._partials, strict=True):
            if partial.is_watched and partial.follow(self._core.terms.frames[name]):
                self._schedule[name] = self._schedule[name]._replace(area=partial.area)
                self._trips.note_rough_ground()
                if self._steps and self._swinging is None:
                    self._ask_route()

    def _watch_foothold(self, foot: int) -> None:
        """An estimated sole seems to tip about its centre, so it does not show where the edge is."""
        if self._may_use_edges(foot) and not (self._legs.has_line_feet or self._core.onboard.is_estimated):
            self._partials[foot].watch(self._core.terms.frames[self._legs.names[foot]], self._trips.is_rough)

    def _may_use_edges(self, foot: int) -> bool:
        return self._core.contact_states[self._legs.names[foot]].gains.edges

    def _hold_both(self) -> None:
        soles = zip(self._legs.names, self._partials, self._rolls, strict=True)
        self._schedule = {name: Stance(area=partial.area or roll.area) for name, partial, roll in soles}

    def _decide(self, time: float, dcm_outside: float, held: Set[str]) -> None:
        """On both feet: whether to set out, and whether to lift one."""
        self._since_planned += self._core.period
        if not self._steps and self._since_planned > _TUNING.idle_interval:
            self._ask_route()
            if self._steps:
                self._remaining = max(self._steps[0].double_support, _TUNING.first_shift / self._legs.omega)
        is_unloaded = bool(self._steps) and self._legs.names[self._steps[0].foot] not in held
        # Line feet have so thin a support that the usual errors of a walk would pass for a push.
        is_strict = self._steps and not self._legs.has_line_feet
        if dcm_outside > (_TUNING.recovery_margin_walking if is_strict else _TUNING.recovery_margin_standing):
            self._take_recovery_step([self._steps[0].foot] if is_unloaded else [0, 1])
        elif is_unloaded:
            self._estimate_slope()
            self._prepare_swing()
            self._lift()
        elif self._steps:
            self._unload_when_ready(time)

    def _unload_when_ready(self, time: float) -> None:
        step, legs = self._steps[0], self._legs
        name, ramp = legs.names[step.foot], _TUNING.ramp_share * step.double_support
        if self._remaining <= ramp and self._schedule[name].ramp is None:
            # Two feet mend an error better than one, so a robot that is well off its plan waits.
            half_width = max(legs.support.imag, legs.support.real / 2)
            tolerance = _TUNING.dcm_tolerance * legs.com_height + half_width / 2
            on_plan = abs(self._body.dcm - self._body.dcm_reference) <= tolerance
            if on_plan or self._remaining < -_TUNING.longest_wait / legs.omega:
                self._schedule[name] = self._schedule[name]._replace(lift_off=time + self._remaining, ramp=ramp)

    def _take_recovery_step(self, feet: list[int]) -> None:
        """The soles cannot hold the robot: step at once, with whichever of `feet` does better."""

        def cost(foot: int) -> float:
            self._ask_route(foot)
            return self._prepare_swing()

        if (best := min(feet, key=cost)) != feet[-1]:
            cost(best)  # so that it is the one that is prepared
        self._lift()

    def _ask_route(self, forced_foot: int | None = None) -> None:
        self._plan(self.route.next_steps(self.footholds(), self._body.slope, forced_foot))

    def _plan(self, steps: list[Step]) -> None:
        """Take the next steps, and work out where the DCM must be when the first lifts off and when it lands."""
        self._steps, self._since_planned, self._lift_off_dcm = steps, 0.0, (0j, 0j)
        self._read_gains()
        if steps:
            feet, omega = self._bearing_footholds(), self._legs.omega
            self._stance_foothold = feet[1 - steps[0].foot]
            at_lift_off, self._touchdown_dcm, *_ = DcmPlan(cop_knots(feet, steps), omega).dcm
            self._lift_off_dcm = at_lift_off, omega * (at_lift_off - self._stance_foothold.position)  # and its rate

    def _prepare_swing(self) -> float:
        """For the first step, as if it lifted off now. Returns the cost of its best landing."""
        step, legs, nominal = self._steps[0], self._legs, self._nominal
        start, goal = self.footholds()[step.foot], step.goal
        nominal.position, nominal.dcm_offset = goal.position, self._touchdown_dcm - goal.position
        nominal.height_above_stance = goal.height - self._stance_foothold.height
        nominal.min_width = legs.min_width(goal.yaw - self._stance_foothold.yaw)
        stair = goal.height - start.height - planar_dot(goal.position - start.position, self._body.slope)
        self._swing.array[:] = Swing.between(start, goal, step.single_support, self._gait.clearance, stair).array
        self._trips.shape(self._swing)
        self._rolls[step.foot].hand_over(self._swing)
        self._swing.landing_speed = _TUNING.landing_speed * legs.omega * legs.com_height
        return phases.first_landing.unchecked(self._walk, step.foot)

    def _lift(self) -> None:
        step = self._steps[0]
        self._swinging, self._stance_gradient, roll, other = step.foot, None, *self._rolls[:: 1 - 2 * step.foot]
        roll.release()
        self._partials[step.foot].release()
        if other.is_busy:
            other.flatten(step.double_support / 2)
        self._hold_both()
        pitch = self._needed_pitch(step.foot, step.goal, self._stance_foothold, roll.heel)
        self._swing.landing_pitch, self._swing.landing_rise = pitch, roll.heel * math.sin(pitch)
        self._landing_area = roll.heel_area() if pitch else roll.area
        self.route.begin(step)

    def _land(self) -> None:
        double_support = self._steps[0].double_support
        if self._swing.landing_pitch:
            self._rolls[self._steps[0].foot].land_on_heel(self._swing.pitch, double_support)
            self._measure(_NO_ANSWER)  # as laid flat, or its raised centre would pass for rough ground
        self._swinging, landed = None, self._steps[0].foot
        self._trips.note_landing(self.footholds()[landed].height - self._swing.landing_height)
        shift = abs(self._swing.landing - self._nominal.position) / self._legs.com_height
        if not self._swing.landing_pitch and (self._trips.is_rough or shift < _TUNING.bouncing_shift):
            self._watch_foothold(landed)
        self.route.end(self._steps[0], self.footholds()[landed], self._swing.elapsed)
        if self._stance_gradient is not None:
            self._body.slope = slope.by_landing(self._body.slope, self._stance_gradient, self.footholds())
        self._ask_route()
        if self._steps:
            foot, feet = self._steps[0].foot, self.footholds()
            roll = self._rolls[foot]
            if not roll.is_busy and (pitch := self._needed_pitch(foot, feet[foot], feet[1 - foot], roll.toe)):
                self._partials[foot].release()
                roll.start_toe_off(pitch, double_support)
        self._hold_both()
        self._remaining = double_support if self._steps else max(double_support, _TUNING.last_shift / self._legs.omega)

    def _needed_pitch(self, foot: int, own: Foothold, other: Foothold, edge: float) -> float:
        may_roll = self._legs.may_roll and self._may_use_edges(foot)
        if not may_roll or self._trips.is_rough or self._partials[foot].area:
            return 0.0
        return pitch_in_stride(self._legs, self._body, self._steps[0], own, other, edge)

    def _measure(self, accelerations: Array) -> float:
        return (self._calls or self._bind()).measure(self._core.terms.mass, accelerations)

    def _bind(self) -> phases.Calls:
        self._calls = phases.Calls(self._core.terms, self._legs.names, self._walk)
        return self._calls

    def _gradient_under(self, foot: int) -> complex:
        """A sole that rolls tells nothing new, and nor does one that is tilted across an edge."""
        own = slope.gradient_under(self._core.terms.frames[self._legs.names[foot]].rotation, self._legs.has_line_feet)
        is_across_edge = self._partials[foot].area and abs(own) > abs(self._body.slope)
        return self._body.slope if self._rolls[foot].rolls or is_across_edge else own

    def _estimate_slope(self) -> None:
        self._body.slope = slope.by_both_soles(self._body.slope, *map(self._gradient_under, (0, 1)))

    def _find_tasks(self) -> None:
        tasks = self._core.tasks.by_name()
        for name, kind in {"com": ComTask, **dict.fromkeys(self._legs.names, FrameTask)}.items():
            if not isinstance(tasks.get(name), kind):
                raise ConfigError(f"Walking takes a {kind.__name__} named '{name}'. Add one to the controller.")
        self._builds, self._com_task = self._core.builds, tasks["com"]
        self._read_gains()

    def _read_gains(self) -> None:
        self._body.kp, self._body.kd = complex(*self._com_task.kp[:2]), complex(*self._com_task.kd[:2])
