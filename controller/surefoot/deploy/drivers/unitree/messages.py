"""`LowState_` and `LowCmd_` as NumPy records, their bytes on the wire, and their CRC.

A record is laid out as the C struct, which is what the CRC covers. On the wire (CDR) a struct is not aligned as a
whole, so the first motor's `mode` follows straight on the field before it, and the message is four bytes shorter.
"""

import zlib
from typing import Any

import numpy as np

SLOTS = 35
_CDR_HEADER = b"\x00\x01\x00\x00"  # XCDR1, little-endian
_BIT_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def _struct(name: str, fields: list[tuple[Any, ...]]) -> np.dtype:
    return np.dtype(fields, align=True, metadata={"name": name})


MOTOR_COMMAND = _struct(
    "MotorCmd_", [("mode", "u1"), *((name, "<f4") for name in ("q", "dq", "tau", "kp", "kd")), ("reserve", "<u4")]
)
LOW_COMMAND = _struct(
    "LowCmd_",
    [
        ("mode_pr", "u1"), ("mode_machine", "u1"), ("motor_cmd", MOTOR_COMMAND, SLOTS), ("reserve", "<u4", 4),
        ("crc", "<u4"),
    ],
)  # fmt: skip
IMU_STATE = _struct(
    "IMUState_",
    [
        ("quaternion", "<f4", 4), ("gyroscope", "<f4", 3), ("accelerometer", "<f4", 3), ("rpy", "<f4", 3),
        ("temperature", "<i2"),
    ],
)  # fmt: skip
MOTOR_STATE = _struct(
    "MotorState_",
    [
        ("mode", "u1"), *((name, "<f4") for name in ("q", "dq", "ddq", "tau_est")), ("temperature", "<i2", 2),
        ("vol", "<f4"), ("sensor", "<u4", 2), ("motorstate", "<u4"), ("reserve", "<u4", 4),
    ],
)  # fmt: skip
LOW_STATE = _struct(
    "LowState_",
    [
        ("version", "<u4", 2), ("mode_pr", "u1"), ("mode_machine", "u1"), ("tick", "<u4"), ("imu_state", IMU_STATE),
        ("motor_state", MOTOR_STATE, SLOTS), ("wireless_remote", "u1", 40), ("reserve", "<u4", 4), ("crc", "<u4"),
    ],
)  # fmt: skip


def crc(words: Any) -> int:
    """Polynomial 0x04C11DB7 from 0xFFFFFFFF, each 32-bit word from its top bit, with no reflection or final XOR.

    zlib's has the same polynomial, reflected. So it is given the bits in reverse, and its answer is reversed again.
    """
    reflected = zlib.crc32(words.byteswap().tobytes().translate(_BIT_REVERSED)) ^ 0xFFFFFFFF
    return int.from_bytes(reflected.to_bytes(4, "little").translate(_BIT_REVERSED), "big")


def _field_mask(dtype: np.dtype) -> Any:
    """Words with every bit of a field set, and none of the padding."""
    mask = np.zeros(dtype.itemsize, np.uint8)

    def fill(view: Any) -> None:
        for name in view.dtype.names:
            if view[name].dtype.names:
                fill(view[name])
            else:
                view[name].view(f"<i{view[name].itemsize}")[...] = -1

    fill(mask.view(dtype))
    return mask.view("<u4")


class Message:
    """One reusable buffer.

    Attributes:
        fields: the record. Its arrays are views, which `load` overwrites.
        motors: the `SLOTS` motors' records.
    """

    def __init__(self, dtype: np.dtype) -> None:
        self._bytes = bytearray(dtype.itemsize)
        self._words, self._mask = np.frombuffer(self._bytes, "<u4"), _field_mask(dtype)
        self.fields: Any = np.frombuffer(self._bytes, dtype).reshape(())
        name = "motor_cmd" if "motor_cmd" in (dtype.names or ()) else "motor_state"
        self.motors, self._first_motor = self.fields[name], int(dtype.fields[name][1])  # type: ignore[index]

    def dump(self) -> bytes:
        """For the wire, with the CRC set."""
        self._words[-1], first, own = crc(self._words[:-1]), self._first_motor, self._bytes
        return b"".join((_CDR_HEADER, own[: first - 2], own[first : first + 2], own[first + 4 :]))

    def load(self, data: bytes) -> bool:
        """From the wire. Returns whether its size and its CRC are right."""
        first, own = self._first_motor, self._bytes
        if len(data) < len(own) or data[:2] != _CDR_HEADER[:2]:
            own[-4:] = b"\xff" * 4
            return False
        own[: first - 2], own[first] = data[4 : first + 2], data[first + 2]
        own[first + 4 :] = data[first + 4 : len(own)]
        self._words &= self._mask  # a sender may leave anything in the padding
        return crc(self._words[:-1]) == self._words.item(-1)
