"""The control loop: a sample in, a command out. The robot's samples pace it."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from surefoot.deploy.console import DONE, Console, Ending
from surefoot.deploy.driver import Driver, Reading
from surefoot.deploy.log import LogWriter
from surefoot.deploy.operator import DAMPING_KEYS, Operator
from surefoot.deploy.preflight import feed
from surefoot.deploy.watchdog import LAST_DAMPING, Watchdog, send_damping
from surefoot.onboard.actuation.command import Command
from surefoot.onboard.supervision.supervisor import Supervisor

_EARLIEST = 0.75  # periods: a sample that comes sooner after the last tick's is only logged
_CHORES = 0.02  # s between runs of `Loop._chores`
_REASONS = 0.5  # s between checks of the supervisor's `reason`


@dataclass
class Loop:
    """`timeout` is for how long samples may stop, in s, and `say` prints a line and logs it."""

    supervisor: Supervisor
    driver: Driver
    operator: Operator
    console: Console
    log: LogWriter
    watchdog: Watchdog
    damping: Command
    timeout: float
    say: Callable[[str], None]

    def run(self) -> Ending:
        """Run until anything calls for damping. The caller must then call `damp`, also if this raises."""
        self._period, self._told, self._keys = self.supervisor.controller.period, ("", ""), ""
        self._repeats = False  # whether the last sample was no newer than the one before
        self._newest = self._ticked = -math.inf  # on the robot's clock
        self._heard = self._cycled = self._chores_due = self._reason_due = time.monotonic()
        self.console.keys.clear()  # nothing that was typed ahead may start the robot
        while (ending := self._cycle()) is None:
            pass
        return ending

    def damp(self) -> bool:
        """Send damping for `LAST_DAMPING` seconds. Returns whether the driver accepted the last command."""
        self.supervisor.stop()
        until, is_sent = time.monotonic() + LAST_DAMPING, False
        wait = 0.0  # the first goes at once
        while not wait or time.monotonic() < until:
            reading, sent = send_damping(self.driver, self.damping, wait)
            wait, is_sent = self.supervisor.controller.period, sent is not None
            self.log.record(reading, sent)
        return is_sent

    def _cycle(self) -> Ending | None:
        started = time.thread_time()
        self.watchdog.beat(self._cycled)
        reading = self.driver.receive(2 * self._period)
        while self.console.keys:
            self._keys += self.console.keys.popleft()
        self._keys += reading.keys if reading else ""
        ending, command = self._danger(reading, time.monotonic()), None
        if reading is None:
            return ending
        if not ending and reading.time >= self._ticked + _EARLIEST * self._period:
            ending, command = self._tick(reading)
        self.log.record(reading, command, time.thread_time() - started)
        return ending or (self._chores(reading) if self._cycled >= self._chores_due else None)

    def _danger(self, reading: Reading | None, now: float) -> Ending | None:
        stalled, self._cycled = now - self._cycled, now
        if reading and reading.time > self._newest:
            self._newest, self._heard = reading.time, now
        if self.watchdog.tripped or stalled > self.timeout:
            return self._stall()
        if self._keys and any(key in self._keys for key in DAMPING_KEYS):
            return Ending("The operator asked for it.", DONE)
        if reading and reading.fault:
            return Ending(reading.fault)
        if now - self._heard > self.timeout:
            cause = "They come, but are frozen: their time stands still." if self._repeats else self.driver.silence()
            return Ending(f"No new sample came for {self.timeout:g} s. {cause}".strip())
        if reading:
            self._repeats = self._heard != now
        return self.console.ending

    def _tick(self, reading: Reading) -> tuple[Ending | None, Command | None]:
        supervisor, keys, self._keys, self._ticked = self.supervisor, self._keys, "", reading.time
        if ending := self.operator.act(keys, reading):
            return ending, None
        command = feed(supervisor, reading)
        if (state := supervisor.state) == "damping":
            return Ending(supervisor.reason), None
        if self.watchdog.tripped:  # during this very tick
            return self._stall(), None
        if state == "passive":  # a robot that was just released must not go limp
            command = command._replace(kd=self.damping.kd)
        self.driver.send(command)
        return None, command

    def _stall(self) -> Ending:
        return Ending(
            f"The loop stalled for over {self.timeout:g} s. Close other programs, or give it a core of its own."
        )

    def _chores(self, reading: Reading) -> Ending | None:
        """Low-rate work, after the command is sent: publish the estimate, report the state, and check for faults."""
        supervisor, now = self.supervisor, self._cycled
        self._chores_due = now + _CHORES
        if supervisor.estimate:
            self.driver.publish(reading.time, supervisor.estimate)
        if supervisor.state != self._told[0] or now >= self._reason_due:
            self._reason_due, told = now + _REASONS, (supervisor.state, supervisor.reason)
            if told != self._told:
                self.say(f"{told[0].capitalize()}. {told[1]}".strip())
            self._told = told
        failure = self.driver.rival() or self.log.failure or ("" if self.watchdog.alive else "The watchdog has died.")
        return Ending(failure) if failure else None
