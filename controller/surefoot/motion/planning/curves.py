"""Smooth blends."""

from typing import Any

import numpy as np


def minimum_jerk(progress: Any) -> Any:
    """Rises from 0 to 1 as `progress` does, with no speed or acceleration at either end. Flat outside."""
    s = np.clip(progress, 0.0, 1.0)
    return s**3 * (10 - 15 * s + 6 * s**2)
