"""Reading meshes, drawing them, and surviving them."""

import json
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh
from biped import CONTACTS, Biped
from saved_files import citing, package

from surefoot import Robot
from surefoot_sim.results.log import Log
from surefoot_sim.runner import run_folder
from surefoot_sim.view.viewer import Viewer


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
