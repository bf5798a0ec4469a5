"""Standing and stepping, tick by tick: when a foot lifts off, and when it has landed."""

import math
from collections.abc import Collection

from surefoot.control.controller import Controller
from surefoot.control.limits import MomentumReflex
from surefoot.motion.stepping.body import SUPPORT, Body, foothold
from surefoot.motion.stepping.landing import Landing
from surefoot.motion.stepping.legs import Foothold, Legs, Step
from surefoot.motion.stepping.pendulum import capture_at_touchdown, nearest_support
from surefoot.motion.stepping.routes import Route
from surefoot.motion.stepping.style import Style
from surefoot.motion.stepping.swing import Glide, Swing

_SETTING_OUT, _SETTLING, _LONGEST_WAIT = 1.6, 0.6, 1.5  # in 1/ω: the first shift of weight, the last, and a late one
_BEYOND_STANDING, _BEYOND_WALKING = (
    0.025,
    0.015,
)  # CoM heights outside the support, within which the body swings instead
_OFF_PLAN = 0.02  # CoM heights, besides half the sole's half width
_COMMITTED = 0.04  # s before a foot is over its place, from which that stands
_SAME_SLOPE = 0.03
_ARRIVED, _STOPPED = 0.002, 0.012  # CoM heights: a sole above its place, and above its target, that touches
_STILL = 0.01  # in ω × CoM heights
_DOUBT = 3  # times as far above its target, a sole touches although it feels nothing


