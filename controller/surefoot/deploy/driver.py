"""What `deploy` needs of a robot's wire."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from surefoot.errors import SurefootError
from surefoot.onboard.actuation.command import Command

if TYPE_CHECKING:
    from surefoot.arrays import Array
    from surefoot.onboard.estimator import State


class RefusalError(SurefootError):
    """It is not safe to command the robot. The message says why, and how to mend that."""


class Link(NamedTuple):
    """The command line's `--interface`, `--domain` and `--release`."""

    interface: str | None = None
    domain: int = 0
    release: bool = False


class Reading(NamedTuple):
    """One sample, in SI units. Joints are in the order of `robot.joint_names`.

    Attributes:
        time: on the robot's own clock.
        quaternion: (w, x, y, z), from the IMU to the world.
        gyro, accelerometer: in the IMU's axes. At rest the second reads 9.81 upward.
        torques: as measured, if they are.
        fault: a sentence, if the robot reports one. It gives damping.
        keys: the keyboard's keys that a remote's buttons stand for, once for each press.
        velocity: (forward, left, turn) that a remote or a planner asks for.
    """

    time: float
    positions: "Array"
    velocities: "Array"
    quaternion: "Array"
    gyro: "Array"
    accelerometer: "Array"
    torques: "Array | None" = None
    fault: str = ""
    keys: str = ""
    velocity: Sequence[float] = (0.0, 0.0, 0.0)


class Driver(Protocol):
    """Built as `Driver(robot, link)`, which must not touch the wire yet. Only `receive` and `send` are required.

    Attributes:
        imu: the role or link that carries the IMU.
        shareable: whether a pickled copy can connect too, in the watchdog's own process. Otherwise the watchdog is a
            thread, which calls `send` while the main thread is stalled.
    """

    imu: str = "pelvis"
    shareable: bool = False

    def receive(self, timeout: float) -> Reading | None:
        """The newest sample that has not been given yet; or None, if none comes in `timeout` seconds."""

    def send(self, command: Command) -> None:
        """It must not block."""

    def connect(self) -> None:
        """Start to listen, and send nothing."""
        return

    def enable(self) -> None:
        """Get ready to `send`, or raise `RefusalError`."""
        return

    def silence(self) -> str:
        """Why samples may not be coming, and how to mend that."""
        return ""

    def rival(self) -> str:
        """A sentence, if something else sends commands. It is asked fifty times a second."""
        return ""

    def publish(self, time: float, state: "State") -> None:
        """Pass on the estimate, fifty times a second while the robot balances."""
        return

    def close(self) -> None:
        """After the last `send`."""
        return


class _Defaults(Driver):
    def receive(self, timeout: float) -> Reading | None:
        raise NotImplementedError

    def send(self, command: Command) -> None:
        raise NotImplementedError


def with_defaults(driver: Any) -> Driver:
    """Give `Driver`'s default members to a driver that does not inherit from it."""
    if Driver in type(driver).__mro__:
        return driver
    whole, members = _Defaults(), [name for name in vars(Driver) if name[0] != "_" and hasattr(driver, name)]
    vars(whole).update({name: getattr(driver, name) for name in members})
    return whole
