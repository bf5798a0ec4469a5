"""Expanding xacro with no ROS. Only `init` does so, since a xacro file's expressions are evaluated."""

import contextlib
import io
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from unittest import mock

from surefoot import ConfigError
from surefoot.model.description.paths import Finder


class _MissingPackageError(BaseException):
    """Not an `Exception`, which xacro would wrap in one of its own."""


def expand_xacro(path: Path, text: str, package_dirs: Sequence[Path], arguments: dict[str, str]) -> str:
    """The plain URDF, with absolute mesh paths so that it may be saved anywhere."""
    import xacro
    import xacro.substitution_args

    packages = Finder.for_meshes(path, package_dirs).packages

    def find(package: str) -> str:
        if found := next(packages.roots(package), None):
            return str(found)
        raise _MissingPackageError(package)

    try:
        with mock.patch.object(xacro.substitution_args, "_eval_find", find), contextlib.redirect_stderr(io.StringIO()):
            xacro.init_stacks(str(path.absolute()))  # includes are relative to it
            document = xacro.parse(text)
            xacro.process_doc(document, mappings=dict(arguments))
    except _MissingPackageError as package:
        raise ConfigError(
            f"{path}: $(find {package}): package '{package}' was not found. Give --package-dir a folder that holds it."
        ) from None
    except Exception as error:  # xacro lets through whatever an expression raises
        raise ConfigError(f"{path}: xacro could not expand it: {error}. Mend it, or give --arg NAME=VALUE.") from None
    meshes = document.getElementsByTagName("mesh")
    finder = Finder.for_meshes(path, package_dirs, [mesh.getAttribute("filename") for mesh in meshes])
    for mesh in meshes:
        if found := finder.find(mesh.getAttribute("filename")):
            # A name in another letter case stays as it is, so that it is still listed as a repair.
            name = PureWindowsPath(mesh.getAttribute("filename")).name
            same = name.lower() == found.path.name.lower()
            mesh.setAttribute("filename", str(found.path.with_name(name) if same else found.path))
    return str(document.toprettyxml(indent="  "))
