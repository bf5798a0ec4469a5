"""Projecting an unfinished answer onto the rows that never give way."""

import numpy as np

from surefoot.arrays import Array
from surefoot.control.contacts import ContactState
from surefoot.control.contacts.model import NORMAL
from surefoot.control.formulation import Formulation

_INSIDE = 0.999  # of the way to the cone's edge, so that rounding leaves a wrench within it


def project(formulation: Formulation) -> bool:
    """Clip the answer's torques, scale each wrench into its cone, and make q̈ what those two give.

    Returns whether the answer is then finite.
    """
    x, qp, tick = formulation.layout.x, formulation.layout.qp, formulation.tick
    nv = len(tick.terms.v)
    with np.errstate(all="ignore"):
        x[~np.isfinite(x)] = 0.0
        torques = (tick.torque_matrix @ x + tick.torque_offset).clip(-tick.torque_limits, tick.torque_limits)
        for name, contact in tick.contacts.items():
            _scale_into_cone(x[tick.wrench_columns[name]], contact)
        motion = np.vstack([qp.matrix[:6], tick.torque_matrix])
        forces = np.concatenate([qp.upper[:6], torques - tick.torque_offset]) - motion[:, nv:] @ x[nv:]
        x[:nv] = np.linalg.solve(motion[:, :nv], forces)
    return bool(np.isfinite(x).all())


def _scale_into_cone(wrench: Array, contact: ContactState) -> None:
    """Keep its normal force if that is allowed, and as much of the rest as the cone holds."""
    arrays, normal = contact.arrays, contact.model.axes.index(NORMAL)
    rows = arrays.cone[np.ix_(arrays.enforced, arrays.axes)]
    load, wrench[normal] = min(max(wrench[normal], contact.grazing_force), contact.max_force), 0.0
    wrench *= _INSIDE / max(_INSIDE, (rows @ wrench / (-rows[:, normal] * load)).max(initial=0.0))
    wrench[normal] = load
