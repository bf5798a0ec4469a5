"""From a `LowState_`'s bytes to a `Reading`, and from a `Command` to a `LowCmd_`'s."""

import time

import numpy as np

from surefoot.deploy.driver import Reading
from surefoot.deploy.drivers.unitree.messages import LOW_COMMAND, LOW_STATE, SLOTS, Message
from surefoot.deploy.drivers.unitree.models import Wiring
from surefoot.deploy.drivers.unitree.remote import Remote
from surefoot.onboard.actuation.command import Command

_HOTTEST = {"casing": 85, "winding": 120}  # °C, in the message's order. Unitree's own examples stop at these
_SIMULATOR = 0  # the `mode_machine` that Unitree's simulators report
_Q, _DQ, _TAU, _FAULT = 1, 2, 4, 9  # the 32-bit words of `q`, `dq`, `tau_est` and `motorstate` in a `MotorState_`


class Codec:
    """A command echoes the last state's `mode_machine`.

    Attributes:
        corrupt: how many states in a row have had a wrong CRC.
    """

    def __init__(self, wiring: Wiring) -> None:
        self._wiring, self._slots, self._remote = wiring, np.array(wiring.slots), Remote()
        self._state, self._command = state, command = Message(LOW_STATE), Message(LOW_COMMAND)
        self._imu = state.fields["imu_state"].reshape(1).view("<f4")[:10]
        self._words = state.motors.view("<u4").reshape(SLOTS, -1)
        self._measured = (self._words.shape[1] * self._slots + [[_Q], [_DQ], [_TAU]]).copy()
        self._floats, self._temperatures = self._words.view("<f4").ravel(), state.motors["temperature"]
        self._targets = command.motors.view("<f4").reshape(SLOTS, -1)[:, 1:6].T
        self._hottest, self._keys = np.array(list(_HOTTEST.values()), np.int16), state.fields["wireless_remote"]
        self._headers = [state.fields[name] for name in ("mode_machine", "tick", "crc")]
        command.motors["mode"][self._slots] = 1
        self._seen, self._miscount, self._reporting, self.corrupt = (-1, b""), "", np.zeros(SLOTS, bool), 0

    def decode(self, data: bytes) -> Reading | None:
        is_sound, (mode, tick, crc) = self._state.load(data), map(int, self._headers)
        if not (is_sound or (mode == _SIMULATOR and crc == 0)):  # Unitree's Python simulator fills in no CRC
            self.corrupt += 1
            return None
        self.corrupt = 0
        positions, velocities, torques = self._floats.take(self._measured).astype(float)
        imu = self._imu.astype(float)
        stamp = tick / 1000 if tick or mode != _SIMULATOR else time.monotonic()  # that simulator sends no tick either
        fault = self._count_motors(mode) or self._motor_fault()
        return Reading(
            stamp, positions, velocities, imu[:4], imu[4:7], imu[7:], torques, fault, *self._remote.read(self._keys)
        )

    def encode(self, command: Command) -> bytes:
        """`mode_pr` stays 0: the ankles and the waist are the description's pitch and roll joints."""
        self._targets[:, self._slots] = command
        return self._command.dump()

    def _count_motors(self, mode: int) -> str:
        """A sentence, if the motors are not the robot file's.

        An empty slot is all zeros. So can a simulated motor be, so there a slot counts once it has been non-zero.
        """
        reporting = self._words.any(axis=1)
        self._reporting[:] = reporting | self._reporting if mode == _SIMULATOR else reporting
        if (seen := (mode, self._reporting.tobytes())) != self._seen:
            self._seen, self._command.fields["mode_machine"] = seen, mode
            self._miscount = self._wiring.miscount(mode, set(np.flatnonzero(self._reporting).tolist()))
        return self._miscount

    def _motor_fault(self) -> str:
        codes, is_hot = self._words[:, _FAULT], self._temperatures > self._hottest
        if not (np.count_nonzero(codes) or np.count_nonzero(is_hot)):
            return ""
        for name, slot in zip(self._wiring.joints, self._wiring.slots, strict=True):
            if codes[slot]:
                return f"The motor of '{name}' reports fault {codes[slot]:#x}. Look that up in the robot's manual."
            for (part, most), degrees in zip(_HOTTEST.items(), self._temperatures[slot].tolist(), strict=True):
                if degrees > most:
                    return f"The motor of '{name}' is too hot: its {part} is at {degrees} °C, over {most}. Let it cool."
        return ""
