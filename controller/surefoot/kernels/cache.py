"""Keeping compiled kernels on disk, and never using one that is stale or damaged.

Numba's own cache watches only the file that defines a kernel, so it misses a change to a constant or a subroutine in
another. Here a cached kernel is valid for the contents of its module and of all that this imports.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import warnings
from pathlib import Path
from typing import Any

import numba

_IMPORT = re.compile(r"^from (surefoot[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def _read_module(name: str) -> tuple[bytes, frozenset[str]]:
    """A loaded module's digest, and the names that it imports from Surefoot, of which some are modules."""
    try:
        source = Path(sys.modules[name].__file__ or "").read_bytes()
    except (KeyError, AttributeError, OSError):
        return os.urandom(32), frozenset()  # with no source to go by, no cached kernel may match
    imported = set()
    for module, members in _IMPORT.findall(source.decode(errors="replace")):
        imported |= {module, *(f"{module}.{member}" for member in re.findall(r"\w+", members))}
    return hashlib.sha256(source).digest(), frozenset(imported)


@functools.cache
def source_digest(module: str) -> bytes:
    """Of a module and all that it imports from Surefoot. Call it on import, before an upgrade can change the files."""
    seen, waiting = set[str](), [module]
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            waiting += [other for other in _read_module(name)[1] if other in sys.modules]
    return hashlib.sha256(b"".join(_read_module(name)[0] for name in sorted(seen))).digest()


class _CacheFile:
    """Stands in for Numba's index and data files. It holds a checksum, and then one compiled kernel.

    The checksum covers the sources and Numba's key too, so a stale file is as invalid as a damaged one.
    """

    def __init__(self, folder: Path, name: str, digest: bytes) -> None:
        self._folder, self._name, self._digest = folder, name, digest
        self.consulted = False

    def _path(self, key: tuple[Any, ...]) -> Path:
        """One for each kind of processor, which is the key's second item: a cluster's machines may share the folder."""
        machine = hashlib.sha256(repr(key[1]).encode()).hexdigest()[:8]
        return self._folder / f"{self._name}.{sys.implementation.cache_tag}.{machine}.kernel"

    def _checksum(self, key: tuple[Any, ...], payload: bytes) -> bytes:
        return hashlib.sha256(self._digest + repr((numba.__version__, key)).encode() + payload).digest()

    def load(self, key: tuple[Any, ...]) -> Any:
        self.consulted = True
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, payload = stored[:32], stored[32:]
        return pickle.loads(payload) if checksum == self._checksum(key, payload) else None

    def save(self, key: tuple[Any, ...], compiled: Any) -> None:
        payload, path = numba.core.serialize.dumps(compiled), self._path(key)
        draft = path.with_suffix(f".{os.urandom(4).hex()}.draft")
        try:
            draft.write_bytes(self._checksum(key, payload) + payload)
            draft.replace(path)
        except OSError:  # a full disk costs the next process a compilation, and no more
            with contextlib.suppress(OSError):
                draft.unlink()


def compile_with_cache(dispatcher: Any, signature: tuple[Any, ...], digest: bytes) -> None:
    """Load the signature from the cache if it is valid for `digest`; otherwise compile it, and store it."""
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # neither the install nor the home folder can be written
        _warn_of_no_cache()
        dispatcher.compile(signature)
        return
    function, cache = dispatcher.py_func, dispatcher._cache  # noqa: SLF001
    file = _CacheFile(Path(cache.cache_path), f"{function.__module__}.{function.__name__}", digest)
    cache._cache_file = file  # noqa: SLF001
    dispatcher.compile(signature)
    if not file.consulted:
        raise RuntimeError("its cache did not ask for Surefoot's file")


@functools.cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "Surefoot has no folder in which to keep its compiled code, so each process will take a minute to compile it. "
        "Set NUMBA_CACHE_DIR to a folder that can be written.",
        stacklevel=1,
    )
