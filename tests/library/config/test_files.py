"""Files as people write and save them."""

import json

import pytest
import yaml
from helpers import ROOT, load
from saved_files import FORMS

from surefoot import ConfigError
from surefoot.config.bundled import bundled
from surefoot.config.gains_schema import Gains

GAINS = "version: 1\n# réglé\ntasks:\n  com:\n    kp: 60.0\ncontact:\n  regularisation: 0.001\n"


@pytest.mark.parametrize("form", FORMS)
def test_yaml_forms_read_as_the_clean_file(folder, form):
    (folder / "gains.yaml").write_bytes(FORMS[form](GAINS))
    assert Gains.load(folder / "gains.yaml") == Gains.model_validate(yaml.safe_load(GAINS))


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


@pytest.mark.parametrize(("kind", "name"), [("scenarios", "scenario"), ("gains", "gains"), ("robots", "robot")])
def test_json_schemas_accept_the_bundled_files_and_refuse_a_typo(kind, name):
    jsonschema = pytest.importorskip("jsonschema")
    validator = jsonschema.Draft202012Validator(json.loads((ROOT / f"configs/schemas/{name}.schema.json").read_text()))
    for path in bundled(kind).values():
        validator.validate(data := yaml.safe_load(path.read_text()))
        assert not validator.is_valid(data | {"verison": 1})
