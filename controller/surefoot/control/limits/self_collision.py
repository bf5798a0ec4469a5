"""Keeping the robot's links apart."""

import copy
import functools

from surefoot.config.gains_schema import CollisionGains, LimitGains
from surefoot.config.schema import from_arguments
from surefoot.control.limits.built_in import BuiltInLimit
from surefoot.control.tick import Program, Tick
from surefoot.model.dynamics import Dynamics
from surefoot.model.near_pairs import MOST_PAIRS, NearPairs
from surefoot.model.robot import Robot
from surefoot.qp.problem import Rows

_SPARE_SPEED = 0.2  # CoM heights a second: how early a row appears
_PER_LINK_PAIR = 6  # rows. Two rigid bodies can be stopped in no more ways than that


@functools.cache
def _unused(name: str) -> tuple[str, ...]:
    return tuple(f"{name}/unused/{row}" for row in range(MOST_PAIRS))


class SelfCollisionLimit(BuiltInLimit):
    """Keeps capsules around the links apart, with rows that leave room to brake, as those on joint positions do.

    A row is named `collision/LINK/LINK/N`. Only pairs that are near have one.

    Args:
        margin: the distance to keep, in CoM heights.
        horizon: in s. At least two control periods are used.
    """

    def __init__(
        self, robot: Robot, *, margin: float = CollisionGains().margin, horizon: float = LimitGains().horizon
    ) -> None:
        super().__init__(robot, "collision", MOST_PAIRS)
        margin = from_arguments(CollisionGains, "SelfCollisionLimit", {"margin": margin}).margin
        self._horizon = from_arguments(LimitGains, "SelfCollisionLimit", {"horizon": horizon}).horizon
        self._pairs = NearPairs(robot, margin * robot.com_height, _PER_LINK_PAIR)
        self._spare = _SPARE_SPEED * robot.com_height

    def __copy__(self) -> "SelfCollisionLimit":
        return copy.deepcopy(self, {id(self.robot): self.robot})

    def distances(self) -> dict[str, float]:
        """By row, for the pairs that were near on the last tick: the distance between the capsules, in m."""
        return dict(zip(self.present_row_names(), self._pairs.distances().tolist(), strict=False))

    def row_names(self) -> list[str]:
        return list(_unused(self.name))

    def present_row_names(self) -> list[str]:
        used = self._pairs.names(f"{self.name}/")
        return [*used, *_unused(self.name)[len(used) :]]

    def program(self, tick: Tick, dynamics: Dynamics, rows: Rows) -> Program:
        horizon = max(self._horizon, 2 * tick.period)
        find = self._pairs.finder(tick.terms, tick.held_joints, horizon, self._spare, rows.matrix, rows.lower)
        return lambda: [find]
