"""Limits that users write, and why a tick fails."""

import numpy as np
import pytest
from helpers import random_state

import surefoot
from surefoot import ConfigError, Controller, Limit


class Ceiling(Limit):
    """Keeps a hand below a height, critically damped."""

    height = 0.9

    def update(self, dynamics):
        hand = dynamics.frame("left_hand")
        self.jacobian, self.drift = hand.jacobian[2], hand.drift[2]
        self.upper = 100 * (self.height - hand.position[2]) - 20 * hand.velocity[2]


class Fixed(Limit):
    def update(self, dynamics):
        """The test sets the terms."""


def fixed(robot, jacobian, lower=-np.inf, upper=np.inf, name="mine", **options):
    limit = Fixed(robot, name, 1, **options)
    limit.jacobian, limit.lower, limit.upper = jacobian, lower, upper
    return limit


def at_rest(controller):
    return controller.step(controller.robot.home, np.zeros(controller.robot.model.nv))


def final_height(controller):
    controller.reset()
    hand, integrator = controller.tasks["left_hand"], surefoot.Integrator(controller)
    hand.enabled = True
    hand.set_target([0.25, 0.3, 0.95])
    for _ in range(1500):
        integrator.advance(controller.step(integrator.q, integrator.v))
    return controller.robot.frame_pose("left_hand", integrator.q).translation[2]


def test_a_hard_limit_holds_until_it_is_switched_off_or_removed(robot):
    controller = Controller.load(robot)
    controller.add_limit(ceiling := Ceiling(robot, "ceiling", 1))
    assert final_height(controller) == pytest.approx(0.9, abs=1e-4)
    assert "ceiling/0" in controller.active_rows()
    ceiling.enabled = False
    assert final_height(controller) > 0.93
    ceiling.enabled = True
    assert controller.remove_limit("ceiling") is ceiling
    assert final_height(controller) > 0.93


def test_a_soft_limit_gives_by_its_weight(robot):
    controller, heights = Controller.load(robot), []
    controller.add_limit(Ceiling(robot, "ceiling", 1, weight=1, scale=robot.com_height))
    for weight in (0, 4, 300):
        controller.limits["ceiling"].weight = weight
        heights.append(final_height(controller))
    assert heights[0] - 0.01 > heights[1] > heights[2] + 0.01
    assert heights[2] == pytest.approx(0.9, abs=1e-3)


def test_limits_on_torques_and_on_a_wrench(robot):
    knee = np.array([name == "left_knee" for name in robot.joint_names], float)
    controller = Controller.load(robot)
    assert at_rest(controller).torques @ knee < -15
    controller.add_limit(fixed(robot, knee, lower=-12, on="torques", weight=1e3, name="knee"))
    controller.add_limit(fixed(robot, np.eye(6)[2], upper=150, on="right_foot"))
    output = at_rest(controller)
    assert (output.torques @ knee, output.wrenches["right_foot"][2]) == pytest.approx((-12, 150), abs=1e-3)
    controller.contacts["right_foot"].release(0)
    assert at_rest(controller).status == "ok"


def test_a_hard_limit_that_cannot_hold_gives_way_and_is_named(robot):
    controller = Controller.load(robot)
    controller.add_limit(fixed(robot, np.eye(36)[2], lower=1000))
    output = at_rest(controller)
    assert (output.status, output.relaxed_rows[0], output.reason) == ("relaxed", "mine/0", "")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"on": "left_fot"}, "'left_foot'"), ({"weight": -1}, "weight"), ({"name": "torque"}, "already")],
)
def test_a_bad_limit_is_refused(robot, options, message):
    with pytest.raises(ConfigError, match=message):
        Controller.load(robot).add_limit(fixed(robot, 0, **options))


class Sensed(surefoot.Task):
    def update(self, dynamics):
        self.jacobian = dynamics.frame("head").jacobian[:2]
        setattr(self, self.spoilt, np.array([0, self.value]).reshape(-1, *[1] * (self.spoilt == "jacobian")))


@pytest.mark.parametrize("solver", ["daqp", "osqp"])
@pytest.mark.parametrize(("term", "value"), [("error", np.nan), ("drift", np.inf), ("jacobian", np.nan)])
def test_a_failed_tick_names_the_task_and_the_next_recovers(robot, random, solver, term, value):
    controller, task, state = (
        Controller.load(robot),
        Sensed(robot, "sensed", 2),
        random_state(robot, random, 0.01, 0.02),
    )
    controller.solver, task.spoilt, task.value = solver, term, value
    controller.add_task(task)
    output = controller.step(*state)
    assert (output.status, output.reason) == ("failed", f"Task 'sensed': {term} is not finite, in row 1.")
    assert output.reason in repr(output)
    task.value = 0
    assert controller.step(*state).status == "ok"


@pytest.mark.parametrize("weight", [None, 1])
@pytest.mark.parametrize(
    "terms", [{"jacobian": np.nan, "upper": 1}, {"jacobian": 1, "upper": np.nan}, {"jacobian": 1, "lower": np.inf}]
)
def test_a_failed_tick_names_the_row(robot, terms, weight):
    controller = Controller.load(robot)
    controller.add_limit(fixed(robot, **terms, weight=weight))
    output = at_rest(controller)
    assert output.status == "failed"
    assert output.reason.startswith("Row mine/0 has")
