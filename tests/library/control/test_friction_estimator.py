import copy

import numpy as np
import pytest

import surefoot
from surefoot import ComTask, Controller, PostureTask, StateError

PULL = np.array([-60.0, 0, 300, 0, 0, 0])  # 0.2 of the load, backward


def settled(robot, controller=None):
    controller = controller or Controller.load(robot)
    for _ in range(200):
        controller.step(robot.home, np.zeros(robot.model.nv))
    return controller


def move(controller, twist, wrench=PULL, ticks=20):
    """The whole robot moves as one, and the left sole measures a wrench."""
    robot, measured = controller.robot, {"left_foot": wrench, "right_foot": [0, 0, 80, 0, 0, 0]}
    for _ in range(ticks):
        output = controller.step(robot.home, np.append(twist, np.zeros(robot.model.nv - 6)), measured)
    return output


def test_a_slide_tightens_both_cones(robot):
    controller = settled(robot)
    controller.tasks["com"].set_target([1.0, 0, 0.7])
    output = move(controller, [0.3, 0, 0, 0, 0, 0])
    for name, contact in controller.contacts.items():
        assert contact.friction == pytest.approx(0.2, rel=0.01)
        assert contact.cone.contains(output.wrenches[name])


@pytest.mark.parametrize(
    ("twist", "wrench"),
    [
        ([0.05, 0, 0, 0, 0, 0], PULL),
        ([0.003, 0, 0, 0, 0, 0], PULL),
        ([0.3, 0, 0.6, 0, 0, 0], PULL),
        ([0, 0.3, 0, 0, 0, 0], PULL),
        ([0.3, 0, 0, 0, 0, 0], PULL / 20),
        ([0.3, 0, 0, 0, 0, 0], PULL * [3, 1, 1, 1, 1, 1]),
    ],
    ids=["backlash", "creep", "lifting", "across the force", "unloaded", "outside the cone"],
)
def test_other_motions_teach_nothing(robot, twist, wrench):
    controller = settled(robot)
    controller.contacts["right_foot"].release(0)
    move(controller, twist, wrench, ticks=20)
    assert controller.contacts["left_foot"].friction == 0.7


def test_trust_returns_up_to_what_was_assigned(robot):
    controller = settled(robot)
    foot = controller.contacts["left_foot"]
    foot.friction = 0.5
    move(controller, [0.3, 0, 0, 0, 0, 0])
    learned, twin = foot.friction, copy.deepcopy(controller)
    for each in (controller, twin):
        move(each, np.zeros(6), ticks=1500)
    assert learned < foot.friction == twin.contacts["left_foot"].friction < 1.2 * learned
    foot.release(0)
    move(controller, np.zeros(6), ticks=2000)
    assert (foot.friction, controller.contacts["right_foot"].friction) == (0.5, 0.7)
    twin.reset()
    assert twin.contacts["left_foot"].friction == 0.5


def test_learning_is_off_unless_asked_for(robot):
    controller = settled(robot, Controller(robot, [ComTask(robot), PostureTask(robot)]))
    move(controller, [0.3, 0, 0, 0, 0, 0])
    assert controller.contacts["left_foot"].friction == 0.7
    controller.learn_grip = True
    move(settled(robot, controller), [0.3, 0, 0, 0, 0, 0])
    assert controller.contacts["left_foot"].friction < 0.3
    controller.learn_grip = False
    assert controller.contacts["left_foot"].friction == 0.7


@pytest.mark.parametrize(
    ("wrenches", "words"),
    [
        ({"left_fot": PULL}, "left_foot"),
        ({"left_foot": [1, 2]}, "shape"),
        ({"left_foot": PULL * np.nan}, "finite"),
        ([PULL], "map"),
    ],
)
def test_bad_wrenches_are_refused(robot, wrenches, words):
    with pytest.raises(StateError, match=words):
        surefoot.Player.load("stand", robot, settings={"fit": False}).step(
            robot.home, np.zeros(robot.model.nv), wrenches=wrenches
        )
