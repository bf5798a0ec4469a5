"""Time-optimal timing of a path on one foot, under the wrench cone: the paper's experiment."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pinocchio as pin
from scipy.interpolate import CubicSpline, PPoly

from surefoot.arrays import Array
from surefoot.control.contacts.model import Cone
from surefoot.errors import PlanningError, needed
from surefoot.model.robot import Robot

_POINTS_PER_SEGMENT = 100
_SLOWEST = 1e-3  # postures a second, below which the timing has stalled


class SupportedPath:
    """A cubic spline through postures, in joint space. The base follows from the support, which never moves.

    Args:
        last: s at the last of `joints`, if they are more than the postures.

    Attributes:
        spline: joint positions against s, which is 0 at the first posture, 1 at the second, and so on.
    """

    def __init__(
        self,
        robot: Robot,
        support: str,
        support_pose: pin.SE3,
        joints: Sequence[Array] | Array,
        last: int | None = None,
    ) -> None:
        self.robot, self.support, self._pose = robot, support, support_pose
        self.spline = CubicSpline(np.linspace(0, last or len(joints) - 1, len(joints)), joints, bc_type="natural")
        self._frame, self._data = robot.frame_id(support), robot.model.createData()

    def configuration(self, joints: Array) -> Array:
        q = np.concatenate([[0, 0, 0, 0, 0, 0, 1], joints])
        pin.forwardKinematics(self.robot.model, self._data, q)
        sole_in_base = pin.updateFramePlacement(self.robot.model, self._data, self._frame)
        q[:7] = pin.SE3ToXYZQUAT(self._pose * sole_in_base.inverse())
        return q

    def efforts(self, joints: Array, speeds: Array, accelerations: Array) -> Array:
        """The support's wrench W = (P Jᵀ)⁻¹ P (M q̈ + h), P being the unactuated rows, and then the torques."""
        model, data, q = self.robot.model, self._data, self.configuration(joints)
        jacobian = pin.computeFrameJacobian(model, data, q, self._frame, pin.LOCAL)
        to_base = -np.linalg.inv(jacobian[:, :6])
        v = np.concatenate([to_base @ jacobian[:, 6:] @ speeds, speeds])
        a = np.concatenate([np.zeros(6), accelerations])
        pin.forwardKinematics(model, data, q, v, a)
        a[:6] = to_base @ pin.getFrameAcceleration(model, data, self._frame, pin.LOCAL).vector
        forces = pin.rnea(model, data, q, v, a)
        wrench = -to_base.T @ forces[:6]
        return np.concatenate([wrench, forces[6:] - jacobian[:, 6:].T @ wrench])


@dataclass
class Timing:
    """A path's timing, with a constant s̈ between grid points.

    Attributes:
        s, time: at the grid points.
        progress: s against time.
        efforts: (points, 6 + joints): the wrench, then the torques.
        use: (points, rows): how much of each row is used. 1 is saturated.
    """

    s: Array
    time: Array
    progress: PPoly
    efforts: Array
    use: Array
    row_names: list[str]

    @property
    def duration(self) -> float:
        return float(self.time[-1])

    def s_at(self, times: Array) -> Array:
        return self.progress(times.clip(0, self.duration))


class _Rows:
    """The cone, torque and speed rows, with `matrix @ efforts <= bounds` for the first two kinds."""

    def __init__(self, path: SupportedPath, cone: Cone, centre: Array, share: float) -> None:
        robot, self._cone = path.robot, cone
        count, faces = len(robot.joint_names), len(cone.matrix)
        self.cone_rows, self.matrix = faces, np.zeros((faces + 2 * count, 6 + count))
        about_centre = np.eye(6)
        about_centre[3:, :3] = -pin.skew(centre)
        self.effort, self.speed = share * robot.effort_limits, share * robot.model.velocityLimit[6:]
        self.matrix[:faces, :6], self.matrix[faces:, 6:] = (
            cone.matrix @ about_centre,
            np.vstack([np.eye(count), -np.eye(count)]),
        )
        self.bounds = np.concatenate([np.zeros(faces), self.effort, self.effort])
        self.names = [f"{path.support}/cone/{row}" for row in cone.row_names]
        self.names += [f"{kind}/{joint}" for kind in ("torque", "velocity") for joint in robot.joint_names]

    def use(self, efforts: Array, speeds: Array) -> Array:
        capacity = -self._cone.matrix[:, 2] * np.maximum(efforts[:, 2:3], 1e-9)
        cone = 1 + efforts[:, :6] @ self.matrix[: self.cone_rows, :6].T / capacity
        return np.hstack([cone, np.abs(efforts[:, 6:]) / self.effort, np.abs(speeds) / self.speed])


