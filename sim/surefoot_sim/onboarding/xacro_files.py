"""Expanding xacro with no ROS. Only `init` does so, since a xacro file's expressions are evaluated."""

import contextlib
import io
from collections.abc import Sequence
from pathlib import Path
from unittest import mock

from surefoot import ConfigError
from surefoot.model.description.packages import package_folders, resolve_path
from surefoot.model.description.reader import mesh_folders


def expand_xacro(path: Path, text: str, package_dirs: Sequence[Path], arguments: dict[str, str]) -> str:
    """The plain URDF, with absolute mesh paths so that it may be saved anywhere."""
    import xacro
    import xacro.substitution_args

    folder = path.absolute().parent

    def find(package: str) -> str:
        candidates = [candidate for candidate in package_folders(package, folder, package_dirs) if candidate.is_dir()]
        named = (c for c in candidates if c.name == package or (c / "package.xml").is_file())
        if found := next(named, None):
            return str(found)
        raise ConfigError(f"package '{package}' was not found. Give --package-dir")

    try:
        with mock.patch.object(xacro.substitution_args, "_eval_find", find), contextlib.redirect_stderr(io.StringIO()):
            xacro.init_stacks(str(path.absolute()))  # includes are relative to it
            document = xacro.parse(text)
            xacro.process_doc(document, mappings=dict(arguments))
    except Exception as error:  # xacro lets through whatever an expression raises
        raise ConfigError(f"{path}: xacro could not expand it: {error}. Mend it, or give --arg NAME=VALUE.") from None
    for mesh in document.getElementsByTagName("mesh"):
        if found := resolve_path(mesh.getAttribute("filename"), *mesh_folders(path, package_dirs)):
            mesh.setAttribute("filename", str(found))
    return str(document.toprettyxml(indent="  "))
