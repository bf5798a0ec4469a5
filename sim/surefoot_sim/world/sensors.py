"""What the robot's sensors read."""

import math
from typing import Any

import numpy as np
import pinocchio as pin

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.config.world_schema import World
from surefoot.model import calibration
from surefoot.model.description.repair import GRAVITY
from surefoot_sim.engines.engine import Touch

_TOUCH_FORCE = 0.01  # body weights that a sole must feel to count as touching


def revolute(robot: Robot) -> Array:
    """1 for each joint that turns, and 0 for each that slides."""
    return np.array([robot.solid.joints[name].kind == "revolute" for name in robot.joint_names], float)


class Sensors:
    """Each method takes the engine's state. Those of the IMU and the soles are called once a tick."""

    def __init__(self, robot: Robot, world: World, soles: list[str], random: np.random.Generator) -> None:
        self._robot, self._world, self._config, self._random = robot, world, world.sensors, random
        self._model, self._data = robot.model, robot.model.createData()
        self._soles = {name: robot.sole(name) for name in soles}
        self._least_square = (_TOUCH_FORCE * robot.weight) ** 2
        self._period = world.steps_per_tick / world.physics_rate
        bits, own = world.sensors.encoder_bits, random.spawn(1)[0]
        self._count = 2 * math.pi / 2**bits if bits else 0.0
        self._imu, self._last_velocity = robot.frame_id(world.sensors.imu), np.zeros(3)
        self._gyro_bias = world.sensors.gyro * own.choice([-1, 1], 3)
        self._accelerometer_bias = world.sensors.accelerometer * own.choice([-1, 1], 3)
        axis = own.uniform(0, 2 * math.pi)
        tilt = math.radians(world.sensors.attitude_error_deg) * np.array([math.cos(axis), math.sin(axis), 0])
        self._tilt, self._heading_error = pin.exp3(tilt), 0.0
        # What the robot file's calibration states is true of the robot, and the world's errors come on top.
        mounting = own.normal(size=3)
        mounting *= math.radians(world.sensors.imu_mounting_deg) / np.linalg.norm(mounting)
        self._mounting = calibration.imu_rotation(robot) @ pin.exp3(mounting)
        offsets = np.radians(world.sensors.encoder_offset_deg * own.uniform(-1, 1, len(robot.joint_names)))
        self._offsets = calibration.encoder_offsets(robot) + offsets * revolute(robot)
        cutoff, self._filtered = world.sensors.velocity_filter, np.zeros(len(offsets))
        self._filter_share = -math.expm1(-2 * math.pi * cutoff / world.physics_rate) if cutoff else None
        self._lead: Array | float = 0.0
        self._lead_rate: Array | float = 0.0

    def state(self, q: Array, v: Array) -> tuple[Array, Array]:
        """The full state (q, v), base included, with `world.noise`."""
        noise, random = self._world.noise, self._random
        if noise.position:
            q = pin.integrate(self._model, q, random.normal(0, noise.position, len(v)))
        return q, v + random.normal(0, noise.velocity, len(v)) if noise.velocity else v

    def touching(self, touch: Touch) -> list[str]:
        felt = zip(self._soles, touch.wrenches, strict=True)
        return [name for name, w in felt if w[0] ** 2 + w[1] ** 2 + w[2] ** 2 > self._least_square]

    def follow_motors(self, v: Array, lead: Array | float, lead_rate: Array | float) -> None:
        """On each engine step. The motors, which carry the encoders, are `lead` ahead of their links."""
        self._lead, self._lead_rate = lead, lead_rate
        if self._filter_share:
            measured = v[6:] + lead_rate + self._random.normal(0, self._config.velocity_noise, len(self._filtered))
            self._filtered = self._filtered + self._filter_share * (measured - self._filtered)

    def encoders(self, q: Array, v: Array) -> tuple[Array, Array]:
        """The joints' positions and velocities."""
        positions = q[7:] + self._offsets + self._lead
        positions = np.rint(positions / self._count) * self._count if self._count else positions
        if self._filter_share:
            return positions, self._filtered
        return positions, v[6:] + self._lead_rate + self._random.normal(0, self._config.velocity_noise, len(positions))

    def imu(self, q: Array, v: Array) -> dict[str, Any]:
        """As `Estimator.update` takes it. The accelerometer gives its mean since the last tick."""
        model, data, config = self._model, self._data, self._config
        pin.forwardKinematics(model, data, q, v)
        turn, twist = (
            pin.updateFramePlacement(model, data, self._imu).rotation,
            pin.getFrameVelocity(model, data, self._imu),
        )
        velocity = turn @ twist.linear
        turn = turn @ self._mounting
        felt = ((velocity - self._last_velocity) / self._period + [0, 0, GRAVITY]) @ turn
        self._last_velocity = velocity
        attitude = pin.exp3(np.array([0, 0, self._heading_error])) @ self._tilt @ turn
        self._heading_error += self._period * turn[2] @ self._gyro_bias
        noise = self._random.normal(size=6)
        return {
            "quaternion": pin.Quaternion(attitude).coeffs(),
            "quaternion_order": "xyzw",
            "gyro": twist.angular @ self._mounting + self._gyro_bias + config.gyro * noise[:3],
            "accelerometer": felt + self._accelerometer_bias + config.accelerometer * noise[3:],
        }

    def wrenches(self, q: Array, touch: Touch) -> dict[str, Array] | None:
        """At each sole's centre, in its frame; None if the robot has no such sensors."""
        if not self._config.wrenches:
            return None
        model, data, wrenches = self._model, self._data, {}
        pin.forwardKinematics(model, data, q)
        for (name, sole), wrench in zip(self._soles.items(), touch.wrenches, strict=True):
            local = pin.updateFramePlacement(model, data, sole.frame_id).actInv(pin.Force(np.array(wrench)))
            noise = self._random.normal(0, self._config.wrench_noise * self._robot.weight, 6)
            noise[3:] *= sole.half_width
            wrenches[name] = local.vector + noise
        return wrenches
