"""Self-contained HTML pages."""

import functools
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from surefoot.config.scenario_schema import ScenarioConfig
from surefoot.config.yaml_writer import dump_yaml
from surefoot.deploy.log import Deployment
from surefoot_sim.results.log import Log
from surefoot_sim.results.report import body_plots, clip_plots, contact_plots, deployment_plots
from surefoot_sim.results.report.charts import Plot, embed
from surefoot_sim.results.report.diagnoses import diagnose
from surefoot_sim.results.report.verdict import headline, may_advise

REPLAY = "replay.html"
_CLIP_PLOTS = {"Against the clip": clip_plots.against_clip}
_SOLE_PLOTS = {
    "Yaw torque": contact_plots.yaw_band,
    "Grip": contact_plots.grip,
    "Centre of pressure": contact_plots.cop_paths,
    "Use of the cone": contact_plots.cone_use,
    "Foot drift": contact_plots.foot_drift,
}
_BODY_PLOTS = {
    "Task errors": body_plots.task_errors,
    "Torques": body_plots.torques,
    "Tick times": body_plots.tick_times,
}
_DEPLOYMENT_PLOTS = {
    "States": deployment_plots.states,
    "Joints": deployment_plots.joints,
    "Timing": deployment_plots.timing,
}


@functools.cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)


def _write_page(template: str, path: Path, **contents: Any) -> None:
    path.write_text(_templates().get_template(template).render(**contents), encoding="utf-8")


def write_table_page(
    path: Path, config: ScenarioConfig, table: list[list[str]], plots: list[Plot], links: Sequence[str] = ()
) -> None:
    """A table of runs, each with a link to its report if `links` are given, and plots."""
    _write_page(
        "table.html", path, title=config.name, description=config.description, table=table, links=links, plots=plots
    )


def _drawn(plots: Mapping[str, Callable[[Any], Any]], log: Log | Deployment) -> list[Plot]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the plots' font lacks
        return [Plot(title, str(draw.__doc__), embed(draw(log))) for title, draw in plots.items()]


def sole_plots(log: Log) -> list[Plot]:
    return _drawn(_SOLE_PLOTS, log)


def write_report(
    log: Log, metrics: dict[str, Any], path: Path, drawn_elsewhere: Callable[[], list[Plot] | None] | None = None
) -> None:
    """`drawn_elsewhere` waits for the `sole_plots` of another process. It is called once the rest are drawn."""
    verdict, reason = headline(log, metrics)
    clip, body = _drawn({} if log.clip_q is None else _CLIP_PLOTS, log), _drawn(_BODY_PLOTS, log)
    soles = (drawn_elsewhere and drawn_elsewhere()) or sole_plots(log)
    _write_page(
        "run.html",
        path,
        meta=log.meta,
        metrics=metrics,
        verdict=verdict,
        replay=path.with_name(REPLAY).exists() and REPLAY,
        reason=reason,
        diagnoses=diagnose(log, metrics),
        may_advise=may_advise(log, metrics),
        filmstrip=zip(log.meta["filmstrip_times"], map(embed, log.filmstrip), strict=True),
        plots=[*clip, *soles, *body],
        settings=dump_yaml(log.meta["scenario"]),
    )


def write_deployment_report(deployment: Deployment, path: Path) -> None:
    records, draws = deployment.records, _DEPLOYMENT_PLOTS if len(deployment.records) > 1 else {}
    is_sent = np.isfinite(records["command"][:, 0, 0])
    summary = f"{np.isfinite(records['time']).sum():,} samples came, and {is_sent.sum():,} commands were sent."
    if len(cycles := records["cycle_us"][is_sent & np.isfinite(records["cycle_us"])]):
        summary += " A cycle took {:.0f} µs in the median, and {:.0f} at p99.".format(*np.percentile(cycles, [50, 99]))
    _write_page(
        "deployment.html",
        path,
        header=deployment.header,
        events=deployment.events,
        ending=deployment.ending["text"],
        verdict={0: "PASSED", 1: "FAILED", 2: "FAILED"}.get(deployment.ending["status"], "INTERRUPTED"),
        summary=summary,
        replay=path.with_name(REPLAY).exists() and REPLAY,
        plots=_drawn(draws, deployment),
    )
