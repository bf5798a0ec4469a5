"""Hands and a free foot are sent to random places, out of reach or inside the body, with random weights.

Run `python benchmarks/reach.py`: about 10 minutes on two cores.
"""

import argparse
from typing import Any

import numpy as np
from study import job, print_markdown

from surefoot import Robot
from surefoot_sim.batch.batch import Batch
from surefoot_sim.batch.job import Result
from surefoot_sim.batch.local import LocalWorkers

AT_REST = 0.05  # rad/s, as in `push`
_INSIDE = ("pelvis", "torso", "head", "left_thigh", "right_thigh", "left_shank")
_SETTLING = 4.0  # s


def case(robot: Robot, seed: int) -> dict[str, Any]:
    """Changes to `stand`. Odd seeds stand on the left foot; a target leaves at once, or over up to 1.5 s."""
    random, one_foot = np.random.default_rng(seed), seed % 2
    start = 2.2 * one_foot + 0.1
    parts = ["left_hand", "right_hand", *["right_foot"] * one_foot]
    motion: dict[str, Any] = {"com": {"waypoints": [], "oscillations": []}}
    changes: dict[str, Any] = {"motion": motion, "fit": False, "duration": start + 1.5 + _SETTLING}
    if one_foot:
        changes["phases"] = [{"at": 1.3, "contacts": ["left_foot"]}]
        motion["com"]["waypoints"] = [{"at": 1.3, "over": ["left_foot"], "xyz": [0, 0, -0.02]}]
        motion["right_foot"] = {"waypoints": [{"at": 1.3}, {"at": 2.1, "xyz": [0, -0.02, 0.1]}]}
    for part in random.choice(parts, size=1 + (random.random() < 0.3), replace=False).tolist():
        if random.random() < 0.3:
            shift = robot.frame_pose(str(random.choice(_INSIDE))).translation - robot.frame_pose(part).translation
            shift += random.normal(0, 0.04, 3)
        else:
            direction = random.normal(size=3)
            shift = direction / np.linalg.norm(direction) * random.uniform(0.2, 3.0)
        arrival = {"at": start + float(random.choice([0.002, random.uniform(0.3, 1.5)])), "xyz": shift.tolist()}
        if random.random() < 0.3:
            arrival["rpy_deg"] = random.uniform(-120, 120, 3).tolist()
        motion.setdefault(part, {"waypoints": []})["waypoints"] += [{"at": start}, arrival]
        weight = float(10 ** random.uniform(0, 3))
        turning = weight if random.random() < 0.5 else 1.0
        changes[f"gains.tasks.{'hand' if 'hand' in part else 'swing_foot'}.weight"] = [weight] * 3 + [turning] * 3
    return changes


def faults(result: Result) -> list[str]:
    if "error" in result:
        raise RuntimeError(result["error"])
    found = {
        "fell": result["fell"],
        "hit itself": result["self_collision"],
        "restless": result["final_speed"] > AT_REST,
    }
    return [name for name, happened in found.items() if happened]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=5000, help="the first seed. Those below 5000 were tuned on")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--workers", type=int, help="default: one for each core")
    arguments = parser.parse_args()
    robot, seeds = Robot.load("hrp4_class"), range(arguments.first, arguments.first + arguments.count)
    variants = {
        "as shipped": {},
        "`collision.avoid` off": {"gains.collision.avoid": False},
        "`balance_first` off": {"gains.balance_first": False},
    }
    rows = []
    with Batch(LocalWorkers(arguments.workers)) as batch:
        for name, gains in variants.items():
            seeds = seeds[: arguments.count // 8] if gains else seeds  # a few are enough to show the difference
            results = batch.run([job("stand", case(robot, seed) | gains) for seed in seeds], name)
            found = list(map(faults, results))
            counts = [sum(fault in run for run in found) for fault in ("fell", "hit itself", "restless")]
            worst = [f"{max(r[key] for r in results):.2f}" for key in ("final_com_error_mm", "foot_tilt_deg")]
            for seed, run in zip(seeds, found, strict=True) if not gains else ():
                print(f"Seed {seed}: {', '.join(run)}.\n" * bool(run), end="", flush=True)
            rows.append([name, f"{sum(not run for run in found)} of {len(seeds)}", *counts, *worst])
    print_markdown(["gains", "held", "fell", "hit itself", "restless", "worst final CoM error, mm", "tilt, °"], rows)


if __name__ == "__main__":
    main()
