"""The `ros2` driver. Commands go out as ros2_control's forward controllers take them: an array for each interface."""

import array
import math
import os
import threading
import time
from typing import TYPE_CHECKING, Any

import numpy as np

from surefoot.deploy.driver import Driver, Link, Reading, RefusalError
from surefoot.deploy.drivers.ros2.node import Node, put, ros, seconds, set_seconds, take
from surefoot.deploy.drivers.wiring import checked_interface, slots_of
from surefoot.errors import ConfigError
from surefoot.onboard.actuation.command import Command, applied_torques

if TYPE_CHECKING:
    from surefoot.model.robot import Robot
    from surefoot.onboard.estimator import State

JOINT_STATE, IMU, ARRAY = "sensor_msgs.msg.JointState", "sensor_msgs.msg.Imu", "std_msgs.msg.Float64MultiArray"
_TWIST, _ODOMETRY = "geometry_msgs.msg.Twist", "nav_msgs.msg.Odometry"
_VELOCITY_LIFE = 0.5  # s after which a `cmd_vel` means zero
_IMU_LIFE = 0.05  # s on the joints' clock for which the IMU's last message counts
_FEEDBACK_LIFE = 0.05  # s for which the last sample counts, where the joints' feedback is worked out here
_MATCHING = 10.0  # s to wait for the controllers to subscribe
_GRAPH_INTERVAL = 0.2  # s between checks for other publishers of the command topics
_AT_REST = 0.0, 0.0, 0.0


def command_order(robot: "Robot") -> list[int]:
    """For each entry of a command's array, its index in `robot.joint_names`."""
    on_wire = robot.config.driver.joints or robot.joint_names
    slots = slots_of(robot, on_wire, "driver.joints")
    if extra := [name for name in on_wire if name not in robot.joint_names]:
        raise ConfigError(f"{robot.name}: driver.joints has {extra[0]!r}, which is no joint that it drives. Remove it.")
    return np.argsort(slots).tolist()


