"""The posture nearest a wanted one in which the joints can hold the robot, clear of their limits and of each other."""

from collections.abc import Mapping
from typing import NamedTuple

import daqp
import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.config.gains_schema import CollisionGains, LimitGains
from surefoot.model.collision.near_pairs import MOST_PAIRS, NearPairs
from surefoot.model.robot import Robot
from surefoot.model.terms import Terms
from surefoot.motion.planning.ik import PoseGoal, Residual, coupling_residuals, pose_residuals, stacked

_LARGEST_STEP = 0.15  # rad, within which the linearisation holds
_SETTLED = 2e-3  # rad: a step that is smaller would not show
_DAMPING = 4.0  # of the steps, beside the weights squared: it keeps them short near a singularity
_NARROW_RANGE = 0.15  # of a joint's range: the most that is kept clear at each end
_NEAR_LIMIT = 0.6  # of its share of the torque, from which a joint gets a row
_VIOLATION_WEIGHTS = {"torque": 150.0, "collision": 400.0}  # weights, for a whole torque limit and for a CoM height
_CLEARANCE = 0.015  # CoM heights between capsules, beyond the controller's margin
_NEAR = 0.9  # m/s of spare approach speed, which at rest is some 12 cm
_SHORT_OF_BOUND = 0.99  # of the largest step: room for rounding


class Reserve(NamedTuple):
    """What is left for motion and for control.

    Attributes:
        torque: the share of each limit that holding still may take.
        position: in rad, or less in a narrow range.
    """

    torque: float
    position: float


class Goal(NamedTuple):
    """Weights are for CoM heights and radians.

    Attributes:
        loads: the share of the weight on each sole that holds.
        acceleration: of the centre of mass, in m/s². It loads the joints as gravity does.
    """

    frames: Mapping[str, PoseGoal]
    com: Array
    com_weight: Array
    joints: Array
    joint_weight: float
    loads: Mapping[str, float]
    acceleration: Array


class Posture(NamedTuple):
    """A configuration; and by row name, the active rows' Lagrange multipliers and the soft rows' violations."""

    q: Array
    multipliers: dict[str, float]
    violations: dict[str, float]


