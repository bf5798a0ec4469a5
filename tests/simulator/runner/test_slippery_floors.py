import numpy as np
import pytest
from helpers import ROOT, load
from robustness import IMPERFECT
from simulated import assert_passes, simulate

from surefoot_sim.results import signals
from surefoot_sim.results.log import Log
from surefoot_sim.scene.terrain import Terrain

pytestmark = pytest.mark.slow

FIRST_TWISTS = ("duration=4.5", "criteria.min.single_support_s=2", "criteria.max.twist_error=null", "fit=false")
NOISY = tuple(f"{key}={value}" for key, value in IMPERFECT.items())


def test_ice_holds_only_with_learning():
    metrics = assert_passes("ice")
    assert metrics["foot_yaw_deg"] < 1
    assert 0.15 / np.sqrt(2) <= metrics["least_belief"] <= 0.15
    assert simulate("ice", *FIRST_TWISTS, "gains.grip.learn=false")[1]["foot_yaw_deg"] > 5


@pytest.mark.parametrize("world", [(), ("world.engine=mujoco",), NOISY], ids=["pybullet", "mujoco", "noisy"])
def test_ice_holds_with_no_foot_sensors(world):
    metrics = assert_passes("ice", *FIRST_TWISTS, "world.sensors.wrenches=false", *world)
    assert 0.06 < metrics["least_belief"] <= 0.15


@pytest.mark.study
def test_a_puddle_is_learned_shared_and_forgotten():
    assert_passes("puddle")
    log = simulate("puddle")[0]
    assert np.array_equal(*log.friction_believed.T)
    assert log.friction_believed.min() < 0.15
    wet = log.held & (log.friction_true < 0.2)
    assert (log.friction_believed[: wet.any(axis=1).argmax()] == 0.7).all()
    landings = np.flatnonzero((log.held[1:] & ~log.held[:-1]).any(axis=1)) + 1
    fourth = landings[landings > np.flatnonzero(wet.any(axis=1))[-1]][3]
    assert log.friction_believed[fourth, 0] == 0.7
    assert np.abs(log.position[fourth, :2] - log.position_target[fourth, :2]).max() < 0.003
    assert (log.friction_believed[1:] / log.friction_believed[:-1])[~log.slipping[1:].any(axis=1)].max() < 1.03


@pytest.mark.parametrize("world", [("world.engine=mujoco",), NOISY], ids=["creep", "noise"])
def test_a_hard_push_on_a_good_floor_is_no_slip(world):
    log, _ = simulate("push", "duration=3.5", "fit=false", "world.friction=0.7", *world)
    assert signals.drift(log, 0).slip_mm[-1] > 0.2  # the sole does move
    assert log.friction_believed.min() == 0.7


@pytest.mark.parametrize("engine", ["pybullet", "mujoco"])
@pytest.mark.parametrize(("floor", "patch", "slides"), [(0.8, 0.1, True), (0.1, 0.8, False)])
def test_a_patch_has_its_own_friction(engine, floor, patch, slides):
    settings = ("duration=0.5", "fit=false", "world.slope_deg=10", f"world.engine={engine}", f"world.friction={floor}")
    log, metrics = simulate("stand", *settings, f"world.patches=[{{centre: [0, 0], size: [2, 2], friction: {patch}}}]")
    assert (metrics["foot_slip_mm"] > 10) == slides
    assert (log.friction_true == patch).all()


@pytest.mark.parametrize("engine", ["pybullet", "mujoco"])
def test_a_block_has_its_own_friction(engine):
    wall = load("lean").config.world.blocks[0].model_dump() | {"friction": 0.01}
    log, _ = simulate("lean", "fit=false", "duration=5", f"world.engine={engine}", f"world.blocks=[{wall}]")
    pressed = log.wrench_measured[:, 2, 2] > 5
    assert pressed.sum() > 100
    assert np.median(np.hypot(*log.wrench_measured[pressed, 2, :2].T) / log.wrench_measured[pressed, 2, 2]) < 0.02
    assert np.median(log.friction_true[pressed, 2]) == 0.01


def test_overlapping_patches_tile_the_floor_exactly(random):
    patches = [
        {
            "centre": random.uniform(-1, 1, 2).tolist(),
            "size": random.uniform(0.2, 2, 2).tolist(),
            "friction": (i + 1) / 10,
        }
        for i in range(5)
    ]
    terrain = Terrain(load("slope", f"world.patches={patches}"))
    points = np.column_stack([random.uniform(-2, 2, (500, 2)), np.full(500, -0.1)]) @ terrain.floor.pose.rotation.T
    inside = np.array([tile.holds(points, 0) for tile in terrain.solids()])
    assert (inside.sum(axis=0) == 1).all()
    assert np.array_equal(np.array([tile.friction for tile in terrain.solids()]) @ inside, terrain.friction_at(points))
    assert len(set(terrain.friction_at(points))) == 6


def test_a_released_log_has_its_fixed_frictions():
    log = Log.load(ROOT / "tests/stored/version1/run/log.npz")
    assert log.friction_believed == pytest.approx(0.7)
    assert (log.friction_true == log.meta["scenario"]["world"]["friction"]).all()
