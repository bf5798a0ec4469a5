"""The rotors and the friction that a URDF cannot state, from its maker's MJCF of the same robot."""

import contextlib
from collections.abc import Collection
from pathlib import Path

from surefoot import ConfigError
from surefoot.model.description.formats import is_mjcf, read_description

_MOST_FILES = 8  # the most files beside a URDF that are read


def drives_beside(urdf: Path, joints: Collection[str]) -> tuple[Path, dict[str, dict[str, float]]] | None:
    """Find an MJCF in the URDF's folder with rotors and exactly these joints. Returns it, and its values by joint.

    One of the same name comes first. A file that cannot be read is passed over, since nobody asked for it.
    """
    files = [file for file in sorted(urdf.parent.iterdir()) if file.suffix in (".xml", ".mjcf")]
    for file in sorted(files, key=lambda file: file.stem != urdf.stem)[:_MOST_FILES]:
        with contextlib.suppress(ConfigError, ImportError, OSError):
            theirs = read_description(file).joints if is_mjcf(file) else {}
            moving = {name: joint for name, joint in theirs.items() if joint.kind != "fixed"}
            if moving.keys() == set(joints) and any(joint.rotor_inertia for joint in moving.values()):
                return file, {
                    name: {key: round(getattr(joint, key), 8) for key in ("rotor_inertia", "damping", "friction")}
                    for name, joint in moving.items()
                }
    return None
