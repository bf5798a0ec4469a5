import dataclasses
import itertools

import numpy as np
import pinocchio as pin
import pytest
from scipy.optimize import linprog

from surefoot import ConfigError, StateError, WrenchCone


def corner_forces(cone):
    """The paper's starting point: the map from four corner forces to a wrench, and their pyramids."""
    corners = [
        np.array([x * cone.half_length, y * cone.half_width, 0]) for x, y in itertools.product((1, -1), repeat=2)
    ]
    grasp = np.hstack([np.vstack([np.eye(3), pin.skew(corner)]) for corner in corners])
    mu = cone.friction
    pyramids = np.kron(np.eye(4), [[1, 0, -mu], [-1, 0, -mu], [0, 1, -mu], [0, -1, -mu]])
    return grasp, {"A_ub": pyramids, "b_ub": np.zeros(16), "bounds": (None, None)}


def random_case(random, reach):
    x, y, mu = random.uniform([0.02, 0.01, 0.1], [0.3, 0.2, 1.2])
    wrench = random.uniform(-reach, reach, 6) * [mu, mu, 0, y, x, mu * (x + y) / 2] + [0, 0, 1, 0, 0, 0]
    return WrenchCone(x, y, mu), wrench * random.uniform(1, 1000)


def test_membership_equals_the_corner_force_lp(random):
    answers = []
    for _ in range(300):
        cone, wrench = random_case(random, 1.1)
        grasp, pyramids = corner_forces(cone)
        answers.append(linprog(np.zeros(12), A_eq=grasp, b_eq=wrench, **pyramids).success)
        assert cone.contains(wrench) == answers[-1] == (cone.margin(wrench) > 0)
    assert 60 < sum(answers) < 240


def test_least_friction_is_where_the_corner_force_lp_becomes_feasible(random):
    for _ in range(60):
        cone, wrench = random_case(random, 1.0)
        for factor in (0.999, 1.001):
            grasp, pyramids = corner_forces(dataclasses.replace(cone, friction=factor * cone.least_friction(wrench)))
            assert linprog(np.zeros(12), A_eq=grasp, b_eq=wrench, **pyramids).success == (factor > 1)
    pressing, tipping, pulling = [0, 0, 9, 0, 0, 0], [0, 0, 1, 1, 0, 0], [0, 0, -1, 0, 0, 0]
    assert cone.least_friction([pressing, tipping, pulling]).tolist() == [0, np.inf, np.inf]


def test_yaw_bounds_equal_the_corner_force_lp(random):
    for _ in range(100):
        cone, wrench = random_case(random, 1.0)
        grasp, pyramids = corner_forces(cone)
        low, high = (s * linprog(s * grasp[5], A_eq=grasp[:5], b_eq=wrench[:5], **pyramids).fun for s in (1, -1))
        assert cone.yaw_bounds(wrench) == pytest.approx((low, high), abs=1e-8)
        assert cone.tau_safe(wrench) == pytest.approx((low + high) / 2, abs=1e-8)


def test_tau_safe_equals_the_papers_sign_formula(random):
    cone, w = WrenchCone(0.112, 0.065, 0.6), random.normal(0, [50, 50, 1, 10, 10, 1], (200, 6))
    fx, fy, _, tx, ty, _ = w.T
    expected = np.sign(-fx * tx) * np.minimum(0.065 * abs(fx), 0.6 * abs(tx))
    expected += np.sign(-fy * ty) * np.minimum(0.112 * abs(fy), 0.6 * abs(ty))
    assert cone.tau_safe(w) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["contains", "margin", "tau_safe"])
def test_a_batch_equals_its_members(random, method):
    call = getattr(WrenchCone(0.1, 0.05, 0.5), method)
    batch = random.normal([0, 0, 100, 0, 0, 0], [30, 30, 30, 3, 3, 3], (3, 4, 6))
    assert np.allclose(call(batch), [[call(wrench) for wrench in row] for row in batch])


def test_pulling_on_the_floor_is_outside():
    assert not WrenchCone(0.1, 0.05, 0.5).contains([0, 0, -1, 0, 0, 0])


@pytest.mark.parametrize("sizes", [(0, 1, 1), (1, -1, 1), (1, 1, float("nan"))])
def test_bad_sizes_are_refused(sizes):
    with pytest.raises(ConfigError, match="positive"):
        WrenchCone(*sizes)


def test_a_wrench_has_six_components():
    with pytest.raises(StateError, match="6"):
        WrenchCone(0.1, 0.05, 0.5).tau_safe([0, 0, 1])
