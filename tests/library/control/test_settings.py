"""A change to a public object takes effect or raises, and one part cannot disturb another."""

import numpy as np
import pinocchio as pin
import pytest
from helpers import SOLVERS, random_state

import surefoot
from surefoot import ConfigError, Controller, Dynamics, FrameTask, PostureTask, WrenchCone


def step(controller, q=None, v=None):
    robot = controller.robot
    return controller.step(robot.home if q is None else q, np.zeros(robot.model.nv) if v is None else v)


def pulled(robot):
    """A controller in which every part matters."""
    controller = Controller.load(robot)
    controller.tasks["com"].set_target([0.05, 0.02, 0.76])
    controller.tasks["left_hand"].enabled = True
    controller.add_task(surefoot.WrenchTask(robot, "left_foot", name="load", weight=0.1))
    return controller


CHANGES = [
    "c.tasks['posture'].kd[3] = 99",
    "c.tasks['posture'].kd *= 2",
    "c.tasks['posture'].kp[3] = 1",
    "c.tasks['posture'].weight[3] = 5",
    "c.tasks['posture'].drift = 1.0",
    "c.tasks['left_hand'].frame = 'right_hand'",
    "c.tasks['left_hand'].enabled = False",
    "c.tasks['load'].contact = 'right_foot'",
    "c.tasks['com'].packed_target = np.array([0, 0, 0.7, 0, 0, 0, 0, 0, 0])",
    "c.contacts['left_foot'].cone = surefoot.WrenchCone(0.1, 0.06, 0.02)",
    "c.contacts['left_foot'].friction = 0.02",
    "c.robot.effort_limits[:] = 10",
    "c.robot.effort_limits = c.robot.effort_limits / 20",
    "c.solver = Quitter()",
]
REFUSED = [
    "c.tasks['com'].wieght = 3",
    "c.tasks['com'].feedforward = 1.0",
    "c.tasks['com'].error[0] = 1.0",
    "c.tasks['com'].packed_target[0] = 1.0",
    "c.tasks['com'].packed_target = np.full(9, np.nan)",
    "c.tasks['torso'].packed_target = np.zeros(24)",
    "c.tasks['com'].robot = surefoot.Robot.load('hrp4_class')",
    "c.tasks['angular_momentum'].kp = 5",
    "c.tasks['angular_momentum'].kp[0] = 5",
    "c.tasks['load'].kd = 5",
    "c.tasks['load'].contact = 'nose'",
    "c.tasks['torso'].frame = 'nose'",
    "c.tasks['com'] = None",
    "c.limits['torque'].effort = 5",
    "c.limits['position'].upper = 1",
    "c.limits['position'].weight = 1",
    "c.contacts['left_foot'].name = 'right_foot'",
    "c.contacts['left_foot'].active = False",
    "c.contacts['left_foot'].cone = None",
    "c.contacts['left_foot'].cone.matrix[0] = 0",
    "c.contacts['left_foot'].friction = -1",
    "c.contacts['left_foot'].damping = 1",
    "c.contacts['left_foot'].engage(-1)",
    "c.yaw_law.weight = 1",
    "c.yaw_law.dead_band = 0.1",
    "c.yaw_law = 400",
    "c.period = 0.01",
    "c.robot = None",
    "c.solver = 3",
    "c.add_task('com')",
    "c.robot.mass = 50",
    "c.robot.com_height = 1",
    "c.robot.joint_names.sort()",
    "surefoot.Dynamics(c.robot).q = c.robot.home",
    "surefoot.Integrator(c).q = [0, 0]",
    "step(pulled(c.robot)).torques = 0",
]


class Quitter:
    def solve(self, qp):
        return None


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_takes_effect_on_the_next_tick(random, change):
    changed, same = (pulled(surefoot.Robot.load("hrp4_class")) for _ in range(2))
    state = random_state(same.robot, random, 0.01, 0.05)
    assert np.array_equal(changed.step(*state).torques, same.step(*state).torques)
    exec(change, globals(), {"c": changed})
    assert np.abs(changed.step(*state).torques - same.step(*state).torques).max() > 1e-3


