import subprocess
import sys

import numpy as np
import pinocchio as pin
import pytest
from helpers import motion_residual, random_state

import surefoot
from surefoot import Contact, Controller, PostureTask
from surefoot.config.gains_schema import Gains


@pytest.mark.parametrize("solver", ["daqp", "osqp", "qpsolvers:daqp"])
@pytest.mark.parametrize(
    "held", [["left_foot"], ["left_foot", "right_foot"], ["right_foot", "left_hand", "right_hand"]]
)
def test_answer_satisfies_the_equations_of_motion_and_every_row(robot, random, solver, held):
    controller = Controller.load(robot, Gains(solver=solver))
    for name in robot.contacts | robot.pads:
        controller.add_contact(Contact(robot, name, active=name in held))
    model, data, solved, constrained = robot.model, robot.model.createData(), 0, 0
    for _ in range(20):
        q, v = random_state(robot, random, 0.03, 0.03)
        output = controller.step(q, v)
        assert motion_residual(robot, q, v, output) == pytest.approx(0, abs=1e-5)
        if output.status != "ok":
            continue
        solved, constrained = solved + 1, constrained + bool(controller.active_rows())
        pin.forwardKinematics(model, data, q, v, output.accelerations)
        for name in held:
            frame, wrench = robot.frame_id(name), output.wrenches[name]
            acceleration = pin.getFrameClassicalAcceleration(model, data, frame).vector
            assert acceleration == pytest.approx(-30 * pin.getFrameVelocity(model, data, frame).vector, abs=1e-6)
            assert controller.contacts[name].cone.margin(wrench) > -1e-6
            assert 0.05 * robot.weight - 1e-6 <= wrench[2] <= 3 * robot.weight + 1e-6
        assert (np.abs(output.torques) <= robot.effort_limits).all()
        assert (np.abs(v + 0.015 * output.accelerations)[6:] <= model.velocityLimit[6:] + 1e-6).all()
    assert solved >= 15
    assert constrained >= 10


def test_holds_home_by_default(robot):
    output = Controller.load(robot).step(robot.home, np.zeros(robot.model.nv))
    assert output.status == "ok"
    assert output.accelerations == pytest.approx(0, abs=1e-3)
    assert [wrench[2] for wrench in output.wrenches.values()] == pytest.approx([robot.weight / 2] * 2, abs=0.01)


def test_hold_moves_every_target(robot):
    elsewhere = robot.home.copy()
    elsewhere[:7] = pin.SE3ToXYZQUAT(
        pin.SE3(pin.exp3(np.array([0, 0, 2.0])), np.ones(3)) * pin.XYZQUATToSE3(robot.home[:7])
    )
    controller = Controller.load(robot)
    controller.hold(elsewhere)
    assert controller.step(elsewhere, np.zeros(robot.model.nv)).accelerations == pytest.approx(0, abs=1e-3)


def test_the_qp_has_six_unknowns_a_contact_and_named_rows(robot):
    controller = Controller(robot, [PostureTask(robot)])
    controller.step(robot.home, np.zeros(robot.model.nv))
    qp = controller.last_qp()
    assert len(qp.variable_names) == len(qp.gradient) == robot.model.nv + 12
    assert len(set(qp.row_names)) == len(qp.lower)
    assert sum(name.startswith("left_foot/cone/") for name in qp.row_names) == 16


def test_default_cone_is_inside_coulombs_and_the_sole(robot):
    assert Contact(robot, "left_foot").cone == surefoot.WrenchCone(0.92 * 0.112, 0.92 * 0.065, 0.7 / np.sqrt(2))
    as_in_paper = Contact(robot, "left_foot", friction_model="paper", sole_margin=0)
    assert as_in_paper.cone == surefoot.WrenchCone(0.112, 0.065, 0.7)


@pytest.mark.parametrize("joint", ["neck_yaw", "left_elbow"])
def test_a_joint_brakes_before_its_limits(robot, joint):
    model, index = robot.model, robot.joint_names.index(joint)
    posture = PostureTask(robot, kp=400)
    posture.set_target(robot.home[7:] - 10 * np.eye(model.nv - 6)[index])
    controller = Controller(robot, [posture], contacts=[])
    q, v, path = robot.home, np.zeros(model.nv), []
    for _ in range(1000):
        v = v + 1e-3 * controller.step(q, v).accelerations
        q = pin.integrate(model, q, 1e-3 * v)
        path.append((q[7 + index], v[6 + index]))
    lowest, fastest = np.min(path, axis=0)
    assert lowest == pytest.approx(model.lowerPositionLimit[7 + index], abs=2e-3)
    assert 0.8 < -fastest / model.velocityLimit[6 + index] <= 1


def test_a_ramp_takes_the_load_off_and_back_on_gradually(robot):
    controller, rest = Controller.load(robot), np.zeros(robot.model.nv)
    foot = controller.contacts["right_foot"]
    forces = [controller.step(robot.home, rest).wrenches["right_foot"][2]]
    for switch, ends_active in ((foot.release, False), (foot.engage, True)):
        switch(0.2)
        forces += [controller.step(robot.home, rest).wrenches["right_foot"][2] for _ in range(201)]
        assert foot.active == ends_active
    assert min(forces) == 0
    assert forces[-1] == pytest.approx(forces[0])
    assert np.abs(np.diff(forces)).max() < 0.02 * robot.weight


def test_outputs_are_not_overwritten_by_later_ticks(robot, random):
    controller = Controller.load(robot)
    first = controller.step(*random_state(robot, random))
    kept = [first.torques.copy(), first.accelerations.copy(), first.wrenches["left_foot"].copy()]
    controller.step(*random_state(robot, random))
    assert all(map(np.array_equal, kept, [first.torques, first.accelerations, first.wrenches["left_foot"]]))


def test_the_library_loads_no_simulator_or_plotting():
    program = (
        "import sys, numpy, surefoot; r = surefoot.Robot.load('hrp4_class');"
        "surefoot.Controller.load(r).step(r.home, numpy.zeros(r.model.nv));"
        "print({'pybullet', 'mujoco', 'matplotlib', 'surefoot_sim', 'trimesh'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
