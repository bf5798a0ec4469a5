"""What a controller's estimator, motion and servo tell each other."""

from dataclasses import dataclass, field

from surefoot.arrays import Array
from surefoot.config.gains_schema import EstimatorGains, ServoGains


@dataclass
class OnboardLink:
    """Each of them works without the others, and better with them.

    Attributes:
        estimator, servo: the gains file's sections.
        command: (5, joints): the `Command` that the drives were last sent, for true joint positions.
        command_tick: `Core.ticks` when it was sent.
        airborne_tick: `Core.ticks` of the last tick on which no contact bore the robot.
        is_estimated: whether the state comes from an `Estimator`, which assumes that a loaded sole does not move.
    """

    estimator: EstimatorGains = field(default_factory=EstimatorGains)
    servo: ServoGains = field(default_factory=ServoGains)
    command: Array | None = None
    command_tick: int = -1
    airborne_tick: int = -1
    is_estimated: bool = False
