"""A Unitree robot's end of the wire."""

import json

import numpy as np

from surefoot import Robot
from surefoot.arrays import Array
from surefoot.deploy import Link, Reading
from surefoot.deploy.drivers.unitree import dds, switcher
from surefoot.deploy.drivers.unitree.messages import LOW_COMMAND, LOW_STATE, Message
from surefoot.deploy.drivers.unitree.models import Wiring
from surefoot_sim.emulation.wire import RejectedError

_TEMPERATURE, _VOLTAGE = 35, 48.0  # °C and V
_SERVING = 25  # samples between polls for a motion-switcher request


class UnitreeWire:
    """With a `built_in_controller`, it rejects every command until that has been released.

    Attributes:
        state: the message that `publish` fills in and sends.
    """

    def __init__(self, robot: Robot, link: Link, built_in_controller: bool) -> None:
        wiring, self._participant = Wiring.of(robot), dds.Participant(link, robot.config.driver.byte_type)
        self.imu, self._slots, self._mode = wiring.imu, np.array(wiring.slots), "ai" if built_in_controller else ""
        self.state, self._command, self._published = Message(LOW_STATE), Message(LOW_COMMAND), 0
        self.state.fields["mode_machine"] = wiring.mode_machine()
        for field, value in (("mode", 1), ("temperature", _TEMPERATURE), ("vol", _VOLTAGE)):
            self.state.motors[field][self._slots] = value
        self._commands, self._requests = (dds.Reader(self._participant, name) for name in (dds.COMMAND, dds.REQUEST))
        self.states, self._responses = (dds.Writer(self._participant, name) for name in (dds.STATE, dds.RESPONSE))

    def publish(self, reading: Reading) -> None:
        fields, motors = self.state.fields, self.state.motors
        fields["tick"], imu = round(1000 * reading.time), fields["imu_state"]
        imu["quaternion"], imu["gyroscope"], imu["accelerometer"] = reading[3:6]
        for field, values in (("q", reading.positions), ("dq", reading.velocities), ("tau_est", reading.torques)):
            motors[field][self._slots] = 0.0 if values is None else values
        self.states.write_bytes(self.state.dump())
        self._published += 1
        if self._published % _SERVING == 0 and (request := self._requests.take()):
            identity = request.header.identity
            self._mode = "" if identity.api_id == switcher.RELEASE else self._mode
            answer = {"id": identity.id, "api_id": identity.api_id, "data": json.dumps({"name": self._mode})}
            self._responses.write(dds.nested(self._participant.types[dds.RESPONSE], **answer))

    def take(self, timeout: float) -> Array | None:
        if (message := self._commands.take(timeout)) is None:
            return None
        fields = self._command.fields
        if not self._command.load(message.data):
            raise RejectedError("its CRC is wrong")
        if self._mode:
            raise RejectedError("the built-in controller is running")
        if fields["mode_machine"] != self.state.fields["mode_machine"]:
            raise RejectedError("its mode_machine is not the robot's")
        if fields["mode_pr"]:
            raise RejectedError("its mode_pr is not 0")
        motors = self._command.motors[self._slots]
        if not motors["mode"].all():
            raise RejectedError("a motor's mode is 0")
        return np.array([motors[name] for name in ("q", "dq", "tau", "kp", "kd")], float)

    def close(self) -> None:
        """The participant goes with the process."""
