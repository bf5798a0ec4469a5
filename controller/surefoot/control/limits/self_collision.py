"""Keeping the robot's links apart."""

from collections.abc import Callable

from surefoot.attributes import sealed
from surefoot.config.gains_schema import CollisionGains, LimitGains
from surefoot.config.schema import from_arguments
from surefoot.control.limits.built_in import BuiltInLimit, discrete_horizon
from surefoot.control.limits.state import LimitState
from surefoot.control.part import state_of
from surefoot.control.tick import Call, Tick
from surefoot.model.collision.near_pairs import MOST_PAIRS, NearPairs
from surefoot.model.robot import Robot
from surefoot.qp.problem import Rows

_SPARE_SPEED = 0.2  # CoM heights a second: how early a row appears
_PER_LINK_PAIR = 6  # rows. Two rigid bodies can be stopped in no more ways than that
_UNUSED = [f"unused/{row}" for row in range(MOST_PAIRS)]


@sealed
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
        margin = from_arguments(CollisionGains, "SelfCollisionLimit", {"margin": margin}).margin
        horizon = from_arguments(LimitGains, "SelfCollisionLimit", {"horizon": horizon}).horizon
        super().__init__(robot, "collision", _CollisionRows(robot, margin, horizon))

    def distances(self) -> dict[str, float]:
        """By row, for the pairs that were near on the last tick: the distance between the capsules, in m."""
        pairs: NearPairs = state_of(self).pairs
        return dict(zip(pairs.names(f"{self.name}/"), pairs.distances().tolist(), strict=True))


class _CollisionRows(LimitState):
    def __init__(self, robot: Robot, margin: float, horizon: float) -> None:
        self.pairs = NearPairs(robot, margin * robot.com_height, _PER_LINK_PAIR)
        self._horizon, self._spare_speed = horizon, _SPARE_SPEED * robot.com_height

    def row_labels(self) -> list[str]:
        return _UNUSED

    def present_row_labels(self) -> list[str]:
        used = self.pairs.names()
        return [*used, *_UNUSED[len(used) :]]

    def bind(self, tick: Tick, rows: Rows, update: Callable[[], None]) -> Call:
        horizon = discrete_horizon(self._horizon, tick.period)
        return self.pairs.finder(tick.terms, tick.contacts, horizon, self._spare_speed, rows.matrix, rows.lower)
