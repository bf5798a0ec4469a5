import block_yaw
import numpy as np
import pytest
from simulated import assert_passes, simulate

from surefoot import ComTask, Contact, Controller, PostureTask, WrenchCone, YawLaw

LAW_OFF = "gains.yaw_law.weight=0"


def test_a_block_slips_at_the_closed_form_bounds():
    loads = block_yaw.random_loads(9)
    assert not block_yaw.CONE.contains(loads).all()
    error = block_yaw.measure(loads, coulomb=False) - np.column_stack(block_yaw.CONE.yaw_bounds(loads))
    assert np.abs(error / block_yaw.full_band(loads)[:, None]).max() < 0.02


def test_the_inner_pyramid_is_safe_under_coulomb_friction():
    loads = block_yaw.random_loads(6)
    (low, high), (tau_min, tau_max) = block_yaw.measure(loads, coulomb=True).T, block_yaw.INNER.yaw_bounds(loads)
    assert (low <= tau_min).all()
    assert (high >= tau_max).all()


def test_the_twist_turns_the_foot_only_without_yaw_rows():
    shipped = assert_passes("yaw_twist")
    assert shipped["foot_yaw_deg"] < 0.1
    assert shipped["twist_error"] < 0.1
    assert simulate("yaw_twist", "gains.cone.rows=zmp", LAW_OFF)[1]["foot_yaw_deg"] > 20


def test_the_law_saves_a_misjudged_floor_without_chatter():
    assert assert_passes("yaw_misjudged")["foot_yaw_deg"] < 0.1
    assert simulate("yaw_misjudged", LAW_OFF)[1]["foot_yaw_deg"] > 5
    torque = simulate("yaw_misjudged")[0].wrench_planned[3000:, 0, 5]
    assert np.abs(np.diff(torque)).sum() < 1.5 * np.abs(np.diff(torque[::10])).sum()


def test_in_the_corner_tau_safe_is_far_from_zero():
    assert_passes("yaw_corner")
    log = simulate("yaw_corner")[0]
    cone, wrenches = WrenchCone(*log.meta["cones"][0]), log.wrench_planned[3000:, 0]
    assert np.mean(cone.tau_safe(wrenches)) > 0.3 * np.mean(cone.yaw_bounds(wrenches)[1])


@pytest.mark.parametrize("target", ["tau_safe", "zero"])
@pytest.mark.study
def test_a_held_yaw_torque_does_not_wind_the_body_up(target):
    still = ("motion.torso.oscillations=[]", "motion.pelvis.oscillations=[]", "criteria.max.twist_error=null")
    log, metrics = simulate("yaw_corner", *still, f"gains.yaw_law={{weight: 2000, target: {target}}}")
    assert metrics["passed"]
    assert abs(log.wrench_measured[-1, 0, 5]) > 2
    assert metrics["final_speed"] < 0.02
    assert np.abs(log.q[-1, 7:] - log.joint_target[-1])[log.meta["joints"].index("chest_yaw")] < 0.05


def test_with_no_dead_band_the_yaw_torque_goes_to_tau_safe(robot):
    com = ComTask(robot, weight=10)
    com.set_target([0.0, 0.0, 0.78], acceleration=[1, -2, 0])
    contact = Contact(robot, "left_foot")
    gaps = []
    for law in (None, YawLaw(weight=1e4, dead_band=0, release_time=1e6)):
        controller = Controller(robot, [com, PostureTask(robot)], contacts=[contact], yaw_law=law)
        for _ in range(30):
            wrench = controller.step(robot.home, np.zeros(robot.model.nv)).wrenches["left_foot"]
        gaps.append(abs(wrench[5] - contact.cone.tau_safe(wrench)))
    assert gaps[0] > 0.5
    assert gaps[1] < 0.01
