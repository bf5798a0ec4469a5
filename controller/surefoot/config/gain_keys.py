"""Single numbers in a gains file, by dotted key, for sliders and optimisers."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from surefoot.config.document import OTHERS
from surefoot.config.gains_schema import Gains

MAIN_GAINS = (
    "tasks.com.weight", "tasks.com.kp", "tasks.pelvis.weight", "tasks.torso.weight", "tasks.swing_foot.weight",
    "tasks.posture.weight", "tasks.posture.kp", "tasks.angular_momentum.weight", "yaw_law.weight",
)  # fmt: skip


def _lookup(data: dict[str, Any], key: str) -> tuple[dict[str, Any], str]:
    *sections, leaf = key.split(".")
    return functools.reduce(dict.__getitem__, sections, data), leaf


def gain_keys() -> list[str]:
    """Every key that holds a real number, or one per axis."""

    def walk(data: dict[str, Any], prefix: str) -> list[str]:
        nested = [
            inner for key, value in data.items() if isinstance(value, dict) for inner in walk(value, f"{prefix}{key}.")
        ]
        return [prefix + key for key, value in data.items() if isinstance(value, float | list) or key == "kd"] + nested

    return walk(Gains().model_dump(), "")


def gain_size(gains: Gains, key: str) -> float:
    """A gain's value; the first non-zero one if it has several; critical damping for a `kd` left out."""
    section, leaf = _lookup(gains.model_dump(), key)
    if section[leaf] is None:
        return 2 * math.sqrt(gain_size(gains, key.removesuffix("kd") + "kp"))
    value = section[leaf]
    values = [value.get(OTHERS), *value.values()] if isinstance(value, dict) else np.atleast_1d(value)
    return float(next(filter(None, values), 0.0))


def with_gain_sizes(gains: Gains, sizes: Mapping[str, float]) -> Gains:
    """`gains` with new sizes, to three figures. Gains by axis or joint keep their proportions."""
    data = gains.model_dump()
    for key, size in sizes.items():
        section, leaf = _lookup(data, key)
        old = gain_size(gains, key)
        if isinstance(section[leaf], list) and old:
            section[leaf] = [float(f"{value * size / old:.3g}") for value in section[leaf]]
        elif isinstance(section[leaf], dict) and old:
            section[leaf] = {joint: float(f"{value * size / old:.3g}") for joint, value in section[leaf].items()}
        else:
            section[leaf] = float(f"{size:.3g}")
    return Gains.model_validate(data)
