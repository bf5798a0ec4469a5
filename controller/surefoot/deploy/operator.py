"""Orders for the supervisor: from the keys and the remote, or from the script of `--auto`."""

import math
from collections.abc import Callable, Generator, Iterable, Sequence

from surefoot.config.yaml_writer import inline_yaml
from surefoot.deploy.console import DONE, Ending
from surefoot.deploy.driver import Reading
from surefoot.errors import StateError
from surefoot.model.description.repair import GRAVITY
from surefoot.onboard.supervision.supervisor import Supervisor

DAMPING_KEYS, START_KEY = " q", "s"
HELP = (
    "Keys: SPACE damping, at any time | s start | i k faster, slower | j l turn | u o sideways | 0 stand | "
    "1 to 9 play | c calibration"
)
_AXES = {"i": (0, 1), "k": (0, -1), "u": (1, 1), "o": (1, -1), "j": (2, 1), "l": (2, -1)}
_KEY_STEP, _MOST_STEPS = 0.1, 5  # m/s or rad/s for each press, and how many presses add up
_AUTO_SPEED = 0.11  # in √(g h): 0.3 m/s for a CoM that is 0.78 m high
_AUTO_REST, _AUTO_PATIENCE = 1.0, 30.0  # s: between two stages, and for the robot to come to balance or to rest


class Operator:
    """A velocity from the wire counts only once it has been zero during this balance, so a stuck stick moves nothing.

    Args:
        motions: those that are prepared, for the keys from 1 on.
        auto_walk: in m, for `--auto`; otherwise None.
    """

    def __init__(
        self, supervisor: Supervisor, motions: Sequence[str], auto_walk: float | None, say: Callable[[str], None]
    ) -> None:
        self._supervisor, self._motions, self._say = supervisor, motions, say
        self._script = None if auto_walk is None else self._auto(auto_walk)
        self._typed, self._given, self._was_centred, self._time = [0.0] * 3, [0.0] * 3, False, 0.0

    def act(self, keys: Iterable[str], reading: Reading) -> Ending | None:
        """Call before each tick. The loop itself handles `DAMPING_KEYS`."""
        self._time, balances = reading.time, self._supervisor.estimate is not None
        for key in keys:
            self._press(key)
        if self._script and (ending := next(self._script)):
            return ending
        if not balances:
            self._typed, self._was_centred = [0.0] * 3, False
        elif not any(reading.velocity):
            self._was_centred = True
        velocity = list(reading.velocity if self._was_centred and any(reading.velocity) else self._typed)
        if velocity != self._given:
            self._supervisor.set_velocity(*velocity)
            self._given = velocity
        return None

    def _press(self, key: str) -> None:
        supervisor = self._supervisor
        if key == START_KEY:
            supervisor.start()
        elif key not in (*_AXES, *"0123456789c"):
            return
        elif supervisor.state != "balancing":
            self._say(f"'{key}' does nothing while the robot is {supervisor.state}.")
        elif key in _AXES:
            (axis, sign), most = _AXES[key], _MOST_STEPS * _KEY_STEP
            self._typed[axis] = round(min(max(self._typed[axis] + sign * _KEY_STEP, -most), most), 6)
            self._say("Forward {:.1f} m/s, left {:.1f} m/s, turning {:.1f} rad/s.".format(*self._typed))
        elif key == "c":
            self._say(self._calibration())
        elif int(key) > len(self._motions):
            self._say(f"There is no motion {key}. Name each with --play.")
        else:
            self._stand_and_play(self._motions[int(key) - 1] if int(key) else None)

    def _stand_and_play(self, motion: str | None) -> None:
        self._typed, self._was_centred = [0.0] * 3, False
        if motion:
            self._supervisor.play(motion)

    def _calibration(self) -> str:
        try:
            return f"For the robot file:\ncalibration: {inline_yaml(self._supervisor.calibration())}"
        except StateError as error:
            return str(error)

    def _auto(self, distance: float) -> Generator[Ending | None]:
        supervisor = self._supervisor
        supervisor.start()
        yield from self._wait(lambda: supervisor.state == "balancing", _AUTO_PATIENCE, "balance", may_hold=True)
        yield from self._rest()
        if distance and (first := supervisor.estimate):
            self._typed[0] = speed = _AUTO_SPEED * math.sqrt(GRAVITY * supervisor.robot.com_height)

            def has_arrived() -> bool:
                return math.dist((supervisor.estimate or first).q[:2], first.q[:2]) >= distance

            yield from self._wait(has_arrived, _AUTO_PATIENCE + 3 * distance / speed, f"walk {distance:g} m")
            self._stand_and_play(None)
        for motion in self._motions:
            self._stand_and_play(motion)
            yield from self._wait(lambda: supervisor.state == "playing", _AUTO_PATIENCE, f"begin '{motion}'")
            yield from self._wait(lambda: supervisor.state == "balancing", math.inf, f"finish '{motion}'")
        yield from self._rest()
        yield Ending("--auto has finished.", DONE)

    def _rest(self) -> Generator[Ending | None]:
        """Until all the soles have been down for a while."""
        supervisor, last_step = self._supervisor, self._time

        def is_at_rest() -> bool:
            nonlocal last_step
            if not (supervisor.output and all(wrench[2] for wrench in supervisor.output.wrenches.values())):
                last_step = self._time
            return self._time - last_step > _AUTO_REST

        yield from self._wait(is_at_rest, _AUTO_PATIENCE, "come to rest")

    def _wait(
        self, is_done: Callable[[], bool], patience: float, what: str, may_hold: bool = False
    ) -> Generator[Ending | None]:
        supervisor, deadline = self._supervisor, self._time + patience
        while not is_done():
            has_failed = self._time > deadline or supervisor.mistake or (supervisor.state == "holding" and not may_hold)
            yield Ending(f"The robot did not {what}. {supervisor.mistake or supervisor.reason}") if has_failed else None
