"""The walker in a plain loop around an engine, and its parts against independent sums."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from biped import LEG, Biped
from helpers import load, simulate
from scipy.integrate import solve_ivp

from surefoot import ConfigError, Robot, StateError, Walker
from surefoot.motion.stepping.legs import Foothold, Step
from surefoot.motion.stepping.pendulum import capture_at_touchdown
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


def test_it_says_when_the_floor_or_its_legs_hold_it_back(robot, caplog):
    walker = Walker.load("hrp4_class")
    walker.set_velocity(0.6)
    assert (walker.velocity, walker.reason) == ((0.6, 0, 0), "")
    walker.set_velocity(3, turn=1)
    assert walker.velocity.forward / walker.velocity.turn == pytest.approx(3)
    assert 0.6 < walker.velocity.forward < 1
    assert "reach" in walker.reason
    turns = []
    for friction in (0.7, 0.15, 0.1):
        walker.controller.contacts["left_foot"].friction = friction
        walker.set_velocity(turn=0.8)
        turns.append(walker.velocity.turn)
    assert turns[0] > turns[1] > turns[2] > 0
    walker.step(robot.home, np.zeros(robot.model.nv))
    assert "friction 0.1" in caplog.text


def test_bad_input_is_named(robot):
    walker = Walker.load(robot)
    for bad in (np.nan, "1", None):
        with pytest.raises(StateError, match="left must be a finite number"):
            walker.set_velocity(left=bad)
    with pytest.raises(StateError, match="left_foot"):
        walker.step(robot.home, np.zeros(robot.model.nv), touching={"left_fot"})
    one = {"left_foot": robot.config.contacts["left_foot"].model_dump()}
    with pytest.raises(ConfigError, match="two soles"):
        Walker.load(Robot.from_urdf(robot.urdf, contacts=one))


def test_the_planned_capture_point_brings_a_pendulum_to_rest(random):
    feet, omega = [Foothold(0.1j, 0, 0), Foothold(-0.1j, 0, 0)], 3.5
    goals = [complex(0.2 * k + random.normal(0, 0.03), 0.1 * (-1) ** k) for k in range(3)]
    steps = [Step(k % 2, Foothold(goal, 0, 0), 0.3 + 0.1 * k, 0.15) for k, goal in enumerate(goals)]
    middle = (goals[1] + goals[2]) / 2
    times, pressures = np.cumsum([0, 0.15, 0.4, 0.15, 0.5, 0.15]), [-0.1j, *np.repeat(goals[:2], 2), middle]
    start = [capture_at_touchdown(feet, steps, omega)]
    run = solve_ivp(lambda t, x: omega * (x - np.interp(t, times, pressures)), times[::5], start, rtol=1e-9, atol=1e-11)
    assert run.y[0, -1] == pytest.approx(middle, abs=1e-4)


def test_hips_whose_axes_are_slanted_can_turn(cli, tmp_path):
    axes = {0: (0.7071, 0, 0.7071), 1: (0.7071, 0, -0.7071)}
    slanted = [(name, xyz, axes.get(index, axis), *rest) for index, (name, xyz, axis, *rest) in enumerate(LEG)]
    cli("init", Biped(leg=slanted).write(tmp_path))
    walk = "walk.velocities=[{at: 0, turn: 0.3}]", "duration=4", "criteria.min.steps=6"
    log = simulate("stroll", f"robot={tmp_path / 'robot.yaml'}", *walk)[0]
    [stretch] = stretches(log)
    assert stretch.walked[2] == pytest.approx(stretch.asked[2], rel=0.1)