@pytest.mark.parametrize("change", REFUSED)
def test_a_change_that_could_have_no_effect_raises(robot, change):
    controller = pulled(robot)
    with pytest.raises((AttributeError, TypeError, ValueError)):
        exec(change, globals(), {"c": controller})
    assert np.array_equal(step(controller).torques, step(pulled(robot)).torques)


def test_one_entry_of_kd_stays_while_the_others_follow_kp(robot):
    task = surefoot.ComTask(robot, kp=25)
    task.kd[0] = 99
    task.kp = 100
    assert task.kd == pytest.approx([99, 20, 20])
    before, task.kd = task.kd, None
    assert (list(before), list(task.kd)) == ([99, 20, 20], [20, 20, 20])


def test_a_renamed_task_is_found_under_its_new_name(robot):
    controller = Controller.load(robot)
    task = controller.tasks["torso"]
    task.name = "chest"
    assert controller.remove_task("chest") is task


def test_an_assigned_cone_bounds_the_wrench_and_sets_the_friction(robot):
    controller = pulled(robot)
    foot = controller.contacts["left_foot"]
    assert foot.friction == 0.7
    assert not WrenchCone(0.1, 0.06, 0.05).contains(step(controller).wrenches["left_foot"])
    foot.cone = WrenchCone(0.1, 0.06, 0.05)
    assert foot.cone.contains(step(controller).wrenches["left_foot"])
    assert foot.friction == pytest.approx(0.05 * np.sqrt(2))


@pytest.mark.parametrize(
    ("again", "ticks"),
    [(lambda tick: 0, 10), (lambda tick: 0.02, 30), (lambda tick: 0.1, 100), (lambda tick: 0.05 - tick / 1000, 50)],
    ids=["at once", "sooner", "the same on each tick", "counting down"],
)
def test_release_during_a_ramp_sets_the_time_that_is_left(robot, again, ticks):
    controller = Controller.load(robot)
    foot, forces = controller.contacts["right_foot"], []
    foot.release(0.1)
    for tick in range(120):
        if tick >= 10 and foot.active:
            foot.release(again(tick))
        forces.append(step(controller).wrenches["right_foot"][2])
    assert np.count_nonzero(forces) == ticks
    assert ticks == 10 or np.abs(np.diff(forces)).max() < 0.05 * robot.weight


def test_engage_during_a_ramp_can_finish_it(robot):
    controller = Controller.load(robot)
    foot = controller.contacts["right_foot"]
    foot.release(0)
    foot.engage(1.0)
    assert step(controller).wrenches["right_foot"][2] < 1
    foot.engage(0)
    assert step(controller).wrenches["right_foot"][2] > 0.4 * robot.weight


@pytest.mark.parametrize("solver", SOLVERS)
def test_reset_gives_a_used_controller_a_new_ones_torques(robot, random, solver):
    used, new = pulled(robot), pulled(robot)
    used.solver = new.solver = solver
    used.tasks["load"].set_target([0, 0, 300, 0, 0, 0])
    used.contacts["right_foot"].release(0)
    used.contacts["left_foot"].release(1.0)
    for _ in range(20):
        used.step(*random_state(robot, random))
    start = random_state(robot, random, 0.02)[0]
    used.reset(start)
    new.hold(start)
    with pytest.raises(surefoot.SurefootError, match="no QP yet"):
        used.last_qp()
    for _ in range(5):
        state = random_state(robot, random, 0.02, 0.1)
        assert np.array_equal(used.step(*state).torques, new.step(*state).torques)
    used.reset()
    assert used.tasks["posture"].packed_target[:30] == pytest.approx(robot.home[7:])


