"""Clips as text: the root's position, its quaternion, and the joints, after any columns of times or frame numbers."""

import csv
import re
from collections import Counter
from pathlib import Path

import numpy as np

from surefoot.arrays import Array
from surefoot.config.text import read_loosely
from surefoot.errors import ConfigError
from surefoot.motion.clips.table import MAX_BYTES, Table

_ROOT, _MOST_LEADING = 7, 2  # columns
_ROW = "A row is the root's position, its quaternion, and the joints."
_UNIT = 0.05  # of a quaternion's norm, in the median
_NO_VALUE = {"", "nan", "#n/a", "na", "null", "none"}
_COMMENT = re.compile(r'"?(#(?!N/A|[A-Z/0]+[!?])|sep=)')  # but not a spreadsheet's error, such as #REF!
_PLAIN = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})


def read_csv(path: Path) -> Table:
    lines, rows = _cells(path, read_loosely(path, MAX_BYTES).translate(_PLAIN))
    first = next((index for index, row in enumerate(rows) if 2 * sum(map(_is_number, row)) > len(row) >= _ROOT), None)
    if first is None:
        raise ConfigError(f"{path}: has no row of numbers. {_ROW}")
    header = rows[first - 1] if first else []
    cells = [cell.strip() for cell in rows[first] if cell.strip()]
    if cells == list(map(str, range(len(cells)))):
        first += 1  # pandas numbers the columns that have no names
    lines, values = lines[first:], _numbers(path, lines[first:], rows[first:])
    leading = _leading_columns(path, values)
    names = [name.strip() for name in header] if len(header) == values.shape[1] else None
    positions, quaternions, joints = np.split(values[:, leading:], [3, _ROOT], axis=1)
    joint_names, order = (names[leading + _ROOT :], _order(names[leading + 3 :][:4])) if names else (None, None)
    return Table(path, positions, quaternions, joints, _rate(values[:, :leading], names), joint_names, order, lines)


def _cells(path: Path, text: str) -> tuple[list[int], list[list[str]]]:
    """The lines that hold anything, and their cells."""
    numbered = [(number, line.strip(" ")) for number, line in enumerate(text.split("\n"), 1)]
    numbered = [(number, line) for number, line in numbered if line.strip(' \t,;"|') and not _COMMENT.match(line)]
    sample = "".join(line for _, line in numbered[len(numbered) // 2 :][:5])
    separator = next((each for each in ";\t|" if each in sample), "," if "," in sample else " ")
    try:
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for _, line in numbered]
    except csv.Error as error:
        raise ConfigError(f"{path}: is not a CSV file ({error}). Is it the right file?") from None
    for row in rows:
        while row and not row[-1].strip():
            row.pop()
    return [number for number, _ in numbered], rows


def _number(cell: str) -> float:
    return np.nan if cell.strip().lower() in _NO_VALUE else float(cell.replace(",", "."))


def _is_number(cell: str) -> bool:
    try:
        _number(cell)
    except ValueError:
        return False
    return bool(cell.strip())


def _numbers(path: Path, lines: list[int], rows: list[list[str]]) -> Array:
    if not rows:
        raise ConfigError(f"{path}: has no row of numbers after its header.")
    width = Counter(map(len, rows)).most_common(1)[0][0]
    values = np.empty((len(rows), width))
    for line, row, target in zip(lines, rows, values, strict=True):
        if len(row) != width:
            raise ConfigError(
                f"{path}:{line}: row {line} has {len(row)} columns, and the others {width}. Mend or remove it."
            )
        try:
            target[:] = list(map(_number, row))
        except ValueError:
            column = next(index for index, cell in enumerate(row) if cell.strip() and not _is_number(cell))
            raise ConfigError(
                f"{path}:{line}: row {line} has {row[column]!r:.40} in column {column + 1}. Make it a number."
            ) from None
    return values


def _leading_columns(path: Path, values: Array) -> int:
    """How many columns of times or frame numbers come first: they only rise, and the quaternion has norm 1."""
    errors = {
        count: np.median(np.abs(np.linalg.norm(np.nan_to_num(values[:, count + 3 : count + _ROOT]), axis=1) - 1))
        for count in range(_MOST_LEADING + 1)
        if not (np.diff(values[:, :count], axis=0) <= 0).any()
    }
    if min(errors.values()) > _UNIT:
        raise ConfigError(f"{path}: columns 4 to 7 are no unit quaternion. {_ROW}")
    return min(errors, key=errors.__getitem__)


def _rate(leading: Array, names: list[str] | None) -> float | None:
    """From a column that its header calls a time in seconds."""
    for column, name in zip(leading.T, names or (), strict=False):
        if re.fullmatch(r"(t|time|timestamp)[ _]?[(\[]?(s|sec|seconds)?[)\]]?", name.lower()) and len(column) > 1:
            step = (column[-1] - column[0]) / (len(column) - 1)
            if 0 < step < 0.5 and np.abs(np.diff(column) - step).max() < step / 2:
                return round(1 / step, 2)
    return None


def _order(names: list[str]) -> str | None:
    letters = "".join(name[-1:].lower() for name in names)
    return letters if letters in ("xyzw", "wxyz") else None
