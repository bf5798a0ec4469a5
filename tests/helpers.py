"""For all tests. Nothing here needs the simulator."""

import functools
import importlib.util
from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest

from surefoot import Player
from surefoot.config.setting import Setting
from surefoot.motion.scenario import Scenario

ROOT = Path(__file__).parents[1]
TALOS, JVRC = ROOT / "tests/robots/talos.yaml", ROOT / "tests/robots/jvrc1.yaml"


def needs(module):
    """A mark for what the library alone does not install."""
    return pytest.mark.skipif(not importlib.util.find_spec(module), reason=f"needs {module}")


SOLVERS = ["active_set", "daqp", pytest.param("osqp", marks=needs("osqp"))]


def quick_only(cases, *quick):
    """For `parametrize`: all other cases are studies."""
    return [case if case in quick else pytest.param(case, marks=pytest.mark.study) for case in cases]


def load(name, *settings):
    return Scenario.load(name, map(Setting.parse, settings))


@functools.cache
def ideal_states(name, ticks):
    """(q, v) on each tick of a scenario, for a robot that accelerates exactly as its controller plans."""
    player = Player.load(name)
    return [(q, v) for q, v, _ in ideal_loop(player, ticks)]


def ideal_loop(player, ticks, q=None):
    """The states and outputs of a player or a walker, with no engine: its accelerations are integrated."""
    model, period = player.robot.model, player.controller.period
    q, v = player.start if q is None else q, np.zeros(model.nv)
    for _ in range(ticks):
        output = player.step(q, v)
        yield q, v, output
        v = v + period * output.accelerations
        q = pin.integrate(model, q, period * v)


def moved(q):
    """The same posture, somewhere else and facing another way."""
    place = pin.SE3(pin.exp3(np.array([0, 0, 2.5])), np.array([3.0, -2.0, 0.0]))
    return np.concatenate([pin.SE3ToXYZQUAT(place * pin.XYZQUATToSE3(q[:7])), q[7:]])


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
