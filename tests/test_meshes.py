"""Finding meshes, reading them, and surviving them."""

import json
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh
from biped import CONTACTS, Biped

from surefoot import Robot
from surefoot_sim.results.log import Log
from surefoot_sim.runner import run_folder
from surefoot_sim.view.viewer import Viewer


def package(folder, name=None, mesh="meshes/part.stl"):
    (folder / mesh).parent.mkdir(parents=True, exist_ok=True)
    trimesh.creation.box([0.1] * 3).export(folder / mesh, "stl")
    if name:
        (folder / "package.xml").write_text(f"<package><!-- <name>old</name> --><name> {name} </name></package>")
    return folder / mesh


def citing(uri, folder, tag="collision", feet="box"):
    (biped := Biped(feet=feet)).shape("base", f'<mesh filename="{uri}"/>', tag=tag)
    return biped.write(folder)


def found(urdf, **settings):
    robot = Robot.from_urdf(urdf, contacts=CONTACTS, **settings)
    return next((shape.mesh.resolve() for shape in robot.solid.links["base"].collisions), None)


@pytest.mark.parametrize("told_by", ["package_dirs", "ROS_PACKAGE_PATH", "workspace"])
def test_packages_are_matched_by_their_manifest_at_any_depth(tmp_path, monkeypatch, told_by):
    top = tmp_path / ("src" if told_by == "workspace" else "elsewhere")
    urdf = citing("package://hands/meshes/part.stl", tmp_path / "src/robots")
    package(top / "hands", "other_hands")
    right = package(top / "vendor/repo/hands-main", "hands")
    (top / "loop").symlink_to(top)
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(top) if told_by == "ROS_PACKAGE_PATH" else "")
    assert found(urdf, package_dirs=[top] * (told_by == "package_dirs")) == right


@pytest.mark.parametrize(("manifest", "feet"), [("biped", "box"), (None, "mesh")])
def test_a_missing_package_is_not_replaced_by_the_files_own(tmp_path, manifest, feet):
    urdf = citing("package://hands/meshes/part.stl", tmp_path, feet=feet)
    package(tmp_path / "biped", manifest)
    assert found(urdf) is None


def test_a_renamed_folder_with_no_manifest_is_still_its_package(tmp_path):
    assert found(citing("package://old_name/meshes/part.stl", tmp_path)) is None
    assert package(tmp_path / "biped") == found(tmp_path / "biped/urdf/biped.urdf")


@pytest.mark.parametrize(
    "uri", ["file://localhost{}", "file://{}", "../Meshes/PART.STL", "package:///biped/meshes/part.stl"]
)
def test_spellings_of_a_path(tmp_path, uri):
    mesh = package(tmp_path / "biped")
    urdf = citing(uri.format(mesh), tmp_path)
    assert found(urdf) == mesh
    assert any("letter case" in note for note in Robot.from_urdf(urdf, contacts=CONTACTS).repairs) == ("PART" in uri)


@pytest.mark.parametrize("meshes_beside", ["biped/urdf", "links"])
def test_symlinks_to_the_description_and_to_meshes(cli, tmp_path, meshes_beside):
    blob = package(tmp_path / "store", mesh="3f9a")
    (tmp_path / "links").mkdir()
    (link := tmp_path / "links/robot.urdf").symlink_to(citing("part.stl", tmp_path))
    (tmp_path / meshes_beside / "part.stl").symlink_to(blob)
    assert cli("init", link)[0] == 0
    assert [shape.mesh.resolve() for shape in Robot.load("robot.yaml").solid.links["base"].collisions] == [blob]


@pytest.mark.parametrize("obeyed", [True, False])
def test_colladas_up_axis_is_read_as_the_links_need(cli, tmp_path, obeyed):
    biped = Biped(feet="none")
    parts = {"ankle_roll": ([0.16, 0.08, 0.05], [0.02, 0, -0.025]), "knee": ([0.05, 0.05, 0.2], [0, 0, -0.1])}
    for name, (size, centre) in parts.items():
        mesh = trimesh.creation.box(size).apply_translation(centre)
        mesh.apply_transform(trimesh.transformations.rotation_matrix(-np.pi / 2 * obeyed, [1, 0, 0]))
        content = mesh.export(file_type="dae")
        assert b"Y_UP" in content
        (tmp_path / f"{name}.dae").write_bytes(content)
        for side in "ab":
            biped.shape(f"{side}_{name}_link", f'<mesh filename="{tmp_path / name}.dae"/>')
    printed = cli("init", biped.write(tmp_path))[1]
    assert "a sole of 160 × 80 mm" in printed
    assert ("Turned collision meshes" in printed) == obeyed


def test_every_format_is_drawn_alike(tmp_path):
    outlines = []
    for file_type in ("stl", "stl_ascii", "obj", "dae", "ply", None):
        mesh = tmp_path / f"{file_type}.{str(file_type)[:3]}"
        if file_type:
            trimesh.creation.box([0.5] * 3).export(mesh, file_type)
        robot = Robot.from_urdf(citing(mesh, tmp_path, "visual"), contacts=CONTACTS)
        viewer = Viewer(robot, None, np.zeros((1, 3)))
        viewer.show(robot.home)
        outlines.append(int((viewer.picture(robot.home[:3], 80, 80, yaw=90) < 250).any(axis=2).sum()))
        viewer.close()
    assert outlines[:-1] == pytest.approx([outlines[0]] * 5, rel=0.02)
    assert outlines[0] > 2 * outlines[-1]


BROKEN = {
    "empty.dae": b'<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">'
    b'<library_visual_scenes><visual_scene id="s"><node id="n"/></visual_scene></library_visual_scenes>'
    b'<scene><instance_visual_scene url="#s"/></scene></COLLADA>',
    "cut.stl": bytes(80) + struct.pack("<I", 5000) + bytes(120),
    "nan.stl": bytes(80) + struct.pack("<I12fH", 1, *[np.nan] * 12, 0),
    "bad_index.obj": b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 99999\n" * 4,
    "nothing.stl": b"",
}


def test_no_mesh_crashes_a_run(cli, tmp_path):
    biped = Biped()
    for name, content in BROKEN.items():
        (tmp_path / name).write_bytes(content)
        for tag in ("visual", "collision"):
            biped.shape("base", f'<mesh filename="{tmp_path / name}"/>', tag=tag)
    cli("init", biped.write(tmp_path))
    command = "-m", "surefoot_sim", "run", "stand", "--robot", "robot.yaml", "--set", "duration=0.3"
    printed = subprocess.check_output([sys.executable, *command], text=True)  # a crash would end this process too
    assert "Dropped visual meshes that could not be read: empty.dae" in printed
    assert Robot.load("robot.yaml").drawn.repairs["Dropped visual meshes that could not be read"] == list(BROKEN)


def test_a_run_is_saved_before_it_is_drawn(cli, monkeypatch):
    monkeypatch.setattr(run_folder, "add_filmstrip", lambda *_: sys.exit("the renderer died"))
    with pytest.raises(SystemExit):
        cli("run", "stand", "--set", "duration=0.3", "--out", "out")
    assert len(Log.load(Path("out/log.npz")).time) == 300
    assert json.loads(Path("out/metrics.json").read_text())["passed"]
    assert Path("out/scenario.yaml").exists()
    assert cli("report", "out")[0] == 0
