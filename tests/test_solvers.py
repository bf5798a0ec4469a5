from collections import Counter

import numpy as np
import pytest
import scipy.linalg
from corner_forces import with_corner_forces
from helpers import random_state, simulate

from surefoot import QP, Controller
from surefoot.config.gains_schema import Gains
from surefoot.kernels import _waiting
from surefoot.qp.active_set import descend
from surefoot.qp.problem import Tier
from surefoot.qp.relaxation import softened
from surefoot.qp.solvers import reduction
from surefoot.qp.solvers.qpsolvers_solver import QpsolversSolver


def lockstep(controllers, robot, random):
    """Outputs on a recorded sway with noise, while the right foot leaves the floor and returns."""
    log = simulate("stand", "duration=2")[0]
    for tick, (q, v) in enumerate(zip(log.q[::4], log.v[::4], strict=True)):
        for controller in controllers:
            foot = controller.contacts["right_foot"]
            if tick % 100 == 50:
                (foot.release if foot.active else foot.engage)(0.02)
        noisy = v + random.normal(0, 0.01, robot.model.nv)
        yield [controller.step(q, noisy) for controller in controllers]


@pytest.mark.parametrize("reuse", [True, False])
@pytest.mark.parametrize("solver", ["daqp", "osqp"])
def test_the_fast_path_equals_the_full_qp(robot, random, solver, reuse):
    fast, full = (Controller.load(robot, Gains(solver=name)) for name in (solver, "qpsolvers:daqp"))
    fast.solver.reuse_active_set = reuse
    active_sets = set()
    for mine, reference in lockstep([fast, full], robot, random):
        assert mine.status == reference.status == "ok"
        assert np.linalg.norm(mine.torques - reference.torques) <= 1e-6 * np.linalg.norm(reference.torques)
        active_sets.add(tuple(fast.active_rows()))
    assert len(active_sets) > 10
    assert solver == "daqp" or fast.solver.solved > 50


def test_the_fast_path_equals_the_full_qp_on_unrelated_states(robot, random):
    fast, full = (Controller.load(robot, Gains(solver=name)) for name in ("daqp", "qpsolvers:daqp"))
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


def test_relaxed_ticks_equal_the_first_softened_qp_that_has_an_answer(robot, random):
    controller, reference, seen = Controller.load(robot), QpsolversSolver("daqp"), Counter()
    for _ in range(60):
        output, qp = controller.step(*random_state(robot, random, 0.3, random.uniform(2, 9))), controller.last_qp()
        tiers = np.array([tier_of(row) for row in qp.row_names])
        ladder = [qp, *(with_slacks(qp, *softened(tiers, tier, robot.weight)) for tier in list(Tier)[:3])]
        answers = (reference.solve(each) for each in ladder)
        rung, x = next(((rung, x) for rung, x in enumerate(answers) if x is not None), (None, None))
        exact = x is not None and ladder[rung].violations(x).max() < 1e-6
        seen[rung if exact else None] += 1
        if exact:
            mine = np.concatenate([output.accelerations, *output.wrenches.values()])
            assert output.status == ("relaxed" if rung else "ok")
            assert np.linalg.norm(mine - x[: len(mine)]) <= 1e-6 * np.linalg.norm(x[: len(mine)])
    assert min(seen[0], seen[1], seen[3]) >= 3
    assert seen[None] <= 10  # the reference itself may be lost to rounding


def test_corner_forces_give_the_same_torques_as_the_cone(robot, random):
    controllers = [Controller.load(robot), with_corner_forces(Controller.load(robot))]
    gaps = [np.abs(a.torques - b.torques).max() for a, b in lockstep(controllers, robot, random)]
    assert np.percentile(gaps, 90) < 0.005 * robot.effort_limits.max()


def test_osqp_keeps_its_workspace(robot, random, monkeypatch):
    import osqp

    setups, original = [], osqp.OSQP.setup
    monkeypatch.setattr(
        osqp.OSQP, "setup", lambda *arguments, **options: setups.append(1) or original(*arguments, **options)
    )
    controller = Controller.load(robot, Gains(solver="osqp"))
    list(lockstep([controller], robot, random))
    assert 0 < len(setups) <= 12 < controller.solver.solved / 5


def test_no_tick_compiles(robot, random):
    controller = Controller.load(robot)
    assert not _waiting[""]
    q, v = random_state(robot, random, 0.5, 5.0)
    frozen, strided = q.copy(), np.repeat(v, 2)[::2]
    frozen.flags.writeable = False
    for state in ((q, v), (frozen, strided), (q.astype(np.float32), v.tolist())):
        controller.step(*state)
    kernels = (descend, reduction.choose_violated, reduction.reduce_rows, reduction.recover)
    assert [len(kernel.signatures) for kernel in kernels] == [1] * 4
