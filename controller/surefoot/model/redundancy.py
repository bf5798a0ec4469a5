"""Redundant contact constraints: rows of the contacts' Jacobian that depend on the others."""

from collections.abc import Mapping, Sequence

import numpy as np
import pinocchio as pin

from surefoot.model.robot import Robot

_REPEATED = 0.01  # a row is redundant if less than this share of its norm is orthogonal to the earlier rows


def redundant_axes(robot: Robot, contacts: Mapping[str, Sequence[int]]) -> list[tuple[str, int]]:
    """Each contact and axis of its twist that those before it already hold still, at `robot.home`.

    `contacts` gives the axes that each holds. Two soles on legs of five joints have one.
    """
    model, data, found = robot.model, robot.model.createData(), []
    basis = np.zeros((0, model.nv))
    for name, axes in contacts.items():
        jacobian = pin.computeFrameJacobian(model, data, robot.home, robot.frame_id(name), pin.LOCAL)
        for axis in axes:
            row = jacobian[axis]
            remainder = row - basis @ row @ basis
            if np.linalg.norm(remainder) < _REPEATED * np.linalg.norm(row):
                found.append((name, axis))
            else:
                basis = np.vstack([basis, remainder / np.linalg.norm(remainder)])
    return found
