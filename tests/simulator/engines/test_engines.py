import contextlib

import numpy as np
import pinocchio as pin
import pytest
from biped import Biped
from helpers import JVRC, TALOS, load, random_state
from simulated import simulate

from surefoot import Robot
from surefoot_sim.engines import Stage, make_engine
from surefoot_sim.engines.agreement import free_flight_error
from surefoot_sim.runner.simulation import Simulation

pytestmark = pytest.mark.parametrize("engine", ["pybullet", "mujoco"])


@pytest.mark.parametrize("name", ["hrp4_class", TALOS, JVRC])
def test_a_free_flight_step_agrees_with_pinocchio(engine, name, random):
    robot = Robot.load(name)
    with contextlib.closing(make_engine(engine, Stage.empty(robot, 1e-3))) as simulator:
        assert simulator.mass() == pytest.approx(robot.mass, rel=1e-6)
        assert free_flight_error(robot, simulator, random) < 1e-5


def test_rotor_inertia_and_damping_reach_the_engine(engine, robot, random):
    overrides = {name: {"rotor_inertia": 0.05, "damping": 0.3} for name in robot.joint_names}
    geared = load("stand", f"robot.joints={overrides}").robot
    with contextlib.closing(make_engine(engine, Stage.empty(geared, 1e-3))) as simulator:
        assert free_flight_error(geared, simulator, random) < 1e-5
        assert free_flight_error(robot, simulator, random) > 1e-3
    assert simulate("stand", f"robot.joints={overrides}", "duration=2", f"world.engine={engine}")[1]["passed"]


def test_state_survives_the_round_trip(engine, robot, random):
    q, v = random_state(robot, random, 0.5, 2.0)
    with contextlib.closing(make_engine(engine, Stage.empty(robot, 1e-3))) as simulator:
        simulator.set_state(q, v)
        read_q, read_v = simulator.state()
    assert pin.difference(robot.model, q, read_q) == pytest.approx(0, abs=1e-9)
    assert read_v == pytest.approx(v, abs=1e-9)


def test_torques_are_clipped_and_last_one_step(engine, robot):
    elbow = np.eye(len(robot.joint_names))[robot.joint_names.index("left_elbow")]
    speeds = []
    for torque in (30, 3000):
        with contextlib.closing(make_engine(engine, Stage.empty(robot, 1e-3))) as simulator:
            for torques in (torque * elbow, 0 * elbow):
                simulator.step(torques)
                speeds.append(simulator.state()[1][6:] @ elbow)
    assert speeds[0] > 0.1
    assert speeds == pytest.approx([speeds[0]] * 4, rel=0.01)


def test_measured_wrenches_balance_the_momentum(engine, robot):
    log, _ = simulate("stand", "duration=2", "world.slope_deg=8", "world.uphill_deg=30", f"world.engine={engine}")
    data = robot.model.createData()
    for row in range(500, 1900, 100):
        before, after = (
            pin.computeCentroidalMomentum(robot.model, data, log.q[r], log.v[r]).vector.copy() for r in (row, row + 1)
        )
        total = pin.Force(np.array([0, 0, -robot.weight]), np.zeros(3))
        for sole in log.feet:
            pose = pin.XYZQUATToSE3(np.concatenate([log.position[row, sole] - log.com[row], log.rotation[row, sole]]))
            total += pose.act(pin.Force(log.wrench_measured[row, sole]))
        assert total.vector == pytest.approx((after - before) / 1e-3, abs=0.2)


@pytest.mark.parametrize(("friction", "slides"), [(0.16, True), (0.19, False)])
def test_friction_is_the_worlds(engine, friction, slides):
    """tan 10° is 0.176."""
    settings = (
        "duration=0.8",
        "motion={}",
        "world.slope_deg=10",
        f"world.friction={friction}",
        f"world.engine={engine}",
    )
    assert (simulate("stand", *settings)[1]["foot_slip_mm"] > 2) == slides


def test_self_collision_is_detected(engine):
    crossing = "motion.right_foot.waypoints=[{at: 1.8}, {at: 2.6, xyz: [0, 0.2, 0.1]}]"
    unguarded = ("gains.collision.avoid=false", "fit=false", f"world.engine={engine}")
    log, metrics = simulate("single_support", crossing, "duration=3", "criteria.min={}", *unguarded)
    assert metrics["self_collision"]
    assert not metrics["passed"]
    assert sorted(link.split("_")[0] for link in log.meta["collision"]["links"]) == ["left", "right"]


def test_nothing_holds_up_a_robot_without_torque(engine):
    stage = Simulation(load("stand")).stage
    with contextlib.closing(make_engine(engine, stage)) as simulator:
        for _ in range(600):
            simulator.step(np.zeros(len(stage.joint_names)))
        assert simulator.state()[0][2] < stage.q[2] - 0.3


def heavy_biped_on_light_feet(folder):
    biped = Biped(feet="none", arms=False)
    biped.resize(1.6)
    for side in "ab":
        foot = f"{side}_ankle_roll_link"
        biped.shape(foot, '<box size="0.166 0.062 0.02"/>', (0.02, 0, -0.05))
        for link, mass, moment in ((foot, "0.34", "1.2e-4"), (f"{side}_ankle_pitch_link", "0.06", "1e-5")):
            biped.find("link", link, "inertial/mass").set("value", mass)
            biped.find("link", link, "inertial/inertia").attrib.update(ixx=moment, iyy="6e-4", izz="6e-4", ixy="0")
    return biped.write(folder)


@pytest.mark.parametrize("rotor_inertia", [0, 0.06])
def test_light_feet_neither_creep_nor_lag_behind_their_rotors(engine, rotor_inertia, cli, tmp_path):
    cli("init", heavy_biped_on_light_feet(tmp_path))
    rotors = {f"{side}_ankle_{axis}": {"rotor_inertia": rotor_inertia} for side in "ab" for axis in ("pitch", "roll")}
    settings = f"robot={tmp_path / 'robot.yaml'}", f"robot.joints={rotors}", f"world.engine={engine}"
    metrics = simulate("single_support", *settings, "duration=6")[1]
    assert metrics["foot_yaw_deg"] < 0.05
    assert metrics["com_rms_mm"] < 0.5
