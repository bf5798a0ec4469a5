"""Finding meshes."""

import pytest
from biped import CONTACTS
from saved_files import citing, package

from surefoot import Robot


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
