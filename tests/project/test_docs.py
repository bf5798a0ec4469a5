"""The manual's samples run, and its links lead somewhere."""

import importlib.util
import re
import shlex
from pathlib import Path

import pytest
from helpers import ROOT

import surefoot
import surefoot_sim
from surefoot.config.bundled import bundled
from surefoot_sim.batch.grid import parse_axis, variants
from surefoot_sim.cli import build_parser
from surefoot_sim.commands.common import settings_from

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs/guides/tutorial.md"  # its samples build on each other, so it has a test of its own


def samples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def name_of(page):
    return f"{page.parent.name}/{page.name}" if page.parent != ROOT else page.name


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if samples(page, language) and page != TUTORIAL], ids=name_of
    )


def write_yaml_samples(page):
    files = {text.splitlines()[0].removeprefix("# "): text for text in samples(page, "yaml")}
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    return files


@pages_with("python")
def test_python_samples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    exec("\n".join(samples(page, "python")), namespace)
    assert namespace["out"].status == "ok" if "out" in namespace else "Lower it" in namespace["supervisor"].reason


@pages_with("yaml")
def test_yaml_samples_pass(page, cli):
    for name, text in write_yaml_samples(page).items():
        arguments = ("stand", "--gains", name, "--set", "duration=1") if "\ntasks:" in text else (name,)
        status, printed = cli("run", *arguments)
        assert status == 0, printed


@pages_with("sh")
def test_commands_parse_and_their_settings_load(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_yaml_samples(page)
    lines = "".join(samples(page, "sh")).replace("\\\n", " ").splitlines()
    for words in (shlex.split(line, comments=True) for line in lines):
        if words[:1] == ["python"]:
            assert importlib.util.find_spec(words[2]) if words[1] == "-m" else (ROOT / words[1]).is_file()
        elif words[:1] == ["make"]:
            assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text()
        elif words[:1] == ["surefoot"]:
            arguments = build_parser().parse_args(words[1:])
            if getattr(arguments, "scenario", None) in bundled("scenarios") and "my.yaml" not in words:
                axes = [parse_axis(text) for text in getattr(arguments, "vary", ())]
                assert variants(arguments.scenario, settings_from(arguments), axes)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_every_export_and_scenario_is_documented():
    api, scenarios = (
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("reference/api.md", "guides/scenarios.md")
    )
    assert [name for name in surefoot.__all__ + surefoot_sim.__all__ if name not in api] == []
    assert [name for name in bundled("scenarios") if f"`{name}`" not in scenarios] == []
