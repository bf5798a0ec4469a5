"""The walker in a plain loop around an engine."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from biped import LEG, Biped
from helpers import load
from simulated import simulate

from surefoot import Walker
from surefoot_sim.engines import make_engine
from surefoot_sim.results.walking import stretches
from surefoot_sim.runner.simulation import Simulation


def engine_at(place, *settings):
    """MuJoCo, with the robot somewhere else than the origin and facing another way."""
    stage = Simulation(load("shove", "duration=0.1", "world.pushes=[]", *settings)).stage
    q = stage.q.copy()
    q[:2], q[5:7] = place, (np.sin(1.5), np.cos(1.5))
    return make_engine("mujoco", dataclasses.replace(stage, q=q, timestep=0.002))


def play(walker, engine, seconds):
    for _ in range(round(seconds / 0.002)):
        engine.step(walker.step(*engine.state()).torques)
        assert engine.touch()[1:] == (None, None)
    return engine.state()


def test_it_walks_where_told_and_stops_with_nothing_to_feel_the_ground(robot):
    drop = "world.blocks=[{centre: [3, -2, 0.01], size: [0.4, 1, 0.02]}]"  # it starts 2 cm above what lies ahead
    walker, engine = Walker.load(robot, period=0.002), engine_at((3, -2), drop, "reference_height=null")
    q, v = engine.state()
    engine.set_state(q + 0.02 * np.eye(len(q))[2], v)
    start = play(walker, engine, 0.2)[0]
    assert walker.standing
    walker.set_velocity(forward=0.4)
    before, after = play(walker, engine, 3)[0], play(walker, engine, 1.92)[0]
    assert (after - before)[:2] / 1.92 == pytest.approx(0.4 * np.array([np.cos(3), np.sin(3)]), abs=0.03)
    walker.set_velocity()
    q, v = play(walker, engine, 3)
    assert walker.standing
    assert np.abs(v).max() < 0.05
    assert q[2] == pytest.approx(start[2] - 0.02, abs=0.004)


@pytest.mark.parametrize("clone", [copy.copy, lambda walker: pickle.loads(pickle.dumps(walker))])
def test_a_copy_in_mid_swing_walks_on_alone_and_a_reset_is_as_new(robot, clone):
    walker, engine = Walker.load(robot, period=0.002), engine_at((0, 0))
    walker.set_velocity(0.3, turn=0.2)
    state = play(walker, engine, 0.6)
    twin = clone(walker)
    for _ in range(3):
        assert twin.step(*state).torques == pytest.approx(walker.step(*state).torques, abs=1e-6)
    walker.reset()
    rest = robot.home, np.zeros(robot.model.nv)
    assert walker.step(*rest).torques == pytest.approx(Walker.load(robot, period=0.002).step(*rest).torques)


def test_hips_whose_axes_are_slanted_can_turn(cli, tmp_path):
    axes = {0: (0.7071, 0, 0.7071), 1: (0.7071, 0, -0.7071)}
    slanted = [(name, xyz, axes.get(index, axis), *rest) for index, (name, xyz, axis, *rest) in enumerate(LEG)]
    cli("init", Biped(leg=slanted).write(tmp_path))
    walk = "walk.velocities=[{at: 0, turn: 0.3}]", "duration=4", "criteria.min.steps=6"
    log = simulate("stroll", f"robot={tmp_path / 'robot.yaml'}", *walk)[0]
    [stretch] = stretches(log)
    assert stretch.walked[2] == pytest.approx(stretch.asked[2], rel=0.1)
