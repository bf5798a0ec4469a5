"""A robot that differs from its model, from the harness onward."""

import numpy as np
import pinocchio as pin
import pytest
import supervised
from helpers import ROOT, load
from simulated import assert_passes, makers_scene, simulate

from surefoot import ConfigError
from surefoot.control.controller import core_of
from surefoot_sim.results import signals
from surefoot_sim.runner.simulation import Simulation
from surefoot_sim.world.backlash import Backlash
from surefoot_sim.world.bus import Bus
from surefoot_sim.world.sensors import Sensors

pytestmark = pytest.mark.slow

WORN = ("fit=false", "world.hardware=worn", "world.engine=mujoco")
STILL = ("motion.com.waypoints=[]", "motion.com.oscillations=[]")


def test_a_rotor_crosses_its_play_in_free_flight_and_loses_no_impulse():
    gears, inertia, play = Backlash(np.array([0.01]), np.array([0.2]), np.zeros(1), 1e-4), 0.2, 0.01
    gears.lead[:] = -play / 2
    on_link = np.array([gears.transmit(np.array([4.0]))[0] for _ in range(1000)])
    assert 1e-4 * (np.abs(on_link) > 1e-6).argmax() == pytest.approx(np.sqrt(2 * play * inertia / 4), rel=0.01)
    assert on_link.mean() == pytest.approx(4.0)


def test_the_bus_jitters_loses_samples_and_never_goes_back(random):
    bus, ages, lost = Bus(load("stand", *WORN).config.world, random), [], 0
    for step in range(0, 10_000, 2):
        lost += bus.loses_sample()
        bus.send(step, step)
        ages += [now - bus.receive(now) for now in (step, step + 1)]
    assert (min(ages[10:]), max(ages), np.diff(ages).max()) == (2, 7, 1)
    assert lost == pytest.approx(100, abs=30)


def test_worn_sensors_are_off_by_what_is_stated(robot, random):
    world = load("stand", *WORN, "world.sensors.attitude_error_deg=0").config.world
    sensors, rest = Sensors(robot, world, [], random), np.zeros(36)
    assert 0.8 < np.degrees(np.abs(sensors.encoders(robot.home, rest)[0] - robot.home[7:])).max() < 1.02
    mounting = pin.log3(pin.Quaternion(sensors.imu(robot.home, rest)["quaternion"]).matrix())
    assert np.degrees(np.linalg.norm(mounting)) == pytest.approx(1)
    for _ in range(3):
        sensors.follow_motors(rest + 1, 0.0, 0.0)
    assert sensors.encoders(robot.home, rest)[1].mean() == pytest.approx(1 - np.exp(-2 * np.pi * 50 * 0.003), abs=0.01)


@pytest.mark.parametrize("engine", ["pybullet", "mujoco"])
def test_a_soft_floor_gives_way_and_is_not_taken_for_ice(engine):
    walk = ("stroll", "duration=3.5", "walk.velocities=[{at: 0, forward: 0.5}]", f"world.engine={engine}")
    log, metrics = simulate(*walk, "world.floor_softness=0.02")
    assert log.position[:, :2, 2].min() < 3 * min(simulate(*walk)[0].position[:, :2, 2].min(), -1e-5)
    assert (metrics["fell"], metrics["least_belief"]) == (False, 0.7)


def test_the_com_offset_centres_a_worn_robot_on_one_foot():
    def error(*settings):
        log, metrics = simulate("single_support", *WORN, "duration=4", *settings)
        assert (metrics["least_belief"], metrics["mistake"]) == (0.7, None)
        return np.linalg.norm((log.com - log.com_target)[3000:, :2], axis=1).mean()

    assert error() < 0.5 * error("gains.estimator.com_offset=0")


