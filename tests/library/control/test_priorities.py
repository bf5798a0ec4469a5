"""Strict priorities, against a cascade of QPs that is built here from the tasks' public terms."""

import numpy as np
import pytest
import scipy.linalg
from helpers import SOLVERS, random_state

import surefoot
from surefoot import ComTask, Controller, FrameTask, PostureTask, WrenchTask
from surefoot.control.tasks import task_state
from surefoot.qp.solvers import ActiveSetSolver


def ranked(robot, random, **options):
    """Three levels that conflict: the hands ask for more than the body can give."""
    tasks = [
        ComTask(robot, weight=2, kp=40, priority=2),
        FrameTask(robot, "left_hand", weight=[1, 1, 1, 0, 0, 0], kp=30, priority=1),
        FrameTask(robot, "torso", weight=[0, 0, 0, 1, 2, 1], kp=30, priority=1),
        FrameTask(robot, "right_hand", weight=10, kp=30),
        PostureTask(robot, weight=1.0, kp=30),
    ]
    tasks[0].set_target(tasks[0].packed_target[:3] + random.normal(0, 0.02, 3))
    for task in tasks[1], tasks[3]:
        task.set_target(task.packed_target[:3] + random.normal(0, 0.3, 3))
    return Controller(robot, tasks, **options)


def cascade(controller, bare):
    """Each level in the null space of those above. `bare` is the same tick's QP with no task."""
    qpsolvers = pytest.importorskip("qpsolvers")
    size, split = len(bare.gradient), bare.equalities
    units = 1 / np.sqrt(np.diag(bare.hessian)).clip(max=1e-3) * 1e-3  # so that forces and accelerations are alike
    fixed, x = bare.matrix[:split] * units, np.linalg.lstsq(bare.matrix[:split] * units, bare.upper[:split])[0]
    rows = np.vstack([bare.matrix[split:], -bare.matrix[split:]]) * units
    bounds = np.concatenate([bare.upper[split:], -bare.lower[split:]])
    for priority in sorted({task.priority for task in controller.tasks.values()}, reverse=True):
        lines, wanted = [], []
        for task in (task for task in controller.tasks.values() if task.priority == priority):
            weights = task.weight / task_state(task).gains.scale
            lines.append(np.pad(weights[:, None] * task.jacobian, ((0, 0), (0, size - task.jacobian.shape[1]))) * units)
            wanted.append(
                weights * (task.feedforward + task.kp * task.error + task.kd * task.velocity_error - task.drift)
            )
        lines, wanted, free = np.vstack(lines), np.concatenate(wanted), scipy.linalg.null_space(fixed)
        hessian = lines.T @ lines + bare.hessian * np.outer(units, units)
        problem = free.T @ hessian @ free, free.T @ (hessian @ x - lines.T @ wanted), rows @ free
        step = qpsolvers.solve_qp(*problem, bounds - rows @ x + 1e-10, solver="daqp", primal_tol=1e-11)
        if step is None:  # a higher level left no room at all
            return None
        x = x + free @ step
        fixed = np.vstack([fixed, lines])
    return x * units


@pytest.mark.parametrize("solver", SOLVERS)
def test_levels_equal_a_cascade_through_qpsolvers(robot, random, solver):
    constrained = 0
    for _ in range(25):
        controller, bare, state = (
            ranked(robot, random, solver=solver),
            Controller(robot, []),
            random_state(robot, random, 0.02, 0.1),
        )
        output = controller.step(*state)
        bare.step(*state)
        expected = cascade(controller, bare.last_qp())
        assert output.status == "ok"
        if expected is None:
            continue
        answer = np.concatenate([output.accelerations, *output.wrenches.values()])
        for part in slice(36), slice(36, None):
            assert np.linalg.norm((answer - expected)[part]) < 1e-6 * np.linalg.norm(expected[part])
        constrained += bool(controller.active_rows())
    assert constrained > 10


@pytest.mark.parametrize(("priority", "disturbed"), [(1, False), (0, True)])
def test_a_lower_level_cannot_disturb_a_higher(robot, priority, disturbed):
    achieved = []
    for weight in (0.1, 1000):
        com, hand = ComTask(robot, priority=priority), FrameTask(robot, "left_hand", weight=weight)
        hand.set_target([3, 0, 1])
        controller = Controller(robot, [com, hand, PostureTask(robot)], yaw_law=surefoot.YawLaw())
        output = controller.step(robot.home, np.zeros(36))
        achieved.append(com.jacobian @ output.accelerations)
    assert (np.abs(achieved[0] - achieved[1]).max() > (0.1 if disturbed else 1e-8)) == disturbed


def test_a_wrench_task_takes_a_priority_between_ticks(robot):
    controller, load = Controller.load(robot), WrenchTask(robot, "left_foot", weight=[0, 0, 30, 0, 0, 0])
    controller.balance_first = False
    load.set_target([0, 0, 500, 0, 0, 0])
    controller.add_task(load)
    for priority, low, high in ((-1, 180, 370), (1, 499.9, 500.1)):
        load.priority = priority
        assert low < controller.step(robot.home, np.zeros(36)).wrenches["left_foot"][2] < high
    with pytest.raises(surefoot.ConfigError, match="whole number"):
        load.priority = 0.5


def test_each_lower_level_costs_one_more_solve(robot, random, monkeypatch):
    calls, solve = [], ActiveSetSolver.solve
    monkeypatch.setattr(ActiveSetSolver, "solve", lambda *arguments: calls.append(1) or solve(*arguments))
    for controller, expected in ((Controller.load(robot), 0), (ranked(robot, random), 2)):
        controller.step(robot.home, np.zeros(36))
        assert len(calls) == expected


def test_priorities_go_on_when_rows_must_give_way(robot, random):
    q, v, shoulder = robot.home.copy(), np.zeros(36), robot.joint_names.index("left_shoulder_roll")
    q[7 + shoulder], v[6 + shoulder] = robot.model.upperPositionLimit[7 + shoulder], 30.0
    output = ranked(robot, random).step(q, v)
    assert output.status == "relaxed"
    assert all(row.startswith(("position/", "velocity/")) for row in output.relaxed_rows)
