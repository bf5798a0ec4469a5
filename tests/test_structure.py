"""What ruff's and import-linter's rules do not see."""

import ast
import tomllib
from pathlib import Path

from helpers import ROOT


def test_no_module_imports_anothers_underscored_name():
    sources = [
        path for folder in ("controller", "sim", "benchmarks", "examples") for path in (ROOT / folder).rglob("*.py")
    ]
    imported = [
        (path.name, alias.name)
        for path in sources
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    ]
    assert len(imported) > 100
    assert [pair for pair in imported if pair[1].startswith("_")] == []


def test_the_library_alone_asks_for_the_same_versions_as_the_whole():
    root = Path(__file__).parents[1]
    whole, alone = (
        tomllib.loads((root / folder / "pyproject.toml").read_text())["project"] for folder in (".", "controller")
    )
    assert set(alone["dependencies"]) < set(whole["dependencies"])
    assert (alone["version"], alone["requires-python"]) == (whole["version"], whole["requires-python"])
