"""A ROS 2 robot's end of the wire: its broadcasters, and a forward controller for each interface."""

import array

import numpy as np

from surefoot import Command, Robot
from surefoot.arrays import Array
from surefoot.deploy import Link, Reading
from surefoot.deploy.drivers.ros2.driver import ARRAY, IMU, JOINT_STATE, command_order
from surefoot.deploy.drivers.ros2.node import Node, put, ros, set_seconds, take
from surefoot_sim.emulation.wire import RejectedError

_REST_OF_COMMAND = 0.05  # s to wait for each of a command's other arrays, once its first has come


class Ros2Wire:
    """It publishes the joints in alphabetical order, not the description's, so a driver must match them by name.

    Attributes:
        state: the message that `publish` fills in and sends.
    """

    def __init__(self, robot: Robot, link: Link) -> None:
        topics, self._order = robot.config.driver.topics, command_order(robot)
        self.node, self.imu = Node("emulated_robot", link), robot.config.driver.imu or "pelvis"
        self._states, self._imus = (
            self.node.advertise(JOINT_STATE, topics.joint_states),
            self.node.advertise(IMU, topics.imu),
        )
        self._controllers = {row: self.node.subscribe(ARRAY, topic) for row, topic in topics.commands.items()}
        self._alphabetical = np.argsort(robot.joint_names)
        self.state, self._imu = ros(JOINT_STATE)(name=sorted(robot.joint_names)), ros(IMU)()
        self._command = np.zeros((len(Command._fields), len(self._order)))

    def publish(self, reading: Reading) -> None:
        state, imu = self.state, self._imu
        put(imu.orientation, np.roll(reading.quaternion, -1))
        put(imu.angular_velocity, reading.gyro)
        put(imu.linear_acceleration, reading.accelerometer)
        for field, values in (
            ("position", reading.positions),
            ("velocity", reading.velocities),
            ("effort", reading.torques),
        ):
            setattr(state, field, array.array("d", b"" if values is None else values[self._alphabetical].tobytes()))
        for publisher, message in ((self._imus, imu), (self._states, state)):
            set_seconds(message.header.stamp, reading.time)
            publisher.publish(message)

    def take(self, timeout: float) -> Array | None:
        for index, (row, controller) in enumerate(self._controllers.items()):
            if (message := take(controller, _REST_OF_COMMAND if index else timeout)) is None:
                if index:
                    break  # as on a robot, the rows that did not come stay as they were
                return None
            if len(message.data) != len(self._order):
                raise RejectedError(f"an array has {len(message.data)} entries, for {len(self._order)} joints")
            self._command[row, self._order] = message.data
        return self._command.copy()

    def close(self) -> None:
        self.node.close()
