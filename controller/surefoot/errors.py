"""The exceptions that Surefoot raises."""

import difflib
import importlib
from collections.abc import Iterable
from typing import Any


class SurefootError(Exception):
    """Base of every error that Surefoot raises on purpose."""


class ConfigError(SurefootError, ValueError):
    """A file, setting or argument is wrong. The message says where, and how to mend it."""


class StateError(SurefootError, ValueError):
    """A state or target has the wrong size, is not finite, or is not a rotation."""


class PlanningError(SurefootError):
    """A posture cannot be reached, or a path cannot be timed."""


class IncompatibleError(SurefootError):
    """The installed Pinocchio or Numba does not work as Surefoot relies on. The message says which to install."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that gives the valid name nearest to `name`, and the others if they are few."""
    names = list(valid)
    if not names:
        return "There is none to choose from."
    by_lower = {candidate.lower(): candidate for candidate in names}
    nearest = by_lower[difflib.get_close_matches(name.lower(), by_lower, n=1, cutoff=0.0)[0]]
    listing = f" Valid: {', '.join(names)}." if 1 < len(names) <= 16 else ""
    return f"Did you mean '{nearest}'?{listing}"


def needed(module: str, why: str) -> Any:
    """Import a package that the library's own install leaves out."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
        raise ConfigError(f"{why} needs the package {module}. Install it: pip install {module}") from None
