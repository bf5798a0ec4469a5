import contextlib
import re
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, load

from surefoot import Controller, Dynamics, Integrator
from surefoot_sim.engines import make_engine
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.scene.bullet import pybullet


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("pybullet_loop", 0, 2),
        ("mujoco_loop", 40, 50),
        ("custom_task", 0, 5),
        ("play_motion", 0, 10),
        ("own_motion", 112, 122),
    ],
)
def test_examples_are_short_and_do_what_they_say(name, low, high):
    path = ROOT / "examples" / f"{name}.py"
    assert len(path.read_text().splitlines()) < 50
    printed = subprocess.run([sys.executable, path], capture_output=True, text=True, check=True).stdout
    assert low <= float(re.search(r"ok: .*? ([\d.]+) mm", printed)[1]) <= high


def test_integrated_targets_move_a_position_controlled_robot(robot):
    controller, dynamics = Controller.load(robot), Dynamics(robot)
    goal = dynamics.com + np.array([0.02, 0.03, -0.04])
    controller.tasks["com"].set_target(goal)
    integrator = Integrator(controller)
    with contextlib.closing(make_engine("pybullet", Simulation(load("stand")).stage)) as engine:
        scene = engine.scene
        for _ in range(2000):
            targets = integrator.advance(controller.step(integrator.q, integrator.v))
            scene.call(
                "setJointMotorControlArray",
                scene.body,
                scene.joints,
                pybullet.POSITION_CONTROL,
                *targets,
                robot.effort_limits,
            )
            scene.call("stepSimulation")
        dynamics.update(*engine.state())
    assert dynamics.com == pytest.approx(goal, abs=0.004)
