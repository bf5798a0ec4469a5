"""The targets of the centre of mass, the trunk and a swinging foot, as the tasks take them."""

import cmath
import math

import numpy as np

from surefoot.control.controller import Controller
from surefoot.model.description.repair import GRAVITY
from surefoot.motion.stepping.legs import Foothold, Legs
from surefoot.motion.stepping.pendulum import nearest_support
from surefoot.motion.stepping.swing import Swing

SUPPORT = 0.9  # of a sole's half sizes, on which the pressure is counted on
_SWINGING = 0.025  # CoM heights beyond that, which the body's swing makes up for
_RISING, _TURNING = 3.0, 2.0  # in ω: how quickly the height and the heading follow their goals
_LIFT = -0.4 * GRAVITY, 0.2 * GRAVITY
_SMOOTHING = 0.01  # s


def foothold(controller: Controller, legs: Legs, foot: int, near: float) -> Foothold:
    """Where a sole is in the controller's last state, with the yaw that is nearest to `near`."""
    (x, _, _), (y, _, _), tilt, (*place, height) = controller.terms.frames[legs.names[foot]].pose.tolist()
    yaw, centre = math.atan2(y, x), legs.centres[foot]
    return Foothold(
        complex(*place) + centre * cmath.rect(1, yaw),
        height + tilt[0] * centre.real + tilt[1] * centre.imag,
        near + math.remainder(yaw - legs.splays[foot] - near, math.tau),
    )


class Body:
    """Reads the controller's last state, and writes its targets.

    Attributes:
        com, capture: as measured.
        heading: the trunk's target, in rad from `robot.home`.
    """

    def __init__(self, controller: Controller, legs: Legs, heading: float) -> None:
        self._controller, self._legs, robot, tasks = controller, legs, controller.robot, controller.tasks
        self._com_task, self._soles = tasks["com"], [tasks[name] for name in legs.names]
        self._trunk = [(tasks[n], robot.frame_pose(n).rotation.tolist()) for n in ("pelvis", "torso") if n in tasks]
        self.heading, self._turning = heading, 0.0
        self._tipping_rate = 0j
        self.sense()
        self._aim, self._height, self._rising = self.com, float(controller.terms.com[2]), 0.0
        self.read_gains()

    def read_gains(self) -> None:
        self._kp, self._kd = float(self._com_task.kp[0]), float(self._com_task.kd[0])

    def sense(self) -> None:
        terms, legs = self._controller.terms, self._legs
        x, y, _, roll, pitch, _ = terms.momentum[0].tolist()
        # The body's swing counts too: it is momentum about the sole that the legs have only borrowed.
        self._tipping = complex(pitch, -roll) / (legs.size * terms.mass)
        self._velocity = complex(x, y) / terms.mass + self._tipping
        if (planned := self._controller.last_accelerations) is not None:
            roll, pitch = (planned @ terms.centroidal + terms.momentum[1])[3:5].tolist()
            share = min(1.0, self._controller.period / _SMOOTHING)
            self._tipping_rate += share * (complex(pitch, -roll) / (legs.size * terms.mass) - self._tipping_rate)
        x, y, self._z = terms.com.tolist()
        self.com = complex(x, y)
        self.capture = self.com + self._velocity / legs.omega

    def highest(self, foot: int, hold: Foothold, com: complex) -> float:
        """How high the centre of mass can be, above `com`, with a foot at `hold` and the pelvis as it now is."""
        x, y, z = self._controller.terms.placements[self._legs.hips[foot], 9:].tolist()
        return self._z - z + self._legs.highest(foot, hold, complex(x, y) + com - self.com)

    def balance(self, capture: complex, rate: complex, height: float, first: Foothold, second: Foothold) -> None:
        """Follow a capture point and its `rate`, with the pressure between two footholds, and rise to `height`."""
        legs, period = self._legs, self._controller.period
        omega, quick = legs.omega, _RISING * legs.omega
        lift = min(max(quick * (quick * (height - self._height) - 2 * self._rising), _LIFT[0]), _LIFT[1])
        self._rising += period * lift
        self._height += period * self._rising
        velocity = omega * (capture - self._aim)
        self._aim += period * (velocity - self._tipping)
        feedback = self._kp * (self._aim - self.com) + self._kd * (velocity - self._velocity)
        # Asked for more than the soles can give, the QP would fling the body about, and spoil the step.
        stiffness = (GRAVITY + lift) / max(self._z - (first.height + second.height) / 2, legs.size / 4)
        pressure = self.com - (omega * (rate - velocity) + feedback) / stiffness
        pressure = nearest_support(pressure, first, second, SUPPORT * legs.half + _SWINGING * legs.size * (1 + 1j))
        # The task drives c̈ and damps ċ, so the limbs' swing is taken out of both. Then it is the pressure that is set.
        push, aim = (
            stiffness * (self.com - pressure) - feedback - self._kd * self._tipping - self._tipping_rate,
            self._aim,
        )
        self._com_task.packed_target = np.array(
            [aim.real, aim.imag, self._height, velocity.real, velocity.imag, self._rising, push.real, push.imag, lift]
        )

    def face(self, heading: float) -> None:
        """Turn the trunk toward a heading."""
        quick, period = _TURNING * self._legs.omega, self._controller.period
        acceleration = quick * (quick * (heading - self.heading) - 2 * self._turning)
        self._turning += period * acceleration
        self.heading += period * self._turning
        c, s = math.cos(self.heading), math.sin(self.heading)
        rates = 0, 0, 0, 0, 0, self._turning, 0, 0, 0, 0, 0, acceleration
        for task, ((a, b, d), (e, f, g), up) in self._trunk:
            turned = c * a - s * e, c * b - s * f, c * d - s * g, s * a + c * e, s * b + c * f, s * d + c * g
            task.packed_target = np.array([0.0, 0.0, 0.0, *turned, *up, *rates])

    def swing(self, foot: int, swing: Swing, slope: complex) -> None:
        """The sole stays parallel to a floor of that gradient."""
        legs, place, height, yaw = self._legs, swing.place, swing.height, swing.yaw
        ahead = cmath.rect(1, yaw.value + legs.splays[foot])
        lever = -legs.centres[foot] * ahead
        rise = (ahead * slope.conjugate()).real
        long, steep = math.hypot(1, rise), math.hypot(1, abs(slope))
        a, b, c = ahead.real / long, ahead.imag / long, rise / long
        x, y, z = -slope.real / steep, -slope.imag / steep, 1 / steep
        at, speed = place.value + lever, place.rate + 1j * yaw.rate * lever
        self._soles[foot].packed_target = np.array([
            at.real, at.imag, height.value + (lever * slope.conjugate()).real,
            a, y * c - z * b, x, b, z * a - x * c, y, c, x * b - y * a, z,
            speed.real, speed.imag, height.rate, 0, 0, yaw.rate,
            place.acceleration.real, place.acceleration.imag, height.acceleration, 0, 0, yaw.acceleration,
        ])  # fmt: skip
