"""Telling the formats of a description apart."""

import re
from collections.abc import Sequence
from pathlib import Path

from surefoot.config.text import read_text
from surefoot.model.description.mjcf import read_mjcf
from surefoot.model.description.mjcf_compiler import COMPILED_SUFFIX
from surefoot.model.description.reader import read_urdf
from surefoot.model.description.tree import Description
from surefoot.model.description.xml_reader import MAX_BYTES, without_comments


def is_mjcf(path: Path) -> bool:
    """By the top element, since both formats are saved as .xml. MuJoCo takes XML that a strict parser would not."""
    if path.suffix == COMPILED_SUFFIX:
        return True
    top = re.search(r"<(\w+)", without_comments(read_text(path, MAX_BYTES)))
    return top is not None and top[1] in ("mujoco", "mujocoinclude")


def read_description(path: Path, package_dirs: Sequence[Path] = ()) -> Description:
    """Read a URDF or an MJCF."""
    return read_mjcf(path, package_dirs) if is_mjcf(path) else read_urdf(path, package_dirs)
