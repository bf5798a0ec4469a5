"""A ROS 2 node on one interface, whose messages are taken when they are wanted."""

import fcntl
import importlib
import os
import socket
import struct
import tempfile
import time
from pathlib import Path
from typing import Any

from surefoot.deploy.driver import Link
from surefoot.deploy.drivers.wiring import checked_interface, cyclone_config
from surefoot.errors import ConfigError

_POLL = 2e-4  # s. rclpy's executor would cost more than the controller's tick
_GET_ADDRESS = 0x8915  # Linux's SIOCGIFADDR
_FAST_DDS_2, _FAST_DDS_3 = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
_FAST_DDS_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors><transport_descriptor>
    <transport_id>surefoot</transport_id><type>UDPv4</type>
    <interfaceWhiteList><address>{address}</address></interfaceWhiteList>
  </transport_descriptor></transport_descriptors>
  <participant profile_name="surefoot" is_default_profile="true"><rtps>
    <userTransports><transport_id>surefoot</transport_id></userTransports>
    <useBuiltinTransports>false</useBuiltinTransports>
  </rtps></participant>
</profiles>
"""


def ros(name: str) -> Any:
    """A module, or with a capital in its last part, a message class."""
    module, _, last = name.rpartition(".")
    try:
        return getattr(importlib.import_module(module), last) if last[0].isupper() else importlib.import_module(name)
    except ImportError as error:
        raise ConfigError(
            f"The ros2 driver needs ROS 2's Python packages ({error}). Source your ROS setup file, and use its Python."
        ) from None


def _address_of(interface: str) -> str:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            return socket.inet_ntoa(fcntl.ioctl(probe, _GET_ADDRESS, struct.pack("256s", interface.encode()))[20:24])
        except OSError:
            raise ConfigError(f"--interface {interface}: it has no IPv4 address. Is it up?") from None


class Node:
    """Fast DDS and Cyclone DDS are kept to the interface, unless the user's environment configures them already."""

    def __init__(self, name: str, link: Link) -> None:
        rclpy, interface, environment = ros("rclpy"), checked_interface(link), dict(os.environ)
        with tempfile.TemporaryDirectory() as folder:
            (profile := Path(folder, "profile.xml")).write_text(
                _FAST_DDS_PROFILE.format(address=_address_of(interface))
            )
            if not os.environ.keys() & {_FAST_DDS_2, _FAST_DDS_3}:
                os.environ[_FAST_DDS_2 if os.environ.get("ROS_DISTRO", "rolling") < "kilted" else _FAST_DDS_3] = str(
                    profile
                )
            os.environ.setdefault("CYCLONEDDS_URI", cyclone_config(interface))
            try:
                self._context = rclpy.Context()
                no_signals = ros("rclpy.signals").SignalHandlerOptions.NO  # or Ctrl-C would close it before damping
                rclpy.init(args=[], context=self._context, domain_id=link.domain, signal_handler_options=no_signals)
                options = {"enable_rosout": False, "start_parameter_services": False}
                self.handle = rclpy.create_node(name, context=self._context, **options)
            finally:
                for key in os.environ.keys() - environment.keys():
                    del os.environ[key]

    def subscribe(self, kind: str, topic: str) -> Any:
        """To the newest message alone. Best effort matches any publisher."""
        qos = ros("rclpy.qos")
        newest = qos.QoSProfile(depth=1, reliability=qos.ReliabilityPolicy.BEST_EFFORT)
        return self.handle.create_subscription(ros(kind), _checked(topic), lambda _: None, newest)

    def advertise(self, kind: str, topic: str) -> Any:
        """Reliable, which matches any subscriber."""
        return self.handle.create_publisher(ros(kind), _checked(topic), 1)

    def close(self) -> None:
        self.handle.destroy_node()
        self._context.try_shutdown()


def _checked(topic: str) -> str:
    try:
        ros("rclpy.validate_topic_name").validate_topic_name(topic)
    except ros("rclpy.exceptions").InvalidTopicNameException:
        raise ConfigError(f"driver.topics: '{topic}' is no topic's name. Use letters, digits, _ and /.") from None
    return topic


def take(subscription: Any, timeout: float = 0.0) -> Any:
    """The pending message; or None, if none comes in `timeout` seconds."""
    deadline = time.monotonic() + timeout
    while True:
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, False)
        if taken or time.monotonic() >= deadline:
            return taken[0] if taken else None
        time.sleep(_POLL)


def seconds(stamp: Any) -> float:
    return float(stamp.sec + 1e-9 * stamp.nanosec)


def set_seconds(stamp: Any, time: float) -> None:
    stamp.sec, stamp.nanosec = divmod(round(1e9 * time), 10**9)


def put(vector: Any, values: Any) -> None:
    """Into a `Vector3`, a `Point` or, as (x, y, z, w), a `Quaternion`."""
    for axis, value in zip("xyzw", values.tolist(), strict=False):
        setattr(vector, axis, value)
