"""Clips as named arrays: npz files, and pickles of a mapping."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from surefoot.arrays import Array
from surefoot.errors import ConfigError
from surefoot.motion.clips import plain_pickle
from surefoot.motion.clips.table import MAX_BYTES, Table, too_large

# The keys of ASAP, of GMR and GMT, and of BeyondMimic. The last has all the bodies', the root first.
_KEYS = {
    "positions": ("root_trans_offset", "root_pos", "body_pos_w"),
    "quaternions": ("root_rot", "root_quat", "body_quat_w"),
    "joints": ("dof", "dof_pos", "joint_pos"),
}
_NAMES = ("joint_names", "dof_names")
_WIDTHS = {"positions": 3, "quaternions": 4}
_WIDEST = 1000  # entries in a row that is a list


def read_npz(path: Path) -> Table:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise too_large(path)
        with np.load(path, allow_pickle=False) as file:
            arrays = {key: file[key] for keys in (*_KEYS.values(), ["fps"]) for key in keys if key in file}
            return _table(path, dict.fromkeys(file.files) | arrays | _plain_names(file))
    except ConfigError:
        raise
    except Exception as error:  # a damaged archive raises many kinds
        raise ConfigError(f"{path}: is not a readable npz of plain arrays ({error}). Save it again.") from None


def _plain_names(file: Any) -> dict[str, Any]:
    try:
        return {key: file[key] for key in _NAMES if key in file}
    except ValueError:  # they are pickled objects, and can be done without
        return {}


def read_pickle(path: Path) -> Table:
    try:
        content = plain_pickle.load_plain(path.read_bytes())
    except plain_pickle.TooLargeError:
        raise too_large(path) from None
    except Exception as error:  # likewise
        raise ConfigError(
            f"{path}: is not a pickle that can be read safely: {str(error) or type(error).__name__}. Save its arrays "
            "as NumPy's, or as an npz."
        ) from None
    if isinstance(content, dict) and content and all(isinstance(value, dict) for value in content.values()):
        if len(content) > 1:
            raise ConfigError(f"{path}: holds {len(content)} clips. Save the one that you want in a file of its own.")
        (content,) = content.values()
    if not isinstance(content, dict):
        raise ConfigError(
            f"{path}: holds a {type(content).__name__}, and not a mapping of arrays. Is it the right file?"
        )
    return _table(path, {key: plain_pickle.built(value) for key, value in content.items()})


def _table(path: Path, arrays: Mapping[Any, Any]) -> Table:
    found = {}
    for part, keys in _KEYS.items():
        if (key := next((key for key in keys if key in arrays), None)) is None:
            has = ", ".join(key for key in arrays if isinstance(key, str))[:200]
            raise ConfigError(f"{path}: has no {part}. Their key is one of {', '.join(keys)}; it has {has or 'none'}.")
        found[part] = values = _rows(path, key, arrays[key], _WIDTHS.get(part))
        if len(values) != len(found["positions"]):
            raise ConfigError(f"{path}: '{key}' has {len(values)} frames, and the positions {len(found['positions'])}.")
    given: Any = next((arrays[key] for key in _NAMES if isinstance(arrays.get(key), list | np.ndarray)), [])
    listed = np.atleast_1d(given).tolist() if isinstance(given, np.ndarray) else given
    names = [name.decode(errors="replace") if isinstance(name, bytes) else name for name in listed]
    positions, quaternions, joints = found.values()
    is_named = len(names) == joints.shape[1] and all(isinstance(name, str) for name in names)
    return Table(path, positions, quaternions, joints, _rate(path, arrays.get("fps")), names if is_named else None)


def _rows(path: Path, key: str, values: Any, width: int | None) -> Array:
    if isinstance(values, list | tuple) and values and all(map(_is_row, values)):
        if len(values) * len(values[0]) > MAX_BYTES // 8:
            raise too_large(path)
        values = np.array(values) if len(set(map(len, values))) == 1 else None
    if isinstance(values, np.ndarray) and values.ndim == 3 and values.shape[1]:
        values = values[:, 0] if width else values.reshape(len(values), -1)
    is_table = isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind in "iuf"
    if not (is_table and width in (None, values.shape[1])):
        raise ConfigError(f"{path}: '{key}' must have a row of {width or 'some'} numbers for each frame.")
    return np.asarray(values, float)


def _is_row(row: Any) -> bool:
    if isinstance(row, np.ndarray):
        return row.ndim == 1
    return isinstance(row, list | tuple) and len(row) <= _WIDEST and all(isinstance(each, int | float) for each in row)


def _rate(path: Path, fps: Any) -> float | None:
    if fps is None:
        return None
    fps = fps.item() if isinstance(fps, np.ndarray) and fps.size == 1 else fps
    if not (isinstance(fps, int | float) and 1 <= fps <= 10_000):
        raise ConfigError(f"{path}: 'fps' must be one number from 1 to 10,000. Mend it, or remove it and set clip.fps.")
    return round(float(fps), 3)
