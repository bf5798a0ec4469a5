"""The `unitree` driver."""

import time
from typing import TYPE_CHECKING

from surefoot.deploy.driver import Driver, Link, Reading, RefusalError
from surefoot.deploy.drivers.unitree import dds
from surefoot.deploy.drivers.unitree.codec import Codec
from surefoot.deploy.drivers.unitree.models import Wiring
from surefoot.deploy.drivers.unitree.switcher import Switcher
from surefoot.deploy.drivers.wiring import checked_interface
from surefoot.onboard.actuation.command import Command

if TYPE_CHECKING:
    from surefoot.model.robot import Robot

_MATCHING = 10.0  # s to wait for the robot to subscribe to the commands


class UnitreeDriver(Driver):
    """It has no writer at all until it is enabled."""

    shareable = True

    def __init__(self, robot: "Robot", link: Link) -> None:
        checked_interface(link)
        self._link, self._byte_type, self._wiring = link, robot.config.driver.byte_type, Wiring.of(robot)
        self.imu = self._wiring.imu
        self._others: dds.Reader | None = None
        self._commands: dds.Writer | None = None

    def connect(self) -> None:
        self._participant = participant = dds.Participant(self._link, self._byte_type)
        self._states, self._codec = dds.Reader(participant, dds.STATE), Codec(self._wiring)
        self._switcher = Switcher(participant)

    def receive(self, timeout: float) -> Reading | None:
        message = self._states.take(timeout)
        return self._codec.decode(message.data) if message else None

    def silence(self) -> str:
        if self._codec.corrupt:
            return f"The last {self._codec.corrupt} came with a CRC that is wrong. Check the cable."
        interface, domain, _ = self._link
        return self._participant.mismatch(self._states) or (
            f"Nothing is heard of {dds.STATE} on {interface}, in domain {domain}. Check the cable and the firewall. A "
            "robot is in domain 0, and needs this computer on 192.168.123.x; Unitree's simulators are in 1, on lo."
        )

    def rival(self) -> str:
        self._others = self._others or dds.Reader(self._participant, dds.COMMAND)
        if self._others.take():
            return f"Something else sends commands on {dds.COMMAND}. Stop that program first."
        if self._commands is None and self._participant.mismatch(self._others) and self._states.writers:
            return f"Something else may send commands: it publishes {dds.COMMAND} as another type. Stop that program."
        return ""

    def enable(self) -> None:
        self._switcher.take_control(self._link.release)
        self._commands, deadline = dds.Writer(self._participant, dds.COMMAND), time.monotonic() + _MATCHING
        while not self._commands.readers:
            if time.monotonic() > deadline:
                raise RefusalError(f"Nothing listens to {dds.COMMAND}. Restart the robot, or the simulator.")
            time.sleep(0.01)

    def send(self, command: Command) -> None:
        assert self._commands
        self._commands.write_bytes(self._codec.encode(command))
