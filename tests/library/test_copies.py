"""Every public object can be copied and pickled, mid-motion too."""

import copy
import multiprocessing
import pickle

import numpy as np
import pytest
from helpers import SOLVERS, ideal_states, needs, random_state

import surefoot
from surefoot import Controller, Dynamics, Player

CLONES = {"copy": copy.copy, "deepcopy": copy.deepcopy, "pickle": lambda thing: pickle.loads(pickle.dumps(thing))}
each_clone = pytest.mark.parametrize("clone", CLONES.values(), ids=CLONES)


class Sway(surefoot.Task):
    """Keeps things that point back into its controller."""

    def update(self, dynamics):
        self.seen = dynamics, dynamics.frame("head")
        self.jacobian, self.error = dynamics.data.Jcom[0], 0.01 - dynamics.com[0]


class Nod(surefoot.Limit):
    def update(self, dynamics):
        self.jacobian, self.upper = dynamics.frame("head").jacobian[4], -1.0


def busy_controller(robot, solver="active_set"):
    controller = Controller.load(robot)
    controller.solver = solver
    controller.add_task(Sway(robot, "sway", 1))
    controller.add_limit(Nod(robot, "nod", 1, weight=3))
    controller.tasks["sway"].owner = controller
    controller.tasks["com"].set_target([0.03, 0.05, 0.77])
    controller.contacts["right_foot"].release(0.02)
    return controller


def torques(stepper, states):
    return np.array([stepper.step(q, v).torques for q, v in states])


@each_clone
@pytest.mark.parametrize("solver", [*SOLVERS, pytest.param("qpsolvers:daqp", marks=needs("qpsolvers"))])
def test_a_controller_copied_in_a_ramp_goes_on_alike_and_alone(robot, random, clone, solver):
    original, untouched = busy_controller(robot, solver), busy_controller(robot, solver)
    states = [random_state(robot, random, 0.01, 0.02) for _ in range(40)]
    expected = torques(untouched, states)[10:]
    torques(original, states[:10])
    twin = clone(original)
    assert twin.active_rows() == original.active_rows() != []
    assert np.array_equal(twin.last_qp().hessian, original.last_qp().hessian)
    assert torques(twin, states[10:]) == pytest.approx(expected, abs=1e-5)
    twin.tasks["com"].set_target([0, 0, 0.5])
    assert np.array_equal(torques(original, states[10:]), expected)


def kicking(robot):
    """A player just before the foot lifts, and the states that follow."""
    states, player = ideal_states("kick", 2201), Player.load("kick", robot, settings={"duration": 2.2})
    torques(player, states[:1550])
    return player, states[1550:]


@each_clone
def test_a_player_copied_mid_motion_goes_on_alike(robot, clone):
    player, states = kicking(robot)
    twin = clone(player)
    assert np.array_equal(torques(twin, states), torques(player, states))
    assert twin.done
    assert not twin.controller.contacts["right_foot"].active


def test_a_player_goes_on_alike_in_a_spawned_process(robot):
    player, states = kicking(robot)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert np.array_equal(pool.apply(torques, (player, states)), torques(player, states))


@each_clone
def test_copied_dynamics_follow_their_own_state(robot, random, clone):
    original, (q, v) = Dynamics(robot), random_state(robot, random)
    home = original.com, original.frame("head").jacobian, original.data.M.copy()
    twin, fresh = clone(original), Dynamics(robot)
    for dynamics in (twin, fresh):
        dynamics.update(q, v)
    for dynamics, expected in ((twin, (fresh.com, fresh.frame("head").jacobian, fresh.data.M)), (original, home)):
        assert all(map(np.array_equal, (dynamics.com, dynamics.frame("head").jacobian, dynamics.data.M), expected))


@each_clone
def test_copied_parts_build_the_same_controller_and_share_no_state(robot, random, clone):
    def parts():
        com = surefoot.ComTask(robot, weight=10)
        tasks = [com, surefoot.FrameTask(robot, "torso"), surefoot.PostureTask(robot), Sway(robot, "sway", 1)]
        tasks += [surefoot.AngularMomentumTask(robot), surefoot.WrenchTask(robot, "left_foot")]
        limits = [surefoot.TorqueLimit(robot, effort=50), surefoot.JointPositionLimit(robot), Nod(robot, "nod", 1)]
        limits += [surefoot.JointVelocityLimit(robot), surefoot.MomentumReflex(com)]
        contacts = [surefoot.Contact(robot, name) for name in robot.contacts]
        contacts[1].release(0.005)
        return tasks, limits, contacts, [surefoot.YawLaw(weight=100)]

    def build(robot, tasks, limits, contacts, laws):
        return Controller(robot, tasks, limits=limits, contacts=contacts, yaw_law=laws[0])

    states, originals = [random_state(robot, random, 0.01, 0.02) for _ in range(10)], parts()
    expected = torques(build(robot, *parts()), states)
    twins = [list(map(clone, group)) for group in originals]
    assert np.array_equal(torques(build(clone(robot), *twins), states), expected)
    twins[0][0].set_target([1, 1, 1])
    twins[0][1].kd[:] = 0
    assert np.array_equal(torques(build(robot, *originals), states), expected)


@each_clone
def test_outputs_and_plain_values_survive(robot, clone):
    controller = busy_controller(robot)
    controller.tasks["com"].kp[0] = np.nan
    failed = controller.step(robot.home, np.zeros(robot.model.nv))
    assert (clone(failed).reason, len(clone(failed))) == (failed.reason, 5)
    assert "kp" in failed.reason
    cone = controller.contacts["left_foot"].cone
    assert clone(cone) == cone
    assert not clone(cone).matrix.flags.writeable
    assert clone(robot.sole("left_foot")) == robot.sole("left_foot")
    assert clone(controller.last_qp()).row_names == controller.last_qp().row_names
    assert str(clone(surefoot.ConfigError("why"))) == "why"
    integrator = surefoot.Integrator(controller)
    clone(integrator).v[:] = 1
    assert not integrator.v.any()


def urdf_text(robot):
    return robot.urdf.read_text()


def loaded_with_urdf():
    robot = surefoot.Robot.load("hrp4_class")
    urdf_text(robot)
    return robot


def test_a_robot_from_a_process_that_has_ended_writes_its_urdf_again(robot):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        sent = pool.apply(loaded_with_urdf)
    assert sent.urdf == robot.urdf


@pytest.mark.parametrize("name", ["walk", "paper"])
def test_a_player_of_any_kind_of_motion_pickles(robot, name):
    player, rest = Player.load(name, robot), np.zeros(robot.model.nv)
    torques(player, [(player.start, rest)] * 3)
    twin = pickle.loads(pickle.dumps(player))
    assert np.array_equal(torques(twin, [(player.start, rest)]), torques(player, [(player.start, rest)]))
