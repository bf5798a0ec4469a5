"""Robots that differ from their models: `world.hardware=worn`, with the default gains.

Run `python benchmarks/worn.py [my.yaml ...]`: about 3 minutes for each robot, on two cores. With `--limits`, one
imperfection at a time is raised until the robot falls.
"""

import argparse
from typing import Any

from study import job, print_markdown

from surefoot_sim.batch.batch import Batch

_SCENARIOS = ("stroll", "single_support", "kick")
_BELIEVED = 0.7
_WORN: dict[str, Any] = {"world.hardware": "worn", "world.friction": _BELIEVED, "world.believed_friction": _BELIEVED}
_LEVELS = {
    "world.sensors.encoder_offset_deg": (2, 3, 4, 6, 8),
    "world.motors.backlash_deg": (0.5, 1, 2, 3),
    "world.delay": (0.01, 0.02, 0.03, 0.04),
}


def survey(batch: Batch, robot: str, changes: dict[str, Any], seeds: range) -> list[str]:
    runs = [batch.run([job(name, changes | {"seed": seed}) for seed in seeds], name) for name in _SCENARIOS]
    results = [result for each in runs for result in each]
    trusting = sum(result["least_belief"] >= 0.8 * _BELIEVED for result in results)
    row = [robot, *(str(sum(not result["fell"] for result in each)) for each in runs), f"{trusting} of {len(results)}"]
    row.append(str(sum(bool(result["mistake"]) for result in results)))
    print(*row, sep=" | ", flush=True)
    return row


def limits(batch: Batch, robot: str, changes: dict[str, Any], seeds: range) -> list[str]:
    """For each imperfection, the least level at which any seed falls in `single_support`."""
    row = [robot]
    for key, levels in _LEVELS.items():
        for level in levels:
            results = batch.run([job("single_support", changes | {key: level, "seed": seed}) for seed in seeds], key)
            if any(result["fell"] for result in results):
                row.append(f"{level:g}")
                break
        else:
            row.append(f"over {levels[-1]:g}")
    print(*row, sep=" | ", flush=True)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robots", nargs="*", default=["hrp4_class"])
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--engine", default="mujoco")
    parser.add_argument("--limits", action="store_true")
    arguments = parser.parse_args()
    seeds, study = range(arguments.first, arguments.first + arguments.seeds), limits if arguments.limits else survey
    with Batch() as batch:
        world = _WORN | {"world.engine": arguments.engine}
        rows = [study(batch, robot, {"robot": robot} | world, seeds) for robot in arguments.robots]
    surveyed = [*(f"up in `{name}`" for name in _SCENARIOS), "belief within 20%", "mistakes named"]
    print_markdown(["robot", *(_LEVELS if arguments.limits else surveyed)], rows)


if __name__ == "__main__":
    main()
