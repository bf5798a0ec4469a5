"""The robot's own computer: what a user's loop would do with the sensors' readings."""

from collections.abc import Collection

import numpy as np

from surefoot import Estimator, Output, Player, Servo
from surefoot.arrays import Array
from surefoot.config.world_schema import World
from surefoot_sim.engines.engine import Touch
from surefoot_sim.world.motors import servo_gains
from surefoot_sim.world.sensors import Sensors


class Computer:
    """A tick is `read`, `step` and `command`, apart so that the step can be timed."""

    def __init__(self, player: Player, world: World, sensors: Sensors) -> None:
        self._player, self._sensors, controller = player, sensors, player.controller
        self._estimator = Estimator(controller, world.sensors.imu) if world.estimated else None
        kp, kd = servo_gains(player.robot, world) if world.hardware == "servos" else (None, None)
        self._servo = Servo(controller, latency=world.delay, kp=kp, kd=kd) if world.hardware != "ideal" else None
        self._started = False
        self._read: tuple[Array, Array, Collection[str], dict[str, Array] | None]
        if not self._estimator:
            player.anchor(player.start)  # and not where noise puts it, since the log holds the plan's targets

    @property
    def gave_up(self) -> str:
        """Why the servo is damping, if it is."""
        return self._servo.reason if self._servo else ""

    def read(self, q: Array, v: Array, touch: Touch) -> None:
        """Take the sensors' readings of the engine's state."""
        sensors = self._sensors
        # Before its first step the engine has no contact forces to measure.
        wrenches, self._started = sensors.wrenches(q, touch) if self._started else None, True
        if self._estimator:
            q, v, felt = self._estimator.update(*sensors.encoders(q, v), **sensors.imu(q, v), wrenches=wrenches)
            self._read = q, v, felt, wrenches
        else:
            self._read = *sensors.state(q, v), sensors.touching(touch), wrenches

    def aim(self) -> None:
        """Set the tick's targets ahead of `step`, so that some may be overridden."""
        self._player.aim(self._read[0], self._read[2])

    def step(self) -> Output:
        return self._player.step(*self._read)

    def command(self, output: Output) -> Array:
        """Torques, or the five rows of a `Command`."""
        return np.array(self._servo.command(output)) if self._servo else output.torques
