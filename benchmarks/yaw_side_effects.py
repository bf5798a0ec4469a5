"""What the yaw law costs in every bundled scenario: off, as shipped, and at ten times the weight.

Run `python benchmarks/yaw_side_effects.py`: about 5 minutes on two cores.
"""

from study import NO_SAFEGUARDS, job, print_markdown

from surefoot.config.bundled import bundled
from surefoot.config.gains_schema import Gains
from surefoot_sim.batch.batch import Batch
from surefoot_sim.results.report.tables import outcome

_OF_THEIR_OWN = (
    "ice",
    "puddle",
    "tour",
)  # two are for the friction estimator, and the third was shaped with the law on


def main() -> None:
    names, shipped = [name for name in bundled("scenarios") if name not in _OF_THEIR_OWN], Gains.load().yaw_law.weight
    with Batch() as batch:
        columns = [
            batch.run([job(name, {"gains.yaw_law.weight": k * shipped} | NO_SAFEGUARDS) for name in names])
            for k in (0, 1, 10)
        ]
    cells = [
        [f"{r['com_rms_mm']:.2f}{'' if r['passed'] else f' ({outcome(r)})'}" for r in column] for column in columns
    ]
    print_markdown(["CoM RMS, mm", "law off", "as shipped", "ten times"], zip(names, *cells, strict=True))


if __name__ == "__main__":
    main()
