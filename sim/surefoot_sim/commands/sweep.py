"""surefoot sweep"""

from argparse import Namespace

from surefoot import ConfigError
from surefoot.config.setting import Setting
from surefoot.errors import suggest
from surefoot_sim.batch.grid import parse_axis, variants
from surefoot_sim.batch.job import Job
from surefoot_sim.commands.common import open_batch, print_results, resumable_folder, settings_from
from surefoot_sim.results.metrics import FIGURES
from surefoot_sim.results.report.charts import Plot, embed
from surefoot_sim.results.report.heat_map import heat_map
from surefoot_sim.results.report.page import write_table_page
from surefoot_sim.results.report.tables import outcome, write_csv


def main(arguments: Namespace) -> int:
    if arguments.metric not in FIGURES:
        raise ConfigError(f"--metric: there is no metric '{arguments.metric}'. {suggest(arguments.metric, FIGURES)}")
    axes = [parse_axis(text) for text in arguments.vary]
    if arguments.seeds:
        axes.append([Setting("seed", seed, "--seeds") for seed in range(arguments.seeds)])
    if not axes:
        raise ConfigError("there is nothing to sweep. Give --vary KEY=A,B or --seeds N.")
    cases = variants(arguments.scenario, settings_from(arguments), axes)
    config, jobs = cases[0].scenario.config, [Job.of(case.scenario) for case in cases]
    out = resumable_folder(arguments.out, f"sweep-{config.name}", [job.key for job in jobs])
    with open_batch(arguments, out) as batch:
        results = batch.run(jobs)

    table, labels = print_results(cases, results), [case.values for case in cases]
    rows = (
        [*values.values(), outcome(r), *(r.get(key, "") for key in (*FIGURES, "error"))]
        for values, r in zip(labels, results, strict=True)
    )
    write_csv(out / "sweep.csv", [*labels[0], "outcome", *FIGURES, "error"], rows)
    figure = heat_map(labels, results, arguments.metric)
    figure.savefig(out / "sweep.png", dpi=100)
    plots = [Plot(arguments.metric, str(heat_map.__doc__), embed(figure))]
    write_table_page(out / "sweep.html", config, table, plots)
    passed = sum(result["passed"] for result in results)
    print(f"{passed} of {len(results)} passed. Table and heat map: {out / 'sweep.html'}")
    return 0 if passed == len(results) else 1