class Ros2Driver(Driver):
    """It advertises no command topic until it is enabled."""

    shareable = True

    def __init__(self, robot: "Robot", link: Link) -> None:
        checked_interface(link)
        for kind in (JOINT_STATE, _ODOMETRY, "rclpy"):
            ros(kind)
        self._link, self._joints, self._order = link, list(robot.joint_names), command_order(robot)
        self._topics, self._command_topics = (
            robot.config.driver.topics.model_dump(),
            robot.config.driver.topics.commands,
        )
        self.imu, self._base = robot.config.driver.imu or "pelvis", robot.description.root
        self._limits, self._name = robot.effort_limits.copy(), f"surefoot_{os.urandom(4).hex()}"
        self._node: Node | None = None

    def connect(self) -> None:
        self._publishers: dict[int, Any] = {}  # these first, since `close` needs them even if a topic is refused
        self._rival, self._closing = "", threading.Event()
        self._watcher: threading.Thread | None = None
        self._node = node = Node(f"{self._name}_{os.getpid()}", self._link)
        kinds = {"joint_states": JOINT_STATE, "imu": IMU, "cmd_vel": _TWIST}
        self._states, self._imus, self._twists = (
            node.subscribe(kind, self._topics[key]) for key, kind in kinds.items()
        )
        self._names, self._columns, self._trouble = list[str](), np.zeros(0, int), ""
        self._imu, self._imu_time = np.zeros(10), -math.inf
        self._velocity, self._velocity_time = _AT_REST, -math.inf
        self._last: tuple[float, Reading] | None = None

    def receive(self, timeout: float) -> Reading | None:
        if (state := take(self._states, timeout)) is None:
            return None
        now, topic = time.monotonic(), self._topics["joint_states"]
        stamp = seconds(state.header.stamp) or now
        if state.name != self._names:
            if missing := [name for name in self._joints if name not in state.name]:
                self._trouble = (
                    f"{topic} has {len(state.name)} joints, and the robot file has {len(self._joints)}: it lacks "
                    f"'{missing[0]}'. Publish that, or put it under 'locked'."
                )
                return None
            self._names, self._columns = list(state.name), np.array(list(map(state.name.index, self._joints)))
        if not len(state.position) == len(state.velocity) == len(self._names):
            self._trouble = f"{topic} must have a position and a velocity for each name."
            return None
        if not self._take_imu(stamp):
            return None
        positions, velocities = np.take(state.position, self._columns), np.take(state.velocity, self._columns)
        torques = np.take(state.effort, self._columns) if len(state.effort) == len(self._names) else None
        imu, self._trouble = self._imu, ""
        reading = Reading(stamp, positions, velocities, imu[:4], imu[4:7], imu[7:], torques, velocity=self._asked(now))
        self._last = now, reading
        return reading

    def _take_imu(self, stamp: float) -> bool:
        """Keep the newest IMU message. Returns whether the last one is recent enough to use."""
        if imu := take(self._imus):
            q, gyro, felt = imu.orientation, imu.angular_velocity, imu.linear_acceleration
            if imu.orientation_covariance[0] == -1:
                self._trouble = (
                    f"{self._topics['imu']} has no orientation. Put a filter such as imu_filter_madgwick before it."
                )
                return False
            self._imu = np.array([q.w, q.x, q.y, q.z, gyro.x, gyro.y, gyro.z, felt.x, felt.y, felt.z])
            self._imu_time = stamp
        if stamp - self._imu_time > _IMU_LIFE:
            self._trouble = self._trouble or self._unheard("imu")
        return stamp - self._imu_time <= _IMU_LIFE

    def _asked(self, now: float) -> tuple[float, float, float]:
        if twist := take(self._twists):
            velocity = twist.linear.x, twist.linear.y, twist.angular.z
            self._velocity, self._velocity_time = velocity if math.isfinite(sum(velocity)) else _AT_REST, now
        return self._velocity if now - self._velocity_time < _VELOCITY_LIFE else _AT_REST

    def _unheard(self, key: str) -> str:
        return f"Nothing is heard of {self._topics[key]}. Check --interface and --domain, or set driver.topics.{key}."

    def silence(self) -> str:
        return self._trouble or self._unheard("joint_states")

    def rival(self) -> str:
        if self._watcher is None:
            self._watcher = threading.Thread(target=self._watch_graph, name="graph", daemon=True)
            self._watcher.start()
        return self._rival

    def _watch_graph(self) -> None:
        """A message does not say who sent it, so any other publisher counts. A new one has no name for a moment."""
        assert self._node
        while not self._closing.wait(_GRAPH_INTERVAL):
            for topic in self._command_topics.values():
                for name in (each.node_name for each in self._node.handle.get_publishers_info_by_topic(topic)):
                    if not name.startswith(self._name) and (name != "_NODE_NAME_UNKNOWN_" or not self._publishers):
                        self._rival = f"Something else sends commands: node '{name}' publishes {topic}. Stop it first."

    def enable(self) -> None:
        assert self._node
        self._publishers = {row: self._node.advertise(ARRAY, topic) for row, topic in self._command_topics.items()}
        self._odometry, self._message = self._node.advertise(_ODOMETRY, self._topics["odometry"]), ros(ARRAY)()
        deadline = time.monotonic() + _MATCHING
        for row, publisher in self._publishers.items():
            while not publisher.get_subscription_count():
                if time.monotonic() > deadline:
                    topic = self._command_topics[row]
                    raise RefusalError(f"Nothing listens to {topic}. Start that controller, or set driver.topics.")
                time.sleep(0.01)

    def send(self, command: Command) -> None:
        if len(self._publishers) == 1:
            command = command._replace(torques=self._with_feedback(command))
        for row, publisher in self._publishers.items():
            self._message.data = array.array("d", command[row][self._order].tobytes())
            publisher.publish(self._message)

    def _with_feedback(self, command: Command) -> Any:
        """The feedforward plus the PD torque, for an effort-only interface. Zero if there is no recent sample."""
        if self._last is None or time.monotonic() - self._last[0] > _FEEDBACK_LIFE:
            return np.zeros(len(self._joints))
        reading = self._last[1]
        torques = np.nan_to_num(applied_torques(command, reading.positions, reading.velocities))
        return torques.clip(-self._limits, self._limits)

    def publish(self, time: float, state: "State") -> None:
        message = ros(_ODOMETRY)(child_frame_id=self._base)
        message.header.frame_id = "odom"
        set_seconds(message.header.stamp, time)
        pose, twist = message.pose.pose, message.twist.twist
        put(pose.position, state.q[:3])
        put(pose.orientation, state.q[3:7])
        put(twist.linear, state.v[:3])
        put(twist.angular, state.v[3:6])
        self._odometry.publish(message)

    def close(self) -> None:
        if self._node is None:
            return
        if len(self._publishers) == 1:  # a last damping torque would go on pushing
            self._last = None
            self.send(Command(*np.zeros((5, len(self._joints)))))
            time.sleep(_GRAPH_INTERVAL)
        self._closing.set()
        if self._watcher:
            self._watcher.join()
        self._node.close()
