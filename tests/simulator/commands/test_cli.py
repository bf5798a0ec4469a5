import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from surefoot.config.bundled import bundled
from surefoot_sim.results.log import Log

SHORT = ("--set", "duration=0.3")


def test_list_names_every_scenario(cli):
    status, printed = cli("list")
    assert status == 0
    assert all(name in printed for name in bundled("scenarios"))


def test_a_run_leaves_a_folder_that_repeats_it(cli):
    status, printed = cli(
        "run", "stand", *SHORT, "--set", "world.noise.velocity=1e-2", "--set", "seed=7", "--out", "first"
    )
    assert status == 0
    assert "PASSED" in printed
    assert {path.name for path in Path("first").iterdir()} == {
        "scenario.yaml",
        "log.npz",
        "report.html",
        "metrics.json",
    }
    metrics = json.loads(Path("first/metrics.json").read_text())
    assert metrics["passed"] is True
    assert metrics["fell"] is False
    assert metrics["duration_s"] == pytest.approx(0.3)
    assert 0 < metrics["tick_us"]["median"] <= metrics["tick_us"]["p99"]

    assert cli("run", "first/scenario.yaml", "--out", "second")[0] == 0
    first, second = (Log.load(Path(name, "log.npz")).channels() for name in ("first", "second"))
    assert all(np.array_equal(first[name], second[name]) for name in first if name != "tick_us")


def test_a_missed_criterion_exits_1(cli):
    status, printed = cli("run", "stand", *SHORT, "--set", "criteria.min.foot_lift_mm=5")
    assert status == 1
    assert "FAILED: Missed: foot_lift_mm" in printed
    assert len(list(Path("runs").glob("stand-*/report.html"))) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["stnad"], "Did you mean 'stand'"),
        (["stand", "--robot", "hrp4"], "Did you mean 'hrp4_class'"),
        (["stand", "--set", "gains.solver=dqap"], "Did you mean 'daqp'"),
        (
            ["stand", "--set", "world.frictoin=1"],
            "--set world.frictoin=1: world.frictoin: unknown key. Did you mean 'friction'",
        ),
        (["stand", "--set", "speed"], "KEY=VALUE"),
        (["stand", "--set", "speed.x=1"], "speed"),
        (["kick", "--set", "phases.5.at=1"], "index below 2"),
    ],
)
def test_bad_arguments_exit_2_and_write_nothing(cli, arguments, message):
    status, printed = cli("run", *arguments)
    assert status == 2
    assert message in printed
    assert not Path("runs").exists()


def test_a_users_own_scenario_yaml_is_not_overwritten(cli):
    Path("scenario.yaml").write_text(mine := "version: 1\nduration: 0.1 # mine\n")
    status, printed = cli("run", "scenario.yaml", "--out", ".")
    assert status == 2
    assert "would be overwritten" in printed
    assert Path("scenario.yaml").read_text() == mine


def test_help_starts_no_heavy_import():
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "surefoot_sim", "--help"], capture_output=True, text=True, check=True
    ).stderr
    assert "argparse" in imports
    assert not any(name in imports for name in ("numpy", "pinocchio", "pydantic", "yaml"))
