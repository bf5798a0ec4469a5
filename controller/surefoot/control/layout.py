"""Where each unknown and each row stands in the QP, and what it is called."""

from collections.abc import Container, Sequence

import numpy as np

from surefoot.control.contacts import ContactState
from surefoot.control.contacts.model import TWIST_AXES, WRENCH_AXES, YAW
from surefoot.control.limits import Limit, limit_state
from surefoot.errors import ConfigError
from surefoot.model.redundancy import redundant_axes
from surefoot.model.robot import Robot
from surefoot.qp.problem import QP, Rows, Tier


class Layout:
    """An empty QP for one set of contacts. It holds no views, so a copy of a controller keeps its last one.

    Args:
        contacts: those that hold.
        yaw_law_contacts: the names of the contacts that the yaw law acts on.

    Attributes:
        qp: its unknowns are q̈, each contact's wrench, and then a slack for each soft row.
        tiers: for each row, when it may give way.
        x: where the answer is put.
        wrench_columns: by contact, where its wrench lies in x.
        first_slack: where the slacks start.
        redundant_rows: the contacts' rows that the others already imply. Held hard, one would ask for vast
            accelerations, so each gets a slack.
        yaw_rows: by contact, the name of its row of the yaw law.
    """

    def __init__(
        self, robot: Robot, contacts: Sequence[ContactState], limits: Sequence[Limit], yaw_law_contacts: Container[str]
    ) -> None:
        redundant = redundant_axes(robot, {contact.name: contact.model.axes for contact in contacts})
        self.redundant_rows = [f"{name}/still/{TWIST_AXES[axis]}" for name, axis in redundant]
        self.yaw_rows = {
            c.name: f"{c.name}/yaw_law" for c in contacts if c.name in yaw_law_contacts and YAW in c.model.axes
        }

        unknowns = [f"base/{axis}" for axis in TWIST_AXES] + robot.joint_names
        self.wrench_columns: dict[str, slice] = {}
        for contact in contacts:
            self.wrench_columns[contact.name] = slice(len(unknowns), len(unknowns) + len(contact.model.axes))
            unknowns += [f"{contact.name}/{WRENCH_AXES[axis]}" for axis in contact.model.axes]
        self.first_slack = len(unknowns)

        rows = [(f"base/{axis}", Tier.NEVER) for axis in WRENCH_AXES]
        rows += [(f"{c.name}/still/{TWIST_AXES[axis]}", Tier.KINEMATICS) for c in contacts for axis in c.model.axes]
        rows += [(f"mimic/{robot.joint_names[follower]}", Tier.KINEMATICS) for follower, *_ in robot.couplings]
        equalities = len(rows)
        rows += [
            (f"{c.name}/cone/{c.model.cone.row_names[i]}", Tier.NEVER) for c in contacts for i in c.arrays.enforced
        ]
        rows += [(f"{contact.name}/normal_force", Tier.NORMAL_FORCES) for contact in contacts]
        rows += [(f"{contact.name}/max_force", Tier.NEVER) for contact in contacts]
        rows += [(name, Tier.NEVER) for name in self.yaw_rows.values()]
        soft_rows = [*self.redundant_rows, *self.yaw_rows.values()]
        self.limit_spans: list[tuple[Limit, slice]] = []
        for limit in limits:
            state = limit_state(limit)
            names = [f"{limit.name}/{label}" for label in state.row_labels()]
            self.limit_spans.append((limit, slice(len(rows), len(rows) + len(names))))
            rows += [(name, state.hard_tier if state.weight is None else Tier.NEVER) for name in names]
            soft_rows += [] if state.weight is None else names

        names = [name for name, _ in rows]
        if len(set(names)) < len(names):
            doubled = next(name for name in names if names.count(name) > 1)
            raise ConfigError(f"Controller: two rows are named '{doubled}'. Give the limit another name.")
        self.qp = QP.zeros(unknowns + [f"slack/{name}" for name in soft_rows], names, equalities)
        self.tiers, self.x = np.array([tier for _, tier in rows]), np.zeros(len(self.qp.gradient))
        self.slack_columns = {name: self.first_slack + index for index, name in enumerate(soft_rows)}
        for name, column in self.slack_columns.items():
            self.qp.matrix[names.index(name), column] = -1.0

    def span(self, prefix: str) -> slice:
        """The first run of consecutive rows whose names start with `prefix`. It may be empty."""
        found = [name.startswith(prefix) for name in self.qp.row_names]
        first = found.index(True) if any(found) else 0
        return slice(first, [*found, False].index(False, first))

    def slacks_of(self, span: slice) -> list[int]:
        """The columns of some soft rows' slacks."""
        return (self.first_slack + np.flatnonzero(self.qp.matrix[span, self.first_slack :].any(axis=0))).tolist()

    def rows(self, span: slice) -> Rows:
        return Rows(self.qp.matrix[span], self.qp.lower[span], self.qp.upper[span])

    def named_qp(self) -> QP:
        """`qp`, after updating the row names that change from tick to tick, such as those of collision pairs."""
        for limit, span in self.limit_spans:
            if labels := limit_state(limit).present_row_labels():
                self.qp.row_names[span] = [f"{limit.name}/{label}" for label in labels]
        return self.qp
