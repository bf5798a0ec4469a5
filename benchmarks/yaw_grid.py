"""Four controllers over a seeded grid of floors, loads and centres of pressure.

Run `python benchmarks/yaw_grid.py`: 600 runs, about 10 minutes on two cores. It resumes after Ctrl-C.
"""

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np
from study import FIGURES, NO_SAFEGUARDS, NO_YAW_ROWS, foot_held, job, print_markdown

from surefoot import WrenchCone
from surefoot_sim.batch.batch import Batch
from surefoot_sim.batch.job import Result
from surefoot_sim.results.report.charts import BLUE, GREY, RED, grid

WEIGHTS = (200, 400)
_FAR_FROM_ZERO = 0.15  # |τ_safe| at rest, as a share of μ(X+Y)fz


def random_case(random: np.random.Generator, least: float = 0.15, most: float = 0.4) -> dict[str, Any]:
    """A shortened `yaw_corner`, on a floor up to a third more slippery than believed."""
    friction = random.uniform(least, most)
    twist = {"start": 3.0, "stop": 5.6, "fade": 0.6}
    return {
        "world.friction": friction,
        "world.believed_friction": friction * random.uniform(1.0, 1.5),
        "world.slope_deg": math.degrees(math.atan(friction * random.uniform(0.0, 0.55))),
        "world.uphill_deg": random.uniform(0, 360),
        "motion.com.waypoints.1.sole": random.uniform(-0.6, 0.6, 2).tolist(),
        "motion.torso.oscillations.0": twist,
        "motion.pelvis.oscillations.0": twist,
        "duration": 6,
    }


def safe_offset(case: dict[str, Any], half_length: float = 0.112, half_width: float = 0.065) -> float:
    """|τ_safe| when standing still in this case, as a share of μ(X+Y)fz."""
    cone = WrenchCone(half_length, half_width, case["world.friction"] / math.sqrt(2))
    uphill, slope = math.radians(case["world.uphill_deg"]), math.tan(math.radians(case["world.slope_deg"]))
    x, y = case["motion.com.waypoints.1.sole"]
    wrench = [slope * math.cos(uphill), slope * math.sin(uphill), 1, y * half_width, -x * half_length, 0]
    return float(abs(cone.tau_safe(wrench)) / (cone.friction * (half_length + half_width)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--journal", type=Path, default=Path("runs/yaw_grid.jsonl"))
    arguments = parser.parse_args()
    random = np.random.default_rng(2015)
    cases = [random_case(random) for _ in range(arguments.cases)]
    arguments.journal.parent.mkdir(parents=True, exist_ok=True)

    with Batch(journal=arguments.journal) as batch:

        def run(label: str, gains: dict[str, Any]) -> list[Result]:
            return batch.run([job("yaw_corner", case | gains | NO_SAFEGUARDS) for case in cases], label)

        runs = {"no yaw rows": run("no yaw rows", NO_YAW_ROWS), "cone": run("cone", {"gains.yaw_law.weight": 0})}
        for target in ("zero", "tau_safe"):
            tried = {w: run(f"{target} {w}", {"gains.yaw_law": {"target": target, "weight": w}}) for w in WEIGHTS}
            counts = {weight: sum(map(foot_held, results)) for weight, results in tried.items()}
            best = max(counts, key=counts.__getitem__)
            print(f"Cases held with target {target}, by weight: {counts}")
            runs[f"cone, target {target}, weight {best}"] = tried[best]

    held = {name: np.array([foot_held(result) for result in results]) for name, results in runs.items()}
    offsets = np.array([safe_offset(case) for case in cases])
    far, (*_, by_zero, by_safe) = offsets > _FAR_FROM_ZERO, held.values()
    print(
        f"Held by the zero target alone: {(by_zero & ~by_safe).sum()}; by τ_safe alone: {(by_safe & ~by_zero).sum()}\n"
    )
    figures = {"yaw_margin": "{:.2f}", "twist_error": "{:.1%}", "com_rms_mm": "{:.1f}"}
    print_markdown(
        ["controller", f"held, of {len(cases)}", f"of the {far.sum()} with τ_safe far from 0", "falls", *figures],
        [
            [name, held[name].sum(), held[name][far].sum(), sum(result["fell"] for result in results)]
            + [layout.format(np.median([result[key] for result in results])) for key, layout in figures.items()]
            for name, results in runs.items()
        ],
    )

    figure, axes = grid(1, len(runs), 2.3, headroom=0.3, sharey=True)
    misjudged = np.array([case["world.believed_friction"] / case["world.friction"] for case in cases])
    for ax, (name, kept) in zip(axes[0], held.items(), strict=True):
        ax.scatter(misjudged[kept], offsets[kept], s=10, color=BLUE, label="held")
        ax.scatter(misjudged[~kept], offsets[~kept], s=14, color=RED, marker="x", linewidths=0.9, label="lost")
        ax.axhline(_FAR_FROM_ZERO, color=GREY, lw=0.6)
        ax.set(title=name.split(", weight")[0], xlabel="believed μ / true μ", xlim=(0.98, 1.52))
    axes[0, 0].set_ylabel("|τ_safe| at rest / μ(X+Y)fz")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="upper center", ncols=2)
    figure.savefig(FIGURES / "yaw_grid.png", dpi=100)


if __name__ == "__main__":
    main()
