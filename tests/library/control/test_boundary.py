"""Nothing that a user can touch reaches compiled code unchecked."""

import numpy as np
import pinocchio as pin
import pytest
from biped import CONTACTS, Biped
from helpers import random_state

import surefoot
from surefoot import Controller, Dynamics, SurefootError

USUAL_NAMES = ["gains", "jacobian", "state", "data", "target", "weight", "error", "terms", "robot", "cone", "core"]


class Head(surefoot.Task):
    def update(self, dynamics):
        head = dynamics.frame("head")
        self.jacobian, self.error = head.jacobian[2], 1.3 - head.position[2]


class Nod(surefoot.Limit):
    def update(self, dynamics):
        self.jacobian, self.upper = dynamics.frame("head").jacobian[4], -1.0


def subclassed(kind):
    return type(kind.__name__, (kind,), {})


def subclassed_parts(robot):
    com = subclassed(surefoot.ComTask)(robot)
    tasks = [Head(robot, "head", 1), com, subclassed(surefoot.FrameTask)(robot, "torso")]
    tasks += [subclassed(kind)(robot) for kind in (surefoot.PostureTask, surefoot.AngularMomentumTask)]
    tasks += [subclassed(surefoot.WrenchTask)(robot, "left_foot")]
    kinds = surefoot.TorqueLimit, surefoot.JointPositionLimit, surefoot.JointVelocityLimit, surefoot.SelfCollisionLimit
    limits = [Nod(robot, "nod", 1), *(subclassed(kind)(robot) for kind in kinds)]
    limits += [subclassed(surefoot.MomentumReflex)(com)]
    contacts, law = (
        [subclassed(surefoot.Contact)(robot, name) for name in robot.contacts],
        subclassed(surefoot.YawLaw)(),
    )
    controller = subclassed(Controller)(robot, tasks, limits=limits, contacts=contacts, yaw_law=law)
    return controller, [*tasks, *limits, *contacts, law, controller]


def test_a_subclass_may_use_any_underscored_name(robot, random):
    (plain, _), (marked, parts) = subclassed_parts(robot), subclassed_parts(robot)
    for part in parts:
        taken = [name for name in dir(part) if name.startswith("_") and "__" not in name and name != "_abc_impl"]
        assert taken == [], type(part)
        for name in USUAL_NAMES:
            setattr(part, f"_{name}", np.array([1.0, 0.5]))
    for _ in range(3):
        state = random_state(robot, random, 0.02, 0.1)
        assert np.array_equal(marked.step(*state).torques, plain.step(*state).torques)


@pytest.mark.parametrize("term", ["jacobian", "error", "drift", "weight", "kp"])
def test_a_term_of_the_wrong_size_is_refused(robot, term):
    with pytest.raises(SurefootError, match=term):
        setattr(Head(robot, "head", 2), term, np.ones(5))


def test_a_part_or_dynamics_of_another_robot_is_refused(robot, tmp_path):
    other = surefoot.Robot.from_urdf(Biped().write(tmp_path), contacts=CONTACTS)
    for attempt in (
        lambda: surefoot.PostureTask(robot).update(Dynamics(other)),
        lambda: surefoot.ComTask(other).update(Dynamics(robot)),
        lambda: Controller(robot, [surefoot.ComTask(other)]),
        lambda: Controller(robot, [], limits=[surefoot.TorqueLimit(other)]),
    ):
        with pytest.raises(SurefootError, match="robot"):
            attempt()


def test_a_solver_that_scribbles_on_its_qp_disturbs_no_later_tick(robot, random):
    class Scribbler:
        def solve(self, qp):
            qp.hessian[:], qp.matrix[:], qp.lower, qp.equalities = np.nan, 7.0, np.zeros(1), 10**6

    scribbled, clean, state = Controller.load(robot), Controller.load(robot), random_state(robot, random, 0.02, 0.1)
    scribbled.solver = Scribbler()
    assert scribbled.step(*state).status == "failed"
    scribbled.solver = "active_set"
    scribbled.reset()
    assert scribbled.step(*state).torques == pytest.approx(clean.step(*state).torques)


@pytest.mark.parametrize("change", [{"matrix": np.ones((1, 1))}, {"upper": np.ones(9)}, {"equalities": 5}])
def test_a_qp_whose_arrays_disagree_is_refused(change):
    qp = surefoot.QP.zeros(["x", "y"], ["first", "second"], 0)
    vars(qp).update(change)
    with pytest.raises(SurefootError):
        qp.admits([0, 0])


def packed_column(values):
    """Its items are 12 bytes apart, and not aligned."""
    table = np.zeros(np.shape(values), [("id", "i4"), ("x", "f8")])
    table["x"] = values
    return table["x"]


ARRAYS = {
    "packed": packed_column,
    "reversed": lambda values: np.array(values, float)[::-1].copy()[::-1],
    "big-endian": lambda values: np.array(values, ">f8"),
    "by columns": lambda values: np.asfortranarray(values, float),
}


@pytest.mark.parametrize("odd", ARRAYS.values(), ids=ARRAYS)
def test_an_array_means_the_same_however_it_is_stored(robot, random, odd):
    (q, v), turn = random_state(robot, random, 0.02, 0.1), pin.exp3(np.array([0.1, 0.2, 0.3]))

    def results(array):
        controller, dynamics = Controller.load(robot), Dynamics(robot)
        controller.reset(array(q))
        controller.set_payload("left_hand", 2.0, array([0.05, 0.1, 0.02]), array(np.diag([0.01, 0.02, 0.025])))
        controller.tasks["torso"].set_target(rotation=array(turn), velocity=array(v[:6]))
        dynamics.update(array(q), array(v))
        output = controller.step(array(q), array(v), {"left_foot": array([1, 2, 200, 3, 4, 0])})
        integrator = surefoot.Integrator(controller, array(q))
        player = surefoot.Player.load("stand", robot)
        return np.concatenate([
            output.torques, dynamics.com, robot.frame_pose("left_foot", array(q)).translation,
            *integrator.advance(output), player.step(array(q), array(v)).torques,
        ])  # fmt: skip

    assert np.array_equal(results(odd), results(np.array))
