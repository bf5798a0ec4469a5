"""The strongest push that the robot survives in eight directions, and `single_support` in an imperfect world.

Run `python benchmarks/robustness.py`: about 5 minutes on two cores.
"""

from typing import Any

from study import foot_held, job, print_markdown

from surefoot_sim.batch.batch import Batch

_DIRECTIONS = range(0, 360, 45)
_STRENGTHS = [round(1 + step / 50, 2) for step in range(81)]
IMPERFECT = {"world.mass_error": 0.15, "world.delay": 0.005, "world.noise.velocity": 0.02}


def push_limits(batch: Batch, gains: dict[str, float]) -> list[float]:
    """For each direction, by bisection, the strongest single push after which `push`'s criteria hold."""
    brackets = {direction: [-1, len(_STRENGTHS)] for direction in _DIRECTIONS}
    while middles := {d: (low + high) // 2 for d, (low, high) in brackets.items() if high - low > 1}:
        pushes = [{"at": 2.5, "direction_deg": d, "strength": _STRENGTHS[middle]} for d, middle in middles.items()]
        results = batch.run([job("push", gains | {"world.pushes": [push], "duration": 8}) for push in pushes], "pushes")
        for (direction, middle), result in zip(middles.items(), results, strict=True):
            brackets[direction][not result["passed"]] = middle
    return [_STRENGTHS[low] if low >= 0 else float("nan") for low, _ in brackets.values()]


def main() -> None:
    with Batch() as batch:
        controllers = {"as shipped": {}, "no reflex": {"gains.reflex.weight": 0.0}}
        rows = [[name, *(f"{limit:.2f}" for limit in push_limits(batch, gains))] for name, gains in controllers.items()]
        print_markdown(["direction", *(f"{direction}°" for direction in _DIRECTIONS)], rows)

        worlds: dict[str, list[dict[str, Any]]] = {
            "±15% masses, 5 ms delay, 0.02 velocity noise": [IMPERFECT | {"seed": seed} for seed in range(20)],
            "250 Hz control": [{"world.control_rate": 250}],
            "2 kg in either hand": [
                {"world.payload": {"mass": 2, "frame": f"{side}_hand"}} for side in ("left", "right")
            ],
        }
        figures, rows = ("foot_yaw_deg", "foot_slip_mm", "foot_tilt_deg", "com_rms_mm"), []
        for name, changes in worlds.items():
            results = batch.run([job("single_support", change) for change in changes], name)
            counts = (sum(map(foot_held, results)), sum(result["passed"] for result in results))
            worst = (f"{max(result[key] for result in results):.2f}" for key in figures)
            rows.append([name, *(f"{count} of {len(results)}" for count in counts), *worst])
        print_markdown(["world", "foot held", "passed", *(f"worst {key}" for key in figures)], rows)


if __name__ == "__main__":
    main()
