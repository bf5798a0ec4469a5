from collections import Counter

import numpy as np
import pytest
import scipy.linalg
from corner_forces import with_corner_forces
from helpers import SOLVERS, ideal_states, needs, random_state

from surefoot import QP, Controller
from surefoot.config.gains_schema import Gains
from surefoot.control.controller import core_of
from surefoot.qp.problem import Tier
from surefoot.qp.relaxation import softened
from surefoot.qp.solvers import DaqpSolver
from surefoot.qp.solvers.qpsolvers_solver import QpsolversSolver


def lockstep(controllers, robot, random):
    """Outputs on a recorded sway with noise, while the right foot leaves the floor and returns."""
    for tick, (q, v) in enumerate(ideal_states("stand", 2000)[::4]):
        for controller in controllers:
            foot = controller.contacts["right_foot"]
            if tick % 100 == 50:
                (foot.release if foot.active else foot.engage)(0.02)
        noisy = v + random.normal(0, 0.01, robot.model.nv)
        yield [controller.step(q, noisy) for controller in controllers]


def spy_on(solver, monkeypatch):
    """A list that grows with each call into a solver's library."""
    owner = pytest.importorskip(solver) if solver == "daqp" else pytest.importorskip(solver).OSQP
    calls, solve = [], owner.solve
    monkeypatch.setattr(owner, "solve", lambda *arguments, **options: calls.append(1) or solve(*arguments, **options))
    return calls


@needs("qpsolvers")
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_fast_path_equals_the_full_qp(robot, random, solver):
    fast, full = (Controller.load(robot, Gains(solver=name)) for name in (solver, "qpsolvers:daqp"))
    active_sets = set()
    for mine, reference in lockstep([fast, full], robot, random):
        assert mine.status == reference.status == "ok"
        assert np.linalg.norm(mine.torques - reference.torques) <= 1e-6 * np.linalg.norm(reference.torques)
        active_sets.add(tuple(fast.active_rows()))
    assert len(active_sets) > 10


@pytest.mark.parametrize("library", ["daqp", "osqp"])
def test_a_library_solves_each_tick_with_an_active_inequality_and_by_default_none(robot, random, monkeypatch, library):
    calls = spy_on(library, monkeypatch)
    list(lockstep([Controller.load(robot)], robot, random))
    assert not calls
    controller, constrained = Controller.load(robot, Gains(solver=library)), 0
    for _ in lockstep([controller], robot, random):
        qp, x = controller.last_qp(), core_of(controller).solving.x
        has_width = (qp.upper - qp.lower)[qp.equalities :] > 1e-9
        names = set(np.array(qp.row_names)[qp.equalities :][has_width])
        if x is not None and names & set(controller.active_rows()):
            constrained += 1
            assert calls
        calls.clear()
    assert constrained > 50


def test_ticks_that_a_library_does_not_finish_are_counted(robot, random, monkeypatch):
    controller = Controller.load(robot, Gains(solver="daqp"))
    controller.tasks["com"].set_target([0.5, 0.5, 0.7])
    state, counts = random_state(robot, random, 0.01, 0.01), core_of(controller).solving.counts
    assert (controller.step(*state).status, counts.ticks, counts.helped) == ("ok", 1, 0)
    monkeypatch.setattr(DaqpSolver, "_nearest", lambda *arguments: None)
    assert (controller.step(*state).status, counts.ticks, counts.helped) == ("ok", 2, 1)


@needs("qpsolvers")
def test_the_fast_path_equals_the_full_qp_on_unrelated_states(robot, random):
    fast, full = (Controller.load(robot, Gains(solver=name)) for name in ("active_set", "qpsolvers:daqp"))
    for _ in range(100):
        state = random_state(robot, random, 0.05, 0.2)
        mine, reference = fast.step(*state), full.step(*state)
        assert np.linalg.norm(mine.torques - reference.torques) <= 1e-6 * np.linalg.norm(reference.torques)


def with_slacks(qp, softness, ridge):
    """The relaxed QP as it would be written out: one more unknown for each soft row."""
    soft, n = np.flatnonzero(softness * qp.bounded()), len(qp.gradient)
    whole = QP.zeros([*qp.variable_names, *map(str, soft)], qp.row_names, qp.equalities)
    whole.hessian[:] = scipy.linalg.block_diag(qp.hessian + ridge * np.eye(n), np.diag(softness[soft] ** -2))
    whole.gradient[:n], whole.matrix[:, :n] = qp.gradient, qp.matrix
    whole.lower[:], whole.upper[:], whole.matrix[soft, n + np.arange(len(soft))] = qp.lower, qp.upper, 1.0
    return whole


def tier_of(row):
    if row.startswith(("position/", "velocity/", "collision/")):
        return Tier.JOINT_LIMITS
    return Tier.NORMAL_FORCES if row.endswith("normal_force") else Tier.KINEMATICS if "/still/" in row else Tier.NEVER


@needs("qpsolvers")
def test_relaxed_ticks_equal_the_first_softened_qp_that_has_an_answer(robot, random):
    controller, reference, seen = Controller.load(robot), QpsolversSolver("daqp"), Counter()
    for _ in range(60):
        output, qp = controller.step(*random_state(robot, random, 0.3, random.uniform(2, 9))), controller.last_qp()
        tiers = np.array([tier_of(row) for row in qp.row_names])
        levels = [qp, *(with_slacks(qp, *softened(tiers, tier, robot.weight)) for tier in list(Tier)[:3])]
        answers = (reference.solve(each) for each in levels)
        level, x = next(((level, x) for level, x in enumerate(answers) if x is not None), (None, None))
        exact = x is not None and levels[level].violations(x).max() < 1e-6
        seen[level if exact else None] += 1
        if exact:
            mine = np.concatenate([output.accelerations, *output.wrenches.values()])
            assert output.status == ("relaxed" if level else "ok")
            assert np.linalg.norm(mine - x[: len(mine)]) <= 1e-6 * np.linalg.norm(x[: len(mine)])
    assert min(seen[0], seen[1], seen[3]) >= 3
    assert seen[None] <= 10  # the reference itself may be lost to rounding


def test_corner_forces_give_the_same_torques_as_the_cone(robot, random):
    controllers = [Controller.load(robot), with_corner_forces(Controller.load(robot))]
    gaps = [np.abs(a.torques - b.torques).max() for a, b in lockstep(controllers, robot, random)]
    assert np.percentile(gaps, 90) < 0.005 * robot.effort_limits.max()


def test_osqp_keeps_its_workspace(robot, random, monkeypatch):
    osqp, solves = pytest.importorskip("osqp"), spy_on("osqp", monkeypatch)
    setups, original = [], osqp.OSQP.setup
    monkeypatch.setattr(
        osqp.OSQP, "setup", lambda *arguments, **options: setups.append(1) or original(*arguments, **options)
    )
    list(lockstep([Controller.load(robot, Gains(solver="osqp"))], robot, random))
    assert 0 < len(setups) <= 12 < len(solves) / 5
