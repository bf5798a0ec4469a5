"""What several subcommands share."""

from argparse import Namespace
from collections.abc import Sequence

from surefoot_sim.scenario.loader import Setting


def settings_from(arguments: Namespace) -> list[Setting]:
    files = [
        Setting(key, name, f"--{key} {name}")
        for key in ("robot", "gains")
        if (name := getattr(arguments, key)) is not None
    ]
    return files + [Setting.parse(text) for text in arguments.set]


def print_table(rows: Sequence[Sequence[object]]) -> None:
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  " + "  ".join(str(cell).ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