@pytest.mark.parametrize("free", range(3))
def test_an_axis_with_no_weight_is_free_by_any_angle(robot, random, free):
    weight = np.ones(6)
    weight[3 + free] = 0
    task, now, axis = (
        FrameTask(robot, "left_hand", weight=weight),
        robot.frame_pose("left_hand").rotation,
        np.eye(3)[free],
    )
    for angle in (0, 1, 3, np.pi):
        tilt = np.cross(axis, random.normal(0, 0.5, 3))
        task.set_target(rotation=pin.exp3(angle * axis) @ pin.exp3(tilt) @ now)
        task.update(Dynamics(robot))
        assert task.error[3:] * weight[3:] == pytest.approx(tilt, abs=1e-9)


def test_with_no_yaw_weight_the_tilt_settles_facing_backward(robot):
    q = robot.home.copy()
    q[:2], q[3:7] = -q[:2], (0, 0, 1, 0)
    q[7 + robot.joint_names.index("chest_pitch")] = 0.2
    controller = Controller.load(robot)
    controller.reset(q)
    controller.tasks["torso"].weight = [0, 0, 0, 3, 3, 0]
    controller.tasks["torso"].set_target(rotation=np.eye(3))
    integrator = surefoot.Integrator(controller, q)
    for _ in range(1500):
        integrator.advance(controller.step(integrator.q, integrator.v))
    assert robot.frame_pose("torso", integrator.q).rotation[:, 2] == pytest.approx([0, 0, 1], abs=0.01)


SCRIBBLES = [
    "pin.computeCoriolisMatrix(d.model, d.data, d.q, d.v)",
    "pin.computeAllTerms(d.model, d.data, pin.neutral(d.model), d.v)",
    "d.frame('torso').jacobian[:] = 1",
    "d.frame('left_foot').position[:] = 1",
    "d.v[:] = 0",
    "d.update(d.robot.home, 0 * d.v)",
]


@pytest.mark.parametrize("scribble", SCRIBBLES)
def test_what_one_task_does_to_its_dynamics_reaches_no_other(robot, random, scribble):
    class Scribbler(surefoot.Task):
        def update(self, dynamics):
            exec(scribble, globals(), {"d": dynamics})

    class Reader(surefoot.Task):
        def update(self, dynamics):
            self.jacobian = dynamics.data.Jcom[0] + dynamics.frame("torso").jacobian[0]
            self.error = dynamics.v[7] + dynamics.data.dAg[0, 8]

    def tasks():
        return [Reader(robot, "reader", 1), FrameTask(robot, "torso"), surefoot.ComTask(robot), PostureTask(robot)]

    scribbled, clean = Controller(robot, [Scribbler(robot, "scribbler", 1), *tasks()]), Controller(robot, tasks())
    for _ in range(3):
        state = random_state(robot, random, 0.02, 0.1)
        assert np.array_equal(scribbled.step(*state).torques, clean.step(*state).torques)


def test_data_that_was_kept_follows_later_updates(robot, random):
    dynamics, (q, v) = Dynamics(robot), random_state(robot, random)
    data = dynamics.data
    dynamics.update(q, v)
    assert data.com[0] == pytest.approx(pin.centerOfMass(robot.model, robot.model.createData(), q))


def test_an_unknown_solver_in_a_gains_file_is_named_with_its_line(robot, tmp_path):
    (path := tmp_path / "gains.yaml").write_text("version: 1\nsolver: dapq\n")
    with pytest.raises(ConfigError, match=r"gains.yaml:2: solver: .*Did you mean 'daqp'"):
        Controller.load(robot, path)


def test_a_subclass_may_redefine_enabled(robot):
    class Sometimes(PostureTask):
        on = True
        enabled = property(lambda self: self.on, lambda self, value: None)

    controller, task = Controller.load(robot), Sometimes(robot, name="nod", weight=5)
    task.set_target({"neck_yaw": 0.5})
    controller.add_task(task)
    neck = 6 + robot.joint_names.index("neck_yaw")
    assert step(controller).accelerations[neck] > 10
    task.on = False
    assert abs(step(controller).accelerations[neck]) < 1
