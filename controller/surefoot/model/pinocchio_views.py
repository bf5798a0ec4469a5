"""Views of Pinocchio's C++ storage, which spare each tick a copy through Python. They rely on its memory layout."""

import functools

import numpy as np
import pinocchio as pin

from surefoot.arrays import Array
from surefoot.errors import IncompatibleError

_TESTED_PINOCCHIO = "pin>=4.0,<4.2"
_PLACEMENT_SIZE, _INERTIA_SIZE = 12, 10


def placement_table(data: pin.Data) -> Array:
    """(joints, 12): `data.oMi`, each as its rotation by columns and then its translation."""
    return _table(data.oMi[0].rotation, data.oMi[1].rotation, len(data.oMi), _PLACEMENT_SIZE)


def inertia_table(model: pin.Model) -> Array:
    """(joints, 10): each link's centre, its tensor's xx, xy, yy, xz, yz and zz, and then the *next* link's mass.

    Python is given a view of the centre but not of the mass before it. So the table's last number is never read.
    """
    return _table(model.inertias[0].lever, model.inertias[1].lever, model.njoints, _INERTIA_SIZE)


def _table(first: Array, second: Array, count: int, width: int) -> Array:
    """One view of a C++ vector's `count` items, from views of its first two. It does not keep the vector alive."""
    stride = second.ctypes.data - first.ctypes.data
    if stride != width * first.itemsize or first.flags.owndata:
        raise _mismatch(f"its items are {stride} bytes apart, where {width * first.itemsize} were expected")
    return np.lib.stride_tricks.as_strided(first, (count, width), (stride, first.itemsize))


@functools.cache
def check_pinocchio() -> None:
    """Raise unless each view that we take follows what Pinocchio's public interface gives, on a sample model."""
    model = pin.buildSampleModelHumanoid()
    data, reference = model.createData(), model.createData()
    placements, inertias = placement_table(data), inertia_table(model)
    com, mass_matrix, centroidal_matrix, twists = data.com[0], data.M, data.Ag, data.J
    q = pin.integrate(model, pin.neutral(model), np.sin(np.arange(model.nv)))
    tensor = np.array([[4.0, 0.1, 0.2], [0.1, 5.0, 0.3], [0.2, 0.3, 6.0]])
    model.inertias[2] = pin.Inertia(7.0, np.array([0.4, 0.5, 0.6]), tensor)
    pin.crba(model, data, q, pin.Convention.WORLD)
    pairs = {
        "Model.inertias": (inertias.ravel()[19:29], [7.0, 0.4, 0.5, 0.6, *tensor[np.tril_indices(3)]]),
        "Data.oMi": (placements, [np.append(pose.rotation.T, pose.translation) for pose in data.oMi]),
        "Data.com": (com, pin.centerOfMass(model, reference, q).copy()),
        "Data.M": (mass_matrix, pin.crba(model, reference, q).copy()),
        "Data.Ag": (centroidal_matrix, pin.computeCentroidalMap(model, reference, q).copy()),
        "Data.J": (twists, pin.computeJointJacobians(model, reference, q).copy()),
    }
    for name, (view, expected) in pairs.items():
        if not (view.T.flags.forc and np.allclose(view, expected)):
            raise _mismatch(f"{name} is not stored as expected")


def _mismatch(fault: str) -> IncompatibleError:
    return IncompatibleError(
        f"Surefoot cannot read the memory of Pinocchio {pin.__version__} ({fault}). "
        f"Install a version that was tested: pip install '{_TESTED_PINOCCHIO}'"
    )
