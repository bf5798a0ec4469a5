"""Files as people write and save them."""

import json
import re
import shutil
from pathlib import Path

import pytest
from biped import Biped
from helpers import ROOT, load
from saved_files import FORMS

from surefoot import Robot
from surefoot.config.gains_schema import Gains
from surefoot_sim.commands import reference


@pytest.mark.parametrize("form", FORMS)
def test_urdf_forms_read_as_the_clean_file(cli, folder, form):
    urdf = Biped(feet="mesh").write(folder)
    assert cli("init", urdf, "--out", folder / "clean.yaml")[0] == 0
    urdf.write_bytes(
        FORMS[form]('<?xml version="1.0" encoding="utf-8"?>\n<!-- é -->\n' + urdf.read_text().replace("><", ">\n\t<"))
    )
    assert cli("init", urdf, "--out", folder / "saved.yaml")[0] == 0
    assert (folder / "saved.yaml").read_bytes() == (folder / "clean.yaml").read_bytes()


@pytest.mark.parametrize("engine", ["pybullet", "mujoco"])
def test_a_run_works_among_accents_and_spaces(cli, folder, engine):
    cli("init", Biped(feet="mesh").write(folder), "--out", folder / "mon robot.yaml")
    options = ("--set", "duration=0.1", "--set", f"world.engine={engine}", "--out", folder / "essai n°1")
    assert cli("run", "stand", "--robot", folder / "mon robot.yaml", *options)[0] == 0
    assert load(folder / "essai n°1").robot.name == "biped"


ALIAS_BOMB = "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(20))
MISTAKES = [
    ("gains", "tasks:\n  com:\n    wieght: 3", 4, "Did you mean 'weight'"),
    ("gains", "tasks:\n  cmo: {kp: 3}", 3, "Did you mean 'com'"),
    ("gains", "solver: daqp\nsolver: osqp", 3, "duplicate key 'solver', first given on line 2"),
    ("gains", "```", 2, "Markdown fence"),
    ("gains", "tasks:\n  com: {kp: stiff}", 3, "should be a valid number"),
    ("gains", "tasks:\n  com: {kp: '40 N'}", 3, "should be a valid number"),
    ("gains", "tasks:\n  com: {kp: true}", 3, "should be a valid number"),
    ("gains", "tasks:\n  com:\n    kp:", 4, "got nothing"),
    ("gains", "tasks: 3", 2, "should be a mapping"),
    ("gains", "tasks:\n  com: {kp: -4}", 3, "greater than or equal to 0"),
    ("gains", "tasks:\n  com:\n    kp:\n      - 1\n      - -4\n      - 1", 6, "kp.1: should be greater"),
    ("gains", "tasks:\n  com: {kp: .nan}", 3, "finite"),
    ("gains", "tasks:\n  com: {kp: [1, 2]}", 3, "'kp' has 2 numbers. Give one, or 3"),
    ("gains", "cone: {rows: ful}", 2, "Did you mean 'full'"),
    ("gains", "tasks:\n\tcom: {kp: 4}", 3, "tab"),
    ("gains", "contact:\n  ramp: 0,2", 3, "decimal comma"),
    ("gains", "contact: {ramp: 0,2}", 2, "decimal comma"),
    ("gains", "tasks:\n  com: {kp: [0,5, 1]}", 3, "decimal comma"),
    ("gains", "tasks: {com: {kp: 4}", 2, "not valid YAML"),
    ("gains", "solver: !!python/object/apply:os.mkdir [ran]", 2, "tags such as"),
    ("gains", "extends: defualt", 2, "Did you mean 'default'"),
    ("gains", "extends: mine.yaml", 2, "cycle"),
    ("gains", "solver: " + "[" * 100_000, 2, "deeper than the limit"),
    ("gains", ALIAS_BOMB, 7, "aliases expanded"),
    ("gains", "solver: &loop [*loop]", 2, "no finished anchor"),
    ("robot", "extends: hrp4_class\nhome:\n  left_kne: 0.5", 4, "Did you mean 'left_knee'"),
    ("robot", "extends: hrp4_class\nhome:\n  left_knee: 40", 4, "radians"),
    ("robot", "extends: hrp4_class\ncontacts:\n  left_foot:\n    link: left_fot", 5, "Did you mean 'left_foot'"),
    ("robot", "extends: hrp4_class\nroles: {torso: torse}", 3, "Did you mean 'torso'"),
    ("robot", "extends: hrp4_class\nurdf: gone.urdf", 3, "was not found"),
    ("scenario", "duration: 1e6", 2, "less than or equal to 3600"),
    ("scenario", "duration: 3000\nspeed: 0.1", 2, "The limits are"),
    ("scenario", "duration: 1\nmotion:\n  right_fot: {}", 4, "Did you mean 'right_foot'"),
    ("scenario", "duration: 1\nphases:\n  - {at: 0, contacts: [left]}", 4, "Did you mean 'left_"),
    ("scenario", "duration: 1\nmotion:\n  torso:\n    waypoints: [{at: 1, xyz: [1, 0, 0]}]", 5, "takes only: rpy_deg"),
    ("scenario", "duration: 1\nmotion: {posture: {waypoints: [{at: 1, joints: {nek_yaw: 1}}]}}", 3, "'neck_yaw'"),
    ("scenario", "duration: 1\nmotion:\n  com:\n    waypoints:\n      - {at: 2}\n      - {at: 1}", 7, "must be later"),
    ("scenario", "duration: 1\nworld:\n  payload: {mass: 1, frame: left_hnd}", 4, "Did you mean 'left_hand'"),
    ("scenario", "duration: 1\nworld:\n  control_rate: 300", 3, "such as 333.3"),
    ("scenario", "duration: 1\ngains:\n  yaw_law: {wieght: 0}", 4, "gains.yaw_law.wieght: unknown key"),
]  # fmt: skip


