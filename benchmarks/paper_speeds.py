"""How much faster than its timing the `paper` motion can be played before the sole gives.

Run `python benchmarks/paper_speeds.py`: about 4 minutes on two cores.
"""

import numpy as np
from study import NO_SAFEGUARDS, foot_held, job, print_markdown

from surefoot.config.gains_schema import ObserverGains
from surefoot_sim.batch.batch import Batch
from surefoot_sim.batch.job import Result

SPEEDS = np.arange(1.0, 4.01, 0.05).round(2).tolist()
_AT_ONCE = 4
ON_SERVOS: dict[str, object] = {"world.hardware": "servos", "gains.observer.rate": ObserverGains().rate}
CONTROLLERS: dict[str, dict[str, object]] = {
    "with the law and the reflex": {},
    "cone alone": {"gains.yaw_law.weight": 0, "gains.reflex.weight": 0},
    "no cone": {"gains.cone.rows": "none", "gains.yaw_law.weight": 0, "gains.reflex.weight": 0},
}


def _how(result: Result) -> str:
    drift = "tilts {foot_tilt_deg:.1f}°, turns {foot_yaw_deg:.1f}°, slides {foot_slip_mm:.1f} mm"
    return "falls" if result["fell"] else drift.format(**result)


def first_break(batch: Batch, changes: dict[str, object]) -> list[str]:
    """The first speed at which the foot is not held, what happened there, and the CoM error just below it."""
    before = "none"
    for first in range(0, len(SPEEDS), _AT_ONCE):
        speeds = SPEEDS[first : first + _AT_ONCE]
        for speed, result in zip(
            speeds, batch.run([job("paper", NO_SAFEGUARDS | changes | {"speed": s}) for s in speeds]), strict=True
        ):
            if not foot_held(result):
                return [f"{speed:.2f}", _how(result), before]
            before = f"{result['com_rms_mm']:.1f} mm"
    return [f"above {SPEEDS[-1]}", "", before]


def main() -> None:
    with Batch() as batch:
        rows = [
            [f"{scale:.0%}", name, *first_break(batch, gains | {"path.sole_scale": scale})]
            for scale in (0.45, 0.9)
            for name, gains in CONTROLLERS.items()
        ]
        rows.append(["45%", "on position servos", *first_break(batch, ON_SERVOS)])
    print_markdown(
        ["sole used in timing", "controller", "first breaks at speed", "how", "CoM RMS one step below"], rows
    )


if __name__ == "__main__":
    main()
