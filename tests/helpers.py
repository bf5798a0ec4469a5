import functools
from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest

from surefoot.config.setting import Setting
from surefoot.motion.scenario import Scenario
from surefoot_sim.results.metrics import measure
from surefoot_sim.runner.simulation import Simulation

ROOT = Path(__file__).parents[1]
TALOS, JVRC = ROOT / "tests/robots/talos.yaml", ROOT / "tests/robots/jvrc1.yaml"


def quick_only(cases, *quick):
    """For `parametrize`: all other cases are studies."""
    return [case if case in quick else pytest.param(case, marks=pytest.mark.study) for case in cases]


def load(name, *settings):
    return Scenario.load(name, map(Setting.parse, settings))


@functools.lru_cache(maxsize=8)
def simulate(name, *settings):
    log = Simulation(load(name, *settings)).run()
    return log, measure(log)


def assert_passes(name, *settings):
    log, metrics = simulate(name, *settings)
    missed = [check for check in metrics["criteria"] if not check["held"]]
    assert metrics["passed"], (log.meta["fall"], log.meta["collision"], missed)
    return metrics


def random_state(robot, random, spread=0.1, speed=0.3):
    model = robot.model
    q = pin.integrate(model, robot.home, random.normal(0, spread, model.nv))
    q[7:] = q[7:].clip(model.lowerPositionLimit[7:] + 0.02, model.upperPositionLimit[7:] - 0.02)
    return q, random.normal(0, speed, model.nv)


def motion_residual(robot, q, v, output):
    """M q̈ + h − Sᵀτ − Σ JᵀW, by recursive Newton-Euler, which the controller does not use."""
    model, data = robot.model, robot.model.createData()
    forces = [pin.Force.Zero() for _ in range(model.njoints)]
    for name, wrench in output.wrenches.items():
        frame = model.frames[robot.frame_id(name)]
        forces[frame.parentJoint] += frame.placement.act(pin.Force(wrench))
    needed = pin.rnea(model, data, q, v, output.accelerations, forces) + model.damping * v
    return needed - np.concatenate([np.zeros(6), output.torques])
