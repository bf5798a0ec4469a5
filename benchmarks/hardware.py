"""The bundled robot from its own sensors, through five-term drives and through position servos.

Run `python benchmarks/hardware.py`: about 15 minutes on two cores.
"""

import argparse
import functools
from typing import Any

from study import foot_held, job, print_markdown

from surefoot_sim.batch.batch import Batch
from surefoot_sim.batch.job import Result

_STILL: dict[str, Any] = {"motion.com.waypoints": [], "motion.com.oscillations": []}
_FIGURES = {
    "foot_yaw_deg": "{:.2f}°",
    "foot_slip_mm": "{:.1f} mm",
    "foot_tilt_deg": "{:.2f}°",
    "com_rms_mm": "{:.1f} mm",
}


def held(result: Result) -> bool:
    """No fall or collision, and stance feet within 1° of yaw, 5 mm and 1.5° of tilt."""
    return foot_held(result, foot_yaw_deg=1.0, foot_slip_mm=5.0, foot_tilt_deg=1.5) and not result["self_collision"]


def _pushes(first: int) -> list[dict[str, Any]]:
    return [
        {
            "seed": first + index,
            "duration": 6,
            "world.pushes": [{"at": 2.5, "direction_deg": 90 * index, "strength": 1}],
        }
        for index in range(8)
    ]


def _row(batch: Batch, hardware: str, name: str, changes: list[dict[str, Any]], what: str = "") -> list[str]:
    results = batch.run([job(name, {"world.hardware": hardware, "fit": False} | each) for each in changes], name)
    worst = [layout.format(max(result[key] for result in results)) for key, layout in _FIGURES.items()]
    counts = f"{sum(map(held, results))} of {len(results)}", str(sum(result["fell"] for result in results))
    row = [f"`{hardware}`", f"`{name}`{what and ', '}{what}", *counts, *worst]
    print(*row, sep=" | ", flush=True)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--seeds", type=int, default=20)
    arguments = parser.parse_args()
    seeds = [{"seed": seed} for seed in range(arguments.first, arguments.first + arguments.seeds)]
    few, shove = seeds[:4], _STILL | {"duration": 2.5, "world.pushes": [{"at": 0.3, "force": 380}]}
    with Batch() as batch:
        drives, servos = (functools.partial(_row, batch, hardware) for hardware in ("drives", "servos"))
        rows = [
            *(drives(name, seeds) for name in ("single_support", "kick", "yaw_twist", "walk")),
            drives("ice", few),
            drives("push", _pushes(arguments.first), "1.0 in four directions"),
            drives("single_support", [each | {"gains.observer.rate": 0} for each in few], "no observer"),
            servos("single_support", seeds),
            servos("stand", [each | shove for each in few], "380 N for 50 ms"),
            servos(
                "stand", [each | shove | {"world.sensors.wrenches": False} for each in few], "the same, no wrenches"
            ),
            *(servos("paper", [each | {"speed": speed} for each in few], f"speed {speed}") for speed in (1, 1.15)),
        ]
    print()
    print_markdown(["hardware", "scenario", "held", "fell", "foot yaw", "slip", "tilt", "CoM RMS"], rows)


if __name__ == "__main__":
    main()
