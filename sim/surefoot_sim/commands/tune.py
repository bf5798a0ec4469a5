"""surefoot tune"""

import math
from argparse import Namespace
from pathlib import Path

from surefoot import ConfigError
from surefoot.config.gain_keys import gain_size
from surefoot.config.setting import Setting
from surefoot.config.yaml_writer import commented_yaml
from surefoot.motion.scenario import Scenario
from surefoot_sim.batch.grid import check_motion
from surefoot_sim.batch.job import Job, Result
from surefoot_sim.commands.common import open_batch, resumable_folder, settings_from
from surefoot_sim.results.report.tables import outcome
from surefoot_sim.tuning.objective import cost
from surefoot_sim.tuning.search import evaluate, search
from surefoot_sim.tuning.space import search_space


def main(arguments: Namespace) -> int:
    out, settings = arguments.out or Path("tuned.yaml"), settings_from(arguments)
    if out.is_dir() or (out.exists() and not arguments.force):
        raise ConfigError(f"{out}: exists already. Give --out another file name, or --force to replace it.")
    scenarios = [Scenario.load(name, settings) for name in arguments.scenarios]
    start = scenarios[0].config.gains
    if any(scenario.config.gains != start for scenario in scenarios):
        raise ConfigError("these scenarios have different gains. Say which to start from with --gains.")
    space = search_space(start, arguments.param)
    tuning, judging = _cases(arguments, scenarios, settings)
    folder = resumable_folder(None, "tune", [[case.key for case in tuning], space])
    out.parent.mkdir(parents=True, exist_ok=True)
    print(f"Tuning {', '.join(f'{key} in {low:.3g} to {high:.3g}' for key, (low, high) in space.items())}", flush=True)

    with open_batch(arguments, folder) as batch:
        at_once = max(2, math.ceil(2 * batch.capacity / len(tuning)))
        tuned, trials = search(
            batch, tuning, start, space, trials=arguments.trials, at_once=at_once, seconds=60 * arguments.minutes
        )
        before, after = evaluate(batch, judging, [start, tuned])

    lines = [f"Tuned by 'surefoot tune' in {trials} trials, and judged on seeds that it did not tune on."]
    lines += [
        f"  {case.settings['name']}, seed {case.settings['seed']}: before, {_summary(old)}; after, {_summary(new)}"
        for case, old, new in zip(judging, before, after, strict=True)
    ]
    if not any(map(_is_random, scenarios)):
        lines.append("No scenario has noise or mass errors, so the seed changes nothing. Add some with --set.")
    remarks = {key: f"tuned; before: {gain_size(start, key):.3g}" for key in space}
    out.write_text(commented_yaml(tuned, "\n".join(lines), remarks), encoding="utf-8")
    print(*lines, *(f"  {key}: {gain_size(start, key):.3g} -> {gain_size(tuned, key):.3g}" for key in space), sep="\n")
    print(f"Wrote {out}. Use it with --gains.")
    return 0 if all(result["passed"] for result in after) else 1


def _is_random(scenario: Scenario) -> bool:
    world = scenario.config.world
    model_errors = world.mass_error, world.torso_mass_offset, world.motors.uncertainty, world.motors.torque_error
    noises = world.noise.position, world.noise.velocity, world.jitter, world.dropped
    wrench_noise = world.sensors.wrenches and world.sensors.wrench_noise
    return any((*model_errors, *noises, wrench_noise, world.sensors.imperfect))


def _cases(arguments: Namespace, scenarios: list[Scenario], settings: list[Setting]) -> tuple[list[Job], list[Job]]:
    """Runs to tune on, and runs with the next seeds to judge on. With nothing random, one of each will do."""
    tuning, judging = [], []
    for name, scenario in zip(arguments.scenarios, scenarios, strict=True):
        check_motion(scenario)  # a mistake in its motion is bad input, not a bad trial
        count, first = arguments.seeds if _is_random(scenario) else 1, scenario.config.seed
        jobs = [
            Job.of(Scenario.load(name, [*settings, Setting("seed", first + n, "--seeds")])) for n in range(2 * count)
        ]
        tuning += jobs[:count]
        judging += jobs[count:]
    return tuning, judging


def _summary(result: Result) -> str:
    return f"{outcome(result)} (cost {cost([result]):.3f})"
