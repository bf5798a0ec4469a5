"""Files as people write and save them."""

import codecs
import json
import re
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml
from biped import Biped
from helpers import ROOT, load

from surefoot import ConfigError, Robot
from surefoot.config.bundled import bundled
from surefoot.config.gains_schema import Gains
from surefoot_sim.commands import reference

GAINS = "version: 1\n# réglé\ntasks:\n  com:\n    kp: 60.0\ncontact:\n  regularisation: 0.001\n"
FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "exponent with no dot": lambda text: text.replace("0.001", "1e-3").encode(),
}


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "mes réglages à moi").mkdir()
    return path


@pytest.mark.parametrize("form", FORMS)
def test_yaml_forms_read_as_the_clean_file(folder, form):
    (folder / "gains.yaml").write_bytes(FORMS[form](GAINS))
    assert Gains.load(folder / "gains.yaml") == Gains.model_validate(yaml.safe_load(GAINS))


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
    ("content", "message"),
    [
        (b"", "version: 1"),
        (b"solver: daqp", "version is missing"),
        (b"version: 2", "reads version 1"),
        ("version: 1\nname: é".encode("cp1252"), ":2: byte 0xe9"),
        (b"version: 1\n" + b"#" * 2**20, "larger than the limit"),
    ],
    ids=["empty", "no version", "later version", "code page", "huge"],
)
def test_an_unusable_file_says_why(tmp_path, content, message):
    (tmp_path / "gains.yaml").write_bytes(content)
    with pytest.raises(ConfigError, match=message):
        Gains.load(tmp_path / "gains.yaml")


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


def test_layers_apply_in_order_with_paths_from_each_file(tmp_path):
    (tmp_path / "gains").mkdir()
    (tmp_path / "gains/base.yaml").write_text("version: 1\ntasks: {com: {kp: 11, weight: 2}}\nsolver: osqp")
    (tmp_path / "gains/soft.yaml").write_text("version: 1\nextends: base.yaml\ntasks: {com: {kp: 22}}")
    (tmp_path / "mine.yaml").write_text(
        "version: 1\nextends: yaw_twist\ngains: {extends: gains/soft.yaml, solver: daqp}\nworld: {friction: 0.3}"
    )
    config = load(tmp_path / "mine.yaml", "gains.tasks.com.kd=3", "phases.0.at=2.5").config
    assert (config.gains.tasks.com.kp, config.gains.tasks.com.weight, config.gains.tasks.com.kd) == (22, 2, 3)
    assert (config.name, config.gains.solver, config.phases[0].at) == ("mine", "daqp", 2.5)
    assert (config.world.friction, config.world.believed_friction) == (0.3, 0.15)
    assert load("stand", "gains.tasks.com.kp.2=99").config.gains.tasks.com.kp == [40, 40, 99]


def test_a_mistake_in_an_extended_file_names_that_file(tmp_path):
    (tmp_path / "base.yaml").write_text("version: 1\n\ncone: {sole_margin: 2}")
    (tmp_path / "top.yaml").write_text("version: 1\nextends: base.yaml")
    with pytest.raises(ConfigError, match=r"base\.yaml:3: cone\.sole_margin"):
        Gains.load(tmp_path / "top.yaml")


def test_the_reference_the_schemas_and_the_default_gains_are_current():
    for name, text in reference.generated_files().items():
        parse = json.loads if name.endswith(".json") else str  # pydantic writes 0 or 0.0, by its version
        stored = (ROOT / name).read_text(encoding="utf-8")
        assert parse(stored) == parse(text), "run: python -m surefoot_sim.commands.reference"


@pytest.mark.parametrize(("kind", "name"), [("scenarios", "scenario"), ("gains", "gains"), ("robots", "robot")])
def test_json_schemas_accept_the_bundled_files_and_refuse_a_typo(kind, name):
    validator = jsonschema.Draft202012Validator(json.loads((ROOT / f"configs/schemas/{name}.schema.json").read_text()))
    for path in bundled(kind).values():
        validator.validate(data := yaml.safe_load(path.read_text()))
        assert not validator.is_valid(data | {"verison": 1})


def test_files_stored_by_the_first_release_still_open(cli):
    shutil.copytree(ROOT / "tests/stored/version1", "stored")
    assert Robot.load("stored/robot.yaml").mass == pytest.approx(39)
    assert Gains.load("stored/gains.yaml").tasks.com.weight == 13
    assert load("stored/scenario.yaml").config.walk.footsteps[0].turn_deg == 5
    assert cli("report", "stored/run")[0] == 0
    assert cli("run", "stored/run", "--out", "again")[0] == 0
