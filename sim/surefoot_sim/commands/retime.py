"""surefoot retime"""

from argparse import Namespace

import numpy as np

from surefoot.config.folders import make_folder
from surefoot.control.contacts.model import WRENCH_AXES
from surefoot.motion.fitting.clip import clip_friction
from surefoot.motion.fitting.search import fitted_plan
from surefoot.motion.scenario import Scenario
from surefoot_sim.commands.common import settings_from
from surefoot_sim.commands.printing import print_table
from surefoot_sim.commands.retime_clip import FILES, write_clip
from surefoot_sim.results.report.retiming_plot import retiming_plot, use_by_kind
from surefoot_sim.results.report.tables import write_csv

_SATURATED = 0.99


def main(arguments: Namespace) -> int:
    scenario = Scenario.load(arguments.scenario, settings_from(arguments))
    if not (scenario.config.path or scenario.config.clip):
        raise scenario.document.error(("path",), "there are no key postures to time. Add a 'path' or a 'clip'.")
    plan = fitted_plan(scenario)
    for note in plan.notes:
        print(note)
    if not (timed := plan.path):
        write_clip(plan, clip_friction(scenario), out := make_folder(arguments.out, f"retime-{scenario.config.name}"))
        print(f"Wrote {', '.join(FILES)} in {out}")
        return 0
    timing, joints = timed.timing, scenario.robot.joint_names
    print(f"{scenario.config.name}: {timing.s[-1] + 1:.0f} postures take {timing.duration:.3f} s.")
    print(f"Share of the {len(timing.s)} grid points at which a row is saturated:")
    uses = {"any": timing.use.max(axis=1)} | use_by_kind(timing)
    print_table([(kind, f"{np.mean(use >= _SATURATED):6.1%}") for kind, use in uses.items()])

    out = make_folder(arguments.out, f"retime-{scenario.config.name}")
    speeds = timed.path.spline(timing.s, 1) * timing.progress(timing.time, 1)[:, None]
    header = ["time", "s", *(f"{kind}/{joint}" for kind in ("q", "v") for joint in joints)]
    header += [*(f"wrench/{axis}" for axis in WRENCH_AXES), *(f"torque/{joint}" for joint in joints)]
    table = np.column_stack([timing.time, timing.s, timed.path.spline(timing.s), speeds, timing.efforts])
    write_csv(out / "trajectory.csv", header, table.tolist())
    retiming_plot(timing).savefig(out / "retiming.png", dpi=100)
    print(f"Wrote trajectory.csv and retiming.png in {out}")
    return 0