class Stepper:
    """Drives a controller's centre of mass, trunk and feet along a route, and off it where balance demands.

    It starts from the controller's last state, on both feet.
    """

    def __init__(self, controller: Controller, legs: Legs, route: Route, style: Style) -> None:
        self._controller, self._legs, self._route = controller, legs, route
        self._clearance, self._crouch = style.clearance, style.crouch
        self._contacts = [controller.contacts[name] for name in legs.names]
        self._reflexes = [limit for limit in controller.limits.values() if isinstance(limit, MomentumReflex)]
        first = foothold(controller, legs, 0, 0.0)
        self._feet = [first, foothold(controller, legs, 1, first.yaw)]
        self._body = body = Body(controller, legs, (first.yaw + self._feet[1].yaw) / 2)
        self._slope = 0j
        self._feel_slope()
        self._plan([])
        self._flight: tuple[Step, Landing, Swing] | None = None
        self._capture, self._left = Glide(body.capture), _SETTING_OUT / legs.omega

    @property
    def standing(self) -> bool:
        """Whether both feet are down, and no step is to come."""
        return not self._steps

    def aim(self, touching: Collection[str] | None) -> None:
        """Set the coming tick's targets and contacts."""
        self._body.sense()
        self._feet[:] = [foothold(self._controller, self._legs, i, foot.yaw) for i, foot in enumerate(self._feet)]
        if self._flight and self._has_landed(touching):
            self._land()
        if not self._flight:
            self._stand()
        if self._flight:
            self._fly(*self._flight)

    def _stand(self) -> None:
        """On both feet, the capture point moves to where the next step needs it, or to the middle."""
        legs, body, feet, period = self._legs, self._body, self._feet, self._controller.period
        if not self._steps:
            self._plan(self._route.ahead(feet, self._slope))
            self._left = max(self._steps[0].double, _SETTING_OUT / legs.omega) if self._steps else self._left
        beyond = abs(body.capture - nearest_support(body.capture, feet[0], feet[1], SUPPORT * legs.half))
        if beyond > (_BEYOND_WALKING if self._steps else _BEYOND_STANDING) * legs.size:
            self._catch()
        elif self._steps:
            self._lift_when_ready(self._steps[0])
        if self._flight:
            return
        goal, rate = (feet[0].place + feet[1].place) / 2, 0j
        if self._steps:
            stance = feet[1 - self._steps[0].foot].place
            goal = stance + math.exp(-legs.omega * self._steps[0].single) * (self._landed - stance)
            rate = legs.omega * (goal - stance)
        self._capture.toward(goal, self._left, period, rate if self._left > 0 else 0j)
        if self._left < 2 * period:
            self._capture.value = goal
        self._left -= period
        self._carry(self._capture.value, self._capture.rate, feet[0], feet[1], feet, body.com)

    def _plan(self, steps: list[Step]) -> None:
        self._steps, self._planned_from = steps, list(self._feet)
        for reflex in self._reflexes:
            reflex.resting = bool(steps)  # it would outweigh the swinging foot
        if steps:
            self._landed = capture_at_touchdown(self._feet, steps, self._legs.omega)

    def _landing(self, step: Step) -> tuple[float, Landing]:
        """For a foot that would lift off now."""
        landing = Landing(self._legs, self._feet[1 - step.foot], step, self._landed)
        return landing.choose(self._body.capture, self._feet[step.foot].place, 0j, 0.0, nudges=3), landing

    def _lift_when_ready(self, step: Step) -> None:
        contact, ramp = self._contacts[step.foot], step.double / 2
        if not contact.active:
            self._feel_slope()
            self._lift(step, self._landing(step)[1])
        elif self._left <= ramp and not contact.releasing:
            # Two feet mend an error better than one, so a robot that is well off its plan waits.
            off = abs(self._body.capture - self._capture.value) > _OFF_PLAN * self._legs.size + self._legs.half.imag / 2
            if not off or self._left < -_LONGEST_WAIT / self._legs.omega:
                contact.release(max(self._left, ramp / 2))

    def _catch(self) -> None:
        """The soles cannot hold the robot: step at once, with whichever foot does better."""
        costs = []
        for foot in (0, 1):
            self._plan(self._route.ahead(self._feet, self._slope, foot))
            costs.append(self._landing(self._steps[0])[0])
        foot = costs.index(min(costs))
        self._plan(self._route.ahead(self._feet, self._slope, foot))
        self._contacts[foot].release(0.0)
        self._lift(self._steps[0], self._landing(self._steps[0])[1])

    def _lift(self, step: Step, landing: Landing) -> None:
        self._contacts[1 - step.foot].engage(0.0)
        self._route.begin(step)
        self._body.read_gains()
        start = self._feet[step.foot]
        rise = self._ground(step, start.place) - start.height
        self._flight = step, landing, Swing(self._legs, start, step, rise, self._clearance)

    def _fly(self, step: Step, landing: Landing, swing: Swing) -> None:
        legs, body, period, stance = self._legs, self._body, self._controller.period, self._feet[1 - step.foot]
        ground = self._ground(step, landing.place)
        speed = self._controller.terms.frames[legs.names[step.foot]].motion[0].tolist()
        swing.stay_near(self._feet[step.foot].place, complex(*speed[:2]))
        if swing.travel_time(landing.left) > _COMMITTED:
            landing.choose(body.capture, swing.place.value, swing.place.rate, swing.soonest(ground))
        swing.advance(landing.place, ground, landing.left, period)
        body.swing(step.foot, swing, self._slope)
        growth = math.exp(legs.omega * max(landing.left, -0.5 / legs.omega))
        ahead = (landing.place + landing.offset - stance.place) / growth
        self._capture.value, self._capture.rate = stance.place + ahead, legs.omega * ahead
        self._capture.acceleration = legs.omega**2 * ahead
        # Where the centre of mass will be at touchdown, if the capture point keeps to this path.
        com = stance.place + (body.com - stance.place) / growth + ahead * (growth - 1 / growth) / 2
        feet = list(self._feet)
        feet[step.foot] = Foothold(
            landing.place, min(ground, swing.height.value) if landing.left < 0 else ground, step.goal.yaw
        )
        self._carry(self._capture.value, self._capture.rate, stance, stance, feet, com)
        landing.advance(period)

    def _carry(
        self, capture: complex, rate: complex, first: Foothold, second: Foothold, feet: list[Foothold], com: complex
    ) -> None:
        """The body rides as high as it should above the feet, but no higher than both legs reach with it at `com`."""
        legs, body, heading = self._legs, self._body, (feet[0].yaw + feet[1].yaw) / 2
        height = (feet[0].height + feet[1].height) / 2 + legs.size - self._crouch * bool(self._steps)
        height = min(height, body.highest(0, feet[0], com), body.highest(1, feet[1], com))
        body.balance(capture, rate, height, first, second)
        body.face(heading)

    def _has_landed(self, touching: Collection[str] | None) -> bool:
        assert self._flight
        step, landing, swing = self._flight
        if swing.progress < (1 + swing.shape.sinks) / 2:
            return False
        if touching is not None and self._legs.names[step.foot] in touching:
            return True
        size, height = self._legs.size, self._feet[step.foot].height
        sinking = self._controller.terms.frames[self._legs.names[step.foot]].motion[0, 2]
        held_up = height - swing.height.value > _STOPPED * size * (1 if touching is None else _DOUBT)
        if landing.left < 0 and held_up and abs(sinking) < _STILL * size * self._legs.omega:
            return True
        return touching is None and abs(height - self._ground(step, landing.place)) < _ARRIVED * size

    def _land(self) -> None:
        assert self._flight
        (step, landing, _), self._flight = self._flight, None
        as_planned = abs(landing.place - step.goal.place) < _STOPPED * self._legs.size
        self._contacts[step.foot].engage(step.double / 2 if as_planned else step.double / 8)
        self._plan(self._route.ahead(self._feet, self._slope))
        self._left = step.double if self._steps else max(step.double, _SETTLING / self._legs.omega)

    def _ground(self, step: Step, place: complex) -> float:
        settled = self._feet[1 - step.foot].height - self._planned_from[1 - step.foot].height
        return step.goal.height + settled + ((place - step.goal.place) * self._slope.conjugate()).real

    def _feel_slope(self) -> None:
        """Take the floor's gradient from the soles, if they agree. One alone may be rocking, or lie across an edge."""
        normals = [self._controller.terms.frames[name].pose[:3, 2].tolist() for name in self._legs.names]
        first, second = (-complex(x, y) / max(z, 0.5) for x, y, z in normals)
        if abs(first - second) < _SAME_SLOPE < abs((slope := (first + second) / 2) - self._slope):
            self._slope = slope if abs(slope) > _SAME_SLOPE else 0j
