"""A second kind of contact plugs in through the protocol alone."""

import dataclasses

import numpy as np
import pinocchio as pin
import pytest
from helpers import motion_residual, random_state

from surefoot import Controller
from surefoot.control.contacts import contact_state
from surefoot.control.controller import core_of


@dataclasses.dataclass(frozen=True)
class Edge:
    """Two points on the frame's y axis, about which it is free to pitch. It is its own cone, with no yaw torque."""

    half_width: float
    friction: float
    axes = (0, 1, 2, 3, 5)
    row_names = ("fx+", "fx-", "fy+", "fy-", "tx+", "tx-", "tz+", "tz-")

    @property
    def cone(self):
        return self

    @property
    def matrix(self):
        bounds = {0: self.friction, 1: self.friction, 3: self.half_width, 5: self.friction * self.half_width / 4}
        return np.array(
            [sign * np.eye(6)[axis] - bound * np.eye(6)[2] for axis, bound in bounds.items() for sign in (1, -1)]
        )

    @property
    def vertices(self):
        return np.array([[0, self.half_width], [0, -self.half_width]])

    def least_friction(self, wrench):
        return np.abs(wrench[:2]).max() / wrench[2]

    def with_friction(self, friction):
        return Edge(self.half_width, friction)

    def vertex_loads(self, wrench):
        return (wrench[2] + np.array([1, -1]) * wrench[3] / self.half_width) / 2


@pytest.mark.parametrize("both_feet", [True, False])
def test_an_edge_holds_five_motions_and_gives_no_pitch_torque(robot, random, both_feet):
    controller, edge = Controller.load(robot), Edge(0.05, 0.4)
    contact_state(controller.contacts["left_foot"]).reshape(edge, "full")
    core_of(controller).rebuild()
    if not both_feet:
        controller.contacts["right_foot"].release(0)
    pitched, binding = 0.0, set()
    for _ in range(20):
        q, v = random_state(robot, random, 0.03)[0], np.zeros(robot.model.nv)
        controller.reset(q) if both_feet else None
        controller.tasks["com"].set_target(random.normal([0, 0, 0.78], 0.1))
        output = controller.step(q, v)
        wrench, data = output.wrenches["left_foot"], robot.model.createData()
        assert (output.status, wrench[4]) == ("ok", 0)
        assert (edge.matrix @ wrench).max() < 1e-6
        assert motion_residual(robot, q, v, output) == pytest.approx(0, abs=1e-6)
        pin.forwardKinematics(robot.model, data, q, v, output.accelerations)
        acceleration = pin.getFrameAcceleration(robot.model, data, robot.frame_id("left_foot")).vector
        assert acceleration[list(edge.axes)] == pytest.approx(0, abs=1e-6)
        pitched, binding = max(pitched, abs(acceleration[4])), binding | set(controller.active_rows())
    assert pitched > 0.1
    assert any(row.startswith("left_foot") and row.endswith(edge.row_names) for row in binding)
    assert "left_foot/ty" not in controller.last_qp().variable_names
