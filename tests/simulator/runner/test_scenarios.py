import json
from pathlib import Path

import numpy as np
import pytest
from helpers import JVRC, TALOS
from simulated import assert_passes, simulate

from surefoot.config.bundled import bundled

DEMANDS = {
    "stand": {},
    "single_support": {"single_support_s": 6, "foot_lift_mm": 100, "cop_reach_x": 0.6, "cop_reach_y": 0.6},
    "arabesque": {"torso_pitch_deg": 45},
    "kick": {"foot_speed_m_s": 2},
}


@pytest.mark.parametrize(
    ("name", "solver"), [*((name, "active_set") for name in DEMANDS), ("kick", "osqp"), ("kick", "daqp")]
)
def test_core_scenarios_pass_and_are_demanding(name, solver):
    metrics = assert_passes(name, f"gains.solver={solver}")
    assert metrics["foot_yaw_deg"] < 0.5
    assert metrics["foot_slip_mm"] < 2
    assert metrics["foot_tilt_deg"] < 1
    assert metrics["com_rms_mm"] < 10
    assert metrics["wrench_error"] < 0.02
    assert metrics["failed_ticks"] == 0
    assert metrics["solver"]["name"] == solver
    assert metrics["solver"]["helped"] <= 0.05 * metrics["solver"]["ticks"] * (solver == "osqp")
    for metric, least in DEMANDS[name].items():
        assert metrics[metric] >= least


@pytest.mark.study
@pytest.mark.parametrize("name", bundled("scenarios"))
def test_every_scenario_passes_with_osqp(name):
    assert_passes(name, "gains.solver=osqp")


def test_a_run_says_how_often_its_solver_needed_help(cli):
    printed = cli("run", "push", "--set", "gains.solver=osqp", "--set", "duration=3", "--out", "out")[1]
    counts = json.loads(Path("out/metrics.json").read_text())["solver"]
    assert 0 < counts["helped"] < counts["ticks"]
    assert f"osqp needed help on {counts['helped']:,} of {counts['ticks']:,} ticks" in printed


@pytest.mark.parametrize("robot_file", [TALOS, JVRC], ids=["talos", "jvrc1"])
def test_other_robots_need_only_a_robot_file(robot_file):
    assert_passes("stand", f"robot={robot_file}", "duration=3")


def test_torques_do_not_jump_at_lift_off_or_touchdown():
    log, _ = simulate("single_support", "gains.solver=active_set")
    switches = np.flatnonzero(np.diff(log.held[:, 1]))
    assert len(switches) == 2
    for row in switches:
        jumps = np.abs(np.diff(log.torques[row - 200 : row + 200], axis=0))
        assert (jumps / log.meta["effort"]).max() < 0.03


def test_lifting_a_foot_without_shifting_the_weight_is_a_fall():
    log, metrics = simulate("single_support", "motion.com.waypoints=[]", "phases.0.at=0.3")
    assert metrics["fell"]
    assert not metrics["passed"]
    assert metrics["duration_s"] < 6
    assert log.meta["fall"]