@pytest.mark.parametrize("engine", ["mujoco", pytest.param("pybullet", marks=pytest.mark.study)])
def test_drives_feel_a_ramp_and_climb_it(engine):
    ramp = "world.blocks=[{centre: [2.4912, 0, 0.1941], size: [4, 2, 0.1], rpy_deg: [0, -7, 0]}]"
    walk = "duration=6.5", "walk.velocities=[{at: 0.5, forward: 0.3}]", "world.hardware=drives"
    log, metrics = simulate("stroll", *walk, ramp, f"world.engine={engine}")
    assert (metrics["fell"], metrics["mistake"]) == (False, None)
    assert metrics["com_rms_mm"] < 25
    assert log.position[-1, :2, 2].min() > 0.08


def test_a_good_imus_heading_is_not_dragged_by_a_turn():
    turn = "duration=8", "walk.velocities=[{at: 0, turn: 0.5}]", "world.sensors.encoder_bits=30", "world.engine=mujoco"
    simulation = Simulation(load("stroll", *turn, "world.control_rate=500"))
    true, estimated = simulation.run().q[-1], core_of(simulation.player.controller).terms.q
    assert np.degrees(pin.Quaternion(true[3:7]).angularDistance(pin.Quaternion(estimated[3:7]))) < 0.4


@pytest.mark.parametrize("lifts", ["[{at: 0, lift: 0.05}]", "[{at: 0.5, lift: -0.05}, {at: 1.5, lift: 0.15}]"])
def test_in_the_air_a_plain_servo_holds_and_says_why(lifts):
    log, _ = simulate("stand", *WORN, *STILL, "duration=2", f"world.harness={lifts}")
    assert "in the air" in log.meta["damping"]["reason"]
    assert (np.abs(log.v[:, 6:]) < log.meta["speed_limit"]).all()
    assert np.abs(log.v[-100:, 6:]).max() < 0.5


def test_a_supervisor_goes_from_the_harness_to_a_walk_to_a_kick_and_back():
    run = str(ROOT / "examples/harness.yaml"), "world.engine=mujoco"
    metrics, log = assert_passes(*run), simulate(*run)[0]
    changes = metrics["supervisor"]
    assert [change["state"] for change in changes] == ["holding", "balancing", "playing", "balancing", "holding"]
    assert metrics["mistake"] is None
    assert not signals.touching(log)[[0, -1]].any()
    assert (np.abs(log.v[-5000:, 6:]) < log.meta["speed_limit"]).all()
    for change in changes[1:4]:  # no hand-over jerks the body
        row = round(1000 * change["time"])
        assert np.abs(np.diff(log.com[row - 100 : row + 300 : 10], axis=0)).max() / 0.01 < 0.08


def test_a_supervisor_gives_up_the_balance_before_a_felled_robot_lands():
    shove = "world.pushes=[{at: 3, force: 4000}]"
    log, metrics = simulate("stand", *WORN, "motion={}", "supervisor=[{at: 0, do: start}]", "duration=5", shove)
    _, balancing, gave_up, *_ = metrics["supervisor"]
    assert metrics["fell"]
    assert balancing["time"] < 3 < gave_up["time"] < log.time[-1]


@pytest.fixture(scope="module")
def scene(robot, tmp_path_factory):
    return makers_scene(robot, tmp_path_factory.mktemp("scene"))


@pytest.mark.parametrize("mistake", supervised.MISTAKES)
def test_a_supervisor_names_each_mistake_before_it_does_harm(scene, mistake):
    outcome = supervised.run(scene, "hrp4_class", 5, mistake)
    _, state, words = outcome.named
    assert supervised.MISTAKES[mistake][1] in words
    assert not outcome.fell
    assert state != "balancing" or "turned" in mistake


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("world.hardware=ideal", "five-term drives"),
        ("supervisor=[{at: 0, do: play}]", "'motion' goes with"),
        ("supervisor=[{at: 0, do: start, forward: 1}]", "do: walk"),
        ("world.harness.1.at=1", "later than"),
    ],
)
def test_bad_orders_are_named(setting, words):
    with pytest.raises(ConfigError, match=words):
        load(ROOT / "examples/harness.yaml", setting)
