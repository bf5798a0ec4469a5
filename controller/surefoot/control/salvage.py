"""Making an unfinished answer safe."""

import numpy as np

from surefoot.arrays import Array
from surefoot.control.contacts import Contact
from surefoot.control.formulation import Formulation

_INSIDE = 0.999  # of the way to the cone's edge, so that rounding leaves a wrench within it
_LEAST = 0.002  # body weights


def salvage(formulation: Formulation) -> bool:
    """Change `formulation.x` to meet the rows that never give way. Returns whether it is finite.

    Its torques are clipped, each wrench is drawn into its cone, and q̈ becomes what those two give.
    """
    x, qp, tick = formulation.x, formulation.qp, formulation.tick
    nv, efforts = len(tick.terms.v), formulation.efforts()
    with np.errstate(all="ignore"):
        x[~np.isfinite(x)] = 0.0
        torques = (tick.torque_matrix @ x + tick.torque_offset).clip(-efforts, efforts)
        for contact in tick.contacts:
            _draw_in(x[tick.wrench_columns[contact.name]], contact, _LEAST * tick.terms.robot.weight)
        motion = np.vstack([qp.matrix[:6], tick.torque_matrix])
        forces = np.concatenate([qp.upper[:6], torques - tick.torque_offset]) - motion[:, nv:] @ x[nv:]
        x[:nv] = np.linalg.solve(motion[:, :nv], forces)
    return bool(np.isfinite(x).all())


def _draw_in(wrench: Array, contact: Contact, least: float) -> None:
    """Keep its normal force if that is allowed, and as much of the rest as the cone holds."""
    rows, load = contact.cone.matrix[: contact.cone_rows], min(max(wrench[2], least), contact.greatest_force)
    wrench[2] = 0.0
    wrench *= _INSIDE / max(_INSIDE, (rows @ wrench / (-rows[:, 2] * load)).max(initial=0.0))
    wrench[2] = load
