"""Listening to a robot before anything is sent to it."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from surefoot.deploy.driver import Driver, Reading
from surefoot.onboard.actuation.command import Command
from surefoot.onboard.supervision.hold import beyond_range
from surefoot.onboard.supervision.supervisor import Supervisor

FIRST_SAMPLE = 10.0  # s to wait for it. DDS can take seconds to discover a peer
_LISTENING = 1.0  # s, on the robot's clock and on the wall's
_POLL = 0.05  # s
_SLOWEST = 1.25  # periods: the longest median interval between samples that passes
_FALLING_BEHIND = 0.9  # of real time: a robot's clock that runs slower is reported


class Check(NamedTuple):
    name: str
    passed: bool
    text: str

    def __str__(self) -> str:
        return f"  {'ok    ' if self.passed else 'FAILED'}  {self.name:<9} {self.text}"


def feed(supervisor: Supervisor, reading: Reading) -> Command:
    """The measured torques are left out: what a drive reports is late and noisy beside what it was sent."""
    return supervisor.update(
        reading.positions, reading.velocities, quaternion=reading.quaternion, quaternion_order="wxyz",
        gyro=reading.gyro, accelerometer=reading.accelerometer, time=reading.time,
    )  # fmt: skip


def listen(
    supervisor: Supervisor, driver: Driver, record: Callable[[Reading, None], None], should_stop: Callable[[], object]
) -> list[Check]:
    """The supervisor is passive, and is given each sample."""
    arrivals, stamps, last, fault, rival = list[float](), list[float](), None, "", ""
    deadline = time.monotonic() + FIRST_SAMPLE
    while time.monotonic() < deadline and not should_stop():
        rival = rival or driver.rival()
        if (reading := driver.receive(_POLL)) is None:
            continue
        feed(supervisor, reading)
        record(reading, None)
        last, fault = reading, fault or reading.fault
        if not stamps or reading.time > stamps[-1]:
            arrivals.append(time.monotonic())
            stamps.append(reading.time)
            deadline = arrivals[-1] + FIRST_SAMPLE
        if min(arrivals[-1] - arrivals[0], stamps[-1] - stamps[0]) > _LISTENING:
            break
    commands = Check("commands", not rival, rival or "Nothing else sends any.")
    if last is None:
        return [Check("samples", False, f"None came. {driver.silence()}"), commands]
    if stamps[-1] - stamps[0] <= _LISTENING:
        return [Check("samples", False, f"They stopped, or their time stands still. {driver.silence()}"), commands]
    robot = supervisor.robot
    sensors = supervisor.mistake or supervisor.reason
    joints = "" if sensors else beyond_range(robot, np.asarray(last.positions))
    return [
        *_timing(np.diff(arrivals), np.diff(stamps), supervisor.controller.period),
        Check("sensors", not sensors, sensors or "The IMU agrees with itself and with gravity, so far."),
        Check("joints", not joints, joints or f"All {len(robot.joint_names)} read within their ranges."),
        Check("motors", not fault, fault or "None reports a fault."),
        commands,
    ]


def _timing(waits: np.ndarray, intervals: np.ndarray, period: float) -> list[Check]:
    """The sample rate and jitter, from the times between samples on the wall clock (`waits`) and on the robot's.

    The clocks are not synchronised, so the latency itself cannot be measured.
    """
    interval, pace = float(np.median(intervals)), float(intervals.sum() / waits.sum())
    rate, is_enough = f"{1 / interval:.0f} Hz", interval <= _SLOWEST * period
    if not is_enough:
        rate += f", and a tick is due every {1000 * period:g} ms. Send them faster, or give --period {interval:.2g}"
    if pace < _FALLING_BEHIND:
        rate += f". The robot's clock runs at {pace:.0%} of real time"
    late = 1000 * np.percentile(waits - intervals, [99, 100]).clip(min=0)
    delay = "1 sample in 100 is over {:.1f} ms later than the one before, and the latest {:.1f} ms.".format(*late)
    return [Check("rate", is_enough, f"{rate}."), Check("delay", True, delay)]
