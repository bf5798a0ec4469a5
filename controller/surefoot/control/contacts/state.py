"""What a controller keeps of one contact: its model as now believed, its ramp, and its last wrench."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from surefoot.arrays import Array, Indices, Matrix, Vector
from surefoot.config.gains_schema import ConeGains, ConeRows, ContactGains
from surefoot.control.contacts.area import PITCH, RIGID, AreaRecord, ContactArea
from surefoot.control.contacts.model import YAW, ContactModel
from surefoot.control.contacts.ramp import Ramp
from surefoot.kernels import One, Record
from surefoot.model.robot import Robot

_GRAZING = 0.002  # body weights, at which ramps start and end. At zero every row of the cone would be active at once
MIN_FORCE_SHARE = 0.9  # of a ramp's bound: the most that the least force may be, so that the two never cross
# The wrench regulariser costs (component / unit)², the normal force's unit being 1. These smaller units cost more, so
# two feet share a load by their normal forces, and keep their CoPs centred.
_TANGENTIAL_UNIT = 0.3
_TORQUE_UNIT = 0.2  # of the sole's extent


class _ContactSettings(Record):
    damping: float  # 1/s
    min_force: float  # N
    ramped_force: float  # N: the bound on the normal force now
    even_share: float  # N: of the weight, with every sole down
    regulariser: Annotated[Array, (6,)]  # the cost of each component of the wrench, squared


class ContactArrays(NamedTuple):
    """A contact as kernels take it.

    Attributes:
        axes, vertices: the model's.
        cone: all the rows of its cone.
        enforced: the indices of those that the QP has.
        wrench: (6,): the last that was planned, in the contact frame of area.py.
        sole_wrench: the same, at the sole's centre and in its axes.
    """

    axes: Indices
    vertices: Matrix
    cone: Matrix
    enforced: Indices
    wrench: Vector
    sole_wrench: Vector
    settings: One[_ContactSettings]
    area: One[AreaRecord]


class ContactState:
    """One contact. Forces are in N.

    Args:
        whole: the model of the true sole, with a friction of 1.
        model: the one that the QP is to enforce.

    Attributes:
        model, friction: as now believed. `friction` is Coulomb's coefficient.
        active: whether the QP holds it.
        has_wrench: whether `arrays.wrench` is the last tick's.
        area: the part of the sole that bears; None for all of it.
        rolls: whether that is its heel or its toe. The sole's own task then turns it about that edge.
        changes: how many times `rolls` has changed. `Switches` watches it.
    """

    def __init__(
        self, robot: Robot, name: str, whole: ContactModel, model: ContactModel, cone: ConeGains, gains: ContactGains,
        active: bool,
    ) -> None:  # fmt: skip
        self.name, self.whole, self.gains, self._starts_active = name, whole, gains, active
        self._coulomb_ratio = math.sqrt(2) if cone.friction_model == "inner" else 1.0
        self.grazing_force, self.max_force = _GRAZING * robot.weight, gains.max_force * robot.weight
        length, width = _TORQUE_UNIT * np.abs(robot.sole(name).vertices).max(axis=0)
        units = np.array([_TANGENTIAL_UNIT, _TANGENTIAL_UNIT, 1.0, width, length, length])
        self._settings = _ContactSettings(
            damping=gains.damping,
            min_force=max(gains.min_force * robot.weight, self.grazing_force / 2),
            even_share=robot.weight / max(2, len(robot.contacts)),
            regulariser=(gains.regularisation / (robot.mass * robot.com_height * units)) ** 2,
        )
        self.area: ContactArea | None = None
        self._area, self._usable_share, self.rolls, self.changes = AreaRecord(), 1 - cone.sole_margin, False, 0
        self.reshape(model, cone.rows)
        self.reset()

    def reshape(self, model: ContactModel, rows: ConeRows) -> None:
        """Take a model of any kind, and the gains file's `cone.rows`. A controller that has it must then be rebuilt."""
        matrix, axes = model.cone.matrix, np.array(model.axes, np.int64)
        vertices, cone, records = np.zeros(model.vertices.shape), np.zeros(matrix.shape), (self._settings, self._area)
        self.arrays = ContactArrays(
            axes, vertices, cone, axes[:0], np.zeros(6), np.zeros(6), *(record.array for record in records)
        )
        self.assign(model)
        self.enforce(rows)

    def enforce(self, rows: ConeRows) -> None:
        """Take the gains file's `cone.rows`. A controller that has the contact must then be rebuilt."""
        bounds_yaw = self.arrays.cone[:, YAW] != 0
        enforced = {"full": np.ones_like(bounds_yaw), "zmp": ~bounds_yaw, "none": np.zeros_like(bounds_yaw)}[rows]
        self.arrays = self.arrays._replace(enforced=np.flatnonzero(enforced))

    def assign(self, model: ContactModel, friction: float | None = None) -> None:
        """Take a model of the same kind. The friction estimator stays at or below its friction."""
        self._assigned = model, model.cone.friction * self._coulomb_ratio if friction is None else friction
        self._believe(*self._assigned)

    def assign_friction(self, friction: float) -> None:
        """Coulomb's coefficient."""
        self.assign(self.model.with_friction(friction / self._coulomb_ratio), friction)

    def limit_friction(self, friction: float) -> None:
        """Give the cone this friction, unless less was assigned."""
        assigned = self._assigned[0]
        if friction < assigned.cone.friction:
            self._believe(assigned.with_friction(friction), friction * self._coulomb_ratio)
        else:
            self._believe(*self._assigned)

    @property
    def friction_is_lowered(self) -> bool:
        return self.model is not self._assigned[0]

    def _believe(self, model: ContactModel, friction: float) -> None:
        self.arrays.vertices[:], self.model, self.friction = model.vertices, model, friction
        self._write_cone()

    def bear_on(self, area: ContactArea | None) -> None:
        """Set `area`, from the next tick on. The QP keeps its layout, so a rectangle can shrink to an edge."""
        if area == self.area:
            return
        self.area, free_axis = area, area.free_axis if area else RIGID
        self._area.array[0] = area.record() if area else (0, 0, RIGID, 0)
        self.changes += self.rolls != (free_axis == PITCH)
        self.rolls = free_axis == PITCH
        self._write_cone()

    def _write_cone(self) -> None:
        cone = self.model.cone
        self.arrays.cone[:] = self.area.cone_rows(cone.friction, self._usable_share) if self.area else cone.matrix

    def reset(self) -> None:
        self.bear_on(None)
        self.limit_friction(math.inf)
        self.arrays.wrench[:] = self.arrays.sole_wrench[:] = 0, 0, self._settings.even_share, 0, 0, 0
        self.has_wrench = False
        self.switch(self._starts_active)

    def switch(self, active: bool) -> None:
        """Make or break contact at once, with no ramp."""
        self.ramp: Ramp | None = None
        self.active, self.releasing, self._settings.ramped_force = active, False, self.max_force

    def engage(self, duration: float) -> None:
        if self.releasing or not self.active:
            start = self._settings.ramped_force if self.active else self.grazing_force
            self._follow(Ramp(start, self.max_force, duration, duration))
        elif self.ramp:
            self._follow(self.ramp.retimed(duration))

    def release(self, duration: float) -> None:
        if self.ramp and self.releasing:
            self._follow(self.ramp.retimed(duration))
        elif self.active:
            load = max(self.arrays.wrench[2], self._settings.min_force / MIN_FORCE_SHARE)
            start = max(min(load, self._settings.ramped_force), self.grazing_force)
            self._follow(Ramp(start, self.grazing_force, duration, duration))

    def advance_ramp(self, period: float) -> None:
        if self.ramp:
            self._follow(self.ramp.advanced(period))

    def _follow(self, ramp: Ramp) -> None:
        unloads = ramp.end == self.grazing_force
        if ramp.finished:
            self.switch(not unloads)
        else:
            self.ramp, self.active, self.releasing, self._settings.ramped_force = ramp, True, unloads, ramp.bound
