"""Swinging the body when the soles alone cannot stop a fall."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from surefoot.arrays import Matrix, Vector
from surefoot.attributes import sealed
from surefoot.config.gains_schema import ReflexGains
from surefoot.config.schema import from_arguments
from surefoot.control.limits.built_in import BuiltInLimit
from surefoot.control.limits.state import LimitState
from surefoot.control.part import state_of
from surefoot.control.tasks import ComTask, task_state
from surefoot.control.tasks.packing import point_target
from surefoot.control.tick import Call, Tick
from surefoot.errors import ConfigError
from surefoot.kernels import Record, Records, kernel
from surefoot.kernels.vectors import clip
from surefoot.model.description.repair import GRAVITY
from surefoot.model.frames import FrameTerms
from surefoot.model.support import usable_support
from surefoot.model.velocity_terms import Centroidal
from surefoot.qp.problem import Rows

_LARGEST_EXCESS = 0.2  # CoM heights: further out than this, no swing will help


@sealed
class MomentumReflex(BuiltInLimit):
    """Two soft rows that ask for angular momentum while the DCM is outside the support.

    Along a horizontal axis, let L be the angular momentum that tips the body that way, and
    ξ = c + (ċ + L / m h) / ω the DCM. With the CoP at p, ξ̇ = ω (ξ − p) − L / m h. So when ξ is
    beyond the edge, only L > m h ω (ξ − edge) brings it back. So L̇ should be at least
    rate × (gain × m h ω (ξ − edge) − L), with the CoP at the edge. The rows bound c̈ to what these two give
    together: asked for L̇ alone, the QP would get it by moving the CoP the wrong way. In balance the rows
    are far from active.

    Args:
        com: the task whose target says where the DCM is meant to be. That place counts as inside. If the controller
            has another `ComTask` of that name in its place, that one counts.
        settings: any keys of the gains file's `reflex` section. Here `usable_support` is off unless given.
    """

    def __init__(self, com: ComTask, **settings: Any) -> None:
        if not isinstance(com, ComTask):
            raise ConfigError(f"MomentumReflex takes a ComTask, not {com!r}.")
        gains = from_arguments(ReflexGains, "MomentumReflex", {"usable_support": False} | settings)
        super().__init__(com.robot, "reflex", _ReflexRows(com, gains))

    @property
    def resting(self) -> bool:
        """Whether the rows are left out for now. A walker sets it while it steps."""
        return bool(state_of(self).resting)

    @resting.setter
    def resting(self, resting: bool) -> None:
        state_of(self).resting = resting
        state_of(self).changes += 1


class _Settings(NamedTuple):
    com_height: float
    gain: float
    rate: float
    reach: float


class _Box(NamedTuple):
    """The part of a sole on which the ankle can carry the weight, in the sole's frame."""

    back: float = -np.inf
    front: float = np.inf
    right: float = -np.inf
    left: float = np.inf


class _Axis(Record):
    """A horizontal direction (x, y), and the two ends of the support polygon along it."""

    x: float
    y: float
    near: float
    far: float


class _ReflexRows(LimitState):
    def __init__(self, com: ComTask, gains: ReflexGains) -> None:
        robot = com.robot
        self._com, self.weight, self.scale, self.resting = com, gains.weight, robot.com_height, False
        self._settings = _Settings(robot.com_height, gains.gain, gains.rate, gains.reach)
        supports = {name: usable_support(robot, name) for name in robot.contacts if gains.usable_support}
        self._boxes = {name: _Box(*support.bounds) for name, support in supports.items() if support.joints}

    def row_labels(self) -> list[str]:
        return ["x", "y"]

    def bind(self, tick: Tick, rows: Rows, update: Callable[[], None]) -> Call:
        if not tick.contacts:
            return rows.open
        terms, com, axes = tick.terms, self._present_com(tick), _Axis.table(2)
        steps = [
            _widen_support.bind(
                terms.frames[name], contact.arrays.vertices, self._boxes.get(name, _Box()), i == 0, axes
            )
            for i, (name, contact) in enumerate(tick.contacts.items())
        ]
        target = task_state(com).target
        steps.append(_reflex_rows.bind(terms.centroidal, terms.mass_matrix, target, axes, self._settings, rows))

        def write() -> None:
            if not com.enabled:
                return rows.open()
            for step in steps:
                step()
            return None

        return write

    def _present_com(self, tick: Tick) -> ComTask:
        tasks = [task for task in tick.tasks if isinstance(task, ComTask)]
        if not any(task is self._com for task in tasks):
            return next((task for task in tasks if task.name == self._com.name), self._com)
        return self._com


@kernel
def _widen_support(sole: FrameTerms, vertices: Matrix, usable: _Box, first: bool, axes: Records[_Axis]) -> None:
    """The first sole sets the axes, ahead and to its left; each adds its extent along them."""
    rotation = sole.rotation
    if first:
        heading = math.atan2(rotation[1, 0], rotation[0, 0])
        axes[0].x, axes[0].y = math.cos(heading), math.sin(heading)
        axes[1].x, axes[1].y = -axes[0].y, axes[0].x
        for axis in axes:
            axis.near, axis.far = np.inf, -np.inf
    for vertex in vertices:
        ahead, aside = clip(vertex[0], usable.back, usable.front), clip(vertex[1], usable.right, usable.left)
        x = sole.position[0] + rotation[0, 0] * ahead + rotation[0, 1] * aside
        y = sole.position[1] + rotation[1, 0] * ahead + rotation[1, 1] * aside
        for axis in axes:
            along = axis.x * x + axis.y * y
            axis.near, axis.far = min(axis.near, along), max(axis.far, along)


@kernel
def _reflex_rows(
    centroidal: Centroidal, mass_matrix: Matrix, target: Vector, axes: Records[_Axis], settings: _Settings, rows: Rows
) -> None:
    """c̈ ≤ ω² (c − edge) − rate (gain ω (ξ − edge) − L / m h) at the far edge, and likewise ≥ at the near one."""
    height, gain, rate, reach = settings
    omega, mass, momentum = math.sqrt(GRAVITY / height), mass_matrix[0, 0], centroidal.momentum
    target_position, target_velocity, _ = point_target(target)
    for row, axis in enumerate(axes):
        x, y = axis.x, axis.y
        for i in range(len(centroidal.columns)):
            rows.matrix[row, i] = x / mass * centroidal.columns[i, 0] + y / mass * centroidal.columns[i, 1]
        com, speed = x * centroidal.com[0] + y * centroidal.com[1], (x * momentum[0] + y * momentum[1]) / mass
        drift = (x * centroidal.drift[0] + y * centroidal.drift[1]) / mass
        angular_term = (x * momentum[4] - y * momentum[3]) / (mass * height)
        dcm = com + (speed + angular_term) / omega
        planned_dcm = x * (target_position[0] + target_velocity[0] / omega)
        planned_dcm += y * (target_position[1] + target_velocity[1] / omega)
        centre, half = (axis.near + axis.far) / 2, reach * (axis.far - axis.near) / 2
        beyond_far = min(dcm - max(centre + half, planned_dcm + half / 2), _LARGEST_EXCESS * height)
        beyond_near = max(dcm - min(centre - half, planned_dcm - half / 2), -_LARGEST_EXCESS * height)
        rows.upper[row] = omega**2 * (com - axis.far) - rate * (gain * omega * beyond_far - angular_term) - drift
        rows.lower[row] = omega**2 * (com - axis.near) - rate * (gain * omega * beyond_near - angular_term) - drift
