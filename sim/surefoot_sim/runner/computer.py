"""The robot's own computer: what a user's loop would do with the sensors' readings."""

from collections.abc import Container

import numpy as np

from surefoot import Estimator, Output, Player, Servo, State
from surefoot.arrays import Array
from surefoot.config.world_schema import World
from surefoot.control.controller import core_of
from surefoot_sim.engines.engine import Touch
from surefoot_sim.world.motors import servo_gains
from surefoot_sim.world.sensors import Sensors


class Computer:
    """A tick is `sample`, `read`, `step` and `command`, apart so that the step can be timed."""

    def __init__(self, player: Player, world: World, sensors: Sensors) -> None:
        self._player, self._sensors, controller = player, sensors, player.controller
        self._estimator = Estimator(controller, world.sensors.imu) if world.estimated else None
        kp, kd = servo_gains(player.robot, world) if world.hardware == "servos" else (None, None)
        self._servo = Servo(controller, latency=world.delay, kp=kp, kd=kd) if world.hardware != "ideal" else None
        self.controller, self._started = controller, False
        if not self._estimator:
            player.anchor(player.start)  # not at the noisy state, since the log holds the plan's targets

    @property
    def gave_up(self) -> str:
        """Why the servo has given up the balance, if it has."""
        return self._servo.reason if self._servo else ""

    @property
    def mistake(self) -> str:
        """The mistake that the estimator has found in the sensors' readings, if any."""
        return self._estimator.mistake if self._estimator else ""

    @property
    def held(self) -> Container[str]:
        return core_of(self.controller).held()

    def sample(self, q: Array, v: Array, touch: Touch) -> None:
        """The sensors measure the engine's state, whether or not that then reaches the computer."""
        sensors = self._sensors
        # Before its first step the engine has no contact forces to measure.
        self._wrenches, self._started = sensors.wrenches(q, touch) if self._started else None, True
        if self._estimator:
            self._encoders, self._imu = sensors.encoders(q, v), sensors.imu(q, v)
        else:
            self._state = State(*sensors.state(q, v), frozenset(sensors.touching(touch)))

    def read(self, time: float) -> None:
        """Take in the last sample, which is of that time."""
        self._time = time
        if self._estimator:
            self._state = self._estimator.update(*self._encoders, **self._imu, wrenches=self._wrenches, time=time)

    def aim(self) -> None:
        """Set the tick's targets ahead of `step`, so that some may be overridden."""
        self._player.aim(self._state.q, self._state.touching, time=self._time)

    def step(self) -> Output:
        return self._player.step(*self._state, self._wrenches, time=self._time)

    def command(self, output: Output) -> Array:
        """Torques, or the five rows of a `Command`."""
        return np.array(self._servo.command(output)) if self._servo else output.torques
