"""COLLADA's up axis, which ROS ignores and other viewers obey. Descriptions are published for either."""

import re
from pathlib import Path

import numpy as np
import pinocchio as pin

from surefoot.model.description.meshes import placed_points
from surefoot.model.description.tree import Description, Shape

_TO_Z_UP = {b"X": np.array([[0.0, -1, 0], [0, 0, -1], [1, 0, 0]]), b"Y": np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])}
_HEADER_BYTES = 8192
_CLEARLY_BETTER = 0.5  # the ratio of misfits
_LEAST_GAIN = 0.03  # of the meshes' sizes


def settle_up_axis(description: Description, kind: str) -> None:
    """Turn the `kind` ("visual" or "collision") meshes to z up, if only then they lie on the skeleton."""
    misfits, size = np.zeros(2), 0.0
    turns: dict[Shape, Shape] = {}
    for link in description.links.values():
        shapes = getattr(link, f"{kind}s")
        turned = {shape: upright for shape in shapes if (upright := _upright(shape))}
        if not turned:
            continue
        turns |= turned
        readings = shapes, [turned.get(shape, shape) for shape in shapes]
        clouds = [placed_points(reading, pin.SE3.Identity()) for reading in readings]
        if len(clouds[0]):
            # A link's shape reaches its centre of mass and its joints.
            joints = [j.placement.translation for j in description.joints.values() if j.parent == link.name]
            anchors = np.array([np.zeros(3), link.inertia.lever, *joints])
            misfits += [np.linalg.norm(anchors - anchors.clip(c.min(0), c.max(0)), axis=1).sum() for c in clouds]
            size += float(np.ptp(clouds[0], axis=0).max())
    if misfits[1] < min(_CLEARLY_BETTER * misfits[0], misfits[0] - _LEAST_GAIN * size):
        for shape, upright in turns.items():
            shape.placement, shape.size = upright.placement, upright.size
            description.note(
                f"Turned {kind} meshes by the up axis in their files, as only then they fit their links",
                shape.mesh.name if shape.mesh else "",
            )


def _upright(shape: Shape) -> Shape | None:
    if shape.mesh is None or (turn := _TO_Z_UP.get(_up_axis(shape.mesh))) is None:
        return None
    return Shape("mesh", np.abs(turn.T) @ shape.size, shape.placement * pin.SE3(turn, np.zeros(3)), shape.mesh)


def _up_axis(mesh: Path) -> bytes:
    if mesh.suffix.lower() != ".dae":
        return b"Z"
    try:
        with mesh.open("rb") as file:
            declared = re.search(rb"<up_axis>\s*([XYZ])_UP", file.read(_HEADER_BYTES))
    except OSError:
        return b"Z"
    return declared[1] if declared else b"Z"
