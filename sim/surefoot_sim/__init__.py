"""Simulation, scenarios, reports and tuning for Surefoot. Public are the `surefoot` command, `run` and `Result`."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from surefoot_sim.runner.result import Result, run

__all__ = ["Result", "run"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that `surefoot --help` answers at once."""
    if name not in __all__:
        raise AttributeError(f"module 'surefoot_sim' has no attribute '{name}'")
    return getattr(importlib.import_module("surefoot_sim.runner.result"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