class PostureSolver:
    """Gauss-Newton steps, each a QP whose rows are named as the controller's are."""

    def __init__(self, robot: Robot, reserve: Reserve) -> None:
        self._robot, self._reserve, self.terms = robot, reserve, Terms(robot)
        self._model = model = robot.model.copy()  # its gravity is changed
        self._data, self._rest = model.createData(), np.zeros(model.nv)
        lower, upper, home = model.lowerPositionLimit[7:], model.upperPositionLimit[7:], robot.home[7:]
        clearance = np.minimum(reserve.position, _NARROW_RANGE * (upper - lower))
        self._lowest, self._highest = np.minimum(lower + clearance, home), np.maximum(upper - clearance, home)
        self._pairs = NearPairs(robot, CollisionGains().margin * robot.com_height)
        self._pair_rows = np.zeros((MOST_PAIRS, model.nv)), np.zeros(MOST_PAIRS)
        self._at_home = self._clearances(robot.home, {})

    def solve(self, goal: Goal, q: Array, iterations: int) -> Posture:
        """From the guess `q`. `terms` are left at the answer."""
        nv, names = self._model.nv, self._robot.joint_names
        multipliers, violations = {}, {}
        for _ in range(iterations):
            rows = self._clearance_rows(q, goal) | self._torque_rows(q, goal)
            jacobian, error = self._cost(q, goal)
            weights = np.array([_VIOLATION_WEIGHTS[name.partition("/")[0]] for name in rows])
            hessian = np.diag(np.concatenate([np.full(nv, _DAMPING), np.ones(len(rows))]))
            hessian[:nv, :nv] += jacobian.T @ jacobian
            matrix = np.hstack([np.reshape([row for row, _ in rows.values()], (-1, nv)), -np.diag(1 / weights)])
            least, most = (
                bound.clip(-_LARGEST_STEP, _LARGEST_STEP) for bound in (self._lowest - q[7:], self._highest - q[7:])
            )
            x, _, flag, info = daqp.solve(
                hessian,
                np.concatenate([-jacobian.T @ error, np.zeros(len(rows))]),
                np.vstack([np.eye(len(hessian))[6:nv], matrix]),
                np.concatenate([most, [room for _, room in rows.values()]]),
                np.concatenate([least, np.full(len(rows), -1e30)]),
            )
            if flag != 1:
                break
            q = pin.integrate(self._model, q, np.asarray(x[:nv]))
            forces = np.abs(info["lam"]) * np.concatenate(
                [np.abs(x[6:nv]) < _SHORT_OF_BOUND * _LARGEST_STEP, np.linalg.norm(matrix[:, 6:nv], axis=1)]
            )
            labels = [*(f"position/{name}" for name in names), *rows]
            multipliers = {label: force for label, force in zip(labels, forces.tolist(), strict=True) if force > 1e-3}
            violations = dict(zip(rows, (x[nv:] / weights).tolist(), strict=True))
            if np.abs(x[:nv]).max() < _SETTLED:
                break
        self.terms.update(q, self._rest)
        return Posture(q, multipliers, violations)

    def _cost(self, q: Array, goal: Goal) -> tuple[Array, Array]:
        terms, size, selection = self.terms, self._robot.com_height, np.eye(self._model.nv)[6:]
        parts: list[Residual] = [
            (selection, goal.joints - q[7:], goal.joint_weight),
            (terms.centroidal.columns[:, :3].T / terms.mass, goal.com - terms.com, goal.com_weight / size),
            *pose_residuals(terms, goal.frames),
            *coupling_residuals(self._robot, q),
        ]
        return stacked(parts)

    def _clearances(self, q: Array, loads: Mapping[str, float]) -> dict[str, float]:
        self.terms.update(q, self._rest)
        self._pairs.finder(self.terms, loads, LimitGains().horizon, _NEAR, *self._pair_rows)()
        return dict(zip(self._pairs.names(), (self._pairs.room() / self._robot.com_height).tolist(), strict=True))

    def _clearance_rows(self, q: Array, goal: Goal) -> dict[str, tuple[Array, float]]:
        """Each is row · step ≤ room. No pair is asked for more than half the room that it has at home."""
        found = zip(self._clearances(q, goal.loads).items(), -self._pair_rows[0] / self._robot.com_height, strict=False)
        return {
            f"collision/{name}": (row, room - min(_CLEARANCE, self._at_home.get(name, 1.0) / 2))
            for (name, room), row in found
        }

    def _torque_rows(self, q: Array, goal: Goal) -> dict[str, tuple[Array, float]]:
        """For the joints that are near their share, with the soles pressing so as to balance the wanted CoM."""
        robot, model, loads = self._robot, self._model, goal.loads
        if not loads:
            return {}
        force = robot.mass * (goal.acceleration - robot.model.gravity.linear)
        model.gravity = pin.Motion(-force / robot.mass, np.zeros(3))
        soles = {name: self.terms.frames[name] for name in loads}
        moment = np.cross(self.terms.com - sum(loads[name] * sole.position for name, sole in soles.items()), force)
        external = pin.StdVec_Force()
        external.extend([pin.Force.Zero() for _ in range(model.njoints)])
        for name, sole in soles.items():
            frame = model.frames[robot.frame_id(name)]
            wrench = pin.Force(loads[name] * force @ sole.rotation, loads[name] * moment @ sole.rotation)
            external[frame.parentJoint] += frame.placement.act(wrench)
        use = pin.computeStaticTorque(model, self._data, q, external)[6:] / robot.effort_limits
        slopes = pin.computeStaticTorqueDerivatives(model, self._data, q, external)[6:] / robot.effort_limits[:, None]
        return {
            f"torque/{robot.joint_names[joint]}": (
                np.sign(use[joint]) * slopes[joint],
                self._reserve.torque - abs(use[joint]),
            )
            for joint in np.flatnonzero(np.abs(use) > _NEAR_LIMIT * self._reserve.torque)
        }
