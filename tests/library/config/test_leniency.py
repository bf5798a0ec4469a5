"""What a file can only mean is accepted, and what is in doubt is not."""

import pytest
from helpers import load

from surefoot import ConfigError, Robot
from surefoot.config.gains_schema import Gains


def written(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "mine.yaml").write_bytes(f"version: 1\nduration: 1\n{text}\n".encode(encoding))
    return load(str(path)).config


@pytest.mark.parametrize(("comment", "encoding"), [("é ° …", "cp1252"), ("表ソ足", "shift_jis"), ("нога", "cp1251")])
def test_a_comment_may_be_in_any_code_page_but_a_value_may_not(tmp_path, comment, encoding):
    assert written(tmp_path, f"# {comment}\nspeed: 2 # {comment}", encoding).speed == 2
    with pytest.raises(ConfigError, match=r"mine\.yaml:3: byte 0x"):
        written(tmp_path, f"name: '{comment} # not a comment'", encoding)


def test_so_may_a_urdfs(tmp_path, robot):
    contacts, text = robot.config.model_dump()["contacts"], robot.description.source.read_text()
    (urdf := tmp_path / "r.urdf").write_bytes(text.replace("<link", "<!-- 90° -->\n<link", 1).encode("cp1252"))
    assert Robot.from_urdf(urdf, contacts=contacts).mass == robot.mass


@pytest.mark.parametrize("separator", ["\x85", "\u2028", "\u2029"])
def test_a_unicode_line_separator_ends_no_comment_and_survives_in_text(tmp_path, separator):
    config = written(
        tmp_path, f"# off:{separator}speed: 3\ndescription: 'a{separator}b'\nseed: 4{separator}\nfit: false"
    )
    assert (config.speed, config.description, config.seed, config.fit) == (1, f"a{separator}b", 4, False)


def test_quotes_letter_case_and_an_empty_description(tmp_path):
    config = written(
        tmp_path,
        "description:\nname: 2026\nspeed: '0.5'\nseed: \"3\"\nfit: 'False'\n"
        "world: {engine: MuJoCo, hardware: Drives}\ngains: {solver: OSQP, tasks: {com: {kp: ['1e2', 40, '150']}}}",
    )
    assert (config.description, config.name, config.speed, config.seed, config.fit) == ("", "2026", 0.5, 3, False)
    assert (config.world.engine, config.world.control_rate, config.gains.solver) == ("mujoco", 500, "osqp")
    assert config.gains.tasks.com.kp == [100, 40, 150]


@pytest.mark.parametrize(
    "text", ["speed: '0,5'", "speed: 'fast'", "speed: 'true'", "speed: '.nan'", "fit: '1'", "seed: '1.5'"]
)
def test_what_is_in_doubt_is_still_refused(tmp_path, text):
    with pytest.raises(ConfigError, match=r"mine\.yaml:3"):
        written(tmp_path, text)


def test_a_mistyped_path_is_offered_only_what_looks_like_it(tmp_path):
    written(tmp_path, "")
    for name, words in (("mien.yaml", r"mean '.*mine\.yaml'"), ("experiment_7.yaml", r"^[^?]*Check the path")):
        with pytest.raises(ConfigError, match=words):
            load(str(tmp_path / name))
    with pytest.raises(ConfigError, match="mean 'stroll'"):
        load("strol")


def test_a_comment_whose_bytes_happen_to_decode_as_a_control_character_is_a_comment(tmp_path):
    (path := tmp_path / "gains.yaml").write_bytes(
        b"# \x97\xb0\x8f\xc2\x95\\\x83F\nversion: 1\nbudget: 7\n"
    )  # Shift JIS
    assert Gains.load(path).budget == 7
