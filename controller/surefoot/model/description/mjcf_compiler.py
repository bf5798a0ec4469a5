"""Having MuJoCo compile an MJCF, whatever state its meshes and textures are in."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, unescape

import numpy as np

from surefoot.config.text import read_text
from surefoot.errors import ConfigError
from surefoot.model.description.meshes import mesh_parts
from surefoot.model.description.paths import OTHER_CASE, Finder, absolute
from surefoot.model.description.visuals import is_binary_stl
from surefoot.model.description.xml_reader import MAX_BYTES, without_comments

COMPILED_SUFFIX = ".mjb"
_INCLUDE = re.compile(r"""(<(?:include|model)\s[^>]*?file\s*=\s*["'])([^"']*)""")
_MOST_STL_FACES = 200_000  # MuJoCo refuses more in a file


class Compiled(NamedTuple):
    """A compiled MJCF.

    Attributes:
        model: an `MjModel`.
        files: the MJCF, and all that it includes.
        repairs: a sentence and a name for each thing that was changed.
        missing: a body and a file name for each collision mesh that was dropped.
    """

    model: Any
    files: list[Path]
    repairs: list[tuple[str, str]]
    missing: list[tuple[str, str]]


def import_mujoco(path: Path) -> Any:
    try:
        import mujoco
    except ImportError:
        raise ConfigError(
            f"{path}: this is MJCF, and reading it needs MuJoCo. Install it: pip install mujoco"
        ) from None
    return mujoco


def compile_mjcf(path: Path, package_dirs: Sequence[Path] = ()) -> Compiled:
    mujoco = import_mujoco(path)
    if path.suffix == COMPILED_SUFFIX:
        return Compiled(_asking_mujoco(path, mujoco.MjModel.from_binary_path, str(path)), [path], [], [])
    files = _with_includes(absolute(path))
    spec = _parse(mujoco, files[0])
    spec.compiler.fusestatic = spec.compiler.discardvisual = False
    for material in spec.materials:
        material.textures = [""] * len(material.textures)
    for unused in (*spec.textures, *spec.skins, *spec.keys, *spec.sensors):
        spec.delete(unused)
    compiled = Compiled(None, files, [], [])
    _supply_meshes(spec, package_dirs, compiled)
    return compiled._replace(model=_asking_mujoco(path, spec.compile))


def compiled_bytes(path: Path, package_dirs: Sequence[Path] = ()) -> bytes:
    """The contents of a `COMPILED_SUFFIX` file, which needs no other. Only the same version of MuJoCo reads it."""
    mujoco, model = import_mujoco(path), compile_mjcf(path, package_dirs).model
    buffer = np.zeros(mujoco.mj_sizeModel(model), np.uint8)
    mujoco.mj_saveModel(model, None, buffer)
    return buffer.tobytes()


def _asking_mujoco(path: Path, function: Any, *arguments: str) -> Any:
    try:
        return function(*arguments)
    except ValueError as error:  # how MuJoCo refuses a model
        reason = " ".join(str(error).split()).removeprefix("Error: ").rstrip(".")
        raise ConfigError(f"{path}: MuJoCo cannot read it: {reason}. Mend that part.") from None


def _with_includes(path: Path) -> list[Path]:
    files = [path]
    for file in files:
        for _, name in _INCLUDE.findall(without_comments(read_text(file, MAX_BYTES))):
            candidates = [folder / unescape(name) for folder in (path.parent, file.parent)]
            included = next((absolute(candidate) for candidate in candidates if candidate.is_file()), None)
            if included is None:
                raise ConfigError(f"{file}: it includes '{name}', which was not found. Mend the path.")
            if included not in files:
                files.append(included)
    return files


def _parse(mujoco: Any, path: Path) -> Any:
    text = read_text(path, MAX_BYTES)
    if path.suffix == ".xml" and text.encode() == path.read_bytes().replace(b"\r", b""):
        return _asking_mujoco(path, mujoco.MjSpec.from_file, str(path))
    # MuJoCo opens only .xml files in UTF-8; and given text, it does not know where the includes are.
    text = _INCLUDE.sub(lambda match: match[1] + escape(str(path.parent / unescape(match[2]))), text)
    return _asking_mujoco(path, mujoco.MjSpec.from_string, text)


def _supply_meshes(spec: Any, package_dirs: Sequence[Path], compiled: Compiled) -> None:
    """Find meshes as for a URDF, read those that MuJoCo cannot, and drop the rest."""
    uris = [mesh.file for mesh in spec.meshes]
    finders = [Finder.for_meshes(file, package_dirs, uris) for file in compiled.files]
    strip, spec.strippath = spec.strippath, False
    for mesh in [mesh for mesh in spec.meshes if mesh.file]:
        file = Path(mesh.file.replace("\\", "/"))
        mesh.name = mesh.name or file.stem
        # MuJoCo puts an included file's folder before the name of a mesh that it does not find.
        written = [file, *(file.relative_to(f.parent) for f in compiled.files if file.is_relative_to(f.parent))]
        names = [*(str(Path(mesh.compiler.meshdir, name.name if strip else name)) for name in written), mesh.file]
        found = next(filter(None, (finder.find(name) for name in names for finder in finders)), None)
        if found and _hand_over(mesh, found.path):
            if not found.exact:
                compiled.repairs.append((OTHER_CASE, file.name))
        else:
            _drop(spec, mesh, file.name, "could not be read" if found else "were not found", compiled)


def _hand_over(mesh: Any, path: Path) -> bool:
    if path.suffix.lower() == ".msh" or (is_binary_stl(path) and path.stat().st_size < 50 * _MOST_STL_FACES):
        mesh.file = str(path)
        return True
    if not mesh_parts(path):
        return False
    if path.suffix.lower() == ".obj":
        mesh.file = str(path)
        return True
    corners = np.vstack([part.points[part.faces].reshape(-1, 3) for part in mesh_parts(path)])
    points, faces = np.unique(corners, axis=0, return_inverse=True)
    mesh.file, mesh.uservert, mesh.userface = "", points.ravel().tolist(), faces.ravel().tolist()
    return True


def _in_robot(spec: Any, body: Any) -> bool:
    robot = max(spec.worldbody.bodies, key=lambda top: len(top.find_all("joint")), default=None)
    return robot is not None and (body is robot or any(body is part for part in robot.find_all("body")))


def _drop(spec: Any, mesh: Any, file: str, reason: str, compiled: Compiled) -> None:
    for geom in [geom for geom in spec.geoms if geom.meshname == mesh.name]:
        body, pairs = geom.parent, [pair for pair in spec.pairs if geom.name in (pair.geomname1, pair.geomname2)]
        weighs = geom.density > 0 if np.isnan(geom.mass) else geom.mass > 0
        if not _in_robot(spec, body):
            # Scenery only has to compile.
            geom.type, geom.meshname, geom.size = type(geom.type).mjGEOM_SPHERE, "", [0.1] * 3
            continue
        if weighs and not body.explicitinertial:
            raise ConfigError(
                f"{compiled.files[0]}: body '{body.name}' takes its mass from meshes that {reason}: {file}. "
                "Mend the mesh or its path, or give the body an <inertial>."
            )
        solid = bool(geom.contype or geom.conaffinity or pairs)
        compiled.repairs.append((f"Dropped {'collision' if solid else 'visual'} meshes that {reason}", file))
        compiled.missing.extend([(body.name, file)] * solid)
        for element in (*pairs, geom):
            spec.delete(element)
    spec.delete(mesh)
