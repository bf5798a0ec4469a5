"""Standing and stepping, tick by tick: when a foot lifts off, and when it has landed."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from surefoot.control.controller import Controller
from surefoot.control.limits import MomentumReflex
from surefoot.kernels import bound, compile_kernels
from surefoot.motion.stepping import phases
from surefoot.motion.stepping.glides import CAPTURE, GLIDES
from surefoot.motion.stepping.legs import Foothold, Legs, Step
from surefoot.motion.stepping.pendulum import capture_at_touchdown
from surefoot.motion.stepping.records import Body, Build, Flight, Foot
from surefoot.motion.stepping.routes import Route
from surefoot.motion.stepping.style import Style
from surefoot.motion.swing_shape import swing_shape
from surefoot.records import holder, values_of

_SETTING_OUT, _SETTLING, _LONGEST_WAIT = 1.6, 0.6, 1.5  # in 1/ω: the first shift of weight, the last, and a late one
_BEYOND_STANDING, _BEYOND_WALKING = 0.025, 0.015  # CoM heights outside the soles, within which the body swings instead
_OFF_PLAN = 0.02  # CoM heights, besides half the sole's half width
_AS_PLANNED = 0.012  # CoM heights
_ASKING = 0.02  # s between two questions to the route, while the robot stands
_SAME_SLOPE = 0.03
_UNKNOWN = np.zeros(0)
_RECORDS = {"_build": Build, "_body": Body, "_flight": Flight, "_first": Foot, "_second": Foot}


class Stepper:
    """Drives a controller's centre of mass, trunk and feet along a route, and off it where balance demands."""

    def __init__(self, controller: Controller, legs: Legs, style: Style) -> None:
        self._controller, self._legs = controller, legs
        self._contacts = [controller.contacts[name] for name in legs.names]
        self._build = Build.new(**vars(legs) | style._asdict(), period=controller.period)
        self._first, self._second = (Foot.new(**legs.of_foot(foot)) for foot in (0, 1))
        self._body, self._flight, self._glides = Body.new(), Flight.new(), np.zeros((GLIDES, 3), complex)
        self._steps: list[Step] = []
        self._bind()

    def __getstate__(self) -> dict[str, Any]:
        bound_calls = "_sense", "_stand", "_take_off", "_has_landed", "_fly"
        kept = {name: value for name, value in vars(self).items() if name not in bound_calls}
        return kept | {name: values_of(kept[name]) for name in _RECORDS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state | {name: kind.new(**state[name]) for name, kind in _RECORDS.items()})
        self._bind()

    def _bind(self) -> None:
        compile_kernels("stepping")
        controller, names, glides = self._controller, self._legs.names, self._glides
        terms, tasks, shared = controller.terms, controller.tasks, (holder(self._body), holder(self._build))
        feet, soles = (holder(self._first), holder(self._second)), [terms.frames[name] for name in names]
        trunk = "pelvis", "torso" if "torso" in tasks else "pelvis"
        upright = np.array([controller.robot.frame_pose(name).rotation for name in trunk]).copy()
        body = terms.placements, upright, *(tasks[name].target_table() for name in ("com", *trunk)), glides, *shared
        state = terms.com, terms.momentum, terms.centroidal, terms.mass_matrix
        self._sense = bound(phases.sense, soles[0].pose, soles[1].pose, *state, *feet, *shared)
        self._stand = bound(phases.stand, *body, *feet)
        flight = holder(self._flight)
        self._take_off, self._has_landed, self._fly = [], [], []
        for name, sole, pair in zip(names, soles, (feet, feet[::-1]), strict=True):
            self._take_off.append(bound(phases.take_off, glides, flight, *shared, *pair))
            self._has_landed.append(bound(phases.has_landed, sole.motion, glides, flight, *shared, *pair))
            self._fly.append(bound(phases.fly, *body, *pair, flight, sole.motion, tasks[name].target_table()))

    @property
    def standing(self) -> bool:
        """Whether both feet are down, and no step is to come."""
        return not self._steps

    def footholds(self) -> list[Foothold]:
        """As last measured."""
        return [Foothold(*values[:3]) for values in map(np.record.item, (self._first, self._second))]  # type: ignore[arg-type]

    def settle(self) -> None:
        """Start afresh from the controller's last state, on both feet. `follow` comes next."""
        body = self._body
        self._first.yaw, body.tipping_rate, body.slope, body.rising, body.turning = 0.0, 0j, 0j, 0.0, 0.0
        self._sense(_UNKNOWN)
        body.aim, body.height, body.heading = body.com, body.level, (self._first.yaw + self._second.yaw) / 2
        self._glides[CAPTURE] = body.capture, 0, 0
        self._swinging: int | None = None
        self._left = _SETTING_OUT / self._legs.omega
        self._feel_slope()
        self._plan([])
        self._asked = math.inf

    def follow(self, route: Route) -> None:
        self._route = route

    def aim(self, touching: Collection[str] | None) -> None:
        """Set the coming tick's targets and contacts, for the state that the controller has sensed."""
        accelerations = self._controller.last_accelerations
        beyond, foot = self._sense(_UNKNOWN if accelerations is None else accelerations), self._swinging
        if foot is not None:
            feels = phases.CANNOT_FEEL if touching is None else int(self._legs.names[foot] in touching)
            if self._has_landed[foot](feels):
                self._land(foot)
        if self._swinging is None:
            self._decide(beyond)
        if self._swinging is None:
            self._stand(bool(self._steps), self._goal, self._goal_rate, self._left)
            self._left -= self._controller.period
        else:
            self._fly[self._swinging]()

    def _decide(self, beyond: float) -> None:
        """On both feet: whether to set out, and whether to lift one."""
        self._asked += self._controller.period
        if not self._steps and self._asked > _ASKING:
            self._ask()
            self._left = max(self._steps[0].double, _SETTING_OUT / self._legs.omega) if self._steps else self._left
        if beyond > (_BEYOND_WALKING if self._steps else _BEYOND_STANDING):
            self._catch()
        elif self._steps:
            self._lift_when_ready(self._steps[0])

    def _ask(self, forced: int | None = None) -> None:
        self._plan(self._route.ahead(self.footholds(), complex(self._body.slope), forced))

    def _plan(self, steps: list[Step]) -> None:
        """Also where the capture point must be when the first step lands, and when it lifts off."""
        self._steps, self._asked, self._goal, self._goal_rate = steps, 0.0, 0j, 0j
        for limit in self._controller.limits.values():
            if isinstance(limit, MomentumReflex) and limit.resting != bool(steps):
                limit.resting = bool(steps)  # it would outweigh the swinging foot
        com = self._controller.tasks["com"]
        self._body.kp, self._body.kd = com.kp[0], com.kd[0]
        if steps:
            feet, omega = self.footholds(), self._legs.omega
            self._stance, self._landed = feet[1 - steps[0].foot], capture_at_touchdown(feet, steps, omega)
            ahead = math.exp(-omega * steps[0].single) * (self._landed - self._stance.place)
            self._goal, self._goal_rate = self._stance.place + ahead, omega * ahead

    def _lift_when_ready(self, step: Step) -> None:
        contact, ramp, legs = self._contacts[step.foot], step.double / 2, self._legs
        if not contact.active:
            self._feel_slope()
            self._try(step)
            self._lift(step)
        elif self._left <= ramp and not contact.releasing:
            # Two feet mend an error better than one, so a robot that is well off its plan waits.
            off = abs(self._body.capture - self._glides[CAPTURE, 0]) > _OFF_PLAN * legs.size + legs.half.imag / 2
            if not off or self._left < -_LONGEST_WAIT / legs.omega:
                contact.release(max(self._left, ramp / 2))

    def _catch(self) -> None:
        """The soles cannot hold the robot: step at once, with whichever foot does better."""
        costs = []
        for foot in (0, 1):
            self._ask(foot)
            costs.append(self._try(self._steps[0]))
        if costs[0] <= costs[1]:
            self._ask(0)
            self._try(self._steps[0])
        self._contacts[self._steps[0].foot].release(0.0)
        self._lift(self._steps[0])

    def _try(self, step: Step) -> float:
        """Fill in the flight, for a foot that would lift off now. Returns what it costs."""
        flight: Any = self._flight
        start, (place, height, yaw) = self.footholds()[step.foot], step.goal
        rise = height + ((start.place - place) * self._body.slope.conjugate()).real - start.height
        planned = {"goal": place, "yaw": yaw, "rise": height - self._stance.height, "due": step.single}
        planned |= {"offset": self._landed - place, "narrowest": self._legs.narrowest(yaw - self._stance.yaw)}
        for name, value in (planned | swing_shape(rise, self._build.clearance)._asdict()).items():
            flight[name] = value
        return self._take_off[step.foot]()

    def _lift(self, step: Step) -> None:
        self._contacts[1 - step.foot].engage(0.0)
        self._route.begin(step)
        self._swinging = step.foot

    def _land(self, foot: int) -> None:
        double, self._swinging = self._steps[0].double, None
        as_planned = abs(self._flight.place - self._flight.goal) < _AS_PLANNED * self._legs.size
        self._contacts[foot].engage(double / 2 if as_planned else double / 8)
        self._ask()
        self._left = double if self._steps else max(double, _SETTLING / self._legs.omega)

    def _feel_slope(self) -> None:
        """Take the floor's gradient from the soles, if they agree. One alone may be rocking, or lie across an edge."""
        normals = [self._controller.terms.frames[name].pose[:3, 2].tolist() for name in self._legs.names]
        first, second = (-complex(x, y) / max(z, 0.5) for x, y, z in normals)
        if abs(first - second) < _SAME_SLOPE < abs((slope := (first + second) / 2) - self._body.slope):
            self._body.slope = slope if abs(slope) > _SAME_SLOPE else 0j
