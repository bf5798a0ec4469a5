"""Payloads and wrenches that the controller is told of."""

import copy

import numpy as np
import pinocchio as pin
import pytest
from helpers import random_state

import surefoot
from surefoot import Controller


def test_torques_satisfy_newton_euler_with_the_loads(robot, random):
    controller, centre, inertia = Controller.load(robot), np.array([0.02, 0, -0.05]), np.diag([0.01, 0.02, 0.025])
    controller.set_payload("left_hand", 9.0)
    controller.set_payload("left_hand", 2.0, centre, inertia)
    controller.set_external_wrench("torso", force := np.array([20.0, -5, 3]), torque := np.array([1.0, 2, -1]))
    q, v = random_state(robot, random, 0.02, 0.3)
    output = copy.deepcopy(controller).step(q, v)

    model = robot.model.copy()
    hand, torso = (model.frames[robot.frame_id(name)] for name in ("left_hand", "torso"))
    model.inertias[hand.parentJoint] += hand.placement.act(pin.Inertia(2.0, centre, inertia))
    forces, turn = [pin.Force.Zero() for _ in range(model.njoints)], robot.frame_pose("torso", q).rotation
    forces[torso.parentJoint] += torso.placement.act(pin.Force(force @ turn, torque @ turn))
    for name, wrench in output.wrenches.items():
        sole = model.frames[robot.frame_id(name)]
        forces[sole.parentJoint] += sole.placement.act(pin.Force(wrench))
    needed = pin.rnea(model, model.createData(), q, v, output.accelerations, forces)
    assert needed == pytest.approx(np.concatenate([np.zeros(6), output.torques]), abs=1e-6)
    assert pin.computeTotalMass(robot.model) == pytest.approx(39)


@pytest.mark.parametrize(
    "undo", [lambda c: c.reset(), lambda c: (c.set_payload("head", 0), c.set_external_wrench("head"))]
)
def test_loads_can_be_taken_away(robot, undo):
    controller, rest = Controller.load(robot), np.zeros(36)
    controller.set_payload("head", 3)
    controller.set_external_wrench("head", [0, 0, -30])
    undo(controller)
    assert controller.step(robot.home, rest).torques == pytest.approx(
        Controller.load(robot).step(robot.home, rest).torques
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.set_payload("haed", 1), "Did you mean 'head'"),
        (lambda c: c.set_payload("head", -1), "negative"),
        (lambda c: c.set_payload("head", 1, inertia=-np.eye(3)), "inertia"),
        (lambda c: c.set_external_wrench("head", [0, 0, np.nan]), "force on 'head'"),
    ],
)
def test_a_bad_load_is_refused(robot, call, message):
    with pytest.raises(surefoot.SurefootError, match=message):
        call(Controller.load(robot))
