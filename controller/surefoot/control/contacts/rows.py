"""Kernels between one contact and the QP: its rows before the solve, and its wrench after."""

from surefoot.arrays import Matrix, Vector
from surefoot.control.contacts.model import NORMAL
from surefoot.control.contacts.state import MIN_FORCE_SHARE, ContactArrays
from surefoot.kernels import One, Record, kernel
from surefoot.model.frames import FrameTerms
from surefoot.qp.problem import Rows

_LIGHTEST = 0.05  # of an even share: a lighter load counts as this, which bounds the regulariser


class ContactLoad(Record):
    """In N. With the CoP at an edge of the support polygon, `roll` or `pitch` equals `normal`."""

    normal: float
    roll: float  # |τx|, over the polygon's extent along y
    pitch: float  # |τy|, over its extent along x


@kernel
def write_contact(
    contact: ContactArrays, frame: FrameTerms, first_column: int, still: Rows, cone: Matrix, force: Rows,
    regulariser: Vector,
) -> None:  # fmt: skip
    """Write the contact's rows, and the cost of each component of its wrench W.

    still    J q̈ = −J̇ q̇ − damping J q̇,  along each of its axes, in its own frame
    cone     C W ≤ 0
    force    least ≤ fz ≤ the ramp's bound
    """
    settings, rotation, jacobian = contact.settings[0], frame.rotation, frame.jacobian
    # The cost of all but fz goes as 1 / (the last tick's fz), so that contacts share them in proportion to their
    # loads. Shared evenly, they would take a lightly loaded foot to the edge of its cone.
    inverse_load = settings.even_share / max(contact.wrench[NORMAL], _LIGHTEST * settings.even_share)
    for index, axis in enumerate(contact.axes):
        half, direction = axis // 3 * 3, axis % 3  # the linear or the angular half, and the axis in it
        x, y, z = rotation[0, direction], rotation[1, direction], rotation[2, direction]
        for column in range(jacobian.shape[1]):
            still.matrix[index, column] = (
                x * jacobian[half, column] + y * jacobian[half + 1, column] + z * jacobian[half + 2, column]
            )
        desired = 0.0
        for k in range(3):
            desired -= rotation[k, direction] * (frame.drift[half + k] + settings.damping * frame.velocity[half + k])
        still.lower[index] = still.upper[index] = desired
        for row, source in enumerate(contact.enforced):
            cone[row, first_column + index] = contact.cone[source, axis]
        regulariser[first_column + index] = settings.regulariser[axis] * (1.0 if axis == NORMAL else inverse_load)
    force.lower[0] = min(settings.min_force, MIN_FORCE_SHARE * settings.ramped_force)
    force.upper[0] = settings.ramped_force


@kernel
def take_wrench(unknowns: Vector, contact: ContactArrays, load: One[ContactLoad]) -> None:
    """Keep the contact's part of the QP's answer, as six components."""
    wrench, half_length, half_width = contact.wrench, 0.0, 0.0
    for index, axis in enumerate(contact.axes):
        wrench[axis] = unknowns[index]
    for vertex in contact.vertices:
        half_length, half_width = max(half_length, abs(vertex[0])), max(half_width, abs(vertex[1]))
    load[0].normal = wrench[NORMAL]
    load[0].roll = abs(wrench[3]) / half_width if half_width else 0.0
    load[0].pitch = abs(wrench[4]) / half_length if half_length else 0.0