def retime(path: SupportedPath, cone: Cone, centre: tuple[float, float] = (0.0, 0.0), share: float = 1.0) -> Timing:
    """The fastest timing from rest to rest. Raises `PlanningError`, with the place and the row, if there is none.

    Args:
        centre: of the cone's rectangle, in the support's frame, in m.
        share: of each torque and speed limit that may be used.
    """
    toppra = needed("toppra", "Timing a path")
    logging.getLogger("toppra").setLevel(logging.CRITICAL)
    knots, rows = path.spline.x, _Rows(path, cone, np.array([*centre, 0.0]), share)
    s = np.linspace(0, knots[-1], _POINTS_PER_SEGMENT * round(knots[-1]) + 1)
    _check_geometry(path, s)
    constraints = [
        toppra.constraint.SecondOrderConstraint(
            path.efforts, lambda _: rows.matrix, lambda _: rows.bounds, len(rows.speed)
        ),
        toppra.constraint.JointVelocityConstraint(np.column_stack([-rows.speed, rows.speed])),
    ]
    curve = toppra.SplineInterpolator(knots, path.spline(knots), bc_type="natural")
    _, rate, _ = toppra.algorithm.TOPPRA(
        constraints, curve, gridpoints=s, solver_wrapper="seidel"
    ).compute_parameterization(0, 0)
    if rate is None or not (rate[1:] + rate[:-1] > _SLOWEST).all():
        raise _untimeable(path, rows, s)

    time = np.concatenate([[0], np.cumsum(2 * np.diff(s) / (rate[1:] + rate[:-1]))])
    slope = np.diff(rate) / np.diff(time)
    tangent, curvature = path.spline(s, 1), path.spline(s, 2)
    speeds = tangent * rate[:, None]
    # s̈ jumps at a grid point, and the rows must hold on both sides of it.
    sides = [
        np.array(
            list(map(path.efforts, path.spline(s), speeds, curvature * rate[:, None] ** 2 + tangent * side[:, None]))
        )
        for side in (np.append(slope, slope[-1]), np.append(slope[0], slope))
    ]
    use = np.maximum(*(rows.use(efforts, speeds) for efforts in sides))
    return Timing(s, time, PPoly(np.array([slope / 2, rate[:-1], s[:-1]]), time), sides[0], use, rows.names)


def _place(s: float, last: float) -> str:
    before = int(min(s, last - 1))
    return f"{100 * (s - before):.0f}% of the way from posture {before} to posture {before + 1} (counted from 0)"


def _check_geometry(path: SupportedPath, s: Array) -> None:
    model, joints = path.robot.model, path.spline(s)
    if np.ptp(joints, axis=0).max() < 1e-6:
        raise PlanningError("The path cannot be timed: all its postures are the same. Change one.")
    beyond = np.maximum(model.lowerPositionLimit[7:] - joints, joints - model.upperPositionLimit[7:])
    if beyond.max() > 1e-6:
        point, joint = np.unravel_index(beyond.argmax(), beyond.shape)
        raise PlanningError(
            f"The path cannot be timed: {_place(float(s[point]), s[-1])}, row position/{path.robot.joint_names[joint]}"
            f" is exceeded by {beyond.max():.3f} rad. Keep the postures near there further from that limit."
        )


def _untimeable(path: SupportedPath, rows: _Rows, s: Array) -> PlanningError:
    """Going slowly satisfies every row that holds at rest, so the obstacle is one that does not."""
    joints = path.spline(s)
    use = rows.use(np.array([path.efforts(row, 0 * row, 0 * row) for row in joints]), 0 * joints)
    point, row = np.unravel_index(use.argmax(), use.shape)
    mend = (
        "Keep the centre of mass nearer the sole's centre, or raise sole_scale"
        if row < rows.cone_rows
        else "Ease the load on it"
    )
    return PlanningError(
        f"The path cannot be timed: {_place(float(s[point]), s[-1])}, standing still takes {100 * use.max():.0f}% "
        f"of row {rows.names[row]}. {mend}."
    )
