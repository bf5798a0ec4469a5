"""Scenarios in a world that is not the model."""

import json
import signal
import subprocess
import sys

import numpy as np
import pinocchio as pin
import pytest
from helpers import TALOS, load, quick_only
from simulated import assert_passes, simulate

from surefoot.config.bundled import bundled
from surefoot_sim.results import signals
from surefoot_sim.results.log import NO_TICK, Log
from surefoot_sim.runner.simulation import Simulation

IMPERFECT = ("world.mass_error=0.15", "world.delay=0.005", "world.noise.velocity=0.02")
TWO_STEPS = ("walk.footsteps=[{foot: right_foot, forward: 0.26}, {foot: left_foot}]", "criteria.min.steps=2")


@pytest.mark.parametrize("name", quick_only(["push", "slope", "walk"], "push", "walk"))
def test_scenario_passes(name):
    assert_passes(name)


@pytest.mark.parametrize("name", quick_only(bundled("scenarios"), "stand", "single_support", "ice", "shove"))
def test_scenario_passes_in_mujoco(name):
    assert_passes(name, "world.engine=mujoco", "fit=false")


@pytest.mark.study
def test_talos_walks():
    assert_passes("walk", f"robot={TALOS}")


def test_lean_loads_the_wall_with_the_weight_beyond_the_feet():
    assert assert_passes("lean")["pad_slip_mm"] < 2
    log = simulate("lean")[0]
    assert log.com[6000, 0] > 0.112 + 0.025
    assert log.wrench_measured[6000, 2, 2] > 0.03 * signals.weight(log)


@pytest.mark.study
def test_yaw_rows_keep_a_slippery_walk_from_twisting():
    yaw = assert_passes("walk_slippery")["foot_yaw_deg"]
    without = simulate("walk_slippery", "gains.cone.rows=zmp", "gains.yaw_law.weight=0")[1]["foot_yaw_deg"]
    assert yaw < 0.5
    assert without > max(10 * yaw, 2)


def test_a_push_delivers_its_impulse_through_the_centre_of_mass(robot):
    in_flight = ("phases=[{at: 0, contacts: []}]", "motion={}", "duration=0.06")
    scenario = load("stand", *in_flight, "world.pushes=[{at: 0, direction_deg: 90, strength: 1.15}]")
    simulation = Simulation(scenario)
    simulation._engine.set_state(robot.home + np.eye(37)[2], np.zeros(36))
    log = simulation.run()
    momentum = pin.computeCentroidalMomentum(robot.model, robot.model.createData(), log.q[-1], log.v[-1])
    assert momentum.linear[:2] == pytest.approx([0, 1.15 * 39 * np.sqrt(9.81 / robot.com_height) * 0.065], abs=0.3)
    assert momentum.angular == pytest.approx(0, abs=0.1)


@pytest.mark.study
def test_the_reflex_is_what_takes_a_hard_push():
    push = ("world.pushes=[{at: 2.5, strength: 1.8}]", "duration=8", "fit=false")
    assert_passes("push", *push)
    assert simulate("push", *push, "gains.reflex.weight=0")[1]["fell"]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.study
def test_the_foot_holds_with_wrong_masses_delay_and_noise(seed):
    assert_passes("single_support", *IMPERFECT, f"seed={seed}", "criteria.max.com_rms_mm=20")


def test_a_slow_controller_holds_its_torques_between_ticks():
    assert_passes("single_support", "world.control_rate=250")
    log = simulate("single_support", "world.control_rate=250")[0]
    assert np.flatnonzero(log.status != NO_TICK)[:3].tolist() == [0, 4, 8]
    assert np.array_equal(log.torques[4000], log.torques[4003])


@pytest.mark.study
def test_an_unknown_payload_is_real_and_borne():
    assert_passes("single_support", "world.payload.mass=2")
    log = simulate("single_support", "world.payload.mass=2")[0]
    assert log.wrench_measured[:, :, 2].sum(axis=1).mean() == pytest.approx(41 * 9.81, rel=0.002)


def test_delay_shifts_the_torques():
    sway = ("duration=0.1", "motion.com.waypoints=[{at: 0.5, xyz: [0.05, 0, 0]}]")
    torques = simulate("stand", *sway, "world.delay=0.02")[0].torques
    assert np.flatnonzero(np.diff(torques, axis=0).any(axis=1))[0] == 20


def test_the_seed_decides_the_log():
    first, again, other = (Simulation(load("stand", *IMPERFECT, "duration=0.3", f"seed={s}")).run() for s in (1, 1, 2))
    assert np.array_equal(first.q, again.q)
    assert not np.array_equal(first.q, other.q)


def test_an_early_touchdown_is_taken_early():
    bump = "world.blocks=[{centre: [0.3, -0.09, 0], size: [0.33, 0.15, 0.02]}]"
    assert_passes("walk", *TWO_STEPS, bump)
    flat, early = (np.flatnonzero(~simulate("walk", *TWO_STEPS, *extra)[0].held[:, 1])[-1] for extra in ((), (bump,)))
    assert early < flat - 50


def test_a_late_foot_reaches_down_before_it_is_loaded():
    hole = "walk.footsteps.0.up=0.015"
    assert_passes("walk", *TWO_STEPS, hole, "criteria.max.com_rms_mm=20")
    log = simulate("walk", *TWO_STEPS, hole, "criteria.max.com_rms_mm=20")[0]
    landed = np.flatnonzero(~log.held[:, 1])[-1] + 1
    assert log.time[landed] > 2.4 + 0.05
    assert log.position[landed, 1, 2] < 0.001


def test_a_fall_leaves_a_readable_folder(cli, tmp_path):
    status, printed = cli("run", "stand", "--set", "world.pushes=[{at: 0.1, strength: 5}]", "--out", "fall")
    assert status == 1
    assert "The robot fell" in printed
    assert json.loads((tmp_path / "fall/metrics.json").read_text())["fell"]


def test_ctrl_c_leaves_a_readable_folder(tmp_path):
    command = [sys.executable, "-m", "surefoot_sim", "run", "stand", "--set", "duration=600", "--out", tmp_path]
    command += ["--set", "fit=false"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731 (a background shell ignores it)
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    ) as run:
        while run.poll() is None and (" of " not in (line := run.stderr.readline()) or " 0.0 of" in line):
            pass
        run.send_signal(signal.SIGINT)
        printed, errors = run.communicate(timeout=120)
    assert run.returncode == 130, errors
    assert "INTERRUPTED" in printed
    assert 0 < Log.load(tmp_path / "log.npz").time[-1] < 600
    assert not json.loads((tmp_path / "metrics.json").read_text())["passed"]
    assert (tmp_path / "report.html").stat().st_size > 10_000