@pytest.mark.parametrize(("kind", "text", "line", "message"), MISTAKES, ids=lambda value: str(value)[:30])
def test_a_mistake_exits_2_with_the_file_the_line_and_the_mend(cli, kind, text, line, message):
    Path("mine.yaml").write_text(f"version: 1\n{text}")
    status, printed = cli("run", "mine.yaml") if kind == "scenario" else cli("run", "stand", f"--{kind}", "mine.yaml")
    assert status == 2
    assert f"mine.yaml:{line}: " in printed
    assert message in printed
    assert [path.name for path in Path().iterdir()] == ["mine.yaml"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('value="5.5"', 'value="5,5"', "decimal comma"),
        ('value="5.5"', 'value="nan"', "finite number"),
        ("</link>", "", "broken XML"),
        ('<child link="a_knee_link"', '<child link="a_kne_link"', "Did you mean 'a_knee_link'"),
        ("<robot", '<!DOCTYPE robot [<!ENTITY a "aa">]><robot', "entities are not allowed"),
        ("</robot>", "<a>" * 100 + "</a>" * 100 + "</robot>", "deeper than the limit"),
    ],
    ids=["comma", "NaN", "broken", "unknown link", "entity", "deep"],
)
def test_a_urdf_mistake_exits_2_with_its_line(cli, tmp_path, old, new, message):
    urdf = Biped().write(tmp_path)
    urdf.write_text(urdf.read_text().replace(old, new, 1).replace("><", ">\n<"))
    status, printed = cli("init", urdf)
    assert status == 2
    assert re.search(rf"biped\.urdf:\d+: .*{message}", printed)


def test_the_reference_the_schemas_and_the_default_gains_are_current():
    for name, text in reference.generated_files().items():
        parse = json.loads if name.endswith(".json") else str  # pydantic writes 0 or 0.0, by its version
        stored = (ROOT / name).read_text(encoding="utf-8")
        assert parse(stored) == parse(text), "run: python -m surefoot_sim.commands.reference"


def test_files_stored_by_the_first_release_still_open(cli):
    shutil.copytree(ROOT / "tests/stored/version1", "stored")
    assert Robot.load("stored/robot.yaml").mass == pytest.approx(39)
    assert Gains.load("stored/gains.yaml").tasks.com.weight == 13
    assert load("stored/scenario.yaml").config.walk.footsteps[0].turn_deg == 5
    assert cli("report", "stored/run")[0] == 0
    assert cli("run", "stored/run", "--out", "again")[0] == 0
