"""Swinging the body when the soles alone cannot stop a fall."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from surefoot.arrays import Matrix, Vector
from surefoot.config.gains_schema import ReflexGains
from surefoot.config.schema import from_arguments
from surefoot.control.limits.built_in import BuiltInLimit
from surefoot.control.tasks import ComTask
from surefoot.control.tick import Call, Program, Tick
from surefoot.kernels import bound, kernel
from surefoot.model.description.repair import GRAVITY
from surefoot.model.dynamics import Dynamics
from surefoot.model.support import usable_support
from surefoot.qp.problem import Rows

_LARGEST_EXCESS = 0.2  # CoM heights: further out than this, no swing will help
_ANYWHERE = np.array([-np.inf, np.inf] * 2)


class MomentumReflex(BuiltInLimit):
    """Two soft rows that ask for angular momentum while the capture point is outside the support.

    Along a horizontal axis, let L be the angular momentum that tips the body that way, and
    ξ = c + (ċ + L / m h) / ω the capture point. With the pressure at p, ξ̇ = ω (ξ − p) − L / m h. So when ξ is
    beyond the edge, only L > m h ω (ξ − edge) brings it back. So L̇ should be at least
    rate × (gain × m h ω (ξ − edge) − L), with the pressure at the edge. The rows bound c̈ to what these two give
    together: asked for L̇ alone, the QP would get it by moving the pressure the wrong way. In balance the rows
    are far from active.

    Args:
        com: the task whose target says where the capture point is meant to be. That place counts as inside.
        settings: any keys of the gains file's `reflex` section. Here `usable_support` is off unless given.
    """

    resting = False
    """Set by a walker, while it steps."""

    def __init__(self, com: ComTask, **settings: Any) -> None:
        gains, robot = from_arguments(ReflexGains, "MomentumReflex", {"usable_support": False} | settings), com.robot
        super().__init__(robot, "reflex", 2, weight=gains.weight, scale=robot.com_height)
        self._com = com
        self._settings = np.array([robot.com_height, gains.gain, gains.rate, gains.reach])
        supports = {name: usable_support(robot, name) for name in robot.contacts if gains.usable_support}
        self._usable = {  # as the least and greatest x, then y
            name: np.array([s.x - s.half_length, s.x + s.half_length, s.y - s.half_width, s.y + s.half_width])
            for name, s in supports.items()
            if s.joints
        }
        self._support = np.empty((2, 4))  # for each axis: its direction's x and y, and the support's ends along it

    def row_names(self) -> list[str]:
        return [f"{self.name}/{axis}" for axis in "xy"]

    def program(self, tick: Tick, dynamics: Dynamics, rows: Rows) -> Program:
        terms, com, steps = tick.terms, self._com, []
        for index, contact in enumerate(tick.contacts):
            pose, usable = terms.frames[contact.name].pose, self._usable.get(contact.name, _ANYWHERE)
            steps.append(bound(_widen_support, pose, tick.cones[index], usable, index == 0, self._support))
        state = terms.com, terms.centroidal, terms.momentum, terms.mass_matrix
        steps.append(bound(_reflex_rows, *state, com.target_table(), self._support, self._settings, *rows))

        def calls() -> Sequence[Call]:
            rows.open()
            return steps if tick.contacts and com.enabled and not self.resting else []

        return calls


@kernel
def _widen_support(pose: Matrix, cone: Vector, usable: Vector, first: bool, support: Matrix) -> None:
    """The first sole sets the axes; each adds its extent along them."""
    half_length, half_width = cone[0], cone[1]
    if first:
        heading = math.atan2(pose[1, 0], pose[0, 0])
        support[0, 0], support[0, 1] = math.cos(heading), math.sin(heading)
        support[1, 0], support[1, 1] = -support[0, 1], support[0, 0]
        support[:, 2], support[:, 3] = np.inf, -np.inf
    back, front = max(-half_length, usable[0]), min(half_length, usable[1])
    right, left = max(-half_width, usable[2]), min(half_width, usable[3])
    for axis in support:
        x, y = axis[0], axis[1]
        along, across = x * pose[0, 0] + y * pose[1, 0], x * pose[0, 1] + y * pose[1, 1]
        centre = x * pose[3, 0] + y * pose[3, 1] + (along * (back + front) + across * (right + left)) / 2
        half = (abs(along * (front - back)) + abs(across * (left - right))) / 2
        axis[2], axis[3] = min(axis[2], centre - half), max(axis[3], centre + half)


@kernel
def _reflex_rows(
    com: Vector, columns: Matrix, momentum: Matrix, mass_matrix: Matrix, target: Matrix, support: Matrix,
    settings: Vector, matrix: Matrix, lower: Vector, upper: Vector,
) -> None:  # fmt: skip
    height, gain, rate, reach = settings
    omega, mass = math.sqrt(GRAVITY / height), mass_matrix[0, 0]
    for row in range(2):
        x, y, near, far = support[row]
        for i in range(len(columns)):
            matrix[row, i] = x / mass * columns[i, 0] + y / mass * columns[i, 1]
        speed, drift = (
            (x * momentum[0, 0] + y * momentum[0, 1]) / mass,
            (x * momentum[1, 0] + y * momentum[1, 1]) / mass,
        )
        tipping = (x * momentum[0, 4] - y * momentum[0, 3]) / (mass * height)
        position = x * com[0] + y * com[1]
        capture = position + (speed + tipping) / omega
        planned = x * (target[0, 0] + target[1, 0] / omega) + y * (target[0, 1] + target[1, 1] / omega)
        centre, half = (near + far) / 2, reach * (far - near) / 2
        beyond_far = min(capture - max(centre + half, planned + half / 2), _LARGEST_EXCESS * height)
        beyond_near = max(capture - min(centre - half, planned - half / 2), -_LARGEST_EXCESS * height)
        upper[row] = omega**2 * (position - far) - rate * (gain * omega * beyond_far - tipping) - drift
        lower[row] = omega**2 * (position - near) - rate * (gain * omega * beyond_near - tipping) - drift
