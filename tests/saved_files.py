"""Files as editors and packages leave them."""

import codecs

import trimesh
from biped import Biped

FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "exponent with no dot": lambda text: text.replace("0.001", "1e-3").encode(),
}


def package(folder, name=None, mesh="meshes/part.stl"):
    (folder / mesh).parent.mkdir(parents=True, exist_ok=True)
    trimesh.creation.box([0.1] * 3).export(folder / mesh, "stl")
    if name:
        (folder / "package.xml").write_text(f"<package><!-- <name>old</name> --><name> {name} </name></package>")
    return folder / mesh


def citing(uri, folder, tag="collision", feet="box"):
    (biped := Biped(feet=feet)).shape("base", f'<mesh filename="{uri}"/>', tag=tag)
    return biped.write(folder)
