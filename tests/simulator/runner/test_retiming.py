from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest
from helpers import load
from simulated import assert_passes

from surefoot import PlanningError
from surefoot.motion.sources.parts import Parts
from surefoot.motion.sources.path import TimedPath
from surefoot_sim.results.report.retiming_plot import use_by_kind


def timed_path(*settings):
    scenario = load("paper", *settings)
    return TimedPath(Parts(scenario), scenario.config.path)


@pytest.fixture(scope="module")
def paper():
    return timed_path()


def test_the_timing_is_saturated_and_every_torque_row_of_the_cone_binds(paper):
    assert paper.timing.s[-1] == 10
    assert paper.timing.use.max() < 1 + 1e-6
    assert np.mean(paper.timing.use.max(axis=1) > 0.99) >= 0.95
    uses = use_by_kind(paper.timing)
    assert all(uses[kind].max() > 0.9999 for kind in ("roll", "pitch", "yaw"))


def test_the_support_is_fixed_and_its_wrench_is_the_momentum_rate(paper):
    path, timing, step = paper.path, paper.timing, 1e-4
    model, data = path.robot.model, path.robot.model.createData()
    for point in range(50, 1000, 100):
        times = timing.time[point] + step * np.arange(1, 4)  # inside one grid interval
        before, q, after = (path.configuration(joints) for joints in path.spline(timing.s_at(times)))
        sole = path.robot.frame_pose("left_foot", q)
        assert sole.isApprox(path.robot.frame_pose("left_foot"), 1e-12)
        back, ahead = pin.difference(model, before, q) / step, pin.difference(model, q, after) / step
        rate = pin.computeCentroidalMomentumTimeVariation(model, data, q, (back + ahead) / 2, (ahead - back) / step)
        needed = rate + pin.Force(np.array([0, 0, path.robot.weight]), np.zeros(3))
        at_sole = sole.actInv(pin.SE3(np.eye(3), pin.centerOfMass(model, data, q)).act(needed))
        assert at_sole.vector == pytest.approx(timing.efforts[point, :6], abs=0.2)


def test_joint_speed_and_torque_limits_slow_the_motion(paper):
    weak = timed_path("robot.joints={right_shoulder_roll: {velocity: 1.5}, left_knee: {effort: 80}}")
    assert weak.timing.duration > paper.timing.duration
    uses = use_by_kind(weak.timing)
    assert [uses["joint speed"].max(), uses["torque"].max()] == pytest.approx([1, 1], abs=0.01)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("path.postures.3.com.xyz=[-0.08, 0, -0.06]", r"posture [23] to posture [34].*left_foot/cone/pitch\+"),
        ("robot.joints={left_knee: {effort: 40}}", "torque/left_knee"),
    ],
)
def test_an_untimeable_path_says_where_and_which_row(setting, message):
    with pytest.raises(PlanningError, match=message):
        timed_path(setting)


@pytest.mark.parametrize("setting", ["speed=1.15", "path.sole_scale=0.9"])
def test_the_sole_stays_flat(setting):
    assert assert_passes("paper", setting)["foot_tilt_deg"] < 0.1


def test_retime_takes_a_users_joint_postures(cli):
    Path("mine.yaml").write_text(
        "version: 1\npath:\n  sole_scale: 1.9\n  postures:\n"
        "    - posture: {joints: {left_elbow: -0.2}, absolute: true}\n"
        "    - posture: {joints: {left_elbow: -1.5}, absolute: true}\n"
    )
    status, printed = cli("retime", "mine.yaml", "--out", "timed")
    assert status == 0, printed
    table = np.genfromtxt("timed/trajectory.csv", delimiter=",", names=True)
    assert table["qleft_elbow"][[0, -1]] == pytest.approx([-0.2, -1.5])
    assert cli("retime", "stand")[0] == 2
