"""What ruff's and import-linter's rules do not see."""

import ast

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
