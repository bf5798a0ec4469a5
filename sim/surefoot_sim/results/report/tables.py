"""Tables of runs, for terminals, pages and spreadsheets."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

_COLUMNS = (
    "foot_yaw_deg",
    "foot_slip_mm",
    "foot_tilt_deg",
    "com_rms_mm",
    "torso_rms_deg",
    "yaw_margin",
    "relaxed_ticks",
)


def outcome(result: dict[str, Any]) -> str:
    if "error" in result:
        return "crashed"
    words = {"passed": "passed", "fell": "fell", "self_collision": "collided"}
    return next((word for key, word in words.items() if result[key]), "missed")


def results_table(labels: Sequence[dict[str, str]], results: Sequence[dict[str, Any]]) -> list[list[str]]:
    """A header and a row for each run: the usual metrics, and any whose criterion was missed."""
    missed = [check["metric"] for result in results for check in result.get("criteria", ()) if not check["held"]]
    columns = list(dict.fromkeys([*_COLUMNS, *missed]))
    return [[*labels[0], "outcome", *columns]] + [
        [*values.values(), outcome(result), *(f"{result[name]:.4g}" if name in result else "" for name in columns)]
        for values, result in zip(labels, results, strict=True)
    ]


def as_text(cell: Any) -> Any:
    """Keep a spreadsheet from running a user's name as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        try:
            float(cell)
        except ValueError:
            return "'" + cell
    return cell


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(as_text, header))
        writer.writerows(map(as_text, row) for row in rows)
