"""Visual meshes as triangles that are safe to draw. PyBullet's own parsers crash on some files and garble others."""

import copy
import dataclasses
from pathlib import Path

import numpy as np

from surefoot.model.description.meshes import LARGEST_COORDINATE, mesh_parts
from surefoot.model.description.tree import Description, Shape
from surefoot.model.description.up_axis import settle_up_axis

UNREADABLE_VISUALS = "Dropped visual meshes that could not be read"
_STL_HEADER = 84
_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", 9), ("spare", "<u2")])


def with_visuals(solid: Description, description: Description) -> Description:
    """A copy of `solid` with the visuals of the `description` that it was made from."""
    drawn = copy.deepcopy(solid)
    for name, link in drawn.links.items():
        link.visuals = [dataclasses.replace(shape) for shape in description.links[name].visuals]
    settle_up_axis(drawn, "visual")
    for link in drawn.links.values():
        link.visuals = [part for shape in link.visuals for part in _drawable(shape, drawn)]
    return drawn


def _drawable(shape: Shape, description: Description) -> list[Shape]:
    if shape.mesh is None or (is_binary_stl(shape.mesh) and shape.size.min() > 0):
        return [shape]
    parts = mesh_parts(shape.mesh)
    if not parts:
        description.note(UNREADABLE_VISUALS, shape.mesh.name)
    winding = 1 if shape.size.prod() > 0 else -1  # a mirror turns triangles inside out
    return [
        Shape(
            "mesh",
            np.ones(3),
            shape.placement,
            rgba=shape.rgba if part.rgba is None else part.rgba,
            points=part.points * shape.size,
            faces=part.faces[:, ::winding],
        )
        for part in parts
    ]


def is_binary_stl(path: Path) -> bool:
    """Whether it is one in every byte, so that engines may read it themselves."""
    try:
        raw = path.read_bytes() if path.suffix.lower() == ".stl" else b""
    except OSError:
        return False
    count = int.from_bytes(raw[_STL_HEADER - 4 : _STL_HEADER], "little")
    if not count or len(raw) != _STL_HEADER + count * _STL_TRIANGLE.itemsize:
        return False
    return bool((np.abs(np.frombuffer(raw, _STL_TRIANGLE, offset=_STL_HEADER)["corners"]) < LARGEST_COORDINATE).all())
