"""The robot's motors: torque sources, five-term drives, or position servos."""

import copy
import dataclasses

import numpy as np

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.config.world_schema import World
from surefoot.model.description.tree import Description
from surefoot.model.inertias import least_inertias
from surefoot.motion.scenario import Scenario
from surefoot_sim.world.backlash import Backlash
from surefoot_sim.world.sensors import Sensors, revolute

_FULL_TORQUE = 0.03  # rad of error at which a position servo saturates
_FASTEST = 0.25  # natural frequency × timestep of the stiffest servo that the engine can integrate
_DAMPING_RATIO = 0.7


def geared(scenario: Scenario) -> Scenario:
    """The scenario with `world.motors`' nominal friction and rotor inertia on each joint that states none."""
    motors = scenario.config.world.motors
    if not (motors.friction or motors.rotor_inertia):
        return scenario
    robot = copy.deepcopy(scenario.robot)
    for description in (robot.description, robot.solid):
        for column, name in enumerate(robot.joint_names, 6):
            joint = description.joints[name]
            joint.friction = robot.model.friction[column] = joint.friction or motors.friction * joint.effort
            joint.rotor_inertia = robot.model.armature[column] = (
                joint.rotor_inertia or motors.rotor_inertia * joint.effort
            )
    return dataclasses.replace(scenario, robot=robot)


def servo_gains(robot: Robot, world: World) -> tuple[Array, Array]:
    """The nominal kp and kd of position servos, before `world.motors.uncertainty`."""
    inertias = least_inertias(robot)[6:]
    kp = np.minimum(robot.effort_limits / _FULL_TORQUE, inertias * (_FASTEST * world.physics_rate) ** 2)
    return kp, 2 * _DAMPING_RATIO * np.sqrt(kp * inertias)


class Motors:
    """Drives and servos close their own loops on each engine step, on the joints' own sensors."""

    def __init__(self, robot: Robot, world: World, sensors: Sensors, random: np.random.Generator) -> None:
        self._names, self._hardware, self._sensors = robot.joint_names, world.hardware, sensors
        motors, count = world.motors, len(robot.joint_names)
        self._friction, self._rotor, *off = 1 + random.uniform(-motors.uncertainty, motors.uncertainty, (4, count))
        self._constants = 1 + random.uniform(-motors.torque_error, motors.torque_error, count)
        self._exact = world.hardware == "ideal" and not (motors.torque_error or motors.backlash_deg)
        self._effort = np.array([robot.solid.joints[name].effort for name in robot.joint_names])
        self._kp, self._kd = np.multiply(servo_gains(robot, world), off)
        self._steps_per_tick = world.steps_per_tick
        self._command: Array | None = None
        self._backlash = None
        if motors.backlash_deg:
            rotors, friction = robot.model.armature[6:] * self._rotor, robot.model.friction[6:] * self._friction
            inertias = np.where(rotors > 0, rotors, least_inertias(robot)[6:])
            play = np.radians(motors.backlash_deg) * revolute(robot)
            self._backlash = Backlash(play, inertias, friction, 1 / world.physics_rate)

    def build_into(self, true_robot: Description) -> None:
        """Give its joints their true friction and rotors."""
        for name, friction, rotor in zip(self._names, self._friction.tolist(), self._rotor.tolist(), strict=True):
            true_robot.joints[name].friction *= friction
            true_robot.joints[name].rotor_inertia *= rotor

    def turn_encoders(self, v: Array) -> None:
        """Update the encoders' backlash and velocity filter. Call it on each engine step, before they are read."""
        gears = self._backlash
        self._sensors.follow_motors(v, gears.lead if gears else 0.0, gears.rate if gears else 0.0)

    def torques(self, command: Array, q: Array, v: Array) -> Array:
        """For one engine step. `command` is torques, or the five rows of a `Command`.

        A drive applies τ = τ_ff + kp (q_cmd − q) + kd (v_cmd − v), and a position servo τ = kp (q_cmd − q) − kd v.
        """
        if self._exact:
            return command
        if self._hardware != "ideal":
            positions, velocities = self._sensors.encoders(q, v)
            if self._hardware != "servos":
                command = command[2] + command[3] * (command[0] - positions) + command[4] * (command[1] - velocities)
            else:
                command = self._kp * (self._target(command) - positions) - self._kd * velocities
        torques = np.minimum(np.maximum(self._constants * command, -self._effort), self._effort)
        return self._backlash.transmit(torques) if self._backlash else torques

    def _target(self, command: Array) -> Array:
        """A servo moves its target evenly to each new position, over one tick."""
        if self._command is None:
            self._reached = command[0]
        if command is not self._command:
            self._command, self._steps_remaining = command, self._steps_per_tick
        self._reached = self._reached + (command[0] - self._reached) / max(1, self._steps_remaining)
        self._steps_remaining -= 1
        return self._reached
